"""Spectral factorisation by Wilson's method: Newton's iteration on a ⋆ a = r.

Started from a minimum-phase filter, every step gives another. The error squares at each step, and
still halves where zeros lie on the unit circle. Each step is solved exactly, so no FFT length
limits how near the circle a zero may be.
"""

import numpy as np

from ...errors import FilterError, warn
from ...kernels import Band, Integers, Numbers
from ..matrix import stationary
from ..stability.zeros import MANY_ZEROS, Phase, phase_of, polynomial, step_down
from ..terms import Terms

_MOST_STEPS = 100
_TOLERANCE = 1e-13
"""The misfit of the autocorrelation, as a share of its zero lag, that counts as converged."""
_NOISE_FLOORS = (0, 1e-16, 1e-14, 1e-12)
"""White noise to try, as a share of the zero lag, on a spectrum that vanishes over a whole band."""


def minimum_phase(terms: Terms, *, is_autocorrelation: bool = False) -> Terms:
    """The minimum-phase filter with this filter's amplitude spectrum, or with this autocorrelation."""
    if terms.starts is not None or terms.trace_lags is not None or terms.line_lags is not None:
        raise FilterError(
            "only a single filter along time can be factored. "
            "Give a bank's filters one at a time, or a helix filter by its delays in the lag column."
        )
    band = stationary(terms.coefficients, terms.lags)
    if not len(band.lags):
        raise FilterError("every coefficient is 0, so there is no spectrum to factor.")
    if not is_autocorrelation:
        band = Band(band.lags - band.lags[-1], band.values)  # a delay has no effect on amplitude
        if phase_of(band) in (Phase.MINIMUM, Phase.MARGINAL):
            return _terms(band.values[::-1], band.lags[::-1])
    if (dense := polynomial(band, MANY_ZEROS)) is None:
        raise FilterError(f"the filter has more than {MANY_ZEROS:,} zeros, the most that can be factored. Shorten it.")

    # The extra digits of a long double, where there are any, go to zeros near the circle.
    given = dense[0].astype(np.result_type(dense[0], np.longdouble))
    size = np.abs(given).max()
    if is_autocorrelation:
        _check_spectrum(given / size)
        a = _factor(given / size) * np.sqrt(size)
    else:
        a = _factor(_autocorrelation(given / size)) * size
    return _terms(a.astype(dense[0].dtype), np.arange(len(a)) * dense[1])


def _terms(a: Numbers, lags: Integers) -> Terms:
    """A factor is unique up to a constant phase; take the one whose a_0 is positive."""
    return Terms(np.append(abs(a[0]), a[1:] * np.sign(a[0]).conjugate()), lags)


def _autocorrelation(a: Numbers) -> Numbers:
    return np.correlate(a, a, "full")[len(a) - 1 :]


def _check_spectrum(r: Numbers) -> None:
    points = 64 * 2 ** len(r).bit_length()
    spectrum = 2 * np.fft.fft(r.astype(complex), points).real - float(r[0].real)
    if r[0].imag or spectrum.min() < -1e-13 * np.abs(spectrum).max():
        where = abs(np.fft.fftfreq(points)[spectrum.argmin()]) * 2
        raise FilterError(
            f"this is no autocorrelation: its spectrum is negative or complex at {where:.3g} of the Nyquist "
            "frequency. Give lags from 0 upwards only, and taper them or raise the value at lag 0."
        )


@np.errstate(all="ignore")
def _factor(r: Numbers) -> Numbers:
    for floor in _NOISE_FLOORS:
        if (a := _iterate(np.append(r[0] * (1 + np.longdouble(floor)), r[1:]))) is not None:
            if floor > _TOLERANCE:
                warn(f"the spectrum vanishes over a band, so white noise of {floor:g} of its power was added.")
            return a
    raise FilterError(
        "the factorisation does not converge: the spectrum is zero or negative at some frequency. "
        "Add white noise by raising the autocorrelation at lag 0 a little, say by 0.1%."
    )


def _iterate(r: Numbers) -> Numbers | None:
    a = np.zeros_like(r)
    a[0] = np.sqrt(r[0].real)
    best, last_change = None, np.inf
    for _ in range(_MOST_STEPS):
        misfit = r - _autocorrelation(a)
        if (change := _solve(a, misfit)) is None:  # rounding has pushed a zero inside the circle
            break
        change -= (change[0] - change[0].real) / a[0] * a  # a turn of phase is free; keep a_0 real
        size = np.abs(change).max()
        if np.abs(misfit).max() <= _TOLERANCE * r[0].real:
            best = a
            if size >= last_change or size < 1e-18 * a[0].real:
                break
        a, last_change = a + change, size
    if best is None:
        return None
    rounded = best.astype(complex if best.dtype.kind == "c" else float)
    return None if phase_of(stationary(rounded, np.arange(len(r)))) is Phase.NONMINIMUM else best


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
