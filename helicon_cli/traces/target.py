"""Chooses the layout of an output, and makes its file header."""

import sys
from dataclasses import replace

from ..errors import DataError, UsageError, warn
from ..units import milliseconds
from . import fields
from .byte_order import reversed_head
from .fields import FILE_HEADER_BYTES, TRACE_HEADER_BYTES
from .layout import Layout
from .options import FORMAT_NAMES, FORMAT_OF_ENDING, Format, ReadOptions, WriteOptions, ending
from .samples import FLOAT32, SAMPLE_TYPES, Endian, SampleType

MOST_IN_16_BITS = 2**16 - 1
_REV_1_CODES = (1, 2, 3, 5, 8)


def format_for(source: str, target: str, options: WriteOptions) -> WriteOptions:
    """An output name that changes the ending picks the format."""
    if options.format or ending(target) == ending(source):
        return options
    return replace(options, format=FORMAT_OF_ENDING.get(ending(target)))


def output_layout(
    given: Layout, read: ReadOptions, write: WriteOptions, is_complex: bool, length: int | None
) -> Layout:
    """`is_complex` says whether the result is, by the data or by the filter."""
    format = write.format or given.format
    if length:
        given, read = replace(given, samples=length), replace(read, samples=length)
    sample_type = _sample_type(given, format, write, is_complex)
    endian = write.endian or _endian(given, format)
    if format == "segy" and given.format == "segy":
        if endian != given.endian and given.header_bytes > 2 * TRACE_HEADER_BYTES:
            warn("extra trace headers after the first have no standard fields, so they keep their byte order.")
        layout = replace(given, sample_type=sample_type, endian=endian)
        return replace(layout, head=_corrected_head(given, layout, read))

    layout = Layout(format, sample_type, endian, given.samples, given.interval)
    if format == "raw":
        surprising = (not write.endian and endian != "little") or (not write.dtype and sample_type.name == "ibm")
        if surprising and given.format != "raw":
            warn(
                f"the raw output is {endian}-endian {sample_type.name}, following the input. "
                "For NumPy's default, set --output-endian little --output-dtype float32."
            )
        return layout

    layout = replace(layout, header_bytes=TRACE_HEADER_BYTES, fixed_length=given.fixed_length)
    if given.header_bytes > TRACE_HEADER_BYTES:
        warn("SU has no place for the extra trace headers, so they are left out.")
    if given.format != format and given.interval is None:
        warn(f"the input has no sample interval, so the {FORMAT_NAMES[format]} headers get 0. Set --dt.")
    elif format == "su" and given.interval and abs(microseconds(layout) / 1e6 / given.interval - 1) > 1e-9:
        warn(f"SU cannot hold an interval of {milliseconds(given.interval)}, and gets {microseconds(layout)} µs.")
    return replace(layout, head=_new_head(layout)) if format == "segy" else layout


def microseconds(layout: Layout) -> int:
    """The interval for a 16-bit field, which SEG-Y takes as signed; 0 if it is unknown or too long."""
    rounded = round((layout.interval or 0) * 1e6)
    return rounded if rounded <= (MOST_IN_16_BITS if layout.format == "su" else 2**15 - 1) else 0


def _endian(given: Layout, format: Format) -> Endian:
    if format in (given.format, "raw"):
        return given.endian
    return sys.byteorder if format == "su" else "big"


def _sample_type(given: Layout, format: Format, write: WriteOptions, is_complex: bool) -> SampleType:
    inherited = FLOAT32 if given.sample_type.is_integer or format == "su" else given.sample_type
    chosen = SAMPLE_TYPES[write.dtype] if write.dtype else inherited
    if is_complex and not (chosen.is_complex and format == "raw"):
        cause = "the traces are complex" if given.sample_type.is_complex else "the filter is complex"
        raise DataError(
            f"{cause}, so the result needs a complex output type. "
            f"Set --output-dtype complex64 or complex128{'' if format == 'raw' else ', with --output-format raw'}."
        )
    if format == "su" and chosen != FLOAT32:
        raise UsageError(f"SU holds float32 samples only, not {chosen.name}. Set --output-format segy or raw.")
    if format == "segy" and chosen.is_complex:
        raise UsageError(f"SEG-Y cannot hold {chosen.name} samples. Set --output-format raw.")
    return chosen


def _corrected_head(given: Layout, layout: Layout, read: ReadOptions) -> bytes:
    """The input's head, changed only where it would be untrue."""
    endian = layout.endian
    head = bytearray(given.head) if endian == given.endian else reversed_head(given, endian)
    fields.FORMAT_CODE.write(head, endian, layout.sample_type.code or 0)
    if read.samples:
        long = fields.LONG_SAMPLES.read(head, endian)
        long_counts = long > 0 and (layout.revision == 2 or not fields.SAMPLES.read(head, endian))
        if (long if long_counts else fields.SAMPLES.read(head, endian)) != read.samples:
            _write_samples(head, layout, also_long=long_counts)
    return bytes(head)


def _write_samples(head: bytearray, layout: Layout, also_long: bool = False) -> None:
    fits = layout.samples <= MOST_IN_16_BITS
    fields.SAMPLES.write(head, layout.endian, layout.samples if fits else 0)
    if also_long or not fits:
        fields.LONG_SAMPLES.write(head, layout.endian, layout.samples)


def _new_head(layout: Layout) -> bytes:
    """Rev 1, or rev 2 for what only that can say. It names no file, so a pipe gives the same bytes."""
    endian, exact = layout.endian, (layout.interval or 0) * 1e6
    needs_exact = abs(microseconds(layout) - exact) > 1e-9 * exact
    fits_rev_1 = endian == "big" and layout.sample_type.code in _REV_1_CODES and layout.samples <= MOST_IN_16_BITS
    revision = 1 if fits_rev_1 and not needs_exact else 2

    lines = {
        1: "WRITTEN BY HELICON",
        2: f"SAMPLES PER TRACE {layout.samples}   SAMPLE INTERVAL {exact:.10g} US",
        3: f"SAMPLE FORMAT {layout.sample_type.name.upper()}, {endian.upper()}-ENDIAN",
        39: "SEG Y REV1" if revision == 1 else "SEG-Y_REV2.0",
        40: "END TEXTUAL HEADER",
    }
    text = "".join(f"C{number:2} {lines.get(number, '')}".ljust(80) for number in range(1, 41))
    head = bytearray(text.encode("cp037").ljust(FILE_HEADER_BYTES, b"\0"))
    _write_samples(head, layout)
    fields.INTERVAL.write(head, endian, microseconds(layout))
    fields.FORMAT_CODE.write(head, endian, layout.sample_type.code or 0)
    fields.REVISION.write(head, endian, revision)
    fields.FIXED_LENGTH.write(head, endian, int(layout.fixed_length))
    if revision == 2:
        fields.BYTE_ORDER.write(head, endian, fields.BYTE_ORDER_MARK)
        fields.EXACT_INTERVAL.write(head, endian, exact if needs_exact else 0)
    return bytes(head)
