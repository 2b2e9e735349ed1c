"""resample, against sines that are known at every time, and against segyio's reading of the headers."""

import struct
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import segyio
from answers import assert_close, noise
from files import MAY_VARY, REV_2, helicon, samples_of, segy, su, through

from helicon_cli import (
    DataError,
    Filter,
    FilterStep,
    HeliconWarning,
    PredictiveDeconStep,
    ReadOptions,
    ResampleStep,
    UsageError,
    info,
    read_traces,
    resample,
    stream,
)
from helicon_cli.filters.operators import resampling as trace_resampling

X = noise(20, 301).astype("f4").astype("f8")
RATIOS = [(2, 4), (1, 8), (3, 4), (66, 100), (4, 1), (4, 3), (1000, 1001), (1, np.pi), (np.e, 1)]


def sines(frequencies, count, interval):
    return np.cos(2 * np.pi * np.outer(frequencies, np.arange(count) * interval) + 1)


def written(data, steps, name="out", read=None, **options):
    Path("in").write_bytes(data)
    stream(steps, "in", name, read=read, **options)
    return [trace for block in read_traces(name) for trace in block.samples]


@pytest.mark.parametrize(("old", "new"), RATIOS)
def test_the_band_is_kept_and_aliases_are_not(old, new, kernel):
    frequencies = np.linspace(0, 0.4 / max(old, new), 17)
    got = resample(sines(frequencies, 1500, old), float(new), dt=old)
    assert got.shape[1] == int(1499 * old / new) + 1
    inside = slice(got.shape[1] // 4, -got.shape[1] // 4)
    assert np.abs(got - sines(frequencies, got.shape[1], new))[:, inside].max() < 1e-3
    if new > old:
        aliased = resample(sines(np.linspace(0.5 / new, 0.5 / old, 99), 1500, old), float(new), dt=old)
        assert np.abs(aliased[:, inside]).max() < 1e-4


@pytest.mark.parametrize(("old", "new"), RATIOS)
@pytest.mark.parametrize("samples", [1, 2, 9, 400])
@pytest.mark.filterwarnings("ignore:.*leaves one sample")
def test_an_offset_and_a_slope_hold_to_the_ends(old, new, samples):
    got = resample(np.vstack([np.full(samples, 7.0), np.arange(samples) * old]), float(new), dt=old)
    assert_close(got[0], np.full(got.shape[1], 7), 1e-12)
    assert np.abs(got[1] - new * np.arange(got.shape[1])).max() < 1e-3 * max(old, new)


def test_samples_at_the_same_time_keep_their_bits(kernel):
    assert np.array_equal(resample(X, "1ms", dt=0.004)[:, ::4], X)
    assert np.array_equal(resample(X, "3ms", dt=0.004)[:, ::4], X[:, ::3])
    assert through(su(X), [ResampleStep("4ms")]) == su(X)


def test_weights_in_parts_give_the_same_bits(monkeypatch):
    whole = resample(X, "4.004ms", dt=0.004)
    monkeypatch.setattr(trace_resampling, "_MOST_WEIGHTS", 1)
    assert np.array_equal(resample(X, "4.004ms", dt=0.004), whole)


def test_arrays_of_any_kind():
    z = noise(50, 3, 4, complex=True).astype("c8")
    got = resample(z, "8ms", dt=0.004, axis=0)
    assert (got.shape, got.dtype) == ((25, 3, 4), np.complex64)
    assert_close(got.imag.T, resample(z.imag.T, 0.008, dt=0.004), 1e-6)
    assert resample(np.zeros((0, 9)), "8ms", dt=0.004).shape == (0, 5)


@pytest.mark.parametrize("microseconds", [500, 3000, 8000])
def test_segyio_reads_the_new_axis(microseconds, folder, small_blocks):
    data = segy(X, fields=lambda index: [(109, "h", 100)])
    Path("out").write_bytes(through(data, [ResampleStep(f"{microseconds}us")]))
    with segyio.open("out", ignore_geometry=True) as file:
        assert_close(file.samples, 100 + np.arange(1_200_000 // microseconds + 1) * microseconds / 1000)
        assert_close(file.trace.raw[:], resample(X, microseconds / 1e6, dt=0.004), 1e-6)
        assert (file.header[19][segyio.su.dt], file.header[19][segyio.su.ns]) == (microseconds, len(file.samples))


@pytest.mark.parametrize("given", [segy(X), segy(X, REV_2), su(X)], ids=["rev 1", "rev 2", "su"])
@pytest.mark.parametrize("name", ["out.sgy", "out.su", "out.rsf"])
@pytest.mark.parametrize("to", [0.008, 0.03])
def test_every_format_says_the_new_axis(given, name, to, folder):
    assert_close(written(given, [ResampleStep(to)], name), resample(X, to, dt=0.004), 1e-6)
    assert info(name)["interval_s"] == pytest.approx(to)
    stream([ResampleStep("2ms")], name, "again")
    assert (info("again")["samples"], info("again")["interval_s"]) == (601, 0.002)


@pytest.mark.parametrize("given", [segy(X), su(X)], ids=["segy", "su"])
@pytest.mark.parametrize("to", ["62.5us", "100ms"])
def test_an_interval_that_the_output_cannot_hold_is_refused_and_rsf_holds_it(given, to, folder):
    with pytest.raises(DataError, match="RSF"):
        through(given, [ResampleStep(to)])
    assert_close(written(given, [ResampleStep(to)], "out.rsf"), resample(X, to, dt=0.004), 1e-6)


@pytest.mark.parametrize("given", [segy(X, (3217, "H", 400), dt=400), su(X, dt=400)], ids=["segy", "su"])
def test_radar_keeps_its_unit(given, folder):
    radar = ReadOptions(force_dt=400e-12)
    assert_close(written(given, [ResampleStep("1ns")], read=radar), resample(X, "10ms", dt=0.004), 1e-6)
    assert info("out")["interval_s"] == 1000e-6
    written(given, [ResampleStep("1ns")], "out.rsf", radar)
    assert info("out.rsf")["interval_s"] == 1e-9
    with pytest.raises(DataError, match="RSF"):
        written(given, [ResampleStep("250.5ps")], read=radar)


@pytest.mark.parametrize("make", [su, lambda traces: segy(traces, MAY_VARY, samples=301)], ids=["su", "segy"])
def test_each_trace_follows_its_own_length(make, folder):
    traces = [x[: [20, 301, 301, 150][n % 4]] for n, x in enumerate(X)]
    got = written(make(traces), [ResampleStep("8ms"), PredictiveDeconStep(1, window="40:", where="trace=2")])
    for one, given in [*zip(got, traces, strict=True)][2:]:
        assert_close(one, resample(given, "8ms", dt=0.004), 1e-6)
    if make is not su:
        assert struct.unpack_from(">H", Path("out").read_bytes(), 3220) == (151,)
        with pytest.raises(DataError, match="lengths vary"):
            written(segy([X[0, :9], X[1], X[2, :290]], MAY_VARY, samples=301), [ResampleStep("10us")])


def test_the_output_length_counts_new_samples_and_pads_after_the_last_resampling(folder):
    echo, coarse = Filter([1, 0.5], [0, 40]), resample(X, "8ms", dt=0.004)
    padded = np.pad(coarse, [(0, 0), (0, 49)])
    assert_close(written(su(X), [ResampleStep("8ms", output_length=200)]), padded, 1e-6)
    assert_close(
        written(su(X), [ResampleStep("8ms"), FilterStep(echo)], output_length="1.6s"), echo.filter(padded), 1e-6
    )
    want = np.pad(resample(echo.filter(X), "8ms", dt=0.004), [(0, 0), (0, 49)])
    assert_close(written(su(X), [FilterStep(echo), ResampleStep("8ms")], output_length=200), want, 1e-6)


@pytest.mark.parametrize(("to", "muted"), [("8ms", 50), ("1ms", 397)])
def test_a_mute_keeps_its_times(to, muted, folder):
    got = np.array(
        written(su(X * (np.arange(301) >= 100)), [ResampleStep(to), FilterStep(Filter([2]))], keep_mute=True)
    )
    assert not got[:, :muted].any()
    assert got[:, muted:].all()


def test_nan_does_not_spread_in_silence():
    x = X.copy()
    x[3, 150] = np.nan
    with pytest.warns(HeliconWarning, match="1 trace with NaN.*trace 4"):
        out = through(su(x), [ResampleStep("8ms")], read={"nonfinite": "keep"})
    assert np.isnan(samples_of(out, 151, "<f4", 0)).any(axis=1).tolist() == [n == 3 for n in range(20)]


def test_a_filter_is_judged_at_the_interval_of_the_decon():
    def flow(corners):
        steps = [FilterStep(Filter.bandpass(corners, 0.001)), ResampleStep("4ms"), PredictiveDeconStep("80ms")]
        return through(su(noise(3, 2000), dt=1000), steps)

    assert flow("0,0,130,200")
    with pytest.warns(HeliconWarning, match="try to undo"):
        flow("8,12,60,80")


def test_what_cannot_work_is_refused():
    with pytest.raises(DataError, match="32,767"):
        through(segy(X), [ResampleStep("40ms")])
    for to in 4, "4", "0ms", -0.004:
        with pytest.raises(UsageError):
            ResampleStep(to)
    with pytest.raises(DataError, match="dt="):
        resample(X, "8ms")
    with pytest.raises(DataError, match="10,000 times"):
        resample(X, "4ns", dt=0.004)
    with pytest.raises(DataError, match="100 million"):
        resample(np.zeros(30_000), "1us", dt=0.004)
    assert "--where" in helicon("resample", "--to=8ms", "--where=trid=1", stdin=su(X), status=2).stderr


def test_the_ends_do_not_keep_what_would_alias():
    got = resample(noise(400, 3201), "8ms", dt=0.00025)
    assert got[:, [0, -1]].std() < 2.5 * got[:, 50].std()
    slow = sines([1, 3, 5], 3201, 0.00025)
    assert np.abs(resample(slow, "8ms", dt=0.00025) - slow[:, ::32])[:, [0, -1]].max() < 0.002


@pytest.mark.filterwarnings("ignore:.*leaves one sample")
@pytest.mark.parametrize(("samples", "ratio"), [(1, 100), (2, 90), (500, 100), (500, 81.7), (2400, 130.25)])
def test_a_folded_sinc_is_the_one_that_slides(samples, ratio, monkeypatch):
    x = noise(3, samples) + np.arange(samples) / 100
    folded = resample(x, float(ratio), dt=1)
    monkeypatch.setattr("helicon_cli.filters.operators.resampling._LONGEST_UNFOLDED", 10**6)
    assert_close(folded, resample(x, float(ratio), dt=1), 1e-11)


@pytest.mark.filterwarnings("ignore:.*leaves one sample")
@pytest.mark.parametrize(("shape", "ratio"), [((300, 500), 10_000), ((3000, 30), 70)])
def test_memory_does_not_follow_the_ratio(shape, ratio):
    tracemalloc.start()
    resample(noise(*shape), float(ratio), dt=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50 * 2**20


@pytest.mark.parametrize("order", "<>")
def test_d1_follows_where_it_was_the_interval(order):
    d1 = [0.004, 0, 12.5, np.nan]
    out = through(su(X[:4], order, fields=lambda index: [(181, "f", d1[index])]), [ResampleStep("8ms")])
    got = np.frombuffer(out, order + "f4").reshape(4, -1)[:, 45]
    assert np.array_equal(got, np.float32([0.008, *d1[1:]]), equal_nan=True)


def test_helicons_own_line_in_a_text_header_follows():
    made = through(su(X), write={"format": "segy"})
    assert "SAMPLES PER TRACE 151   SAMPLE INTERVAL 8000 US " in through(made, [ResampleStep("8ms")])[:160].decode(
        "cp037"
    )
    assert through(segy(X), [ResampleStep("8ms")])[:3200] == segy(X)[:3200]


def test_an_interval_that_segyio_misreads_draws_a_warning():
    for data, write in (su(X), {"format": "segy"}), (segy(X, REV_2), {}):
        with pytest.warns(HeliconWarning, match="misread.*RSF"):
            through(data, [ResampleStep("40ms")], write=write)
        through(data, [ResampleStep("32ms")], write=write)
        through(data, [ResampleStep("40ms")], write={"format": "rsf"})
    with pytest.warns(HeliconWarning, match="one sample.*unit"):
        through(su(X), [ResampleStep("4s")], write={"format": "rsf"})


def test_a_steps_where_sees_what_a_pipe_would_and_a_chains_the_input(folder):
    def is_doubled(earlier, where, **options):
        steps = [earlier, FilterStep(Filter([2]), where=where)]
        return np.allclose(written(su(X), steps, **options), 2 * np.array(written(su(X), [earlier])))

    assert is_doubled(ResampleStep("8ms"), ["dt=8000", "ns=151"])
    assert is_doubled(FilterStep(Filter([1]), output_length=40), "ns=40")
    with pytest.warns(HeliconWarning, match="no trace meets"):
        assert not is_doubled(ResampleStep("8ms"), "dt=4000")
    assert np.allclose(
        written(su(X), [ResampleStep("8ms"), FilterStep(Filter([2]))], where="dt=4000"),
        2 * resample(X, "8ms", dt=0.004),
        atol=1e-5,
    )
