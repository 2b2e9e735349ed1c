"""Spectral factorisation on the helix, by the Wilson-Burg iteration.

Newton's step for A A′ = S is: divide S by A and by A′, add 1, keep the causal half, and multiply by A.
Both divisions are sweeps, and the product is wanted only at the terms in the box. A filter in
`trace_lag` and `line_lag` suits a helix of any size, so the work is done on the smallest one that
keeps the ends of its traces well apart. The cost then follows the terms, and not the data.
"""

import math

import numpy as np

from ... import kernels
from ...account import warn
from ...errors import FilterError
from ...kernels import Band, Integers, Numbers
from ..operators.matrix import band_of, crosses_lines, delays_of, stationary
from ..stability.verdict import Stability
from ..stability.zeros import Phase
from ..terms import Terms
from .box import MOST_TERMS, Box
from .minphase import Factor, check_spectrum

_APART = 6
"""The working helix is this many times as wide as the box."""
_DELAYS_FOLLOWED = 24
_MOST_STEPS, _TOLERANCE = 50, 1e-8
_MOST_PRODUCTS = 2**31
"""In one sweep: about a second."""
_NOISE_FLOORS = (0, 1e-6, 1e-4, 1e-3, 1e-2, 1e-1)
"""Cutting the factor to the box can spoil its phase. White noise moves its zeros away from the circle."""
_NOTABLE_MISFIT = 0.1

Helix = tuple[int, int | None]
"""Samples in a trace, and traces in a line."""


def factor_on_helix(
    terms: Terms, box: Box | None, samples: int | None, traces_per_line: int | None, *, is_autocorrelation: bool = False
) -> Factor:
    if not terms.coefficients.any():
        raise FilterError("every coefficient is 0, so there is no spectrum to factor.")
    may_stay = box is None and not is_autocorrelation
    box = box or _usual_box(terms, samples, traces_per_line)
    small = _working_helix(terms, box, samples, traces_per_line)
    helices = dict.fromkeys([small, (samples or small[0], traces_per_line or small[1])])
    if may_stay and all(_is_stable(terms, helix) for helix in helices):
        return Factor(terms, misfit=0)

    if math.prod(box) > MOST_TERMS:
        raise FilterError(f"the filter's box, {box}, holds more than the {MOST_TERMS:,} samples that can be factored.")
    peak = np.abs(terms.coefficients).max()
    given = band_of(terms, *small)
    given = Band(given.lags, given.values / peak)
    lags = delays_of(box.filter(np.ones(len(box.lags()[0])), None), *small)
    reach = max(given.reach, int(lags[-1]))
    if reach * _DELAYS_FOLLOWED * max(len(lags), 64) > _MOST_PRODUCTS:
        raise FilterError(f"--shape {box}, or the filter, is too large to factor. Make it smaller.")
    r = _one_side(given, reach) if is_autocorrelation else _autocorrelation(given, reach)
    if is_autocorrelation:
        check_spectrum(r)

    for noise in _NOISE_FLOORS:
        if (a := _iterate(np.append(r[0] * (1 + noise), r[1:]), lags)) is None:
            continue
        factor = box.filter(a * (np.sqrt(peak) if is_autocorrelation else peak), terms.dt)
        if all(_is_stable(factor, helix) for helix in helices):
            misfit = _size(_autocorrelation(stationary(a, lags), reach) - r) / _size(r)
            if misfit > _NOTABLE_MISFIT:
                warn(f"in --shape {box} the factor misses the spectrum by {misfit:.0%}. A larger one may do better.")
            return Factor(factor, noise, misfit)
    raise FilterError(f"no factor in --shape {box} has a stable inverse, even with 10% of white noise. Make it larger.")


def _extent(column: Integers | None) -> int:
    return 0 if column is None else int(np.abs(column).max())


def _usual_box(terms: Terms, samples: int | None, traces_per_line: int | None) -> Box:
    """A factor reaches no farther than its filter on the slowest axis, but spreads along the others."""

    def spread(column: Integers | None, times: int, least: int, limit: int | None) -> int:
        wanted = max(times * _extent(column) + 1, least)
        return min(wanted, limit or wanted)

    def box(times: int) -> Box:
        if crosses_lines(terms):
            across = spread(terms.trace_lags, times, 11, traces_per_line)
            return Box(spread(terms.lags, times, 11, samples), across, _extent(terms.line_lags) + 1)
        return Box(spread(terms.lags, times, 41, samples), _extent(terms.trace_lags) + 1)

    return next((box(times) for times in (4, 3) if math.prod(box(times)) <= MOST_TERMS), box(2))


def _working_helix(terms: Terms, box: Box, samples: int | None, traces_per_line: int | None) -> Helix:
    along = _APART * max(box.samples, 2 * _extent(terms.lags) + 1)
    across = _APART * max(box.traces, 2 * _extent(terms.trace_lags) + 1)
    has_lines = box.lines > 1 or crosses_lines(terms)
    return min(along, samples or along), min(across, traces_per_line or across) if has_lines else None


def _is_stable(terms: Terms, helix: Helix) -> bool:
    stability = Stability(terms, *helix)
    return stability.singular_at is None and stability.phase is not Phase.NONMINIMUM


def _one_side(band: Band, reach: int) -> Numbers:
    r = np.zeros(reach + 1, band.values.dtype)
    r[band.lags] = band.values
    return r


def _autocorrelation(band: Band, reach: int) -> Numbers:
    r = _one_side(band, reach)
    kernels.sweep(r, Band(band.lags, band.values.conj()), backward=True)
    return r


def _size(r: Numbers) -> float:
    """The root mean square of the spectrum of a one-sided autocorrelation."""
    return float(np.sqrt(2 * np.linalg.norm(r) ** 2 - abs(r[0]) ** 2))


@np.errstate(all="ignore")
def _iterate(r: Numbers, lags: Integers) -> Numbers | None:
    """The factor at these rising lags; None if the iteration blows up."""
    reach = len(r) - 1
    both_sides = np.concatenate([r[:0:-1].conj(), r, np.zeros(_DELAYS_FOLLOWED * reach)])
    a = np.zeros(len(lags), r.dtype)
    a[0] = np.sqrt(r[0].real)
    for _ in range(_MOST_STEPS):
        band, ratio = stationary(a, lags), both_sides.copy()
        kernels.sweep(ratio, band, solve=True)
        kernels.sweep(ratio[reach:], Band(band.lags, band.values.conj()), solve=True, backward=True)
        causal = ratio[reach : 2 * reach + 1]
        causal[0] = (causal[0].real + 1) / 2
        kernels.sweep(causal, band)
        change, a = np.abs(causal[lags] - a).max(), causal[lags]
        if not np.linalg.norm(a) ** 2 < 10 * r[0].real:
            return None
        if change < _TOLERANCE * a[0].real:
            break
    return a
