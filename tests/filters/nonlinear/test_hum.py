"""dehum, on traces whose signal is known."""

import re

import numpy as np
import pytest
from answers import assert_close, noise
from files import MAY_VARY, helicon, samples_of, segy, su, through
from scipy.signal import lfilter

from helicon_cli import DataError, DehumStep, Filter, HeliconWarning, UsageError, dehum, kernels

TIMES = 0.002 * np.arange(2000)
FADING = 1 + 1000 * np.exp(-(((TIMES - 0.4) / 0.1) ** 2)) + 20 * np.exp(-TIMES)
SIGNAL = lfilter([1, 0.5], [1, -1.6, 0.75], noise(12, 2000)) / 6 * FADING


def hum(hertz, sizes=(1, 0.4, 0.5)):
    phases = noise(12, len(sizes), seed=3)
    return sum(size * np.cos(2 * np.pi * (n + 1) * hertz * TIMES + phases[:, [n]]) for n, size in enumerate(sizes))


def decibels(got, part=slice(-250, None)):
    return 20 * np.log10(np.linalg.norm(SIGNAL[:, part]) / np.linalg.norm((got - SIGNAL)[:, part]))


def error_of_an_informed_fit(hertz):
    """What least squares takes of the signal, near the true waves and with the true weights."""
    waves = np.exp(2j * np.pi * hertz * np.outer(TIMES, [1, 2, 3])).view(float)
    slopes = (hum(hertz + 1e-6) - hum(hertz)) / 1e-6
    for trace, slope in zip(SIGNAL, slopes, strict=True):
        columns = np.column_stack([waves, slope])
        yield columns @ np.linalg.lstsq(columns / FADING[:, None], trace / FADING)[0]


@pytest.mark.parametrize(("hertz", "size"), [(50, 3), (50.49, 3), (49.51, 100), (60.2, 1e5)])
def test_hum_goes_to_the_traces_ends_whatever_the_first_breaks(hertz, size, kernel):
    got = dehum(SIGNAL + size * hum(hertz), round(hertz, -1), dt=0.002)
    assert decibels(got) > 18
    assert np.linalg.norm(got - SIGNAL) < 1.5 * np.linalg.norm(list(error_of_an_informed_fit(hertz)))


def test_it_beats_a_notch():
    x = SIGNAL + 3 * hum(50.13, [1])
    assert decibels(dehum(x, 50, dt=0.002)) > decibels(Filter.notch(50, 0.002).filter(x)) + 10


@pytest.mark.parametrize("sizes", [[1], [0, 0, 1], [1, 0.5, 0.3, 0.2, 0.1]])
def test_hum_alone_leaves_nothing_but_an_offset(sizes, kernel):
    assert np.abs(dehum(500 + hum(49.8, sizes), 50, dt=0.002) - 500).max() < 1e-6


def test_only_the_harmonics_that_are_asked_for_and_present_go():
    removed = dehum(SIGNAL + 5 * hum(50, [1, 0, 1, 1]), 50, harmonics=3, reject=True, dt=0.002)
    sizes = np.abs(np.fft.rfft(removed * np.hanning(2000)))[:, [200, 400, 600, 800]] / 500
    assert np.abs(sizes[:, [0, 2]] - 5).max() < 0.5
    assert np.median(sizes[:, 1]) < 1e-4
    assert sizes[:, 3].max() < 1e-4


def test_traces_without_hum_keep_their_bits():
    for x in SIGNAL, noise(500, 1000), noise(20, 1000) + 1000, np.eye(9, 1000, 300), np.zeros((2, 1000)):
        assert np.array_equal(dehum(x, 50, dt=0.002), x)
        assert not dehum(x, 60, reject=True, dt=0.002).any()


def test_a_mute_stays_and_has_no_part():
    is_live = (TIMES > 0.7) & (np.abs(TIMES - 2) > 0.1)
    got = dehum((SIGNAL + 30 * hum(50.2)) * is_live, 50, dt=0.002)
    assert not got[:, ~is_live].any()
    assert decibels(got) > 18


def test_each_trace_is_fitted_alone_and_the_kernels_agree(kernel):
    x = SIGNAL + 3 * hum(50.2) * (np.arange(12) % 3 > 0)[:, None]
    got = dehum(x, 50, dt=0.002)
    assert np.array_equal(got, [dehum(trace, 50, dt=0.002) for trace in x])
    kernels.use(kernels.available()[0])
    assert_close(got, dehum(x, 50, dt=0.002), 1e-11 if kernel == "numpy" else 0)


def test_verbose_gives_the_count_and_the_frequencies():
    x = np.vstack([(SIGNAL + 9 * hum(49.7))[:4], SIGNAL[:2], (SIGNAL + 9 * hum(50.3))[:4]]).astype("f4")
    done = helicon(
        "dehum", "--mains=50", "-v", "--strict", stdin=su(x, dt=2000, fields=lambda j: [(29, "h", 1 + (j == 0))])
    )
    assert "7 traces changed" in done.stderr
    assert list(map(float, re.search(r"from (\S+) to (\S+) Hz", done.stderr).groups())) == pytest.approx(
        [49.7, 50.3], abs=0.01
    )
    assert np.array_equal(samples_of(done.stdout, 2000, "<f4", 0)[[0, 4, 5]], x[[0, 4, 5]])


def test_short_traces_and_what_cannot_work():
    with pytest.warns(HeliconWarning, match="under 25 cycles"):
        dehum(SIGNAL[:, :240], 50, dt=0.002)
    for x, mains, cause in (SIGNAL[:, :99], 50, "9.9 cycles"), (SIGNAL * 1j, 50, "complex"), (SIGNAL, 250, "Nyquist"):
        with pytest.raises(DataError, match=cause):
            dehum(x, mains, dt=0.002)
    with pytest.raises(DataError, match="cycles"):
        through(segy([SIGNAL[0], SIGNAL[0, :40]], MAY_VARY), [DehumStep(50)])
    for options in {"mains": 0}, {"mains": "fifty"}, {"mains": 50, "harmonics": 51}, {"mains": 50, "harmonics": 1.5}:
        with pytest.raises(UsageError):
            DehumStep(**options)
