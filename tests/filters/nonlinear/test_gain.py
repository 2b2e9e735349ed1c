"""gain, against its definition sample by sample."""

import pickle

import numpy as np
import pytest
from answers import assert_close, noise
from files import helicon, samples_of, segy, su, through

from helicon_cli import DataError, GainStep, HeliconWarning, ResampleStep, UsageError, gain, resample

X, TIMES = noise(9, 120).astype("f4").astype("f8"), 0.004 * np.arange(120)
IS_LIVE = (np.arange(120) >= 7 * np.arange(9)[:, None]) & ((np.arange(120) - 80) // 12 != 0)


def agc(x, half, is_live):
    result = np.zeros_like(x)
    for trace, sample in zip(*np.nonzero(x), strict=True):
        window = slice(max(sample - half, 0), sample + half + 1)
        result[trace, sample] = x[trace, sample] / np.sqrt(
            np.mean(np.abs(x[trace, window][is_live[trace, window]]) ** 2)
        )
    return result


@pytest.mark.parametrize(
    ("time", "half"), [("8ms", 1), (21, 10), ("88ms", 11), ("95ms", 12), ("476ms", 59), ("9s", 999)]
)
@pytest.mark.parametrize("is_muted", [False, True])
def test_agc(time, half, is_muted, kernel):
    is_live = IS_LIVE | (not is_muted)
    x = X * is_live
    x[2, 70:73], x[4, 60] = 0, 2.0**90  # a few zeros are data, and a glitch stays in its window
    assert_close(gain(x, agc=time, dt=0.004), agc(x, half, is_live))


@pytest.mark.parametrize("scale", [2.0**-900, 2.0**900])
def test_the_scale_does_not_matter(scale, kernel):
    for options in {"agc": 20}, {"balance": True}:
        assert np.array_equal(gain(X * scale, **options), gain(X, **options))


def test_complex_traces_are_measured_by_their_modulus():
    z = noise(9, 120, complex=True) * IS_LIVE
    assert_close(gain(z, agc=20), agc(z, 10, IS_LIVE))
    assert_close(np.sum(np.abs(gain(z, balance=True)) ** 2, axis=1), 1.0 * IS_LIVE.sum(axis=1))


def test_a_power_of_time_follows_each_delay_and_can_be_undone():
    delays = np.array([0, 0, 100, -40, 100, 0, 8, 8, 0])
    options = {"dt": 0.004, "headers": {"delrt": delays}}
    gained = gain(X, tpow=1.5, **options)
    assert_close(gained, X * np.maximum(TIMES + delays[:, None] / 1000, 0.004) ** 1.5)
    assert_close(gain(gained, tpow=-1.5, **options), X)
    assert_close(gain(X, tpow=2, recording_delay="ignore", **options), X * np.maximum(TIMES, 0.004) ** 2)


def test_balance_in_a_window_that_follows_the_delay():
    x = X * IS_LIVE
    got = gain(x, balance=True, window="300ms:500ms", dt=0.004, headers={"delrt": [100] * 9}, recording_delay="apply")
    assert_close(got, x / np.sqrt((x[:, 50:100] ** 2).sum(axis=1) / IS_LIVE[:, 50:100].sum(axis=1))[:, None])
    x[0] = 0
    with pytest.warns(HeliconWarning, match=r"5 traces not balanced.*trace 5\)"):
        assert np.array_equal(gain(x, balance=True, window=(0, 28))[4:], x[4:])


def test_the_three_come_in_their_order():
    in_turn = gain(gain(gain(X, tpow=2, dt=0.004), agc=30), balance=True, window="10:50")
    assert np.array_equal(gain(X, tpow=2, agc=30, balance=True, window="10:50", dt=0.004), in_turn)


@pytest.mark.parametrize("dtype", ["int16", "ibm"])
def test_dead_and_left_out_traces_are_copied_and_a_new_interval_is_seen(dtype, small_blocks):
    x = np.tile(np.round(100 * X), (5, 1))
    data = segy(x, dtype=dtype, fields=lambda index: [(29, "h", {3: 2, 20: 4}.get(index, 1))])
    steps = [ResampleStep("2ms"), pickle.loads(pickle.dumps(GainStep(tpow=2, agc="80ms", where="trid=1:2")))]
    got = samples_of(through(data, steps, write={"dtype": "float32"}), 239)
    finer = resample(x, "2ms", dt=0.004)
    want = np.where(np.isin(np.arange(45), [3, 20])[:, None], finer, gain(finer, tpow=2, agc="80ms", dt=0.002))
    assert np.allclose(got, want, 1e-6, 1e-9)


@pytest.mark.parametrize("options", [{"agc": 2}, {"balance": True, "window": "1:2"}])
def test_seconds_without_their_unit_draw_a_warning(options):
    with pytest.warns(HeliconWarning, match="counts samples, and holds only [13]. For a time add its unit"):
        gain(X, dt=0.004, **options)


def test_nan_and_auxiliary_traces_draw_a_warning():
    x = X.copy()
    x[1, 5] = np.nan
    done = helicon("gain", "--agc=20", "--nonfinite=keep", stdin=su(x, fields=lambda j: [(29, "h", 1 + 3 * (j == 7))]))
    assert np.array_equal(samples_of(done.stdout, 120, "<f4", 0)[1], x[1], equal_nan=True)
    assert "NaN or infinity (it is trace 2)" in done.stderr
    assert "auxiliary (it is trace 8)" in done.stderr


def test_what_cannot_work_is_refused():
    for options in {}, {"tpow": np.nan}, {"agc": 1}, {"agc": 9, "window": "0:9"}:
        with pytest.raises(UsageError):
            gain(X, **options)
    with pytest.raises(DataError, match="dt="):
        gain(X, tpow=2)
