"""Makes the file header of a SEG-Y output."""

import re

from ....account import warn
from ....units import time_text
from ...headers import fields
from ...headers.fields import FILE_HEADER_BYTES, MOST_IN_16_BITS
from ...headers.writing import with_trace_headers
from ...layout import Layout
from ..format import Change
from .byte_order import reversed_head

_REV_1_CODES = (1, 2, 3, 5, 8)
_NEW_IN_REV_2 = slice(3260, 3300), slice(3506, 3532)


def corrected(plain: Layout, change: Change) -> Layout:
    """The input's headers, changed only where they would be untrue."""
    given, endian = change.given, plain.endian
    layout = given._replace(sample_type=plain.sample_type, endian=endian, samples=plain.samples)
    head = bytearray(given.head) if endian == given.endian else reversed_head(given, endian)
    needs_rev_2 = (
        (endian, given.endian) == ("little", "big")
        or layout.sample_type.code not in (*_REV_1_CODES, fields.FORMAT_CODE.read(head, endian))
        or (change.length or 0) > MOST_IN_16_BITS
    )
    if needs_rev_2 and layout.revision < 2:
        layout = _promote(head, layout._replace(samples=given.samples), plain.samples)
    fields.FORMAT_CODE.write(head, endian, layout.sample_type.code or 0)
    if change.length or change.read.samples:
        long = fields.LONG_SAMPLES.read(head, endian)
        long_counts = long > 0 and (layout.revision == 2 or not fields.SAMPLES.read(head, endian))
        if (long if long_counts else fields.SAMPLES.read(head, endian)) != layout.samples:
            _write_samples(head, layout, also_long=long_counts)
    if layout.revision < 2 and (given.time.interval or 0) * 1e6 > 2**15 - 0.5:  # other programs take it as negative
        given.time.refuse_if_resampled("SEG-Y before rev 2")
    if (given.time.needs_writing or given.time.is_supplied) and not _write_interval(head, layout):
        given.time.refuse_if_resampled("SEG-Y before rev 2")
        warn(
            f"SEG-Y before rev 2 cannot hold an interval of {time_text(given.time.interval or 0)}, so the headers "
            "keep their own. Write RSF, which holds any."
        )
        layout = layout._replace(time=layout.time._replace(needs_writing=False, is_supplied=False))
    return _with_head(layout, head, change.history)


def converted(plain: Layout, change: Change) -> Layout:
    layout = with_trace_headers(plain, change.given, "SEG-Y")
    head = _new_head(layout)
    return _with_head(layout._replace(revision=fields.REVISION.read(head, layout.endian)), head, change.history)


def _with_head(layout: Layout, head: bytearray, history: str) -> Layout:
    if layout.time.is_resampled and (interval := layout.time.interval):
        _correct_own_line(head, layout)
        if interval * 1e6 > 2**15 - 0.5:
            warn(
                f"segyio and other programs will misread an interval of {time_text(interval)} in SEG-Y, since it is "
                "over 32,767 µs. Write RSF, which holds any; or check the unit of --to."
            )
    if history:
        from .history import write_history

        write_history(head, history)
    return layout._replace(head=bytes(head))


def _time_line(layout: Layout) -> str:
    return f"SAMPLES PER TRACE {layout.samples}   SAMPLE INTERVAL {(layout.time.interval or 0) * 1e6:.10g} US"


def _correct_own_line(head: bytearray, layout: Layout) -> None:
    """Corrects the length and the interval in a text header that helicon wrote."""
    own = r"C 1 WRITTEN BY HELICON +C 2 SAMPLES PER TRACE \d+   SAMPLE INTERVAL \S+ US +"
    if re.fullmatch(own, head[:160].decode("cp037")):
        head[80:160] = f"C 2 {_time_line(layout)}".ljust(80).encode("cp037")


def _promote(head: bytearray, layout: Layout, samples: int) -> Layout:
    """Makes an older header say rev 2. Whatever lay in the fields that rev 2 adds would now be believed."""
    endian = layout.endian
    counts_at_3269 = not fields.SAMPLES.read(head, endian) and fields.LONG_SAMPLES.read(head, endian) == layout.samples
    already_in_use = [fields.BYTE_ORDER, fields.LONG_SAMPLES] if counts_at_3269 else [fields.BYTE_ORDER]
    for field in already_in_use:
        if field.read(head, endian) in (fields.BYTE_ORDER_MARK, layout.samples):
            field.write(head, endian, 0)
    if any(any(head[span]) for span in _NEW_IN_REV_2):
        warn(
            "the output has to be SEG-Y rev 2, which uses bytes 3261-3300 and 3507-3532, so their content is cleared. "
            "To keep it, write big-endian float32 or ibm, of at most 65,535 samples."
        )
    for span in _NEW_IN_REV_2:
        head[span] = bytes(span.stop - span.start)
    fields.LONG_SAMPLES.write(head, endian, layout.samples * counts_at_3269)
    fields.BYTE_ORDER.write(head, endian, fields.BYTE_ORDER_MARK)
    fields.REVISION.write(head, endian, 2)
    fields.MINOR_REVISION.write(head, endian, 0)
    fields.FIXED_LENGTH.write(head, endian, int(fields.FIXED_LENGTH.read(head, endian) == 1))
    if len(head) == FILE_HEADER_BYTES:
        fields.TEXT_HEADERS.write(head, endian, 0)
    return layout._replace(revision=2, samples=samples)


def _write_interval(head: bytearray, layout: Layout) -> bool:
    """Writes the sample interval into the binary header, and returns whether it fits there."""
    exact = (layout.time.interval or 0) * 1e6
    rounded = round(exact) if round(exact) <= MOST_IN_16_BITS else 0
    is_whole = abs(rounded - exact) <= 1e-9 * exact
    if layout.revision == 2 and (not is_whole or fields.EXACT_INTERVAL.read(head, layout.endian)):
        fields.EXACT_INTERVAL.write(head, layout.endian, exact)
    if is_whole or layout.revision == 2:
        fields.INTERVAL._replace(code="H").write(head, layout.endian, rounded)
    return is_whole or layout.revision == 2


def _write_samples(head: bytearray, layout: Layout, also_long: bool = False) -> None:
    fits = layout.samples <= MOST_IN_16_BITS
    fields.SAMPLES.write(head, layout.endian, layout.samples if fits else 0)
    if also_long or not fits:
        fields.LONG_SAMPLES.write(head, layout.endian, layout.samples)


def _new_head(layout: Layout) -> bytearray:
    """A new file header, of rev 1 unless the output needs rev 2. It names no file, so a pipe gives the same bytes."""
    endian, exact = layout.endian, (layout.time.interval or 0) * 1e6
    rounded = round(exact) if round(exact) < 2**15 else 0
    needs_exact = abs(rounded - exact) > 1e-9 * exact
    fits_rev_1 = endian == "big" and layout.sample_type.code in _REV_1_CODES and layout.samples <= MOST_IN_16_BITS
    revision = 1 if fits_rev_1 and not needs_exact else 2

    lines = {
        1: "WRITTEN BY HELICON",
        2: _time_line(layout),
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
    return head
