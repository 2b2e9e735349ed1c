"""Spectral factorisation by Wilson's method: Newton's iteration on a ⋆ a = r.

Started from a minimum-phase filter, every step gives another. The error squares at each step, and
still halves where zeros lie on the unit circle. Each step is solved exactly, so no FFT length
limits how near the circle a zero may be.
"""

from typing import NamedTuple

import numpy as np

from ...errors import FilterError
from ...kernels import Band, Integers, Numbers, Reals
from ..operators.matrix import stationary
from ..stability.zeros import MANY_ZEROS, Phase, phase_of, polynomial, step_down
from ..terms import Terms, each_member

_MOST_STEPS = 100
_TOLERANCE = 1e-13
"""The misfit of the autocorrelation, as a share of its zero lag, that counts as converged."""
_NOISE_FLOORS = (0, 1e-14, 1e-12, 1e-10, 1e-8)
"""White noise to try, as a share of the zero lag, on a spectrum that vanishes over a whole band."""

_HighAndLow = tuple[Numbers, Numbers]
"""Numbers with more digits than a float has: the sum of a large part and a small one."""


class Factor(NamedTuple):
    terms: Terms
    noise: float = 0
    """The white noise that had to be added, as a share of the power."""
    misfit: float | None = None
    """For a factor that is cut to a box: the misfit of its power spectrum, as a share of the spectrum asked for."""


def minimum_phase(terms: Terms, *, is_autocorrelation: bool = False, prewhitening: float = 0) -> Factor:
    """The minimum-phase filter with each filter's amplitude spectrum, or with this autocorrelation.

    `prewhitening` first raises lag 0 of the autocorrelation by that fraction.
    """
    noises = []

    def factor(member: Terms) -> Terms:
        found = _along_time(stationary(member.coefficients, member.lags), is_autocorrelation, prewhitening)
        noises.append(found.noise)
        return found.terms

    return Factor(each_member(terms, factor), max(noises))


def minimum_phase_response(gain: Reals) -> Numbers:
    """Kolmogorov's factor of a gain that is sampled from 0 to Nyquist. It is quick, but only as fine as that grid."""
    cepstrum = np.fft.irfft(np.log(np.maximum(gain, 1e-8 * gain.max())))
    cepstrum[1 : len(gain) - 1] *= 2
    cepstrum[len(gain) :] = 0
    return np.asarray(np.exp(np.fft.rfft(cepstrum)))


def factor_of_smooth(r: Reals) -> Numbers:
    """For an autocorrelation whose spectrum has no deep holes, Kolmogorov's factor is as exact as Wilson's."""
    for points in 2 ** ((16 * len(r)).bit_length() + np.array([0, 2, 4])):
        power = 2 * np.fft.rfft(r, points).real - r[0]
        a = np.fft.irfft(minimum_phase_response(np.sqrt(np.maximum(power, 0))))[: len(r)]
        if np.abs(np.correlate(a, a, "full")[len(a) - 1 :] - r).max() <= 1e-14 * r[0]:
            return a
    found = minimum_phase(Terms(r), is_autocorrelation=True).terms
    return np.bincount(found.lags, found.coefficients, len(r))


def _along_time(band: Band, is_autocorrelation: bool, prewhitening: float) -> Factor:
    if not len(band.lags):
        raise FilterError("every coefficient is 0, so there is no spectrum to factor.")
    if is_autocorrelation:
        band = _one_side(band)
    else:
        band = Band(band.lags - band.lags[-1], band.values)  # a delay has no effect on amplitude
        if not prewhitening and phase_of(band) in (Phase.MINIMUM, Phase.MARGINAL):
            return Factor(_terms(band.values[::-1], band.lags[::-1]))
    if (dense := polynomial(band, MANY_ZEROS)) is None:
        raise FilterError(
            f"the filter has more than {MANY_ZEROS:,} zeros, the most that can be factored. Shorten it: a band-pass "
            "needs wider ramps, or --butterworth in its place. "
            "If it is for --helix, write the whole traces of each lag in a trace_lag column."
        )

    root = 2.0 ** (np.frexp(np.abs(dense[0]).max())[1] // 2)  # a power of two changes no digit
    given = dense[0] / root / root
    r = (given, np.zeros_like(given)) if is_autocorrelation else _autocorrelation(given)
    r[1][0] += prewhitening * (r[0][0] + r[1][0]).real
    if is_autocorrelation:
        check_spectrum(r[0] + r[1])
    a, noise = _factor(r)
    return Factor(_terms(a * root * (1 if is_autocorrelation else root), np.arange(len(a)) * dense[1]), noise)


def _one_side(band: Band) -> Band:
    if not band.lead:
        return band
    mirrored = np.allclose(band.values, band.values[::-1].conj(), 0, 1e-6 * np.abs(band.values).max())
    if not (np.array_equal(band.lags, -band.lags[::-1]) and mirrored):
        raise FilterError("this is no autocorrelation: its negative lags do not mirror the positive ones.")
    return Band(band.lags[band.lags >= 0], band.values[band.lags >= 0])


def _terms(a: Numbers, lags: Integers) -> Terms:
    """A factor is unique up to a constant phase; take the one whose a_0 is positive."""
    return Terms(np.append(abs(a[0]), a[1:] * np.sign(a[0]).conjugate()), lags)


def _autocorrelation(a: Numbers) -> _HighAndLow:
    """The autocorrelation to about 22 digits, on any processor. Zeros near the circle need so many.

    The first 19 bits of the coefficients multiply and add up without any rounding.
    """

    def correlate(x: Numbers, y: Numbers) -> Numbers:
        return np.correlate(x, y, "full")[len(a) - 1 :]

    unit = 2.0 ** (np.frexp(np.abs(a).max())[1] - 19)
    coarse = np.round(a / unit) * unit
    fine = a - coarse
    return correlate(coarse, coarse), correlate(coarse, fine) + correlate(fine, a)


def check_spectrum(r: Numbers) -> None:
    points = (64 if len(r) <= MANY_ZEROS + 1 else 4) * 2 ** len(r).bit_length()
    spectrum = 2 * np.fft.fft(r.astype(complex), points).real - float(r[0].real)
    if r[0].imag or spectrum.min() < -1e-13 * np.abs(spectrum).max():
        where = abs(np.fft.fftfreq(points)[spectrum.argmin()]) * 2
        raise FilterError(
            f"this is no autocorrelation: its spectrum is negative or complex at {where:.3g} of the Nyquist "
            "frequency. Give lags from 0 upwards only, and taper them or raise the value at lag 0."
        )


@np.errstate(all="ignore")
def _factor(r: _HighAndLow) -> tuple[Numbers, float]:
    """The factor, and the white noise that it took."""
    for floor in _NOISE_FLOORS:
        noise = np.eye(1, len(r[0]))[0] * floor * r[0][0].real
        if (a := _iterate((r[0], r[1] + noise))) is not None:
            return a, floor
    raise FilterError(
        "the factorisation does not converge: the spectrum is zero or negative at some frequency. "
        "Add white noise with `helicon minphase --prewhitening 1%`."
    )


def _iterate(r: _HighAndLow) -> Numbers | None:
    power = (r[0][0] + r[1][0]).real
    a = np.zeros_like(r[0])
    a[0] = np.sqrt(power)
    best, last_change = None, np.inf
    for _ in range(_MOST_STEPS):
        large, small = _autocorrelation(a)
        misfit = (r[0] - large) + (r[1] - small)
        if (change := _solve(a, misfit)) is None:  # rounding has pushed a zero inside the circle
            break
        change -= (change[0] - change[0].real) / a[0] * a  # a turn of phase is free; keep a_0 real
        size = np.abs(change).max()
        if np.abs(misfit).max() <= _TOLERANCE * power:
            best = a
            if size >= last_change or size < 1e-17 * a[0].real:
                break
        a, last_change = a + change, size
    return None if best is None or phase_of(stationary(best, np.arange(len(best)))) is Phase.NONMINIMUM else best


def _solve(a: Numbers, b: Numbers) -> Numbers | None:
    """The x of a ⋆ x + x ⋆ a = b, or None unless `a` is minimum phase.

    With x = y - k reversed(y), where k is the reflection coefficient of `a`, y solves the same
    equation for the stepped-down filter, and its last coefficient can be read off.
    """
    x, b = np.zeros_like(b), b.copy()
    reflections = []
    for n in range(len(a) - 1, 0, -1):
        reflection, a = step_down(a)
        if not abs(reflection) < 1:
            return None
        reflections.append(reflection)
        x[n] = b[n] / a[0].conjugate()
        b[1 : n + 1] -= x[n] * a[::-1].conj()
    x[0] = b[0].real / (2 * a[0].conjugate())
    for n, reflection in enumerate(reversed(reflections), 1):
        x[: n + 1] -= reflection * x[n::-1].conj()
    return x
