"""The ghost, against its formula and against rays that each have their own delay."""

import pickle

import numpy as np
import pytest
from answers import assert_close, noise
from files import helicon, samples_of, segy, su, through

from helicon_cli import Filter, HeliconWarning, UsageError
from helicon_cli.pipeline.steps import panels


def shot(depth):
    """Three reflections on 96 channels, 12.5 m apart."""
    f, offsets, spectra = np.fft.rfftfreq(2048, 0.004), 100 + 12.5 * np.arange(96)[:, None], 0
    for time, velocity in (0.4, 1500), (0.8, 1700), (1.3, 1900):
        arrivals = np.hypot(time, offsets / velocity)
        cosines = np.sqrt(1 - (1500 * offsets / velocity**2 / arrivals) ** 2)
        ghost = 1 - 0.95 * np.exp(-4j * np.pi * f * depth * cosines / 1500) if depth else 1
        spectra = spectra + np.exp(-2j * np.pi * f * arrivals) * ghost
    return np.fft.irfft(spectra * np.interp(f, [3, 8, 50, 60], [0, 1, 1, 0]))[:, :450]


def decibels(got, truth):
    return 20 * np.log10(np.linalg.norm(truth) / np.linalg.norm(got - truth))


@pytest.mark.parametrize(
    ("given", "delay"), [((7,), 14 / 1500), ((0.4, -1, 1480), 0.8 / 1480), (("50ft", -0.5, "4900ft/s"), 100 / 4900)]
)
def test_the_vertical_ghost_is_right_between_samples(given, delay):
    a, f = Filter.ghost(given[0], 0.004, *given[1:]), np.arange(101)
    want = 1 + (*given, -0.95)[1] * np.exp(-2j * np.pi * f * delay)
    assert np.abs(np.exp(-2j * np.pi * 0.004 * np.outer(f, a.lags)) @ a.coefficients - want).max() < 1e-3


def test_a_ghost_on_a_sample_has_an_exact_inverse():
    a = Filter.ghost(9, 0.004, -0.8)
    assert (a.lags.tolist(), a.coefficients.tolist()) == ([0, 3], [1, -0.8])


def test_the_ghost_by_angle_and_its_inverse():
    a, vertical = pickle.loads(pickle.dumps(Filter.ghost(15, 0.004, dx=12.5))), Filter.ghost(15, 0.004)
    assert decibels(a.filter(shot(0))[20:60], shot(15)[20:60]) > 30
    assert decibels(a.deconvolve(shot(15), prewhitening="1%"), shot(0)) > 11
    assert decibels(vertical.deconvolve(shot(15), prewhitening="1%"), shot(0)) < 3


@pytest.mark.parametrize("prewhitening", [0.1, 0.01])
def test_the_inverse_has_the_stated_response(prewhitening):
    spike = np.zeros((257, 1400))
    spike[128, 700] = 1
    got = Filter.ghost(15, 0.004, dx=12.5).deconvolve(spike, prewhitening=prewhitening)
    f, k = np.fft.rfftfreq(1400, 0.004), np.fft.fftfreq(257, 12.5)[:, None]
    h = 1 - 0.95 * np.exp(-4j * np.pi * 15 * np.sqrt(np.maximum(f**2 / 1500**2 - k**2, 0)))
    error = np.fft.rfft2(np.fft.ifftshift(got)) - h.conj() / (np.abs(h) ** 2 + prewhitening * (1 + 0.95**2))
    assert np.abs(error[(np.abs(k) < 0.3 * f / 1500) & (f > 20) & (f < 100)]).max() < 0.05


def test_the_command_agrees_and_has_its_adjoints():
    x, y, ghost = noise(30, 90), noise(30, 90, seed=1), ["--ghost=9", "--dx=12.5", "--prewhitening=1%"]
    a = Filter.ghost(9, 0.004, dx=12.5)
    done = helicon("deconvolve", *ghost, "-v", "--strict", stdin=su(x))
    assert_close(samples_of(done.stdout, 90, "<f4", 0), a.deconvolve(x, prewhitening=0.01), 1e-6)
    assert "from 60 Hz" in done.stderr
    there, back = a.deconvolve(x, prewhitening=0.01), a.adjoint_deconvolve(y, prewhitening=0.01)
    assert np.vdot(there, y) == pytest.approx(np.vdot(x, back), rel=1e-10)
    assert helicon("dottest", *ghost, "--dt=4ms", "-n60").stdout.count(b"passed") == 2
    with pytest.raises(UsageError, match="no exact inverse"):
        a.deconvolve(x)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"depth": 0}, "above 0"),
        ({"reflection": -95}, "from -1 to 1"),
        ({"velocity": 1.5}, "with its unit"),
        ({"depth": "50ft", "velocity": 4900}, "with its unit"),
        ({"depth": "50ft", "dx": 41}, "41ft or 41m"),
        ({"velocity": "4900ft/s"}, "15ft or 15m"),
    ],
)
def test_impossible_ghosts(options, words):
    with pytest.raises(UsageError, match=words):
        Filter.ghost(**{"depth": 15, "dt": 0.004} | options)


def test_a_reach_without_a_spacing():
    with pytest.warns(HeliconWarning, match="no effect"):
        Filter.ghost(15, 0.004, reach=64)


def test_the_nearest_traces_draw_no_false_events():
    got = Filter.ghost(15, 0.004, dx=12.5).deconvolve(shot(15), prewhitening="1%")
    assert decibels(got[:5], shot(0)[:5]) > 13
    assert np.abs(got - shot(0))[40:, :110].max() < 0.02 * np.abs(shot(0)).max()  # above the first arrival


@pytest.mark.parametrize("dead", [[], [0, 1, 2, 99], [7, 50, 51], list(range(30, 60)), list(range(75, 100))])
def test_the_continued_inverse_has_an_exact_adjoint_on_any_panels(dead, monkeypatch):
    def run(operator, x):
        data = segy(x, dtype="float64", fields=lambda index: [(29, "h", 1 + (index in dead))])
        return samples_of(through(data, ghost, operator, prewhitening="1%", gather="none"), 40, ">f8")

    ghost, x, y = Filter.ghost(15, 0.004, dx=12.5, reach=8), noise(100, 40), noise(100, 40, seed=1)
    there, back = run("deconvolve", x), run("adjoint-deconvolve", y)
    assert np.vdot(there, y) == pytest.approx(np.vdot(x, back), rel=1e-11)
    lone = x * (np.arange(100) == 3)[:, None]
    assert_close(run("deconvolve", lone) + run("deconvolve", x - lone), there)
    monkeypatch.setattr(panels, "_WIDEST_PANEL", 1)
    assert_close(run("deconvolve", x), there)
    assert_close(run("adjoint-deconvolve", y), back)


def test_dead_traces_at_a_gathers_end_do_not_move_its_edge():
    ghost, x = Filter.ghost(15, 0.004, dx=12.5), shot(15)
    data = segy(np.pad(x, [(3, 0), (0, 0)]), dtype="float64", fields=lambda index: [(29, "h", 1 + (index < 3))])
    got = samples_of(through(data, ghost, "deconvolve", prewhitening="1%", gather="none"), 450, ">f8")
    assert_close(got[3:], ghost.deconvolve(x, prewhitening="1%"))
