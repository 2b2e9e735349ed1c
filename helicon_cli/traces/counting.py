"""Counts a file's traces, and peeks at their headers, without moving the read position."""

import numpy as np

from .block import Block
from .reader import TraceReader, begins_trailer, cut_short

_BYTES_PEEKED = 2**24
_SPOT_CHECKS = 256


def count_by_size(reader: TraceReader) -> int | None:
    """The number of traces, if this is a file and they seem to have one length. Call it before reading."""
    source, layout = reader.source, reader.layout
    if source.size is None or not reader.first_length:
        return None
    size = layout.trace_bytes(reader.first_length)
    count, spare = divmod(max(source.size - len(layout.head) - (layout.trailer_bytes or 0), 0), size)
    if layout.trailer_bytes is None:
        if not layout.declared_traces or (layout.declared_traces > count and not (spare and layout.fixed_length)):
            return None
        count, spare = min((count, spare), (layout.declared_traces, 0))
    if layout.fixed_length:
        reader.alignment_check.look_at_end(source, count)
        if spare:
            raise cut_short(count, spare, size)
    elif spare:
        return None
    elif count:
        spots = range(count - 1, 0, -(count // _SPOT_CHECKS + 1))
        headers = b"".join(source.peek(index * size, layout.header_bytes) for index in (0, *spots))
        rows = np.frombuffer(headers, np.uint8).reshape(-1, layout.header_bytes)
        if not reader.lengths.agree(rows, reader.first_length).all():
            return None
    return count


def peek_headers(reader: TraceReader) -> tuple[Block, bool]:
    """The headers and lengths of the first traces, and whether those are all. A pipe has to wait for them."""
    layout = reader.layout
    data = reader.source.peek(0, _BYTES_PEEKED)
    lengths: list[int] = []
    headers: list[bytes] = []
    at = 0
    while at + layout.header_bytes < len(data) - (layout.trailer_bytes or 0):
        header = data[at : at + layout.header_bytes]
        if layout.trailer_bytes is None and begins_trailer(layout, len(headers), header):
            break
        headers.append(header)
        lengths.append(reader.lengths.claimed(header) if lengths else reader.first_length)
        at += layout.trace_bytes(lengths[-1])
    records = np.frombuffer(b"".join(headers), np.uint8).reshape(len(headers), layout.header_bytes)
    first_headers = Block(0, max(lengths, default=0), records)
    first_headers.lengths = np.array(lengths, np.int64)
    return first_headers, len(data) < _BYTES_PEEKED
