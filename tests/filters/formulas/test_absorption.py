"""--q against Kolsky's and Futterman's formula, and its compensation against dense least squares."""

import pickle

import numpy as np
import pytest
from answers import assert_close, noise
from files import helicon, samples_of, su

from helicon_cli import Filter, FilterError, HeliconError, HeliconWarning


def absorbed(f, tau, reference=125):
    return np.exp(-np.pi * f * tau - 2j * f * tau * np.log(reference / np.maximum(f, 1e-9)))


def run(*words, x, delays=(0,)):
    data = su(x, fields=lambda index: [(109, "h", delays[index % len(delays)])])
    return samples_of(helicon(*words, "--strict", stdin=data).stdout, x.shape[1], "<f4", head=0)


@pytest.mark.parametrize(
    ("q", "options", "tau"),
    [
        (60, {}, lambda t: t / 60),
        (8, {}, lambda t: t / 8),
        (150, {"reference_frequency": 30}, lambda t: t / 150),
        (40, {"only": "phase", "reference_frequency": "0.03kHz"}, lambda t: t / 40),
        (40, {"only": "amplitude"}, lambda t: t / 40),
        ({"100ms": np.inf, "402ms": 20, "1s": 200}, {}, lambda t: np.interp(t, [0.402, 1, 3], [0, 0.0299, 0.0399])),
    ],
)
def test_every_spike_has_the_spectrum_of_the_formula(q, options, tau):
    a, f = Filter.q(q, 0.004, 400, **options), np.linspace(2.5, 100, 196)
    starts, lags = np.unique(a.starts), np.arange(a.lags.min(), a.lags.max() + 1)
    table = np.zeros((len(starts), len(lags)))
    table[np.searchsorted(starts, a.starts), a.lags - lags[0]] = a.coefficients
    spikes = np.array([np.interp(np.arange(400), starts, column) for column in table.T])
    want = absorbed(f[:, None], tau(0.004 * np.arange(400)), 30 if "reference_frequency" in options else 125)
    want = {"phase": want / np.abs(want), "amplitude": np.abs(want)}.get(options.get("only"), want)
    assert (a.interpolate, a.nonstationary) == ("linear", "convolution")
    assert np.abs(np.exp(-2j * np.pi * np.outer(f, lags * 0.004)) @ spikes - want).max() < 0.01


def test_compensation_is_damped_by_the_prewhitening_itself_however_the_bank_is_kept(folder):
    a, x = Filter.q(30, 0.004, 300), noise(4, 300)
    matrix = a.filter(np.eye(300)).T
    inverse = np.linalg.solve(matrix.T @ matrix + 0.001 * np.eye(300), matrix.T)
    assert 15 < np.linalg.norm(inverse, 2) <= 1 / (2 * np.sqrt(0.001))
    a.write("q.txt")
    helicon("export", "--q=30", "--dt=4ms", "-n300", "-o", "exported.txt", "--strict")
    for same in a, pickle.loads(pickle.dumps(a)), Filter.read("q.txt"), Filter.read("exported.txt"):
        assert_close(same.deconvolve(x, prewhitening="0.1%"), x @ inverse.T, 1e-9)
        with pytest.raises(FilterError, match="prewhitening"):
            same.deconvolve(x)
    assert_close(a.adjoint_deconvolve(x, prewhitening=0.001), x @ inverse, 1e-9)
    assert_close(run("deconvolve", "--q=30", "--prewhitening=0.1%", x=x), x @ inverse.T, 1e-6)


def test_each_trace_has_the_loss_of_its_own_delay():
    spikes = np.eye(300)[[100, 100, 100, 10]]
    got = run("filter", "--q=50", "--recording-delay=apply", x=spikes, delays=[0, 1200, -200, -200])
    whole = Filter.q(50, 0.004, 600).filter(np.eye(600)[[100, 400, 50]])
    assert_close(got, [whole[0, :300], whole[1, 300:], np.r_[np.zeros(50), whole[2, :250]], spikes[3]], 1e-6)


def test_each_trace_has_the_loss_of_its_own_length():
    short, long = noise(100), noise(500)
    out = helicon("filter", "--q=50", "--strict", stdin=su([short, long])).stdout
    assert_close(np.frombuffer(out[-2000:], "<f4"), Filter.q(50, 0.004, 500).filter(long), 1e-6)


def test_a_bank_that_was_made_for_shorter_traces_is_doubted():
    with pytest.warns(HeliconWarning, match="samples=900"):
        Filter.q(50, 0.004, 300).filter(noise(900))
    assert "--samples" in helicon("export", "--q=30", "--dt=4ms", status=2).stderr


@pytest.mark.parametrize(
    ("q", "options"),
    [
        (0, {}),
        (-5, {}),
        (np.nan, {}),
        ({}, {}),
        ({"2s": 50, "1s": 80}, {}),
        (50, {"only": "both"}),
        (50, {"reference_frequency": 0}),
        (50, {"reference_frequency": 30, "only": "amplitude"}),
    ],
)
def test_impossible_absorption(q, options):
    with pytest.raises(HeliconError):
        Filter.q(q, 0.004, 100, **options)


def test_compensation_cuts_what_is_lost_for_good():
    restored = Filter.q(40, 0.004, 1000).deconvolve(noise(8, 1000), prewhitening="0.1%")[:, 500:900]
    gain = np.abs(np.fft.rfft(restored * np.hanning(400))).mean(axis=0)
    assert gain[130:].max() < 1e-3 * gain.max()  # above 80 Hz, where 110 dB and more are lost


def test_a_top_that_counts_samples_is_refused_under_a_delay():
    x, apply = np.eye(400)[[150]], "--recording-delay=apply"
    delayed = su(x, fields=lambda index: [(109, "h", 400)])
    assert "unit" in helicon("filter", "--q=0:inf", "--q=200:20", apply, stdin=delayed, status=1).stderr
    assert_close(run("filter", "--q=0:inf", "--q=1.2s:20", apply, x=x, delays=[400]), x, 1e-6)
    assert_close(run("filter", "--q=0:inf", "--q=200:20", apply, x=x), x, 1e-6)


@pytest.mark.parametrize("layers", [np.inf, {0: np.inf, 500: 50}, {0: np.inf, "3s": 50}])
def test_an_absorption_that_misses_the_data_draws_a_warning(layers):
    with pytest.warns(HeliconWarning, match="no effect"):
        assert_close(Filter.q(layers, 0.004, 500).filter(noise(2, 500)), noise(2, 500))


def test_a_layer_below_the_data_is_no_slip():
    assert np.array_equal(
        run("filter", "--q=0:80", "--q=9s:50", x=noise(2, 300)), run("filter", "--q=80", x=noise(2, 300))
    )


def test_a_shaping_filter_for_absorption_is_no_absorption():
    written = helicon("shape", "--q=50", "-n100", "--dt=4ms", "--to=spike", "--lags=-20:20").stdout
    assert b"start" in written
    assert b"# absorption" not in written


@pytest.mark.slow
def test_traces_that_are_too_long_to_compensate_can_be_cut_first():
    job, spike = ["deconvolve", "--q=30", "--prewhitening=0.1%"], np.eye(1, 7000, 20)
    data = su(Filter.q(30, 0.004, 7000).filter(spike))
    assert "`helicon convert --output-length`" in helicon(*job, stdin=data, status=1).stderr
    cut = helicon("convert", "--output-length=300", stdin=data).stdout
    assert_close(samples_of(helicon(*job, "--strict", stdin=cut).stdout, 300, "<f4", head=0), spike[:, :300], 0.05)


@pytest.mark.parametrize("reference", [None, 5])
@pytest.mark.slow
def test_a_long_trace_keeps_the_law(reference):
    q, at = Filter.q(10, 0.004, 40_000, reference_frequency=reference), np.array([2700, 9111, 19_003])
    spikes = np.zeros((3, 40_000))
    spikes[range(3), at] = 1
    for wavelet, sample in zip(q.filter(spikes), at, strict=True):
        tau = sample / 10
        f = np.geomspace(0.3 / tau, 0.4, 60)
        want = np.exp(-np.pi * f * tau - 2j * f * tau * np.log((0.02 if reference else 0.5) / f))
        assert np.abs(np.exp(-2j * np.pi * np.outer(f, np.arange(40_000) - sample)) @ wavelet - want).max() < 0.01


@pytest.mark.parametrize("operator", ["filter", "adjoint_filter"])
@pytest.mark.parametrize("is_complex", [False, True])
def test_long_filters_go_by_fft_and_give_the_direct_sum(operator, is_complex):
    apply, x = getattr(Filter.q(10, 0.004, 3500), operator), noise(2, 3500, complex=is_complex)
    by_fft, direct = apply(x), apply(x, method="direct")
    assert not np.array_equal(by_fft, direct)
    assert_close(by_fft, direct)
