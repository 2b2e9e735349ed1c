"""Spectral factorisation, against filters built from known zeros."""

import numpy as np
import pytest
from answers import assert_close, noise
from files import helicon
from scipy.signal import butter, sosfilt

from helicon_cli import Filter, FilterError, HeliconWarning
from helicon_cli.filters.design.minphase import minimum_phase


def factor(a, **options):
    return minimum_phase(Filter(a), **options).terms.coefficients


def spectrum(a):
    return np.abs(np.fft.fft(a, 8192))


@pytest.mark.parametrize("radius", [0.5, 0.99, 0.9999, 0.999999])
@pytest.mark.parametrize("complex", [False, True])
def test_zeros_are_reflected(radius, complex):
    poles = radius * np.exp(1j * np.array([1, 2.5 if complex else -1]))
    others = [1, 0.3, -0.2]
    reflected = np.poly(poles)[::-1].conj()
    assert_close(factor(np.convolve(reflected, others)), np.convolve(np.poly(poles), others), 1e-9)


def test_an_autocorrelation():
    assert_close(factor([1334, 867, 242, 24], is_autocorrelation=True), [24, 26, 9, 1])


def test_zeros_on_the_circle():
    assert_close(factor([2, -1], is_autocorrelation=True), [1, -1], 1e-7)
    assert_close(factor(np.convolve([1, 1], [1, -2])), np.convolve([1, 1], [2, -1]), 1e-7)


def test_a_minimum_phase_filter_loses_only_its_delay_and_sign():
    assert factor([0, 0, -1, 2, -1]).tolist() == [1, -2, 1]


def test_a_gap_is_kept():
    result = minimum_phase(Filter([1, -2], [0, 10**6])).terms
    assert result.lags.tolist() == [0, 10**6]
    assert_close(result.coefficients, [2, -1])


@pytest.mark.parametrize("name", ["noise", "ricker", "low pass", "long ricker", "butterworth"])
def test_the_result_has_the_spectrum_and_can_be_inverted(name, monkeypatch):
    monkeypatch.setattr(np, "longdouble", np.float64)  # as on Apple's processors
    t = np.arange(-50, 51)
    a = {
        "noise": noise(400),
        "ricker": (1 - t**2 / 8) * np.exp(-(t**2) / 16),
        "low pass": np.sinc(t / 3) * np.hanning(101),
        "long ricker": (lambda u: (1 - 2 * u) * np.exp(-u))((np.pi * 10 * 0.002 * np.arange(-125, 126)) ** 2),
        "butterworth": sosfilt(butter(8, 0.6, output="sos"), np.eye(1, 200)[0]),
    }[name]
    result = factor(a)
    assert_close(spectrum(result), spectrum(a), 1e-5)
    assert np.abs(np.roots(result)).max() < 1 + 1e-4


@pytest.mark.parametrize(
    ("a", "words"),
    [
        (Filter([1, 0.9]), "spectrum is negative"),
        (Filter([1, 0, 0.5000001]), "spectrum"),
        (Filter([-1]), "spectrum"),
        (Filter([0]), "every coefficient"),
        (Filter([0.2, 1, 0.3], [-1, 0, 1]), "mirror"),
        (Filter([1, 0.1, 0.1], [0, 1, 9000]), "8,192"),
    ],
    ids=repr,
)
def test_refused(a, words):
    with pytest.raises(FilterError, match=words):
        minimum_phase(a, is_autocorrelation=True)


def test_the_command_writes_a_filter_file(folder):
    helicon("minphase", "--taps=1,-2", "--normalize", "-o", "a.txt")
    assert (folder / "a.txt").read_text().startswith("# Minimum-phase filter")
    assert_close(Filter.read("a.txt").coefficients, [1, -0.5])


def test_two_sided_filters_and_autocorrelations_and_banks():
    assert_close(Filter([1, -2], [-5, -4]).minphase().coefficients, [2, -1])
    assert_close(Filter([-2, 5, -2], [-1, 0, 1]).minphase(autocorrelation=True).coefficients, [2, -1])
    bank = Filter.bank({0: [1, -2], 50: [0, 1, 3]}).minphase()
    assert (bank.starts.tolist(), bank.lags.tolist()) == ([0, 0, 50, 50], [0, 1, 0, 1])
    assert_close(bank.coefficients, [2, -1, 3, 1])


def test_a_factor_that_would_magnify_noise_says_so():
    assert "--prewhitening" in helicon("minphase", "--ricker=10", "--dt=2ms").stderr
    assert helicon("minphase", "--taps=1,-2").stderr == ""


def test_prewhitening_raises_lag_0_of_the_autocorrelation():
    w = np.array([1, -0.5, 0.2])
    want = np.correlate(w, w, "full")[2:] * [1.01, 1, 1]
    of_autocorrelation = Filter(want / [1.01, 1, 1]).minphase(autocorrelation=True, prewhitening=0.01)
    for a in Filter(w).minphase(prewhitening="1%").coefficients, of_autocorrelation.coefficients:
        assert_close(np.correlate(a, a, "full")[2:], want)
        assert np.abs(np.roots(a)).max() < 1


def test_shaping_to_minimum_phase_warns_only_of_a_spectrum_with_deep_holes():
    with pytest.warns(HeliconWarning, match="noise would hide"):
        Filter.bandpass("8,12,60,80", 0.004).shaping("minimum-phase")
    for wavelet in [1, 0, 0, -1], [0.5, 1, -0.3]:
        assert Filter(wavelet).shaping("minimum-phase").coefficients.any()
