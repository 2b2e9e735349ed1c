"""Filters made of filters."""

from dataclasses import replace

import numpy as np

from ...errors import FilterError
from ...kernels import Numbers
from ..formulas.listed import REJECTION
from ..formulas.zero_phase import LONGEST_HALF
from ..operators.matrix import dense, stationary
from ..terms import (
    Terms,
    changed,
    each_member,
    member_numbers,
    provenance_of,
    spans_traces,
    stencil_of,
    with_provenance,
)

_NEGLIGIBLE_END, _ROUNDING = 5e-8, 1e-15
_MOST_ADDED_TERMS = 2**18
_MOST_DIRECT_PRODUCTS = 2**26


def product(terms: Terms, factor: Terms, option: str) -> Terms:
    """Each filter of a bank or a table, followed by `factor`. Time zero stays where it is."""
    if spans_traces(terms):
        raise FilterError(f"{option} works along time, and this crosses traces. Make it a step of `helicon chain`.")

    if member_numbers(terms).max() * len(factor.lags) > _MOST_ADDED_TERMS:
        raise FilterError(
            f"{option} would lengthen all of the table's filters, by more than the limit of {_MOST_ADDED_TERMS:,} "
            "terms in all. Make it a step of its own in `helicon chain`."
        )

    def times(member: Terms) -> Terms:
        if not len((band := stationary(member.coefficients, member.lags)).lags):
            return member
        if band.lags[0] - band.lags[-1] > 2 * LONGEST_HALF:
            raise FilterError(
                f"with {option} a filter is limited to {2 * LONGEST_HALF:,} samples. Make it a step of `helicon chain`."
            )
        (a, first), (b, other_first) = dense(band), dense(stationary(factor.coefficients, factor.lags))
        c = _convolved(a, b)
        c[np.abs(c) < _ROUNDING * np.abs(c).max()] = 0  # as at lag 0 of a wavelet that is turned by a right angle
        allowed = _NEGLIGIBLE_END * np.linalg.norm(c)  # its greatest gain is at least that norm
        start, from_end = (np.count_nonzero(np.cumsum(np.abs(way)) < allowed) for way in (c, c[::-1]))
        return Terms(c[start : len(c) - from_end], first + other_first + np.arange(start, len(c) - from_end))

    given = provenance_of(terms)
    if terms.coefficients.tolist() == [1]:  # the factor stands alone
        given = given._replace(formula=provenance_of(factor).formula, passband=provenance_of(factor).passband)
    provenance = given._replace(
        has_known_origin=True,
        trace_start=None,
        usual_notch=given.usual_notch or provenance_of(factor).usual_notch,
        requires_own_interval=given.requires_own_interval or factor.dt is not None,
    )
    return with_provenance(changed(each_member(terms, times), dt=factor.dt or terms.dt), provenance)


def rejection(terms: Terms) -> Terms:
    """1 minus each zero-phase filter, which passes just what that filter takes out."""
    if response := provenance_of(terms).in_fk:
        return stencil_of(replace(response, is_rejected=True))
    rejecting = changed(terms, coefficients=(terms.lags == 0) - terms.coefficients)
    return with_provenance(rejecting, provenance_of(terms)._replace(formula=REJECTION))


def _convolved(a: Numbers, b: Numbers) -> Numbers:
    if len(a) * len(b) <= _MOST_DIRECT_PRODUCTS:
        return np.convolve(a, b)
    length = len(a) + len(b) - 1
    there, back = (np.fft.fft, np.fft.ifft) if a.dtype.kind == "c" else (np.fft.rfft, np.fft.irfft)
    return np.asarray(back(there(a, 2 ** length.bit_length()) * there(b, 2 ** length.bit_length()))[:length])
