"""SEG-Y, rev 0 to 2.1."""

import re
from typing import Any

from ....account import warn
from ....errors import DataError
from ...headers import fields
from ...headers.evidence import STRONG, header_likeness, headers_follow, is_blank, is_text
from ...headers.fields import FILE_HEADER_BYTES, TEXT_BYTES, TRACE_HEADER_BYTES
from ...layout import Layout
from ...options import ReadOptions
from ...samples import BY_FORMAT_CODE, ENDIANS, Endian
from ...source import Source
from ...time_axis import TimeAxis
from ..format import CONVINCING, DECISIVE, Change, Evidence, Format
from . import reading, writing
from .text_headers import MOST_TEXT_RECORDS


class Segy(Format):
    name, title = "segy", "SEG-Y"
    endings = ".sgy", ".segy"
    sample_types = tuple(sample_type.name for sample_type in BY_FORMAT_CODE.values())

    def evidence(self, source: Source, options: ReadOptions) -> Evidence:
        header = source.peek(0, FILE_HEADER_BYTES)
        text, binary = header[:TEXT_BYTES], header[TEXT_BYTES:]
        if len(header) < FILE_HEADER_BYTES:
            is_start = re.match(rb"C[ 0-9]|\xc3", header) and is_text(text)
            return {"it starts like a text header": CONVINCING} if is_start else {}
        if is_text(text) and binary.count(0) > 40:
            return {"it has a text header and a binary one": DECISIVE}

        reasons = {}
        for endian in ENDIANS:
            if sample_type := BY_FORMAT_CODE.get(fields.FORMAT_CODE.read(header, endian)):
                reasons["its format code is valid"] = 1
                stated = fields.SAMPLES.read(header, endian)
                if is_blank(text):
                    reasons["its text header is blank"] = 2 if stated == options.samples else 1
                guess = Layout(self.name, sample_type, endian, options.samples or stated, TRACE_HEADER_BYTES)
                expected = is_blank(text) and stated == guess.samples
                is_filled_in = guess.samples and (stated or fields.INTERVAL.read(header, endian) > 0)
                if is_filled_in and headers_follow(source, guess, FILE_HEADER_BYTES, expected=expected):
                    reasons["its trace lengths lead from header to header"] = 4
        return reasons

    def read_layout(self, source: Source, options: ReadOptions) -> Layout:
        return reading.read_layout(source, options)

    def read_time(self, source: Source, layout: Layout) -> TimeAxis:
        return reading.read_time(source, layout)

    def read_trailer(self, source: Source, layout: Layout, traces: int, first_header: bytes) -> bytes:
        if layout.declared_traces and traces < layout.declared_traces:
            raise DataError(
                f"the file ends before trace {traces + 1:,}, but its header counts {layout.declared_traces:,} traces. "
                "It may be cut short; if only the count is wrong, set bytes 3513-3520 to 0."
            )
        if layout.declared_traces and traces > layout.declared_traces:
            warn(
                f"{source.name}: the header counts {layout.declared_traces:,} traces, but there are {traces:,}. "
                "If only the count is wrong, set bytes 3513-3520 to 0."
            )
        trailer, expected = source.read(MOST_TEXT_RECORDS * TEXT_BYTES + 1), layout.trailer_bytes
        if (
            expected is None
            and traces
            and len(trailer) >= TEXT_BYTES
            and header_likeness(first_header, trailer) >= STRONG
        ):
            raise DataError(f"the header counts {traces:,} traces, but more follow. Set bytes 3513-3520 to 0.")
        if len(trailer) % TEXT_BYTES or expected not in (None, len(trailer)):
            raise DataError(
                f"the {len(trailer):,} bytes after trace {traces:,} are not the trailer that the header promises. "
                "The file may be cut short; if it has no trailer, set bytes 3529-3532 to 0."
            )
        return trailer

    def facts(self, layout: Layout, trailer: bytes) -> dict[str, Any]:
        return {
            "revision": layout.revision,
            "extended_text_headers": (len(layout.head) - FILE_HEADER_BYTES) // TEXT_BYTES,
            "extra_trace_headers": layout.header_bytes // TRACE_HEADER_BYTES - 1,
            "trailer_records": len(trailer) // TEXT_BYTES,
        }

    def text(self, layout: Layout) -> str:
        from .history import as_text

        starts = [0, *range(FILE_HEADER_BYTES, len(layout.head) - TEXT_BYTES + 1, TEXT_BYTES)]
        return "\n".join(as_text(layout.head[start : start + TEXT_BYTES]) for start in starts)

    def usual_endian(self, given: Layout) -> Endian:
        return "big"

    def output_layout(self, plain: Layout, change: Change) -> Layout:
        return (writing.corrected if change.given.format == self.name else writing.converted)(plain, change)


FORMAT = Segy()
