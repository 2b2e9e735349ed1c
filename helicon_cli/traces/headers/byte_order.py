"""Turns headers from one byte order to the other, field by field."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from ...kernels import Bytes, Integers
from ..samples import Endian
from .fields import TRACE_HEADER_BYTES, Field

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


class Turner:
    """Turns trace headers to the other byte order."""

    def __init__(self, header_bytes: int, widths: Widths, given: Endian) -> None:
        extension = [TRACE_HEADER_BYTES + p for p in _FIRST_EXTENSION] if header_bytes > TRACE_HEADER_BYTES else []
        self._order, self._given = reversal(header_bytes, widths, extension), given
        self._splits_unscale = _UNSCALE.position + 2 in widths

    def turn(self, headers: Bytes) -> None:
        """Where SEG-Y has a scalar and a unit, SU has a float. No valid pair of those reads as an ordinary float."""
        with np.errstate(invalid="ignore"):
            unscale = _UNSCALE.column(headers, self._given).copy()
            is_float = self._splits_unscale & (np.abs(unscale) > 1e-12) & (np.abs(unscale) < 1e12)
        headers[...] = headers[:, self._order]
        _UNSCALE.column(headers, "big" if self._given == "little" else "little")[is_float] = unscale[is_float]
