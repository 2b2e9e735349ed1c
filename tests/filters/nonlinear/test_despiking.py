"""despike and median, on gathers whose truth is known."""

import runpy

import numpy as np
import pytest
from answers import assert_close, noise
from files import SAMPLE_DATA, helicon, samples_of, su, through
from scipy.signal import butter, sosfiltfilt

from helicon_cli import (
    DataError,
    DespikeStep,
    FxDeconStep,
    HeliconWarning,
    MedianStep,
    UsageError,
    despike,
    fx_decon,
    median,
)
from helicon_cli.filters.nonlinear.spikes import isolated_spikes
from helicon_cli.pipeline.steps import panels

TRUTH = runpy.run_path(str(SAMPLE_DATA / "make_sample_data.py"))
SHOT = TRUTH["roll_reflections"](1) + 0.01 * noise(96, 500)
FIRST_BREAKS = TRUTH["field_record"]()[0][1:15, :280]


def decibels(got, truth):
    return 20 * np.log10(np.linalg.norm(truth) / max(np.linalg.norm(got - truth), 1e-30))


def swell(traces):
    slow = np.zeros(SHOT.shape)
    slow[traces] = sosfiltfilt(butter(2, [2, 12], "band", fs=250, output="sos"), noise(*slow[traces].shape, seed=4))
    return slow * np.hanning(500) * 4 * SHOT.std() / (slow * np.hanning(500)).std()


@pytest.mark.parametrize("slope", [None, 1, 4])
@pytest.mark.parametrize("gather", [SHOT, FIRST_BREAKS], ids=["reflections", "first breaks"])
def test_a_good_gather_is_left_alone_also_under_a_hard_mute(gather, slope):
    x = gather * (1 if slope is None else np.arange(gather.shape[1]) > 60 + slope * np.arange(len(gather))[:, None])
    assert decibels(despike(x, dt=0.004), x) > 35


def test_a_spike_goes_and_all_else_keeps_its_bits(kernel):
    x = np.tile(noise(500) * (np.arange(500) >= 100), (20, 1))
    x[7, 300] = 500
    got = despike(x, dt=0.004)
    assert abs(got[7, 300]) < 3
    got[7, 240:360] = x[7, 240:360]
    assert np.array_equal(got, x)


@pytest.mark.parametrize("place", [0, 40, 95])
def test_a_bad_channel_is_brought_below_its_neighbours(place):
    x = SHOT.copy()
    x[place] += 20 * SHOT.std() * noise(500, seed=2)
    assert decibels(x, SHOT) < -5 < 15 < decibels(despike(x, dt=0.004), SHOT)


def test_swell_on_a_run_of_channels_needs_a_wide_patch():
    assert decibels(despike(SHOT + swell(slice(3, None, 8)), dt=0.004), SHOT) > 10
    x = SHOT + swell(slice(40, 48))
    assert decibels(despike(x, dt=0.004), SHOT) < -8 < 10 < decibels(despike(x, patch="250ms,31", dt=0.004), SHOT)


def test_a_band_keeps_the_other_frequencies():
    x = SHOT.copy()
    x[9, 250] += 1000
    gains = np.abs(np.fft.rfft(despike(x, band="0,40", dt=0.004)[9])) / 1000
    assert gains[:60].max() < 0.15
    assert np.abs(gains[110:] - 1).max() < 0.1


def test_nothing_is_compared_with_a_mute_or_a_dead_trace():
    x = np.tile(noise(500), (30, 1))
    x[3:, :300], x[12:28] = 0, 0
    assert np.array_equal(despike(x, dt=0.004), x)


@pytest.mark.parametrize("scale", [2.0**-600, 2.0**600])
def test_the_scale_does_not_matter(scale):
    x = SHOT + swell([5, 50])
    assert np.array_equal(despike(x * scale, dt=0.004), despike(x, dt=0.004) * scale)


@pytest.mark.parametrize("work", [lambda x: despike(x, patch=(16, 7)), lambda x: despike(x, patch=(16, 8))])
def test_panels_do_not_show(work, monkeypatch):
    x = noise(200, 60) * np.exp(noise(200, 1, seed=1)) * np.where(noise(200, 60, seed=2) > 2.5, 30, 1)
    whole = work(x)
    monkeypatch.setattr(panels, "_WIDEST_PANEL", 1)
    assert np.array_equal(work(x), whole)


def test_verbose_names_the_traces_that_lost_the_most(small_blocks):
    x = np.tile(noise(500), (600, 1))
    x[[7, 400, 590], 300] = 50, 5000, 200
    said = helicon("despike", "-v", stdin=su(x)).stderr
    assert "3 traces changed" in said
    lost = 1 - (x[0] ** 2).sum() / (x[[400, 590, 7]] ** 2).sum(axis=1)
    assert (
        f"losses of energy: trace 401 ({lost[0]:.1%}), trace 591 ({lost[1]:.1%}), trace 8 ({100 * lost[2]:.0f}" in said
    )


@pytest.mark.parametrize("width", [1, 3, 11, 45, 4097])
def test_the_median_is_numpys(width, monkeypatch, kernel):
    monkeypatch.setattr(panels, "_WIDEST_PANEL", 1)
    x = noise(100, 21) * (np.arange(100) % 13 != 5)[:, None]
    is_live, firsts = x.any(axis=1), np.clip(np.arange(100) - width // 2, 0, max(100 - width, 0))
    want = [
        np.median(x[first:][:width][is_live[first:][:width]], axis=0) if live else trace
        for first, live, trace in zip(firsts, is_live, x, strict=True)
    ]
    assert np.array_equal(median(x, width), want)


@pytest.mark.parametrize("work", [despike, fx_decon, lambda x, dt, **options: median(x, 5, **options)])
def test_reject_gives_the_rest(work):
    x = SHOT + swell([5, 50])
    assert_close(work(x, dt=0.004) + work(x, dt=0.004, reject=True), x)


@pytest.mark.parametrize("step", [DespikeStep(reject=True), MedianStep(5, reject=True), FxDeconStep(reject=True)])
def test_reject_still_copies_dead_and_damaged_traces(step):
    x = SHOT.astype("f4")
    x[20, 7] = np.nan
    data = su(x, fields=lambda index: [(29, "h", 1 + (index == 60))])
    with pytest.warns(HeliconWarning, match="1 trace with NaN"):
        got = samples_of(through(data, [step], read={"nonfinite": "keep"}), 500, "<f4", 0)
    assert np.array_equal(got[[20, 60]], x[[20, 60]], equal_nan=True)
    assert np.delete(got, [20, 60], axis=0).std() < 0.8 * SHOT.std()


def test_a_gather_that_is_too_narrow_is_copied_also_under_reject():
    for work in despike, fx_decon:
        with pytest.warns(HeliconWarning, match="copied unchanged"):
            assert np.array_equal(work(SHOT[:2], dt=0.004, reject=True), SHOT[:2])


def test_what_cannot_work_is_refused():
    for options in {"threshold": 1}, {"threshold": np.nan}, {"patch": "250ms,2"}, {"patch": "250ms"}, {"band": "20,5"}:
        with pytest.raises(UsageError):
            DespikeStep(**options)
    for width in 4, 0, -3, 4099, 3.5:
        with pytest.raises(UsageError, match="odd"):
            MedianStep(width)
    with pytest.raises(DataError, match="Nyquist"):
        despike(SHOT, band="200,300", dt=0.004)
    with pytest.raises(DataError, match="median works on real"):
        median(SHOT * 1j, 3)


def spiked(x, places, shape):
    x = x.copy()
    for trace, sample in places:
        x[trace, sample : sample + len(shape)] += np.array(shape) * np.abs(SHOT).max()
    return x


@pytest.mark.parametrize("patch", [None, "250ms,1"])
@pytest.mark.parametrize("shape", [[200], [5], [1e30], [50, -35], [50, 0, 40], [9, -20, 30, -9]], ids=str)
def test_the_reflections_around_a_spike_stay(shape, patch):
    places = [(trace, int(np.abs(SHOT[trace]).argmax()) + trace % 9 - 4) for trace in range(3, 96, 7)]
    got, least = despike(spiked(SHOT, places, shape), patch=patch, dt=0.004), 15 if len(shape) == 4 else 20
    assert min(decibels(got[j, k - 30 : k + 30], SHOT[j, k - 30 : k + 30]) for j, k in places) > least


def test_the_spikes_are_those_that_the_rule_names():
    def by_the_rule(trace):
        for first, length in np.ndindex(len(trace), 5):
            run, stop = trace[first : first + length], first + length
            others = np.r_[trace[max(first - 16, 0) : first], trace[stop : stop + 16]].max()
            if 0 < length == len(run) and min(run[0], run[-1]) > 3 * others > 0:
                yield from range(first, stop)

    sizes = np.abs(noise(150, 70)) * np.where(noise(150, 70, seed=1) > 1.9, 40, 1) * (noise(150, 1, seed=2) < 1)
    sizes[:, 0] += np.arange(150) % 5 == 0
    sizes[::7, 68:] = 900
    found = isolated_spikes(sizes, 3)
    got = {(row, first + k) for row, first, length in zip(*found[:3], strict=True) for k in range(length)}
    assert got == {(row, sample) for row, trace in enumerate(sizes) for sample in by_the_rule(trace)}
    assert set(found[2]) == {1, 2, 3, 4}


@pytest.mark.parametrize("place", [0, 1, 498, 499])
def test_a_spike_at_a_traces_end(place):
    x = np.tile(np.cos(0.3 * np.arange(500)), (12, 1))
    assert np.abs(despike(spiked(x, [(5, place)], [900]), dt=0.004) - x).max() < 0.01


def test_what_the_neighbours_have_too_is_no_spike():
    x = 0.01 * noise(20, 300)
    x[np.arange(20), 100 + 2 * np.arange(20)] = 1
    assert np.abs(despike(x, dt=0.004) - x).max() < 0.03
    assert np.abs(despike(x, patch="250ms,1", dt=0.004)).max() < 0.05
    assert np.array_equal(despike(np.eye(1, 300, 9), patch="250ms,1"), np.eye(1, 300, 9))


@pytest.mark.parametrize("size", [1e12, 1e30, 1e300])
def test_a_run_of_corrupt_floats_leaves_nothing_and_takes_little(size):
    x = np.tile(noise(500), (20, 1))
    corrupt = x.copy()
    corrupt[9, 200:240] = size * (2 + np.cos(np.arange(40)))
    got = despike(corrupt, dt=0.004)
    assert np.array_equal(got, np.where(corrupt == x, x, 0))


def test_a_value_inside_a_shared_mute_stays():
    x = np.tile(noise(500) * (np.arange(500) > 300), (20, 1))
    x[4, 50] = 1e30
    assert np.array_equal(despike(x, dt=0.004), x)


def test_the_usual_patch_is_at_most_256_samples():
    x = noise(15, 2000)
    x[7, 900:950] *= 50
    assert np.array_equal(despike(x, dt=40e-6), despike(x, patch=(256, 11)))
    assert not np.array_equal(despike(x, dt=40e-6), despike(x, patch="250ms,11", dt=40e-6))


@pytest.mark.parametrize("has_a_first_ping", [False, True])
def test_a_burst_on_an_envelope_goes_and_the_rest_is_an_envelope(has_a_first_ping):
    x = np.maximum(9000 * np.exp(-(((np.arange(400) - 250) / 8) ** 2)) + 300 * noise(21, 400) - 1200, 0)
    x[:, 0] = 100 * has_a_first_ping
    noisy = x.copy()
    noisy[10, 60:90] = 15000 + 4000 * noise(30, seed=1)
    got = despike(noisy, patch=(30, 11))
    assert got[10, 60:90].max() < 300
    assert got.min() == 0
    assert np.array_equal(got[:, 230:270], x[:, 230:270])


@pytest.mark.parametrize(("gain", "is_cut"), [(2.5, False), (3.5, True)])
def test_the_threshold_is_one_of_amplitudes(gain, is_cut):
    x = np.tile(np.sin(2 * np.pi * np.arange(640) / 8), (15, 1))
    x[7] *= gain
    assert (np.abs(despike(x, patch=(64, 11))[7, 200:400]).max() < 1.1) == is_cut


def test_a_mute_stays_zero_beside_a_burst():
    x = np.tile(noise(500), (20, 1)) * (np.arange(500) >= 200)
    x[7, 200:260] *= 100
    got = despike(x, dt=0.004)
    assert not got[:, :200].any()
    assert got[7, 200:260].std() < 10


def test_a_patch_of_one_trace_needs_no_gathers():
    x = np.tile(np.cos(0.3 * np.arange(200)), (6, 1))
    words = lambda index: [(109, "h", 40 * index), (29, "h", 1 + (index == 2))]  # noqa: E731
    glitched = spiked(x, [(trace, 90) for trace in range(6)], [500]).astype("f4")
    got = samples_of(
        helicon("despike", "--patch=250ms,1", "--strict", stdin=su(glitched, fields=words)).stdout, 200, "<f4", 0
    )
    assert np.array_equal(got[2], glitched[2])
    assert np.abs(np.delete(got - x, 2, axis=0)).max() < 0.01
    assert "--patch 250ms,1" in helicon("despike", stdin=su(x[:1])).stderr


def test_a_dead_trace_that_where_leaves_out_is_counted_once():
    data = su(SHOT[:9], fields=lambda index: [(29, "h", 1 + (index == 2))])
    said = helicon("median", "--width=3", "--where=trid=1", "-v", stdin=data).stderr
    assert "1 trace left out" in said
    assert "dead" not in said
