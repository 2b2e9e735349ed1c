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
    x = noise(200, 60) * np.exp(noise(200, 1, seed=1))
    whole = work(x)
    monkeypatch.setattr(panels, "_WIDEST_PANEL", 1)
    assert np.array_equal(work(x), whole)


def test_verbose_names_the_traces_that_lost_the_most(small_blocks):
    x = np.tile(noise(500), (600, 1))
    x[[7, 400, 590], 300] = 50, 5000, 200
    said = helicon("despike", "-v", stdin=su(x)).stderr
    assert "3 traces changed" in said
    assert "losses of energy: trace 401 (100.0%), trace 591 (98.9%), trace 8 (85" in said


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
