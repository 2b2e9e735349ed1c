"""Geophones, rejected bands and spectrum tables, each against its formula."""

import numpy as np
import pytest
from answers import assert_close, noise
from files import helicon, su
from scipy.signal import freqs

from helicon_cli import Filter, HeliconError


def response(a, frequencies):
    return np.exp(-2j * np.pi * np.outer(frequencies, a.lags * a.dt)) @ a.coefficients


@pytest.mark.parametrize(
    ("f0", "damping", "dt"),
    [(10, 0.7, 0.004), (4.5, 0.3, 0.001), (28, 0.6, 0.002), (100, 0.7, 0.004), (14, 0.05, 0.004), (2, 3, 0.004)],
)
def test_a_geophone(f0, damping, dt):
    a, omega = Filter.geophone(f0, dt, damping), 2 * np.pi * f0
    f = np.geomspace(f0 / 100, 0.4 / dt, 600)
    want = freqs([1, 0, 0], [1, 2 * damping * omega, omega**2], 2 * np.pi * f)[1]
    assert (np.abs(response(a, f) - want) < 0.01 * np.maximum(np.abs(want), 0.003)).all()
    assert np.abs(response(a, np.linspace(0.4, 0.5, 100) / dt)).max() < 1.1 * max(np.abs(want).max(), 1)


@pytest.mark.parametrize(
    ("f0", "damping"), [(0, 0.7), (10, 0), (10, -1), (125, 0.7), (10, 70), (1e-7, 0.7), (np.nan, 1)]
)
def test_an_impossible_geophone(f0, damping):
    with pytest.raises(HeliconError, match=r"Filter\.geophone"):
        Filter.geophone(f0, 0.004, damping)


def test_verbose_gives_the_greatest_gain_of_a_damped_inverse():
    job = ["deconvolve", "--geophone=10", "--prewhitening=0.01%", "-v"]
    assert "gains at most 34.4 dB" in helicon(*job, stdin=su(noise(1, 600))).stderr


@pytest.mark.parametrize(
    ("make", "corners"),
    [
        (Filter.bandpass, [20, 25, 35, 40]),
        (Filter.butterworth, [10, 50]),
        (Filter.butterworth, {"0s": [8, 60], "1s": [8, 30]}),
    ],
)
def test_pass_and_reject_add_up_to_the_input(make, corners):
    x = noise(3, 400)
    assert_close(make(corners, 0.004).filter(x) + make(corners, 0.004, reject=True).filter(x), x)


def test_minimum_phase_acts_on_the_rejection():
    f = np.linspace(0, 125, 300)
    causal, plain = (Filter.butterworth([20, 40, 4], 0.004, reject=True, minimum_phase=flag) for flag in (True, False))
    assert causal.lags.min() == 0
    assert_close(np.abs(response(causal, f)), np.abs(response(plain, f)), 1e-4)
    assert "--bandpass" in helicon("export", "--taps=1,2", "--reject", status=2).stderr
