"""--detrend against SciPy's, and the warning for traces that ride on an offset."""

import numpy as np
import pytest
from answers import TAPS, assert_close, by_scipy, noise
from files import samples_of, su, through
from scipy.signal import detrend

from helicon_cli import Filter, FilterStep, HeliconWarning, PredictiveDeconStep, UsageError, design, predictive_decon

X = noise(40, 300)
DRIFTING = (X + 100 + 0.05 * np.arange(300)).astype("f4").astype("f8")
LOW_CUT = Filter.butterworth([8, 80], 0.004)
each_trend = pytest.mark.parametrize(("ours", "scipys"), [("mean", "constant"), ("linear", "linear")])


def traces(data, length=300):
    return samples_of(data, length, "<f4", head=0)


@each_trend
def test_every_road_takes_out_what_scipy_does(ours, scipys, small_blocks):
    level = detrend(DRIFTING, type=scipys)
    padded = through(su(DRIFTING), TAPS, detrend=ours, output_length=320)
    assert_close(traces(padded, 320), by_scipy("filter", TAPS, np.pad(level, [(0, 0), (0, 20)])), 1e-6)
    assert_close(Filter(TAPS).deconvolve(DRIFTING * 1j, detrend=ours), by_scipy("deconvolve", TAPS, level * 1j), 1e-10)
    assert_close(predictive_decon(DRIFTING, 5, detrend=ours), predictive_decon(level, 5), 1e-10)
    for size in {"length": 5}, {"shape": (3, 2)}:
        assert_close(design(DRIFTING, **size, detrend=ours).coefficients, design(level, **size).coefficients, 1e-10)


def test_a_mute_and_nan_have_no_part_in_the_trend_and_stay():
    x = DRIFTING[:3].copy()
    x[0, :50] = x[0, 100:120] = 0
    x[1, 7], x[2] = np.nan, 0
    got = traces(through(su(x), detrend="linear", read={"nonfinite": "keep"}))
    for given, result in zip(x[:2], got, strict=False):
        used = np.flatnonzero(np.isfinite(given) & (given != 0))
        assert_close(result[used], given[used] - np.polyval(np.polyfit(used, given[used], 1), used), 1e-6)
        assert np.array_equal(np.delete(result, used), np.delete(given, used), equal_nan=True)
    assert not got[2].any()


def test_a_mute_in_one_trace_changes_no_bit_of_another():
    muted = DRIFTING.copy()
    muted[0, :50] = 0
    assert np.array_equal(*(Filter([1]).filter(x, detrend="linear")[1:] for x in (muted, DRIFTING)))


def test_a_chain_detrends_once_and_leaves_copied_traces_alone():
    data = su(DRIFTING[:3], fields=lambda index: [(29, "h", [1, 2, 4][index])])
    got = traces(through(data, [FilterStep(Filter([2])), FilterStep(Filter([1, 1]))], detrend="mean", where="trid=1"))
    assert_close(got, [by_scipy("filter", [2, 2], DRIFTING[0] - DRIFTING[0].mean()), *DRIFTING[1:3]], 1e-6)
    got = traces(through(data, [PredictiveDeconStep(5)], detrend="mean", where="trid=1:2"))
    assert np.array_equal(got[1:], DRIFTING[1:3])


def test_a_time_break_is_not_erased_in_silence():
    x = np.vstack([DRIFTING[:2], 3 * np.eye(300)[20:32].sum(axis=0), np.eye(1, 300, 20)])
    data = su(x, fields=lambda index: [(29, "h", [1, 6, 4, 4][index])])
    for steps in [], [FilterStep(Filter([1]), where="trid=1")]:
        with pytest.warns(HeliconWarning, match=r"1 trace marked as auxiliary, with a pulse.*it is trace 3"):
            through(data, steps, detrend="mean")
    assert np.array_equal(traces(through(data, [], detrend="mean", where="trid=1"))[1:], x[1:])


def test_a_sine_on_an_offset_comes_out_as_the_sine():
    sine = np.sin(2 * np.pi * 30 * 0.004 * np.arange(1000))
    with pytest.warns(HeliconWarning, match='100% of the live traces.*detrend="mean"'):
        assert np.abs(LOW_CUT.filter(sine + 100)).max() > 40
    assert np.abs(LOW_CUT.filter(sine + 100, detrend="mean") - LOW_CUT.filter(sine)).max() < 1e-6


@pytest.mark.parametrize("count", [40, 2000])
def test_a_few_odd_traces_draw_no_warning_and_many_do(count):
    x = noise(count, 100)
    x[0] += 50
    LOW_CUT.filter(x)
    x[::5] += 50
    with pytest.warns(HeliconWarning, match=r"2\d% of the live"):
        LOW_CUT.filter(x)


def test_an_offset_is_doubted_only_where_it_harms():
    envelopes = np.abs(X)
    for job in (
        lambda: predictive_decon(envelopes, 5),
        lambda: design(envelopes, 5),
        lambda: design(-envelopes, shape=(3, 2)),
    ):
        with pytest.warns(HeliconWarning, match="envelopes"):
            job()
    harmless = Filter.butterworth([0, 40], 0.004), Filter.notch(50, 0.004), Filter([1, -1])
    assert all(a.filter(DRIFTING).shape == X.shape for a in harmless)
    assert Filter.ricker(30, 0.004).filter(np.eye(1, 300, 100)).argmax() == 100
    with pytest.raises(UsageError, match="detrend"):
        LOW_CUT.filter(X, detrend=True)


def test_a_quarter_turn_of_the_phase_takes_out_0_hz():
    with pytest.warns(HeliconWarning, match="one side of zero"):
        through(su(DRIFTING), Filter([1]).rotated(90))


@pytest.mark.parametrize("trend", ["mean", "linear"])
def test_isolated_spikes_are_left_alone_and_a_short_pulse_is_not(trend):
    x = np.zeros((4, 300))
    x[0, [100, 250, 253]], x[1, ::3], x[2, 40:49], x[3, 40:50] = (1, -0.6, 0.4), 2, 1, 1
    assert Filter([1]).filter(x, detrend=trend).tolist() == [*x[:3].tolist(), [0] * 300]
