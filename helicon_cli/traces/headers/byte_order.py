"""Swaps the byte order of headers, field by field."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...kernels import Bytes, Integers
from ..samples import Endian
from .fields import TRACE_HEADER_BYTES, Field
from .lengths import standard_extensions

Widths = list[int]
"""The positions at which fields begin, ending with the position after the last."""

_FIRST_EXTENSION = (*range(1, 138, 8), 141, 145, 153, 157, 159, 161, 169, 177)
_UNSCALE = Field(201, "f")
_ENERGY_DIRECTION = 221
"""Bytes 219-224 are three 16-bit angles, of which segyio 1 joins the first two."""
_UNASSIGNED = 233
"""From here on a SEG-Y trace header holds a name or a vendor's bytes, which have no order."""


def segy_widths() -> Widths:
    from segyio import tracefield

    return sorted({position for position in tracefield.keys.values() if position <= _UNASSIGNED} | {_ENERGY_DIRECTION})


def reversal(size: int, *runs: Iterable[int]) -> Integers:
    """The permutation of bytes that reverses each field."""
    order = np.arange(size)
    for run in runs:
        for start, stop in pairwise(run):
            order[start - 1 : stop - 1] = np.arange(stop - 2, start - 2, -1)
    return order


class ByteSwapper:
    """Swaps the byte order of trace headers."""

    def __init__(self, widths: Widths, given: Endian) -> None:
        self._order, self._given = reversal(TRACE_HEADER_BYTES, widths), given
        self._extension_order = reversal(TRACE_HEADER_BYTES, _FIRST_EXTENSION)
        self._splits_unscale = _UNSCALE.position + 2 in widths

    def swap(self, headers: Bytes) -> NDArray[np.bool_]:
        """Swaps the headers in place. Returns which traces have an extra header whose fields are not known."""
        self._swap_first(headers[:, :TRACE_HEADER_BYTES])
        is_left = np.zeros(len(headers), bool)
        for is_standard, view in standard_extensions(headers):
            extra = view[:, TRACE_HEADER_BYTES:]
            extra[is_standard] = extra[is_standard][:, self._extension_order]
            is_left |= ~is_standard & extra[:, : _UNASSIGNED - 1].any(axis=1)
        return is_left

    def _swap_first(self, headers: Bytes) -> None:
        """Swaps the standard header.

        SU has a float where SEG-Y has a scalar and a unit, and no valid pair of those reads as an ordinary float.
        """
        with np.errstate(invalid="ignore"):
            unscale = _UNSCALE.column(headers, self._given).copy()
            is_float = self._splits_unscale & (np.abs(unscale) > 1e-12) & (np.abs(unscale) < 1e12)
        headers[...] = headers[:, self._order]
        _UNSCALE.column(headers, "big" if self._given == "little" else "little")[is_float] = unscale[is_float]
