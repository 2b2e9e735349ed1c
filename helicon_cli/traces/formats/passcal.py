"""PASSCAL's SEG-Y: one trace of integers, with no file header, in either byte order. It is only read."""

import numpy as np

from ...errors import DataError
from ..headers import fields, times
from ..headers.byte_order import Widths
from ..headers.evidence import could_be_header, header_votes
from ..headers.fields import TRACE_HEADER_BYTES, Field
from ..layout import Layout
from ..options import MOST_SAMPLES, ReadOptions
from ..samples import ENDIANS, SAMPLE_TYPES, Endian
from ..source import Source
from ..time_axis import TimeAxis
from .format import CONVINCING, Evidence, Format

LONG_INTERVAL = Field(201, "i")
SAMPLE_CODE = Field(205, "h")
LONG_SAMPLES = Field(229, "i")
_TYPES = {0: "int16", 1: "int32"}
_SEE_LONG_SAMPLES, _SEE_LONG_INTERVAL = 32767, 1
_OWN_FIELDS = (*range(181, 200), 201, *range(205, 222, 2), 225, 227, 229, 233, 237, 241)


class Passcal(Format):
    name, title = "passcal", "PASSCAL"
    sample_types = ()
    written_as = "segy"

    def evidence(self, source: Source, options: ReadOptions) -> Evidence:
        header = source.peek(0, TRACE_HEADER_BYTES)
        if len(header) < TRACE_HEADER_BYTES or options.samples or not could_be_header(header):
            return {}
        reasons = {}
        for layout in self._readings(header, options):
            is_counted_twice = LONG_SAMPLES.read(header, layout.endian) == layout.samples
            # One trace of SU can have the same size and a 1 at byte 205, above all if it was made from PASSCAL.
            if _fills(source, layout) and _holds_counts(source, layout, is_counted_twice):
                return {"its one header accounts for its size": 6}
            if is_counted_twice:
                reasons["its header gives its length twice"] = CONVINCING
        return reasons

    def read_layout(self, source: Source, options: ReadOptions) -> Layout:
        header = source.peek(0, TRACE_HEADER_BYTES)
        readings = self._readings(header, options) if len(header) == TRACE_HEADER_BYTES else []
        if not readings:
            raise DataError(
                "this is no PASSCAL header: it has no length, or no 0 or 1 at byte 205. Set --input-format."
            )

        def support(layout: Layout) -> tuple[bool, bool, int]:
            is_counted_twice = LONG_SAMPLES.read(header, layout.endian) == layout.samples
            return _fills(source, layout), is_counted_twice, header_votes(header, layout.endian)

        return max(readings, key=support)

    def read_time(self, source: Source, layout: Layout) -> TimeAxis:
        header = times.first_header(source, layout)
        interval = fields.TRACE_INTERVAL.read(header.tobytes(), layout.endian)
        if interval == _SEE_LONG_INTERVAL:
            interval = max(LONG_INTERVAL.read(header.tobytes(), layout.endian), 0)
        return TimeAxis(interval / 1e6 or None, float(times.starts(header, layout)[0]), needs_writing=True)

    def header_widths(self, usual: Widths) -> Widths:
        return [*(position for position in usual if position < _OWN_FIELDS[0]), *_OWN_FIELDS]

    def _readings(self, header: bytes, options: ReadOptions) -> list[Layout]:
        readings = []
        endians: tuple[Endian, ...] = (options.endian,) if options.endian else ENDIANS
        for endian in endians:
            samples = fields.TRACE_SAMPLES.read(header, endian)
            if samples == _SEE_LONG_SAMPLES and LONG_SAMPLES.read(header, endian) > 0:
                samples = LONG_SAMPLES.read(header, endian)
            samples, dtype = options.samples or samples, _TYPES.get(SAMPLE_CODE.read(header, endian))
            if dtype and 0 < samples <= MOST_SAMPLES:
                stored = SAMPLE_TYPES[options.dtype or dtype]
                readings.append(Layout(self.name, stored, endian, samples, TRACE_HEADER_BYTES))
        return readings


FORMAT = Passcal()


def _fills(source: Source, layout: Layout) -> bool:
    return source.available(layout.trace_bytes() + 1) == layout.trace_bytes()


def _holds_counts(source: Source, layout: Layout, is_counted_twice: bool) -> bool:
    """The top byte of a float of ordinary size, in either order, is nothing like that of a count."""
    data = source.peek(TRACE_HEADER_BYTES, 2**20)
    words = np.frombuffer(data, ">u4" if layout.endian == "big" else "<u4", len(data) // 4)
    tops = words[words != 0] >> 24 & 0x7F
    if not len(tops) or (layout.sample_type.width == 2 and is_counted_twice):
        return is_counted_twice
    return bool(np.mean((tops >= 0x28) & (tops <= 0x58)) < 0.5)
