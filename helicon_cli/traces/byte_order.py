"""Turns headers from one byte order to the other, field by field."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from ..kernels import Integers
from . import fields
from .fields import FILE_HEADER_BYTES, TRACE_HEADER_BYTES
from .layout import Layout
from .samples import Endian

# Positions at which fields begin, ending with the position after the last.
_BINARY = (3201, 3205, 3209, *range(3213, 3262, 2))
_BINARY_REV_1 = (3503, 3505, 3507)
_BINARY_REV_2 = (3261, 3265, 3269, 3273, 3281, 3289, 3293, 3297)
_BINARY_REV_2_END = (3511, 3513, 3521, 3529, 3533)
_FIRST_EXTENSION = (*range(1, 138, 8), 141, 145, 153, 157, 159, 161, 169, 177)
_UNASSIGNED = 233
"""From here on a trace header holds a name or a vendor's bytes, which have no order."""
_INSIDE_SU_FLOAT = 203
"""SEG-Y has two integers at 201-204, where SU has one float."""


def _reversal(size: int, *runs: Iterable[int]) -> Integers:
    """The permutation of bytes that reverses each field."""
    order = np.arange(size)
    for run in runs:
        for start, stop in pairwise(run):
            order[start - 1 : stop - 1] = np.arange(stop - 2, start - 2, -1)
    return order


def trace_header_reversal(header_bytes: int, stays_su: bool) -> Integers:
    from segyio import tracefield

    starts = sorted(
        p for p in tracefield.keys.values() if p <= _UNASSIGNED and not (stays_su and p == _INSIDE_SU_FLOAT)
    )
    extension = [TRACE_HEADER_BYTES + p for p in _FIRST_EXTENSION] if header_bytes > TRACE_HEADER_BYTES else []
    return _reversal(header_bytes, starts, extension)


def reversed_head(layout: Layout, endian: Endian) -> bytearray:
    """A SEG-Y file's head in the other byte order. Bytes that its revision leaves unassigned stay."""
    head, old = layout.head, layout.endian
    runs: list[tuple[int, ...]] = [_BINARY, _BINARY_REV_1]
    if layout.revision == 2:
        runs += [_BINARY_REV_2, _BINARY_REV_2_END]
    new = bytearray(head)
    new[:FILE_HEADER_BYTES] = np.frombuffer(head, np.uint8)[_reversal(FILE_HEADER_BYTES, *runs)].tobytes()

    if not fields.SAMPLES.read(head, old):
        fields.LONG_SAMPLES.write(new, endian, fields.LONG_SAMPLES.read(head, old))
    if layout.revision == 2 or fields.BYTE_ORDER.read(head, old) == fields.BYTE_ORDER_MARK:
        fields.BYTE_ORDER.write(new, endian, fields.BYTE_ORDER_MARK)
    if layout.revision == 2:
        minor = fields.MINOR_REVISION.read(head, old)
        if fields.REVISION.read(head, old) != 2:  # they were one little-endian number
            minor = fields.REVISION.read(head, old)
            fields.REVISION.write(new, endian, 2)
            fields.MINOR_REVISION.write(new, endian, minor)
        extra = layout.header_bytes // TRACE_HEADER_BYTES - 1
        fields.EXTRA_HEADERS_2_0.write(new, endian, 0 if minor else extra)
        if minor:
            fields.EXTRA_HEADERS_2_1.write(new, endian, extra)
            if fields.EXTRA_HEADERS_2_1.read(head, old) == extra:
                fields.SURVEY_TYPE.write(new, endian, fields.SURVEY_TYPE.read(head, old))
    return new
