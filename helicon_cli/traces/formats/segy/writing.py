"""Makes the file header of a SEG-Y output."""

from dataclasses import replace

from ....errors import warn
from ...headers import fields
from ...headers.fields import FILE_HEADER_BYTES, MOST_IN_16_BITS, TRACE_HEADER_BYTES
from ...headers.writing import with_trace_headers
from ...layout import Layout
from ..format import Change
from .byte_order import reversed_head

_REV_1_CODES = (1, 2, 3, 5, 8)


def corrected(plain: Layout, change: Change) -> Layout:
    """The input's headers, changed only where they would be untrue."""
    given, endian = change.given, plain.endian
    layout = replace(given, sample_type=plain.sample_type, endian=endian, samples=plain.samples)
    if endian != given.endian and given.header_bytes > 2 * TRACE_HEADER_BYTES:
        warn("extra trace headers after the first have no standard fields, so they keep their byte order.")
    head = bytearray(given.head) if endian == given.endian else reversed_head(given, endian)
    fields.FORMAT_CODE.write(head, endian, layout.sample_type.code or 0)
    if change.length or change.read.samples:
        long = fields.LONG_SAMPLES.read(head, endian)
        long_counts = long > 0 and (layout.revision == 2 or not fields.SAMPLES.read(head, endian))
        if (long if long_counts else fields.SAMPLES.read(head, endian)) != layout.samples:
            _write_samples(head, layout, also_long=long_counts)
    return replace(layout, head=bytes(head))


def converted(plain: Layout, change: Change) -> Layout:
    layout = with_trace_headers(plain, change.given, "SEG-Y")
    return replace(layout, head=_new_head(layout))


def _write_samples(head: bytearray, layout: Layout, also_long: bool = False) -> None:
    fits = layout.samples <= MOST_IN_16_BITS
    fields.SAMPLES.write(head, layout.endian, layout.samples if fits else 0)
    if also_long or not fits:
        fields.LONG_SAMPLES.write(head, layout.endian, layout.samples)


def _new_head(layout: Layout) -> bytes:
    """Rev 1, or rev 2 for what only that can say. It names no file, so a pipe gives the same bytes."""
    endian, exact = layout.endian, (layout.interval or 0) * 1e6
    rounded = round(exact) if round(exact) < 2**15 else 0
    needs_exact = abs(rounded - exact) > 1e-9 * exact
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
    fields.INTERVAL.write(head, endian, rounded)
    fields.FORMAT_CODE.write(head, endian, layout.sample_type.code or 0)
    fields.REVISION.write(head, endian, revision)
    fields.FIXED_LENGTH.write(head, endian, int(layout.fixed_length))
    if revision == 2:
        fields.BYTE_ORDER.write(head, endian, fields.BYTE_ORDER_MARK)
        fields.EXACT_INTERVAL.write(head, endian, exact if needs_exact else 0)
    return bytes(head)
