"""Wavelets that other programs saved, and wavelets in trace files."""

import contextlib
import shlex

import numpy as np
import pytest
from answers import assert_close, noise
from files import helicon, pipe_with, segy, su
from hypothesis import given
from hypothesis import strategies as st
from texts import FRAGMENTS, read

from helicon_cli import Filter, FilterError, HeliconError, HeliconWarning, UsageError


def column(values):
    return "".join(f"{value!r}\n" for value in values)


def rows(values, first, step, separator=" "):
    return "".join(f"{first + index * step}{separator}{value!r}\n" for index, value in enumerate(values))


LAYOUTS = {  # of the values, the index of the one at time zero, and the interval in ms
    "landmark": lambda v, zero, ms: f"Landmark ASCII Wavelet\n{len(v)}\n{zero + 1}\n{ms}\n{column(v)}",
    "hampson-russell": lambda v, zero, ms: (
        f"#STRATA_WHIST\n3 wells, 20 Hz\n#STRATA_WPARAMS\n~SR {ms}\n~TZ {zero + 1}\n~NS {len(v)}\n~PR 0\n{column(v)}"
    ),
    "petrel": lambda v, zero, ms: (
        f"WAVELET-NAME  a 1\nWAVELET-TFS   {-zero * ms}\nSAMPLE-RATE   {ms}\nEOH\n{rows(v, 0, ms)}EOD\n"
    ),
    "jason": lambda v, zero, ms: f'"* 1 2\n"wavelet", "none", "time", "ms"\n{-zero * ms}\n{ms}\n{len(v)}\n{column(v)}',
    "jason in seconds": lambda v, zero, ms: (
        f'"wavelet", "none", "time", "sec"\n{-zero * ms / 1e3}\n{ms / 1e3}\n{len(v)}\n{column(v)}'
    ),
    "opendtect": lambda v, zero, ms: (
        f"dTect V7\nWavelet\n!\nLength: {len(v)}\nIndex First Sample: {-zero}\nSample Rate: {ms}\n!\n{column(v)}!\n"
    ),
    "units in a row": lambda v, zero, ms: f"Time,Amplitude\n(ms),(bar m)\n{rows(v, -zero * ms, ms, ',')}",
    "units in the header": lambda v, zero, ms: f"Time [ms]\tAmplitude [Pa]\n{rows(v, -zero * ms, ms)}",
}
NUMBERING_TIME_ZERO = ["landmark", "hampson-russell", "opendtect"]
VALUES = noise(9).tolist()
FCF = "% Coefficient Format: Decimal\n% Filter Length : 9\n\nNumerator:\n" + column(VALUES)


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
@given(
    st.lists(st.floats(-1e30, 1e30), min_size=8, max_size=20),
    st.integers(0, 25),
    st.sampled_from([0.25, 1.0, 3.0]),
    st.sampled_from(["\n", "\r\n", "  \n\n"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_each_layout_reads_back(layout, values, zero, ms, line_end, encoding):
    a = read(LAYOUTS[layout](values, zero, ms).replace("\n", line_end).encode(encoding), dt=None)
    assert (a.coefficients.tolist(), a.lags.tolist()) == (values, list(range(-zero, len(values) - zero)))
    assert a.dt == pytest.approx(ms / 1e3)


@pytest.mark.filterwarnings("ignore::helicon_cli.HeliconWarning")
@given(
    st.sampled_from([FCF, *(layout(VALUES, 3, 4.0) for layout in LAYOUTS.values())]),
    st.lists(st.tuples(st.integers(0, 300), st.integers(0, 30), st.sampled_from(FRAGMENTS)), max_size=4),
)
def test_a_damaged_wavelet_gives_a_filter_or_an_error(text, changes):
    for place, length, fragment in changes:
        text = text[:place] + fragment + text[place + length :]
    with contextlib.suppress(HeliconError):
        assert np.isfinite(read(text).coefficients).all()


@pytest.mark.parametrize("layout", list(LAYOUTS)[:6])
def test_a_lost_value_is_an_error_and_another_interval_is_refused(layout):
    text = LAYOUTS[layout](VALUES, 3, 4.0)
    lost = "".join(line for line in text.splitlines(keepends=True) if repr(VALUES[4]) not in line)
    with pytest.raises(FilterError, match=r"counts 9 values, but there are 8|one SAMPLE-RATE after"):
        read(lost)
    with pytest.raises(FilterError, match=r"4ms and the data at 2ms.*resample"):
        read(text, dt=0.002)


def test_matlab():
    assert read(FCF).coefficients.tolist() == VALUES
    with pytest.raises(FilterError, match="Hexadecimal"):
        read(FCF.replace("Decimal", "Hexadecimal"))
    with pytest.raises(FilterError, match="counts 8"):
        read(FCF.replace(": 9", ": 8"))


@pytest.mark.parametrize(
    ("text", "steps"),
    [
        ("Numerator:\n0.2\n0.4\nDenominator:\n1\n-0.4\n", [[0.2, 0.4], [1, -0.4]]),
        ("# Numerator:\n0.2\n0.4\n# Denominator:\n1\n-0.4\n", [[0.2, 0.4], [1, -0.4]]),
        (
            "SOS Matrix:\n1 2 1 1 -1 0.5\n1 1 0 1 0.2 0\nScale Values:\n0.5\n4\n",
            [[2, 4, 2], [1, -1, 0.5], [1, 1, 0], [1, 0.2, 0]],
        ),
    ],
)
def test_a_recursive_filter_is_refused_with_its_chain(text, steps):
    with pytest.raises(FilterError, match="helicon chain") as caught:
        read(text)
    shown = [step.split(" --taps=") for step in shlex.split(caught.value.args[0].partition("helicon chain")[2])[1::2]]
    assert [operator for operator, _ in shown] == ["filter", "deconvolve"] * (len(steps) // 2)
    assert [list(map(float, taps.split(","))) for _, taps in shown] == steps


@pytest.mark.parametrize("heading", ["9", "9\n0.004", "4.0\n9", "9\n5\n4.00", "-12\n4\n9", "0.5\n-8\n2\n9"])
@pytest.mark.parametrize("separator", ["\n", " "])
def test_numbers_that_look_like_a_header_are_doubted(heading, separator):
    text = f"{heading}\n{column(VALUES)}".replace("\n", separator)
    with pytest.warns(HeliconWarning, match="looks like a header"):
        read(text)
    assert len(read("coefficient\n" + text).lags) == len(text.split())


@pytest.mark.parametrize("text", ["1 2 3 2 1", "1\n4\n6\n4\n1", "3 1 2 1", "2 0.5 0.25", "1\n0.5", column(VALUES)])
def test_good_lists_are_not(text):
    assert read(text).coefficients.tolist() == list(map(float, text.split()))


@pytest.mark.parametrize(
    "text", ["Time (ms),Amplitude (dB)\n0,0\n4,-6", "Time,Amplitude\nms,dB\n0,0", "time_s,coef\nms,V\n0,1"]
)
def test_units_that_cannot_be_meant(text):
    with pytest.raises(FilterError, match="line"):
        read(text)


@pytest.mark.parametrize("build", [su, segy, lambda x, **more: segy(x, dtype="int16", order="<", **more)])
def test_a_trace_is_a_filter(build, small_blocks):
    x = (99 * noise(40, 9)).round()
    data = build(x, fields=lambda index: [(109, "h", -4 * index)])
    a = read(data, dt=None, filter_trace=35)
    assert (a.coefficients.tolist(), a.lags[0], a.dt) == (x[34].tolist(), -34, 0.004)
    assert read(build(x[:1])).coefficients.tolist() == x[0].tolist()
    for options, words in ({}, "several"), ({"filter_trace": 41}, "has 40"), ({"filter_trace": 1, "dt": 0.002}, "4ms"):
        with pytest.raises(FilterError, match=words):
            read(data, **options)


def test_a_trace_that_cannot_serve():
    with pytest.raises(FilterError, match="all zero"):
        read(su(np.zeros((1, 9))))
    with pytest.raises(FilterError, match="helicon convert"):
        read(noise(100).astype("f4").tobytes())
    with pytest.raises(UsageError, match="is text"), pipe_with(b"1 2") as path:
        Filter.read(path, filter_trace=1)


def test_vibroseis(folder):
    sweep, earth = np.sin(np.linspace(3, 20, 200) ** 2).astype("f4"), noise(5, 100)
    raw = np.array([np.convolve(trace, sweep) for trace in earth]).astype("f4")
    (folder / "sweep.sgy").write_bytes(segy([sweep]))
    out = helicon("adjoint-filter", "-f", "sweep.sgy", "--output-length=400ms", stdin=su(raw)).stdout
    got = np.frombuffer(out, "<f4").reshape(5, 160)[:, 60:]
    assert_close(got, [np.correlate(trace, sweep) for trace in raw], 1e-6)
    assert out == su(got)


@pytest.mark.parametrize("label", ["Gain:", "# Gain:"])
def test_a_matlab_gain_scales_the_filter(label):
    assert_close(read(f"Numerator:\n1\n2\n1\n{label}\n0.25\n").coefficients, np.array([0.25, 0.5, 0.25]))
    with pytest.raises(FilterError, match=r"--taps=0\.25,0\.5' -e 'deconvolve --taps=1\.0,0\.2'$"):
        read(f"Numerator:\n1\n2\nDenominator:\n1\n0.2\n{label}\n0.25\n")


@pytest.mark.parametrize("title", ["Numerator:", "Landmark ASCII Wavelet"])
def test_a_table_may_have_another_programs_words_as_its_title(title):
    a = read(f"{title}\nlag coefficient\n0 1\n3 0.5\n")
    assert (a.lags.tolist(), a.coefficients.tolist()) == ([0, 3], [1, 0.5])


def test_columns_under_a_matlab_label_are_not_run_together():
    with pytest.raises(FilterError):
        read("Numerator\n0 1\n1 0.5\n2 0.25\n")


@pytest.mark.parametrize("layout", NUMBERING_TIME_ZERO)
@pytest.mark.parametrize("zero", [-2, 500])
def test_a_time_zero_outside_the_wavelet_draws_a_warning(layout, zero):
    a = read(LAYOUTS[layout]([1.0, 2.0, 3.0], zero, 4))
    assert a.lags[0] == -zero
    with pytest.warns(HeliconWarning, match="time zero outside the wavelet"):
        a.filter(np.ones(1000))


def test_resampling_asks_whether_times_far_apart_are_spikes():
    train = "time_ms coefficient\n" + rows((-0.5) ** np.arange(8.0).astype(object), 0, 130)
    with pytest.warns(HeliconWarning, match="`# sample interval: 4ms`"):
        read(train, resample=True)
    cured = read("# sample interval: 4ms\n" + train, resample=True)
    assert cured.coefficients[cured.lags == 0] == pytest.approx(1)


def test_resampling_keeps_starts_that_count_the_datas_samples():
    bank = "start time_ms coefficient\n" + "".join(f"{start} {2 * k} 1\n" for start in (0, 80) for k in range(8))
    assert set(read(bank, dt=0.001, resample=True).starts) == {0, 80}
