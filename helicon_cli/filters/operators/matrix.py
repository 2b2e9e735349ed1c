"""From a filter's terms to the band of its matrix.

This is the only place where stationary filters, banks and helix filters differ: a bank makes the
diagonals vary, the helix makes the lags long, and a two-sided filter has diagonals on both sides.
"""

import numpy as np

from ...errors import FilterError
from ...kernels import Band, Integers, Numbers, Pieces
from ..terms import LONGEST_LAG, Terms, refuse_rows, repeats, try_gathers

_BEFORE_ANY_SAMPLE = -(2**40)


def band_of(terms: Terms, samples: int, traces_per_line: int | None = None, *, adjoint: bool = False) -> Band:
    """The band of A, or of A′. Only the helix needs to know the data's shape."""
    coefficients = terms.coefficients.conj() if adjoint else terms.coefficients
    if terms.starts is not None:
        return _bank(terms, terms.starts, coefficients, adjoint)
    return stationary(coefficients, delays_of(terms, samples, traces_per_line) if terms.helix else terms.lags)


def stationary(coefficients: Numbers, lags: Integers) -> Band:
    order = np.argsort(-lags)
    order = order[coefficients[order] != 0]
    return Band(lags[order], coefficients[order])


def dense(band: Band) -> tuple[Numbers, int]:
    """Every coefficient of a stationary band from its first lag to its last, and that first lag."""
    first = int(band.lags[-1])
    a = np.zeros(int(band.lags[0]) - first + 1, band.values.dtype)
    a[band.lags - first] = band.values
    return a, first


def crosses_lines(terms: Terms) -> bool:
    return terms.line_lags is not None and bool(terms.line_lags.any())


def delays_of(terms: Terms, samples: int, traces_per_line: int | None) -> Integers:
    """lag + N (trace_lag + M line_lag), in floating point because it could overflow an integer."""
    traces = np.zeros(len(terms.lags)) + (0 if terms.trace_lags is None else terms.trace_lags)
    if terms.line_lags is not None and crosses_lines(terms):
        if traces_per_line is None:
            raise FilterError("a line_lag needs a cube. Set --traces-per-line, or in Python pass three axes.")
        traces += float(traces_per_line) * terms.line_lags
    delays = terms.lags + samples * traces
    delay = f"with traces of {samples:,} samples, the delay {{}} of one of the filter's terms"
    negative = f"{delay} is negative. A term may only reach back along the helix."
    refuse_rows(delays < 0, delays, negative + try_gathers(terms))
    refuse_rows(delays > LONGEST_LAG, delays, f"{delay} is beyond the limit of {LONGEST_LAG:,}.")
    whole = delays.astype(np.int64)
    refuse_rows(repeats(whole), whole, f"{delay} is repeated. The filter is wider than the data.")
    return whole


def _bank(terms: Terms, starts: Integers, coefficients: Numbers, adjoint: bool) -> Band:
    """Each lag's coefficient as a piecewise linear function of the row."""
    knots, member = np.unique(starts, return_inverse=True)
    used = coefficients != 0
    if not used.any():
        return stationary(coefficients, terms.lags)
    negated_lags, term = np.unique(-terms.lags[used], return_inverse=True)
    lags = -negated_lags

    # A term has a slot for each member, and slot 0 for all that comes before the first. It needs
    # pieces only in and next to the slots where it is not zero, which keeps a sparse bank small.
    slots = len(knots) + 1
    given = term * slots + member[used] + 1
    keys = np.unique(np.concatenate([given - 1, given, given + 1, np.arange(len(lags)) * slots]))
    keys = keys[keys < len(lags) * slots]
    term, slot = np.divmod(keys, slots)
    first = np.searchsorted(term, np.arange(len(lags) + 1))
    values = np.zeros(len(keys), coefficients.dtype)
    values[np.searchsorted(keys, given)] = coefficients[used]
    values[first[:-1]] = np.where(slot[first[:-1] + 1] == 1, values[first[:-1] + 1], 0)
    piece_starts = np.append(_BEFORE_ANY_SAMPLE, knots)[slot]

    slopes = np.zeros_like(values)
    if terms.interpolate == "linear":
        inner = np.flatnonzero((slot[:-1] > 0) & (np.diff(keys) == 1) & (slot[1:] > 0))
        with np.errstate(all="ignore"):
            slopes[inner] = np.diff(values)[inner] / np.diff(piece_starts)[inner]

    # Row k of A meets input sample k - lag, and row k of A′ meets output sample k + lag.
    if terms.nonstationary == "convolution" and not adjoint:
        piece_starts += lags[term]
    if terms.nonstationary == "combination" and adjoint:
        piece_starts -= lags[term]
    return Band(lags, values, Pieces(first, piece_starts, slopes))
