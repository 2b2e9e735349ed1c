"""Gives the output's traces their interval and start time, and counts those whose time it cannot hold."""

import numpy as np

from ...account import Account
from ...kernels import Bytes, Integers
from ...units import FLOAT32_PRECISION, NOTABLE_DELAY, time_text
from ..block import Block
from ..layout import Layout
from . import fields, times
from .lengths import standard_extensions

_SCALARS = (0, -10, -100, -1000, -10000, 10, 100, 1000, 10000)
"""The time scalars, in the order in which they are tried."""
_MOST = 2**15 - 1
_OR_IGNORE = "or set --recording-delay ignore"


class TimeWriter:
    def __init__(self, given: Layout, layout: Layout, account: Account) -> None:
        self._given, self._layout, self._account = given, layout, account
        self._time = time = layout.time
        self._minds_start = time.recording_delay != "ignore"
        is_chosen_in_su = time.is_chosen and not layout.has_file_header
        self._fills_interval = given.format != layout.format or time.is_supplied or is_chosen_in_su
        self._delay = self._new_delay() if layout.header_bytes and not given.header_bytes else None

    def _new_delay(self) -> tuple[int, int]:
        """The delay and its scalar, for traces that had no headers."""
        start = self._time.start * 1e3
        for scalar in _SCALARS if self._layout.has_time_scalar else _SCALARS[:1]:
            delay = start / float(times.scaled(np.array([1]), np.array([scalar]))[0])
            if abs(delay) <= _MOST and abs(delay - round(delay)) < max(1e-6, FLOAT32_PRECISION * abs(delay)):
                return round(delay), scalar
        nearest = round(start) if abs(start) <= _MOST else 0
        if self._minds_start and abs(nearest - start) > 1e-3:
            self._account.warn_of_input(
                f"the output's headers cannot hold a start at {self._time.start:g} s, and get {nearest} ms. "
                f"Write RSF, {_OR_IGNORE}."
            )
        return nearest, 0

    def update(self, headers: Bytes, block: Block) -> None:
        """Writes the times into `headers`, which are the output's and in its byte order."""
        given, layout = self._given, self._layout
        if not layout.header_bytes:
            self._count_lost_starts(block)
            return
        if self._delay:
            for field, value in zip((fields.DELAY, fields.TIME_SCALAR), self._delay, strict=True):
                field.column(headers, layout.endian)[...] = value
        elif given.has_time_scalar and not layout.has_time_scalar:
            self._apply_scalar(headers, block.indices)
        elif layout.has_time_scalar and not given.has_time_scalar:
            self._clear_scalar(headers)
        self._write_interval(headers)
        if self._time.is_resampled and "su" in (given.format, layout.format):
            self._write_su_interval(headers)

    @np.errstate(invalid="ignore")
    def _write_su_interval(self, headers: Bytes) -> None:
        """Corrects d1, which SU's plots prefer to dt, where it holds the old interval."""
        column = fields.SU_INTERVAL.column(headers, self._layout.endian)
        olds = filter(None, [self._given.time.interval, self._given.time.overridden])
        column[np.any([np.isclose(column, old, 2 * FLOAT32_PRECISION, 0) for old in olds], axis=0)] = (
            self._time.interval
        )

    def _apply_scalar(self, headers: Bytes, indices: Integers) -> None:
        endian = self._layout.endian
        scalars = fields.TIME_SCALAR.column(headers, endian)
        if not (is_scaled := times.scales(scalars)).any():
            return
        is_lost = np.zeros(len(headers), bool)
        for field in fields.SCALED_TIMES:
            column = field.column(headers, endian)
            true = times.scaled(column, scalars)
            column[...] = np.where(np.abs(true) <= _MOST, np.rint(true), 0)
            is_lost |= column != true
        scalars[is_scaled] = 0
        if self._minds_start:
            self._account.count(
                "with a delay, static or mute time that SU cannot hold",
                indices[is_lost],
                f"It has no time scalar, so they get whole milliseconds, or 0 beyond 32 s. Write SEG-Y, {_OR_IGNORE}.",
            )

    def _clear_scalar(self, headers: Bytes) -> None:
        """Clears bytes 215-216, where the input's value would be taken for a time scalar. PASSCAL keeps a day there."""
        endian = self._layout.endian
        scalars = fields.TIME_SCALAR.column(headers, endian)
        if (is_taken := times.scales(scalars) | (self._given.format == "passcal")).any():
            has_times = np.any([field.column(headers, endian) for field in fields.SCALED_TIMES], axis=0)
            scalars[is_taken & (has_times | (self._given.format == self._layout.format))] = 0

    def _write_interval(self, headers: Bytes) -> None:
        layout = self._layout
        intervals = fields.TRACE_INTERVAL.column(headers, layout.endian)
        if self._time.needs_writing:
            intervals[...] = times.microseconds(layout)
            for is_standard, extension in standard_extensions(headers):
                exact = fields.EXTENDED_INTERVAL.column(extension, layout.endian)
                exact[is_standard & (exact != 0)] = (self._time.interval or 0) * 1e6
        elif self._fills_interval:
            is_negative = intervals >= 2**15 if self._given.has_file_header else False
            intervals[(intervals == 0) | is_negative] = times.microseconds(layout)

    def _count_lost_starts(self, block: Block) -> None:
        """A file header holds one start time. Raw samples hold none, which only a notable delay makes worth saying."""
        given, time = self._given, self._time
        if not self._minds_start or given.format == self._layout.format:
            return
        starts = times.starts(block.records, given) if given.header_bytes else np.full(len(block.records), time.start)
        if self._layout.has_file_header:
            self._account.count(
                "with another start time than the first",
                block.indices[starts != time.start],
                f"RSF has only one, so all now start at {time_text(time.start)}. Write SEG-Y or SU, {_OR_IGNORE}.",
            )
        else:
            self._account.count(
                "with a recording delay that raw samples lose",
                block.indices[np.abs(starts) > NOTABLE_DELAY * (time.interval or 0) * (1 + 1e-9)],
                f"Write another format, {_OR_IGNORE}.",
            )
