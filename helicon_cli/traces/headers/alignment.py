"""Notices bytes lost or gained in mid-file, after which the headers are no longer where they should be."""

from bisect import bisect_left

import numpy as np

from ...errors import DataError
from ..block import Block
from ..layout import Layout
from ..source import Source
from . import fields
from .evidence import PLAUSIBLE, header_likeness
from .fields import TRACE_HEADER_BYTES

_LANDMARKS = (fields.Field(115, "I"), fields.Field(29, "I"), fields.Field(9, "I"))
"""Words that traces usually share: length and interval, the kind of trace, the field record."""
_MOST_SIGHTINGS = 8


class AlignmentCheck:
    def __init__(self, layout: Layout, first_header: bytes, lengths_are_overridden: bool) -> None:
        self._layout, self._first = layout, first_header
        is_whole = layout.header_bytes and len(first_header) == TRACE_HEADER_BYTES
        self._landmark = next((word for word in _LANDMARKS if is_whole and word.read(first_header, "big")), None)
        self._states_length = bool(is_whole and layout.fixed_length and not lengths_are_overridden) and (
            fields.TRACE_SAMPLES.read(first_header, layout.endian) == layout.samples
        )

    def look(self, block: Block) -> None:
        if self._landmark is None:
            return
        words = self._landmark.column(block.records, "big")
        is_odd = words != self._landmark.read(self._first, "big")
        if not is_odd.any():
            return
        is_odd[1:] &= words[1:] != words[:-1]
        for row in np.flatnonzero(is_odd).tolist():
            record = block.records[row].tobytes()
            if self._is_shifted(record):
                raise misaligned(block.first + row)
            claim = fields.TRACE_SAMPLES.read(record, self._layout.endian)
            if (
                self._states_length
                and claim not in (0, block.length)
                and header_likeness(self._first, record) < PLAUSIBLE
            ):
                raise DataError(
                    f"where trace {block.first + row + 1:,} should begin there is no plausible header. The file is "
                    "damaged, or its lengths vary though bytes 3503-3504 deny it; if only that header is spoilt, "
                    f"set --samples {block.length}."
                )

    def look_at_end(self, source: Source, traces: int) -> None:
        """Finds a misalignment without reading the whole file.

        The traces have one length, and the read position is at the first.
        """
        size = self._layout.trace_bytes()

        def is_shifted(index: int) -> bool:
            return self._is_shifted(source.peek(index * size, size))

        if traces > 1 and self._landmark and is_shifted(traces - 1):
            raise misaligned(bisect_left(range(traces), True, 1, key=is_shifted))

    def _is_shifted(self, record: bytes) -> bool:
        """Whether a header lies elsewhere in this record.

        The record's two ends are joined, since neighbouring headers are alike.
        """
        assert self._landmark
        place = self._landmark.position - 1
        sought, ring = self._first[place : place + 4], record + record
        if record[place : place + 4] == sought:
            return False
        at = -1
        for _ in range(_MOST_SIGHTINGS):
            if (at := ring.find(sought, at + 1, len(record) + 3)) < 0:
                break
            start = (at - place) % len(record)
            found = header_likeness(self._first, ring[start : start + TRACE_HEADER_BYTES])
            if found >= max(1.5, header_likeness(self._first, record) + 0.75):
                return True
        return False


def misaligned(index: int) -> DataError:
    """`index` is that of the first trace whose header is out of place, from 0."""
    return DataError(
        f"the headers fall out of step at trace {index + 1:,}: bytes were lost or gained in trace {index:,}, or it "
        "has another length than the file's header promises. Copy the file again from its source; "
        f"the {max(index - 1, 0):,} traces before are whole."
    )
