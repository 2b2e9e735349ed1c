"""Seismic Unix: SEG-Y traces with no file header, in either byte order."""

import math
import sys
from dataclasses import replace

from ...account import warn
from ...errors import DataError
from ...units import time_text
from ..by_segyio import supplied_layout
from ..headers import fields, times
from ..headers.byte_order import Widths
from ..headers.evidence import (
    STRONG,
    could_be_header,
    header_votes,
    headers_follow,
    links,
    next_header_support,
    roughness,
)
from ..headers.fields import TRACE_HEADER_BYTES
from ..headers.writing import with_trace_headers
from ..layout import Layout
from ..options import ReadOptions
from ..samples import ENDIANS, FLOAT32, SAMPLE_TYPES, Endian
from ..source import Source
from ..time_axis import TimeAxis
from .format import Change, Evidence, Format

_BYTES_EXAMINED = 2**22
_CLEARLY_ROUGHER = 8
_OWN_FIELDS = (*range(181, 209, 4), *range(209, 242, 2))
"""Where SU's own fields begin in bytes 181-240: six floats and a count, and then 16-bit integers."""


class Su(Format):
    name, title = "su", "SU"
    endings = (".su",)
    sample_types = (FLOAT32.name,)
    weak_evidence_beats_raw = True

    def evidence(self, source: Source, options: ReadOptions) -> Evidence:
        return _evidence(source, options, despite_options=False)

    def evidence_despite_options(self, source: Source, options: ReadOptions) -> Evidence:
        return _evidence(source, replace(options, samples=None, dtype=None), despite_options=True)

    def read_layout(self, source: Source, options: ReadOptions) -> Layout:
        return _read_layout(source, options)

    def read_time(self, source: Source, layout: Layout) -> TimeAxis:
        header = times.first_header(source, layout)
        return TimeAxis(float(times.intervals(header, layout)[0]) or None, float(times.starts(header, layout)[0]))

    def usual_endian(self, given: Layout) -> Endian:
        return sys.byteorder

    def output_layout(self, plain: Layout, change: Change) -> Layout:
        layout = with_trace_headers(plain, change.given, self.title)
        interval, held = layout.time.interval, times.microseconds(layout)
        if interval and abs(held / 1e6 / interval - 1) > 1e-9:
            layout.time.refuse_if_resampled(self.title)
            is_left = bool(change.read.force_dt) and change.given.format == self.name
            outcome = "keeps its own" if is_left else f"gets {held} µs"
            cure = "Write RSF" if change.given.has_file_header else "Write SEG-Y or RSF"
            warn(f"SU cannot hold an interval of {time_text(interval)}, so it {outcome}. {cure}.")
            if is_left:
                return layout._replace(time=layout.time._replace(needs_writing=False))
        return layout

    def header_widths(self, usual: Widths) -> Widths:
        return [*(position for position in usual if position < _OWN_FIELDS[0]), *_OWN_FIELDS]


FORMAT = Su()


def _evidence(source: Source, options: ReadOptions, *, despite_options: bool) -> Evidence:
    """Reasons to believe that the source is SU. To contradict the user's options takes stronger ones."""
    header = source.peek(0, TRACE_HEADER_BYTES)
    is_like_raw = options.samples and options.dtype not in (None, "float32", "ibm")
    if len(header) < TRACE_HEADER_BYTES or not could_be_header(header) or is_like_raw:
        return {}
    reasons = {}
    for layout in _readings(header, options):
        is_stated = fields.TRACE_SAMPLES.read(header, layout.endian) == layout.samples
        is_sparse = header.count(0) > 100
        if is_stated and is_sparse and math.isnan(next_header_support(source, layout, layout.samples)):
            reasons["it starts like a trace header"] = 1
        is_one_trace = source.available(layout.trace_bytes() + 1) == layout.trace_bytes()
        expected = is_stated and (is_one_trace or (is_sparse and not despite_options))
        if headers_follow(source, layout, 0, expected=expected):
            reasons["its trace lengths lead from header to header"] = 4
    return reasons


def _read_layout(source: Source, options: ReadOptions) -> Layout:
    header = source.peek(0, TRACE_HEADER_BYTES)
    if len(header) < TRACE_HEADER_BYTES:
        raise DataError(
            f"trace 1 ends after {len(header)} bytes, inside its header of {TRACE_HEADER_BYTES}. "
            "The file may be cut short; if it is not SU, set --input-format."
        )
    candidates = _readings(header, options)
    if not candidates:
        raise DataError(
            "the first trace header gives no trace length. Set --samples; or --input-format, if this is not SU."
        )
    chains = {layout: links(source, layout) for layout in candidates}
    whole = [layout for layout, (count, reaches_end) in chains.items() if reaches_end or count > 1]
    chained = whole or [layout for layout, (count, _) in chains.items() if count] or candidates
    layout = chained[0] if len(chained) == 1 else _more_natural(source, header, *chained)
    supplied = supplied_layout(source, layout, options) if layout.sample_type == FLOAT32 else None
    layout = supplied if supplied and supplied.samples == layout.samples else layout
    own = fields.TRACE_SAMPLES.read(header, layout.endian)
    if 0 < own < layout.samples and next_header_support(source, layout, own) >= STRONG:
        raise DataError(f"a second trace begins after {own:,} samples, as the first header says. Leave out --samples.")
    return layout


def _readings(header: bytes, options: ReadOptions) -> list[Layout]:
    """A possible layout for each byte order in which the header gives a trace length."""
    endians: tuple[Endian, ...] = (options.endian,) if options.endian else ENDIANS
    return [
        Layout(
            "su",
            SAMPLE_TYPES[options.dtype or "float32"],
            endian,
            samples,
            TRACE_HEADER_BYTES,
            fixed_length=bool(options.samples),
        )
        for endian in endians
        if (samples := options.samples or fields.TRACE_SAMPLES.read(header, endian))
    ]


def _more_natural(source: Source, header: bytes, big: Layout, little: Layout) -> Layout:
    """Chooses a byte order, where both give a possible length. The first live samples decide, or else the header."""
    size = min(big.trace_bytes(), little.trace_bytes())
    for at in range(0, _BYTES_EXAMINED if big.sample_type == FLOAT32 else 0, size):
        samples = source.peek(at + TRACE_HEADER_BYTES, min(size, _BYTES_EXAMINED) - TRACE_HEADER_BYTES)
        if not samples:
            break
        difference = roughness(samples, "little") - roughness(samples, "big")
        if abs(difference) > _CLEARLY_ROUGHER and len(samples) >= 64:
            return big if difference > 0 else little
    for_big, for_little = (header_votes(header, endian) for endian in ENDIANS)
    if max(for_big, for_little) > 2 * min(for_big, for_little):
        return big if for_big > for_little else little
    raise DataError(
        f"this SU file could be big-endian with {big.samples:,} samples a trace, or little-endian with "
        f"{little.samples:,}, and neither its headers nor its samples tell. Set --endian."
    )
