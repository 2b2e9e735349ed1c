"""Keeps trace headers true when the samples, the format or the byte order change."""

import numpy as np

from ...account import warn
from ...kernels import Bytes, Integers
from ..layout import Layout
from ..options import ReadOptions
from . import fields
from .byte_order import Turner, Widths
from .fields import MOST_IN_16_BITS, TRACE_HEADER_BYTES
from .lengths import first_extensions
from .times import microseconds

_SEISMIC_DATA = 1


def with_trace_headers(plain: Layout, given: Layout, title: str) -> Layout:
    """The layout of an output that has the standard trace header, and no others."""
    if given.header_bytes > TRACE_HEADER_BYTES:
        warn(f"{title} has no place for the extra trace headers, so they are left out.")
    time = given.time
    if given.format != plain.format and time.interval is None:
        warn(f"the input has no sample interval, so the {title} headers get 0. Set --dt.")
    if not given.header_bytes and abs(time.start * 1e3 - _delay(given)) > 1e-3:
        warn(f"the {title} headers cannot hold a start at {time.start:g} s, and get {_delay(given)} ms.")
    time = time._replace(needs_writing=time.needs_writing or bool(time.rival))
    return plain._replace(header_bytes=TRACE_HEADER_BYTES, fixed_length=given.fixed_length, time=time)


def _delay(layout: Layout) -> int:
    return round(layout.time.start * 1e3) if abs(layout.time.start) < 32.767 else 0


class HeaderWriter:
    def __init__(self, given: Layout, layout: Layout, read: ReadOptions, widths: Widths | None, cut: bool) -> None:
        """`widths` are needed if the byte order changes, and `cut` says that the job sets the length."""
        self._given, self._layout = given, layout
        self._converted = given.format != layout.format
        self._sets_length = self._converted or bool(read.samples) or cut
        self._fills_interval = self._converted or bool(read.dt and not layout.has_file_header)
        self._turner = Turner(layout.header_bytes, widths, given.endian) if widths else None

    def update(self, headers: Bytes, first: int, length: int | Integers) -> None:
        """The rows hold the input's headers, if it has any. `first` is the index of the first in the file."""
        layout, endian = self._layout, self._layout.endian
        if not self._given.header_bytes:
            headers[...] = 0
            numbers = (first + 1 + np.arange(len(headers))) % 2**31
            fields.TRACE_IN_LINE.column(headers, endian)[...] = numbers
            fields.TRACE_IN_FILE.column(headers, endian)[...] = numbers
            fields.TRACE_KIND.column(headers, endian)[...] = _SEISMIC_DATA
            fields.DELAY.column(headers, endian)[...] = _delay(self._given)
        elif self._turner:
            self._turner.turn(headers)

        if self._sets_length:
            lengths = fields.TRACE_SAMPLES.column(headers, endian)
            stays_empty = lengths == 0 if not self._converted and layout.has_file_header else False
            lengths[...] = np.where(stays_empty | (length > MOST_IN_16_BITS), 0, length)
            if (standard := first_extensions(headers)).any():
                extended = fields.EXTENDED_SAMPLES.column(headers, endian)
                extended[standard & (extended != 0)] = length
        if layout.time.needs_writing:
            fields.TRACE_INTERVAL.column(headers, endian)[...] = microseconds(layout)
            if (standard := first_extensions(headers)).any():
                exact = fields.EXTENDED_INTERVAL.column(headers, endian)
                exact[standard & (exact != 0)] = (layout.time.interval or 0) * 1e6
        elif self._fills_interval:
            intervals = fields.TRACE_INTERVAL.column(headers, endian)
            negative = intervals >= 2**15 if self._given.has_file_header else False
            intervals[(intervals == 0) | negative] = microseconds(layout)
