"""Turns the binary header from one byte order to the other."""

import numpy as np

from ...headers import fields
from ...headers.byte_order import reversal
from ...headers.fields import FILE_HEADER_BYTES, TRACE_HEADER_BYTES
from ...layout import Layout
from ...samples import Endian

# Positions at which fields begin, ending with the position after the last.
_BINARY = (3201, 3205, 3209, *range(3213, 3262, 2))
_BINARY_REV_1 = (3503, 3505, 3507)
_BINARY_REV_2 = (3261, 3265, 3269, 3273, 3281, 3289, 3293, 3297)
_BINARY_REV_2_END = (3511, 3513, 3521, 3529, 3533)


def reversed_head(layout: Layout, endian: Endian) -> bytearray:
    """A SEG-Y file's head in the other byte order. Bytes that its revision leaves unassigned stay."""
    head, old = layout.head, layout.endian
    runs: list[tuple[int, ...]] = [_BINARY, _BINARY_REV_1]
    if layout.revision == 2:
        runs += [_BINARY_REV_2, _BINARY_REV_2_END]
    new = bytearray(head)
    new[:FILE_HEADER_BYTES] = np.frombuffer(head, np.uint8)[reversal(FILE_HEADER_BYTES, *runs)].tobytes()

    if not fields.SAMPLES.read(head, old):
        fields.LONG_SAMPLES.write(new, endian, fields.LONG_SAMPLES.read(head, old))
    if layout.revision == 2 or fields.BYTE_ORDER.read(head, old) == fields.BYTE_ORDER_MARK:
        fields.BYTE_ORDER.write(new, endian, fields.BYTE_ORDER_MARK)
    minor = fields.MINOR_REVISION.read(head, old)
    if layout.revision and fields.REVISION.read(head, old) != layout.revision:  # they were one little-endian number
        minor = fields.REVISION.read(head, old)
        fields.REVISION.write(new, endian, layout.revision)
        fields.MINOR_REVISION.write(new, endian, minor)
    if layout.revision == 2:
        extra = layout.header_bytes // TRACE_HEADER_BYTES - 1
        fields.EXTRA_HEADERS_2_0.write(new, endian, 0 if minor else extra)
        if minor:
            fields.EXTRA_HEADERS_2_1.write(new, endian, extra)
            if fields.EXTRA_HEADERS_2_1.read(head, old) == extra:
                fields.SURVEY_TYPE.write(new, endian, fields.SURVEY_TYPE.read(head, old))
    return new
