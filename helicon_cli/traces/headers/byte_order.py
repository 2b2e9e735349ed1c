"""Turns headers from one byte order to the other, field by field."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from ...kernels import Integers
from .fields import TRACE_HEADER_BYTES

Widths = list[int]
"""The positions at which fields begin, ending with the position after the last."""

_FIRST_EXTENSION = (*range(1, 138, 8), 141, 145, 153, 157, 159, 161, 169, 177)
_UNASSIGNED = 233
"""From here on a SEG-Y trace header holds a name or a vendor's bytes, which have no order."""


def segy_widths() -> Widths:
    from segyio import tracefield

    return sorted(position for position in tracefield.keys.values() if position <= _UNASSIGNED)


def reversal(size: int, *runs: Iterable[int]) -> Integers:
    """The permutation of bytes that reverses each field."""
    order = np.arange(size)
    for run in runs:
        for start, stop in pairwise(run):
            order[start - 1 : stop - 1] = np.arange(stop - 2, start - 2, -1)
    return order


def trace_header_reversal(header_bytes: int, widths: Widths) -> Integers:
    extension = [TRACE_HEADER_BYTES + p for p in _FIRST_EXTENSION] if header_bytes > TRACE_HEADER_BYTES else []
    return reversal(header_bytes, widths, extension)
