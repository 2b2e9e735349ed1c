"""Which format is this? All the evidence is weighed here, and a pipe offers the same as a file."""

import math
from dataclasses import replace
from typing import NamedTuple

from ..errors import DataError, UsageError, warn
from ..units import milliseconds
from . import fields, segy, su
from .evidence import LINKS_FOLLOWED, could_be_header, is_blank, is_text, leads_on, links, telling_kinship
from .fields import FILE_HEADER_BYTES, TEXT_BYTES, TRACE_HEADER_BYTES
from .layout import Layout
from .options import FORMAT_NAMES, FORMAT_OF_ENDING, Format, ReadOptions, ending
from .samples import BY_FORMAT_CODE, ENDIANS, SAMPLE_TYPES
from .source import Source

CONVINCING = 3
"""Less weight than this counts only when nothing else speaks."""
DECISIVE = 9
"""No other format could outweigh this."""


class Case(NamedTuple):
    """The reasons to believe in one format, each with its weight."""

    format: Format
    reasons: dict[str, int]

    @property
    def weight(self) -> int:
        return sum(self.reasons.values())

    def __str__(self) -> str:
        return f"{FORMAT_NAMES[self.format]} ({'; '.join(self.reasons)})"


def find_layout(source: Source, options: ReadOptions) -> Layout:
    if not source.peek(0, 1):
        raise DataError("the input is empty. If it comes from another command, see whether that one failed.")
    format = options.format or _find_format(source, options)
    if format != "raw" and options.dtype and SAMPLE_TYPES[options.dtype].is_complex:
        raise UsageError(f"{FORMAT_NAMES[format]} cannot hold {options.dtype} samples. Set --input-format raw.")
    layout = {"segy": segy.read_layout, "su": su.read_layout, "raw": _raw_layout}[format](source, options)
    if layout.interval is None:
        return replace(layout, interval=options.dt)
    if options.dt and abs(options.dt / layout.interval - 1) > 1e-9:
        warn(f"{source.name}: --dt is not used, since the headers give an interval of {milliseconds(layout.interval)}.")
    return layout


def _raw_layout(source: Source, options: ReadOptions) -> Layout:
    if options.samples is None:
        raise UsageError(f"{source.name}: raw traces do not say how long they are. Set --samples.")
    return Layout("raw", SAMPLE_TYPES[options.dtype or "float32"], options.endian or "little", options.samples, None)


def _find_format(source: Source, options: ReadOptions) -> Format:
    named = FORMAT_OF_ENDING.get(ending(source.name))
    _refuse_other_files(source.peek(0, 8))
    for_segy = _case_for_segy(source, options)
    if for_segy.weight >= DECISIVE:  # so a pipe is not kept waiting for evidence that cannot matter
        return "segy"
    best, second = sorted((for_segy, _case_for_su(source, options)), key=lambda case: -case.weight)
    if best.weight >= CONVINCING:
        if best.weight > second.weight:
            return best.format
        if named in ("segy", "su"):
            return named
        raise DataError(f"this could be {best} or {second}. Set --input-format.")

    # Raw traces offer no evidence, so they are what remains when a length is given.
    if options.samples and named != "raw":
        unaided = _case_for_su(source, replace(options, samples=None, dtype=None), against_user=True)
        if unaided.weight >= CONVINCING:
            raise DataError(
                f"this looks like {unaided}, but not with {options.samples:,} samples a trace. "
                "Leave out --samples and --dtype, or set --input-format."
            )
    if named:
        return named
    if options.samples and (not best.weight or best.format == "segy"):
        return "raw"
    if best.weight:
        return best.format
    raise DataError(
        "this looks like neither SEG-Y nor SU. For raw traces, set --samples; "
        "for a file with damaged headers, set --input-format."
    )


def _refuse_other_files(start: bytes) -> None:
    """Files that would pass for raw traces, and give nonsense."""
    if start.startswith(b"\x93NUMPY"):
        raise DataError("this is a .npy file. Write raw traces with array.tofile(), or use helicon from Python.")
    if start.startswith((b"\x1f\x8b\x08\x00", b"\x1f\x8b\x08\x08", b"\xfd7zXZ\0", b"\x28\xb5\x2f\xfd", b"PK\x03\x04")):
        raise DataError("this file is compressed. Unpack it into a pipe, as in `zcat FILE | helicon ...`.")


def _case_for_segy(source: Source, options: ReadOptions) -> Case:
    header = source.peek(0, FILE_HEADER_BYTES)
    text, binary = header[:TEXT_BYTES], header[TEXT_BYTES:]
    if len(header) < FILE_HEADER_BYTES:
        is_start = header[:1] in (b"C", b"\xc3") and is_text(text)
        return Case("segy", {"it starts like a text header": CONVINCING} if is_start else {})
    if is_text(text) and binary.count(0) > 40:
        return Case("segy", {"it has a text header and a binary one": DECISIVE})

    reasons = {}
    for endian in ENDIANS:
        if sample_type := BY_FORMAT_CODE.get(fields.FORMAT_CODE.read(header, endian)):
            reasons["its format code is valid"] = 1
            stated = fields.SAMPLES.read(header, endian)
            if is_blank(text):
                reasons["its text header is blank"] = 2 if stated == options.samples else 1
            guess = Layout("segy", sample_type, endian, options.samples or stated, None, TRACE_HEADER_BYTES)
            expected = is_blank(text) and stated == guess.samples
            is_filled_in = stated or fields.INTERVAL.read(header, endian) > 0
            if is_filled_in and guess.samples and _headers_follow(source, guess, FILE_HEADER_BYTES, expected=expected):
                reasons["its trace lengths lead from header to header"] = 4
    return Case("segy", reasons)


def _case_for_su(source: Source, options: ReadOptions, *, against_user: bool = False) -> Case:
    """It takes more to contradict the user's options than to do without them."""
    header = source.peek(0, TRACE_HEADER_BYTES)
    if len(header) < TRACE_HEADER_BYTES or not could_be_header(header) or options.dtype not in (None, "float32", "ibm"):
        return Case("su", {})
    reasons = {}
    for layout in su.readings(header, options):
        is_stated = fields.TRACE_SAMPLES.read(header, layout.endian) == layout.samples
        is_sparse = header.count(0) > 100
        if is_stated and is_sparse and math.isnan(leads_on(source, layout, layout.samples)):
            reasons["it starts like a trace header"] = 1
        is_one_trace = source.available(layout.trace_bytes() + 1) == layout.trace_bytes()
        expected = is_stated and (is_one_trace or (is_sparse and not against_user))
        if _headers_follow(source, layout, 0, expected=expected):
            reasons["its trace lengths lead from header to header"] = 4
    return Case("su", reasons)


def _headers_follow(source: Source, layout: Layout, start: int, *, expected: bool) -> bool:
    """Unless headers are `expected`, a short chain may be chance, and equal links may be repeated samples."""
    first = source.peek(start, TRACE_HEADER_BYTES)
    if len(first) < TRACE_HEADER_BYTES or not could_be_header(first):
        return False
    count, reaches_end = links(source, layout, start, telling_kinship(source, layout, start))
    if expected and count:
        return True
    is_stated = fields.TRACE_SAMPLES.read(first, layout.endian) == layout.samples
    differs = first != source.peek(start + layout.trace_bytes(), TRACE_HEADER_BYTES)
    return (is_stated or differs) and (count == LINKS_FOLLOWED or (count > 1 and reaches_end))
