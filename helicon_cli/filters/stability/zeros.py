"""Where the zeros of A(z) = Σ a_i z^i lie. A filter is minimum phase when all are outside the unit circle."""

import math
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from ...kernels import Band, Numbers

FEW_ZEROS = 256
"""Up to this degree the zeros are found, as eigenvalues, in a tenth of a second."""
MANY_ZEROS = 8192
"""Up to this degree they are counted, by the Schur-Cohn recursion."""

_ROUNDING = 1e-13
"""A value of A(z) below this share of Σ|a_i| cannot be told from zero."""
_BAND = 1e-7
"""Counted zeros within this distance of the circle are on it."""
_MOST_SCATTER = 1e-3
"""Rounding splits a multiple zero into a ring. Once that reaches this far inside the circle, so does a true zero."""
_MOST_MULTIPLE = 16


class Phase(StrEnum):
    MINIMUM = "minimum"
    MARGINAL = "marginal"
    NONMINIMUM = "nonminimum"


def polynomial(band: Band, most_zeros: int) -> tuple[Numbers, int] | None:
    """Dense coefficients in z^step, with the step that all lags share; None if there are too many."""
    step = int(np.gcd.reduce(band.lags, initial=0)) or 1
    if band.reach // step > most_zeros:
        return None
    a = np.zeros(band.reach // step + 1, band.values.dtype)
    a[band.lags // step] = band.values
    return a, step


def leading(band: Band) -> complex:
    """a_0; and 0 for a filter with negative lags, which like a delay has no recursion."""
    return complex(band.values[-1]) if len(band.lags) and band.lags[-1] == 0 else 0


@np.errstate(all="ignore")
def phase_of(band: Band, samples: int | None = None) -> Phase | None:
    """The filter's phase; None if it has too many zeros to tell.

    The longer the trace, the less a zero may stray inside the circle.
    """
    if not leading(band):
        return Phase.NONMINIMUM
    given = band
    band = Band(band.lags, band.values / band.values[-1])
    others = np.abs(band.values[:-1]).sum()
    if others < 1 - _ROUNDING:  # the other terms cannot cancel a_0 anywhere on the disc
        return Phase.MINIMUM
    if not math.isfinite(others) or abs(band.values[0]) > 1 + 1e-6:  # the zeros' product is a_0 / a_last
        return Phase.NONMINIMUM
    if (dense := polynomial(given, MANY_ZEROS)) is None:
        return Phase.MARGINAL if others <= 1 + _ROUNDING else None
    scatter = min(_MOST_SCATTER, math.log(1e6) * dense[1] / (samples or 1))
    a = _without_zeros_at(-1, _without_zeros_at(1, dense[0], scatter), scatter)
    if not np.isfinite(a := a / a[0]).all():
        return Phase.NONMINIMUM
    phase = _phase_by_finding(a, scatter) if len(a) <= FEW_ZEROS + 1 else _phase_by_counting(a)
    return Phase.MARGINAL if phase is Phase.MINIMUM and len(a) < len(dense[0]) else phase


def _without_zeros_at(z: int, a: Numbers, scatter: float) -> Numbers:
    """Divides out a zero at 1 or -1, where multiple ones are usual, unless rounding has scattered it too far.

    The division is in whole numbers, so its remainders are those of the coefficients as they are.
    """
    signs = z ** np.arange(len(a))
    peak = np.abs(a).max()
    if abs(a / peak @ signs) > _ROUNDING * np.abs(a / peak).sum():
        return a
    ratios = [[value.as_integer_ratio() for value in (part * signs).tolist()] for part in (a.real, a.imag)]
    unit = max(denominator for part in ratios for _, denominator in part)
    parts = np.array([[n * (unit // d) for n, d in part] for part in ratios], object)
    size = np.abs(parts).sum()
    remainders: list[float] = []
    while True:
        sums = np.cumsum(parts, axis=1)
        value = math.hypot(*(sums[:, -1] / size))
        if value > _ROUNDING * (np.abs(parts).sum() / size) or parts.shape[1] == 1 or len(remainders) == _MOST_MULTIPLE:
            break
        parts, remainders = sums[:, :-1], [value, *remainders]
    if any(remainder > value * scatter**order for order, remainder in enumerate(remainders, 1)):
        return a
    real, imaginary = (parts / size).astype(float) * signs[: parts.shape[1]]
    return np.asarray(real + 1j * imaginary if a.dtype.kind == "c" else real)


@np.errstate(all="ignore")
def zeros_of(a: Numbers) -> NDArray[np.complex128]:
    """The zeros of a filter with a_0 = 1. Working in 1/z favours those near the origin, which matter most."""
    return np.asarray(1 / np.roots(a).astype(complex))


def _vanishes(a: Numbers, z: Numbers) -> NDArray[np.bool_]:
    return np.asarray(np.abs(np.polyval(a[::-1], z)) <= _ROUNDING * np.abs(a).sum())


def _phase_by_finding(a: Numbers, scatter: float) -> Phase:
    # Rounding scatters a multiple zero far more than a simple one, so distance from the circle
    # proves little. A zero is on the circle if A vanishes all the way from it to the circle.
    zeros = zeros_of(a)
    paths = np.linspace(zeros, zeros / np.abs(zeros), 5)[1:]
    on_circle = _vanishes(a, paths).all(axis=0) | (np.abs(np.abs(zeros) - 1) < 1e-12)
    on_circle &= np.abs(zeros) > 1 - scatter
    # Rounding does not move the middle of a cluster, though, so that has to lie on the circle too.
    if (~on_circle & (np.abs(zeros) < 1)).any() or np.log(np.abs(zeros[on_circle])).sum() < -1e-3:
        return Phase.NONMINIMUM
    return Phase.MARGINAL if on_circle.any() else Phase.MINIMUM


def _phase_by_counting(a: Numbers) -> Phase:
    if _all_outside(a, 1 + _BAND):
        return Phase.MINIMUM
    return Phase.MARGINAL if _all_outside(a, 1 - _BAND) else Phase.NONMINIMUM


def step_down(a: Numbers) -> tuple[complex, Numbers]:
    """One step of the Schur-Cohn recursion: the reflection coefficient, and a filter one shorter."""
    reflection = a[-1] / a[0].conjugate()
    return reflection, a[:-1] - reflection * a[:0:-1].conj()


def _all_outside(a: Numbers, radius: float) -> bool:
    a = np.where(a == 0, 0, a * radius ** np.arange(len(a)))
    while len(a) > 1:
        reflection, a = step_down(a)
        if not abs(reflection) < 1:
            return False
    return True


@np.errstate(all="ignore")
def nearest_zero(band: Band) -> float | None:
    """|z| of the zero nearest the origin; None if there are no zeros, or too many to tell."""
    if band.lead:  # the zeros of the same wavelet begun at lag 0
        band = Band(band.lags + band.lead, band.values)
    if not leading(band):
        return 0.0
    if not band.reach or (dense := polynomial(band, MANY_ZEROS)) is None:
        return None
    a, step = dense[0] / dense[0][0], dense[1]
    if not np.isfinite(a).all():
        return 0.0
    if len(a) <= FEW_ZEROS + 1:
        return float(np.abs(zeros_of(a)).min() ** (1 / step))
    # The zero is no nearer than half of this bound, and no farther than the degree times it.
    bound = (np.abs(a[1:]) ** (-1 / np.arange(1, len(a)))).min()
    inside, outside = bound / 2, bound * len(a)
    while outside / inside > 1 + 1e-6:
        middle = math.sqrt(inside) * math.sqrt(outside)
        inside, outside = (middle, outside) if _all_outside(a, middle) else (inside, middle)
    return float(outside ** (1 / step))
