"""Ricker and band-pass, time zero, sample intervals, resampling, shaping, and the length of the output."""

import numpy as np
import pytest
from answers import assert_close, by_scipy, each_operator, noise
from files import MAY_VARY, REV_2, SAMPLE_DATA, helicon, samples_of, segy, su, through
from scipy.linalg import convolution_matrix
from texts import read

from helicon_cli import Filter, FilterError, HeliconWarning, UsageError

X = noise(20, 50)


def response(a, frequencies):
    return np.exp(-2j * np.pi * np.outer(frequencies, a.lags * a.dt)) @ a.coefficients


def exported(*arguments, **options):
    return read(helicon("export", *arguments, **options).stdout, dt=None)


def test_ricker():
    a = exported("--ricker=25", "--dt=2ms")
    u = (np.pi * 25 * 0.002 * np.arange(-99, 100)) ** 2
    want = (1 - 2 * u) * np.exp(-u)
    assert_close(a.coefficients, want[np.abs(want) >= 1e-7])
    assert (a.lags[0], a.dt) == (-a.lags[-1], 0.002)


@pytest.mark.parametrize("dt", [0.004, 0.0005])
@pytest.mark.parametrize(
    "corners", [(5, 10, 60, 80), (0, 0, 30, 31), (2, 4, 1000, 1000), (0, 9, 9, 20), (1, 2, 100, 150)]
)
def test_bandpass(corners, dt):
    f1, f2, f3, f4 = corners
    f = np.append(np.linspace(0, 125, 1777), 0.5 / dt)
    want = np.sin(np.pi / 2 * np.interp(f, [f1, f2], [0, 1])) ** 2 if f2 else np.ones(len(f))
    want *= np.sin(np.pi / 2 * np.interp(f, [f3, f4], [1, 0])) ** 2 if f3 < 0.5 / dt else 1
    assert np.abs(response(Filter.bandpass(corners, dt), f) - want).max() < 0.01


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["--ricker=-3"], 2, "--ricker"),
        (["--ricker=125"], 1, "Nyquist"),
        (["--ricker=1e-9"], 1, "too long"),
        (["--bandpass=5,10,60"], 2, "four"),
        (["--bandpass=5,5,60,80"], 1, "steep"),
        (["--bandpass=200,300,400,500"], 1, "Nyquist"),
        (["--ricker=9", "--taps=1"], 2, "twice"),
        (["--taps=1,2", "--resample"], 1, "own interval"),
        (["--taps=1,2", "--origin=middle"], 2, "center"),
        (["--taps=1,2", "--origin=1ms"], 1, "does not fall on a sample"),
        (["--taps=1", "--output-length=0"], 2, "one sample"),
        (["--ricker=9", "--helix"], 1, "negative"),
    ],
)
def test_refused(arguments, status, words):
    assert words in helicon("filter", *arguments, stdin=su(X), status=status).stderr


@pytest.mark.parametrize(("origin", "first"), [("center", -2), ("peak", -1), (3, -3), ("8ms", -2), (-2, 2), (0, 0)])
@pytest.mark.parametrize(
    "text", ["1 -3 2 1", "time_ms coef\n41 1\n45 -3\n49 2\n53 1", "lag coef\n-9 1\n-8 -3\n-7 2\n-6 1"]
)
def test_origin(text, origin, first):
    assert read(text, origin=origin).lags.tolist() == list(range(first, first + 4))


def test_each_filter_of_a_bank_has_its_own_peak():
    assert read("start lag coef\n0 0 1\n0 1 2\n9 0 3\n9 1 1", origin="peak").lags.tolist() == [-1, 0, 0, 1]


@pytest.mark.parametrize("complex", [False, True])
@pytest.mark.parametrize(("own", "dt"), [(0.0005, 0.004), (0.004, 0.001), (0.003, 0.002), (0.002, 0.003)])
def test_resampling_keeps_gain_and_phase_and_adds_no_images(own, dt, complex):
    a = Filter(noise(100, complex=complex), np.arange(-20, 80), dt=own)
    f = np.linspace(-0.4, 0.4, 300) / max(own, dt)
    assert_close(response(a.resampled(dt), f), response(a, f), 0.001)
    if 0.6 / own < 0.5 / dt:
        assert np.abs(response(a.resampled(dt), np.linspace(0.6 / own, 0.5 / dt))).max() < 0.01


def test_resampling_to_the_same_interval_changes_nothing():
    assert read("time_ms coef\n0 1\n12 -0.8", resample=True).lags.tolist() == [0, 3]
    assert Filter(X[0], dt=0.004).resampled(0.004).coefficients.tolist() == X[0].tolist()


def test_a_spike_between_samples_and_a_bank():
    f = np.arange(100)
    ghost = read("time_ms coef\n0 1\n9.33 -0.9", resample=True)
    assert_close(response(ghost, f), 1 - 0.9 * np.exp(-2j * np.pi * f * 0.00933), 0.001)
    members = {0: Filter([1, 2], dt=0.002), 101: Filter([3, 1], dt=0.002)}
    bank = Filter.bank(members).resampled(0.001)
    assert bank.coefficients[bank.starts == 202].tolist() == members[101].resampled(0.001).coefficients.tolist()


@pytest.mark.slow
def test_an_interval_travels_with_a_filter(folder):
    helicon("design", "--length=5", "-o", "pef.txt", stdin=su(X, dt=2000))
    helicon("minphase", "-f", "pef.txt", "-o", "stable.txt")
    (folder / "times.txt").write_text("time_ms coef\n" + "".join(f"{2 * k} {0.5**k}\n" for k in range(8)))
    helicon("minphase", "-f", "times.txt", "-o", "timed.txt")
    Filter([1, 2], dt=0.002).write("python.txt")
    for name in "pef.txt", "stable.txt", "times.txt", "timed.txt", "python.txt":
        assert Filter.read(name).dt == 0.002
        assert helicon("filter", "-f", name, stdin=su(X, dt=2000)).stderr == ""
        assert "--resample" in helicon("filter", "-f", name, stdin=su(X, dt=1000)).stderr
        assert helicon("filter", "-f", name, "--resample", stdin=su(X, dt=1000)).stderr == ""
    with pytest.warns(HeliconWarning, match="2ms and the data at 4ms"):
        assert through(su(X), Filter([2], dt=0.002)) == su(2 * X)
    with pytest.raises(FilterError, match="2ms and the data at 4ms"):
        through(su(X), Filter.ricker(30, 0.002))


def test_evenly_spaced_spikes_can_say_that_they_are_no_wavelet():
    text = "time_ms coef\n" + "".join(f"{120 * k} {0.5**k}\n" for k in range(8))
    with pytest.warns(HeliconWarning, match="# sample interval: 4ms"):
        warned = read(text)
    assert warned.lags.tolist() == read("# sample interval: 4ms\n" + text).lags.tolist() == list(range(0, 240, 30))


@pytest.mark.parametrize(
    "a",
    [
        Filter(noise(3, complex=True), [-(10**6), 0, 5], dt=1 / 3000),
        Filter.bank({0: [1, 2], 40: [3]}),
        Filter([1, 2], [0, -1], trace_lags=[0, 1], line_lags=[0, 2]),
    ],
    ids=range(3),
)
def test_what_is_written_reads_back(a, folder):
    a.write("a.txt")
    for back in Filter.read("a.txt"), exported("-f", "a.txt"):
        for name in "coefficients", "lags", "starts", "trace_lags", "line_lags":
            assert np.array_equal(getattr(back, name), getattr(a, name))
        assert back.dt == (a.dt and pytest.approx(a.dt, rel=1e-9))


@pytest.mark.parametrize("complex", [False, True])
def test_shaping_is_damped_least_squares(complex):
    w, d = noise(7, complex=complex), noise(40, seed=1, complex=complex)
    s = Filter(w, range(3, 10)).shaping(Filter(d, range(-15, 25)), lags=(-8, 11), prewhitening=0.02)
    matrix = np.vstack([convolution_matrix(w, 20), np.sqrt(0.02) * np.linalg.norm(w) * np.eye(20)])
    assert_close(s.coefficients, np.linalg.lstsq(matrix, np.append(d[10:36], np.zeros(20)))[0])
    assert s.lags.tolist() == list(range(-8, 12))


@pytest.mark.parametrize(("to", "want"), [("spike", [0, 0, 1, 0, 0]), ("minimum-phase", [0, 0, 2, -1, 0])])
def test_named_targets(to, want):
    w = Filter([1, -2])
    s = w.shaping(to, lags=(-60, 60), prewhitening=1e-12)
    assert_close(s.filter(w.filter(np.eye(1, 201, 100)[0]))[98:103], want, 1e-9)


def test_designature(folder):
    source = ["-f", SAMPLE_DATA / "signature.txt", "--dt=4ms", "--resample"]
    helicon("shape", *source, "--to=zero-phase", "--prewhitening=1e-6", "-o", "s.txt")
    event = exported(*source).filter(np.eye(1, 1001, 500)[0])
    shaped = Filter.read("s.txt").filter(event)
    assert_close(np.roll(shaped, -500), np.fft.irfft(np.abs(np.fft.rfft(event)), 1001), 0.02)
    assert "# Misfit: " in (folder / "s.txt").read_text()


def test_shaping_refuses():
    with pytest.raises(UsageError, match="zero-phase"):
        Filter([1]).shaping("flat")
    with pytest.raises(UsageError, match="upwards"):
        Filter([1]).shaping("spike", lags="5:-5")
    with pytest.raises(FilterError, match="target at 2ms"):
        Filter([1], dt=0.004).shaping(Filter([1], dt=0.002))
    with pytest.raises(FilterError, match="Raise"):
        Filter.ricker(5, 0.004).shaping("spike", prewhitening=0)


@each_operator
@pytest.mark.parametrize("length", [20, 50, 70])
@pytest.mark.parametrize("helix", [False, True])
def test_padding_comes_before_the_operator_and_cutting_after(operator, length, helix, small_blocks):
    padded = np.pad(X, [(0, 0), (0, max(length - 50, 0))])
    want = by_scipy(operator, [1, -0.5], padded.ravel() if helix else padded).reshape(padded.shape)[:, :length]
    out = through(segy(X), Filter([1, -0.5], helix=helix), operator, output_length=length)
    assert_close(samples_of(out, length), want, 1e-6)
    assert out == segy(samples_of(out, length))


def test_the_length_is_corrected_wherever_it_is_stated():
    def build(x):
        stated = lambda index: [(377, "I", len(x[index]))]  # noqa: E731
        return segy(x, REV_2, MAY_VARY, (3269, "i", len(x[0])), (3507, "i", 1), extra=1, fields=stated)

    traces = [noise(n) for n in (30, 50, 10)]
    want = [np.pad(trace, (0, 40))[:40] for trace in traces]
    assert through(build(traces), output_length="160ms") == build(want)
    assert through(su(traces), output_length=40, write={"format": "raw"}) == np.array(want, "<f4").tobytes()
