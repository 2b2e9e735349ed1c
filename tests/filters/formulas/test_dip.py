"""The f-k fan, against its formula and against events whose slopes are known."""

import numpy as np
import pytest
from answers import assert_close, noise
from files import helicon, samples_of, su

from helicon_cli import Filter, FilterError, HeliconWarning, UsageError

INF = np.inf


@pytest.mark.parametrize(
    "corners",
    [(-2, -1, 1, 2), (0, 0.5, INF, INF), (-INF, -INF, 2, 4), (-4, 4, INF, INF), (1, 1.2, 1.4, 1.6), (-9, -5, 0, 3)],
)
def test_the_gain_is_right_wherever_the_ramps_are_wide_enough(corners):
    a = Filter.dip([0.002 * slope for slope in map(float, corners)], 0.002)
    finite = np.clip(corners, [-1e9, -1e8, -1e7, -1e7], [1e7, 1e7, 1e8, 1e9])
    f, k = np.geomspace(0.04 / np.diff(finite).min(), 0.4, 30), np.linspace(-0.45, 0.45, 601)
    lags, trace_lags = np.unique(a.lags), np.unique(a.trace_lags)
    grid = np.zeros((len(trace_lags), len(lags)))
    grid[a.trace_lags - trace_lags[0], a.lags - lags[0]] = a.coefficients
    got = np.exp(2j * np.pi * np.outer(k, trace_lags)) @ (grid @ np.exp(-2j * np.pi * np.outer(lags, f)))
    assert np.abs(got - np.interp(k[:, None] / f, finite, [0, 1, 1, 0])).max() < 0.02
    assert np.abs(trace_lags).max() == 128


def event(slope):
    u = (np.pi * 20 * (0.004 * np.arange(400) - 0.8 - slope * np.arange(-50, 50)[:, None])) ** 2
    return (1 - 2 * u) * np.exp(-u)


def test_a_later_event_has_a_positive_slope_and_rejection_is_the_rest():
    x = event(0.004) + event(-0.004)
    passed, rejected = (Filter.dip("-1ms,1ms,inf,inf", 0.004, reject).filter(x) for reject in (False, True))
    assert_close(passed[30:70], event(0.004)[30:70], 0.03)
    assert_close(passed + rejected, x)


def test_velocities_times_and_python_agree(folder):
    x = noise(30, 100)
    done = helicon("filter", "--dip=-1000m/s,-2.5m/ms,0,2000m/s", "--dx=10", "-v", "--strict", stdin=su(x))
    assert_close(samples_of(done.stdout, 100, "<f4", 0), Filter.dip(["-10ms", -0.004, 0, "5ms"], 0.004).filter(x), 1e-6)
    assert "aliases from 50 Hz" in done.stderr
    assert b"passed" in helicon("dottest", "--dip=0,1ms,inf,inf", "--dt=4ms", "-n60").stdout
    assert "--dip" in helicon("deconvolve", "--dip=0,1ms,inf,inf", "--prewhitening=1%", stdin=su(x), status=2).stderr


@pytest.mark.parametrize(
    ("slopes", "words"),
    [
        ("-8,-4,4,8", "needs its unit"),
        ([-8, -4, 4, 8], "needs its unit"),
        ([np.nan, 0, 0, 0], "neither a time"),
        ("8ms,4ms,-4ms,-8ms", "must rise"),
        ("0,0,0,0", "must rise"),
        ("0,inf,inf,inf", "must rise"),
        ("-inf,-inf,inf,inf", "every slope"),
        ("1ms,2ms,3ms", "four slopes"),
        ("-900m/s,-2000m/s,2000m/s,900m/s", "dx="),
        ("-8s,-4s,4s,8s", "limit is 1,024 samples"),
    ],
)
def test_impossible_fans(slopes, words):
    with pytest.raises((UsageError, FilterError), match=words):
        Filter.dip(slopes, 0.004)


def test_a_spacing_that_is_wrong_or_unused():
    with pytest.raises(UsageError, match="in metres"):
        Filter.dip("0,900m/s,inf,inf", 0.004, dx=-5)
    with pytest.warns(HeliconWarning, match="no effect"):
        Filter.dip("0,1ms,inf,inf", 0.004, dx=5)


def in_fk(x, corners, dt):
    """The fan as one product, with so much padding that nothing wraps around."""
    shape = 16 * len(x), 8 * x.shape[1]
    slopes = -np.fft.fftfreq(shape[0])[:, None] / np.maximum(np.fft.rfftfreq(shape[1], dt), 1e-9)
    return np.fft.irfft2(np.fft.rfft2(x, shape) * np.interp(slopes, corners, [0, 1, 1, 0]))[: len(x), : x.shape[1]]


def wavelets(times, frequency):
    u = (np.pi * frequency * times) ** 2
    return (1 - 2 * u) * np.exp(-u)


def by_command(x, *options, dt=4000):
    return samples_of(helicon("filter", *options, "--strict", stdin=su(x, dt=dt)).stdout, x.shape[1], "<f4", 0)


def test_a_long_reach_resolves_close_channels():
    x = wavelets(0.004 * np.arange(250) - 0.4 - np.arange(700)[:, None] / 4000, 8)
    want = in_fk(x, [-1e-3, -5e-4, 5e-4, 1e-3], 0.004)
    fan = "-1km/s,-2km/s,2km/s,1km/s"
    assert_close(Filter.dip(fan, 0.004, dx=1, reach=1000).filter(x), want, 0.01)
    assert np.abs(Filter.dip(fan, 0.004, dx=1, reach=64).filter(x) - want).max() > 0.05
    assert (
        "right to 0.03 from 10.2 Hz"
        in helicon("inspect", f"--dip={fan}", "--dx=1", "--reach=1000", "--dt=4ms").stdout.decode()
    )


@pytest.mark.parametrize("steepest", [10, 128])
def test_a_steep_corner_costs_only_what_the_gather_calls_for(steepest):
    times, traces = 125e-6 * np.arange(2000), np.arange(24)[:, None]
    x = wavelets(times - 0.05 - 0.001 * traces, 120) + 3 * wavelets(times - 0.06 - 0.007 * traces, 22)
    got = by_command(x, f"--dip=-{steepest}ms,-5ms,5ms,{steepest}ms", dt=125)
    assert_close(got, in_fk(x, np.array([-steepest, -5, 5, steepest]) / 1000, 125e-6), 0.02)


def test_a_stencil_that_is_too_large_is_refused_but_has_its_adjoint():
    fan = "--dip=-100ms,-5ms,5ms,100ms", "--dt=125us"
    assert "limit is 8,388,608" in helicon("export", *fan, status=1).stderr
    assert b"passed" in helicon("dottest", *fan, "-n50").stdout
    data = su(noise(4, 50), dt=125)
    assert "--method direct" in helicon("filter", *fan, "--method=direct", stdin=data, status=1).stderr
    assert len(helicon("filter", *fan, "--gather=none", stdin=data).stdout) == len(data)


def test_feet_and_kilometres():
    want = Filter.dip("-8ms,-4ms,4ms,8ms", 0.004, reach=8).coefficients
    for corners, dx in ("-2500ft/s,-5000ft/s,5000ft/s,2500ft/s", "20ft"), ("-1km/s,-2km/s,2km/s,1km/s", "8m"):
        assert_close(Filter.dip(corners, 0.004, dx=dx, reach=8).coefficients, want)
    with pytest.raises(UsageError, match="20ft or 20m"):
        Filter.dip("0,900ft/s,inf,inf", 0.004, dx=20)
    for reach in 7, 4097, 1.5, "far":
        with pytest.raises(UsageError, match="8 to 4,096"):
            Filter.dip("0,1ms,inf,inf", 0.004, reach=reach)


def test_a_changed_fan_is_applied_as_it_now_is():
    a, x = Filter.dip("-8ms,-4ms,4ms,8ms", 0.004, reach=8), noise(20, 50)
    assert_close(a.normalized().filter(x), a.filter(x) / a.coefficients[len(a.lags) // 2])
