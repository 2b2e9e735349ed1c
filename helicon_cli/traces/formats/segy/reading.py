"""Reads the layout of a SEG-Y file, rev 0 to 2.1, believing its header only where the content agrees."""

import numpy as np

from ....errors import DataError
from ...by_segyio import supplied_layout
from ...headers import fields, times
from ...headers.alignment import misaligned
from ...headers.evidence import PLAUSIBLE, STRONG, header_likeness, header_votes, is_blank, next_header_support
from ...headers.fields import FILE_HEADER_BYTES, TEXT_BYTES, TRACE_HEADER_BYTES
from ...headers.lengths import extended_length
from ...layout import Layout
from ...options import MOST_SAMPLES, ReadOptions
from ...samples import BY_FORMAT_CODE, ENDIANS, FLOAT32, SAMPLE_TYPES, Endian, SampleType
from ...source import Source
from ...time_axis import TimeAxis
from .text_headers import MOST_TEXT_RECORDS, count_extended

_FIXED_POINT_WITH_GAIN = 4


def read_layout(source: Source, options: ReadOptions) -> Layout:
    """The file's layout. The read position does not move."""
    header = source.peek(0, FILE_HEADER_BYTES)
    if len(header) < FILE_HEADER_BYTES:
        raise DataError(
            f"the SEG-Y file header ends after {len(header):,} of {FILE_HEADER_BYTES:,} bytes. "
            "The file may be cut short; if it is not SEG-Y, set --input-format."
        )
    endian = options.endian or _byte_order(source, header, options)
    revision = _revision(header, endian)
    layout = Layout(
        "segy",
        _sample_type(header, endian, options),
        endian,
        samples=options.samples or fields.SAMPLES.read(header, endian),
        header_bytes=TRACE_HEADER_BYTES,
        fixed_length=bool(options.samples) or fields.FIXED_LENGTH.read(header, endian) == 1,
        revision=revision,
    )
    if revision == 2:
        layout = layout._replace(
            declared_traces=fields.TRACE_COUNT.read(header, endian) or None,
            trailer_bytes=_trailer_bytes(header, endian),
        )
    layout = layout._replace(head=header)
    layout = _by_segyio(source, layout, options) or _by_own_reading(source, layout, options)
    _refuse_if_contradicted(source, layout, options)
    return layout


def _by_segyio(source: Source, begun: Layout, options: ReadOptions) -> Layout | None:
    """The layout that segyio gives; None for a file that segyio refuses, or is known to misread."""
    header = begun.head
    has_offset = begun.revision == 2 and fields.FIRST_TRACE.read(header, begun.endian)
    if begun.trailer_bytes != 0 or _extra_header_counts(begun) != [0] or begun.sample_type.width == 3:
        return None
    if (layout := supplied_layout(source, begun, options)) is None:
        return None
    # It believes junk in the header, and knows nothing of the user's corrections.
    start = has_offset or FILE_HEADER_BYTES + TEXT_BYTES * count_extended(source, begun, header)
    is_confirmed = len(layout.head) == start and layout.sample_type == begun.sample_type
    return (
        layout
        if is_confirmed and _sample_counts(source, begun._replace(head=layout.head), options) == [layout.samples]
        else None
    )


def _by_own_reading(source: Source, begun: Layout, options: ReadOptions) -> Layout:
    return _with_trace_size(source, begun._replace(head=_head(source, begun, begun.head)), options)


def _first_header(source: Source, layout: Layout) -> bytes:
    """The first trace's header; all zeros in a file without traces."""
    size = TRACE_HEADER_BYTES + (layout.trailer_bytes or 0)
    header = source.peek(len(layout.head), size)
    return header[:TRACE_HEADER_BYTES] if len(header) == size else bytes(TRACE_HEADER_BYTES)


def _byte_order(source: Source, header: bytes, options: ReadOptions) -> Endian:
    if fields.BYTE_PAIRS_SWAPPED in (fields.BYTE_ORDER.read(header, endian) for endian in ENDIANS):
        raise DataError(
            "the file's numbers have their bytes swapped in pairs. Put in order all but its text, which with no "
            "extended text headers is done by: (head -c 3200 FILE; tail -c +3201 FILE | dd conv=swab) > NEW"
        )
    for endian in ENDIANS:
        if 1 <= fields.FORMAT_CODE.read(header, endian) <= 16:
            return endian
    for endian in ENDIANS:
        if fields.BYTE_ORDER.read(header, endian) == fields.BYTE_ORDER_MARK:
            return endian

    def support(endian: Endian) -> tuple[bool, int]:
        samples = options.samples or fields.SAMPLES.read(header, endian)
        guess = Layout("segy", SAMPLE_TYPES[options.dtype or "float32"], endian, samples, TRACE_HEADER_BYTES, header)
        chained = next_header_support(source, guess, samples, FILE_HEADER_BYTES) >= PLAUSIBLE
        return chained, header_votes(_first_header(source, guess), endian)

    return max(ENDIANS, key=support)  # a tie goes to the standard's order


def _revision(header: bytes, endian: Endian) -> int:
    major, minor = fields.REVISION.read(header, endian), fields.MINOR_REVISION.read(header, endian)
    if endian == "little" and (minor, major) in ((1, 0), (2, 0), (2, 1)):
        major, minor = minor, major  # written as one 16-bit number
    return int(major) if major <= 2 and minor <= 9 else 0


def _sample_type(header: bytes, endian: Endian, options: ReadOptions) -> SampleType:
    if options.dtype:
        return SAMPLE_TYPES[options.dtype]
    code = fields.FORMAT_CODE.read(header, endian)
    if code not in BY_FORMAT_CODE:
        if code == _FIXED_POINT_WITH_GAIN:
            raise DataError(
                "the format code, 4 at bytes 3225-3226, is the obsolete fixed point with gain, which helicon cannot "
                "decode and no --dtype describes. Have the program that wrote the file write floats."
            )
        raise DataError(
            f"the format code, {code} at bytes 3225-3226, names no sample type. "
            f"Say what the samples are with --dtype, such as ibm or {FLOAT32.name}."
        )
    return BY_FORMAT_CODE[code]


def _trailer_bytes(header: bytes, endian: Endian) -> int | None:
    records: int = fields.TRAILERS.read(header, endian)
    if not -1 <= records <= MOST_TEXT_RECORDS:
        raise DataError(
            f"bytes 3529-3532 count {records:,} trailer records, and the limit is {MOST_TEXT_RECORDS:,}. "
            "The binary header is damaged; set those bytes to the true count."
        )
    return None if records == -1 else records * TEXT_BYTES


def _head(source: Source, layout: Layout, header: bytes) -> bytes:
    """Everything before the first trace."""
    size = fields.FIRST_TRACE.read(header, layout.endian) if layout.revision == 2 else 0
    if size and not FILE_HEADER_BYTES <= size <= FILE_HEADER_BYTES + MOST_TEXT_RECORDS * TEXT_BYTES:
        raise DataError(
            f"bytes 3521-3528 put the first trace at byte {size:,}, where it cannot be. "
            "The binary header is damaged; set those bytes to 0."
        )
    size = size or FILE_HEADER_BYTES + TEXT_BYTES * count_extended(source, layout, header)
    head = source.peek(0, size)
    if len(head) < size:
        raise DataError(f"the file ends after {len(head):,} of the {size:,} bytes of its headers. It may be cut short.")
    return head


def _with_trace_size(source: Source, layout: Layout, options: ReadOptions) -> Layout:
    """The layout with the first of the trace sizes in the headers that leads to a second trace."""
    counts = _sample_counts(source, layout, options)
    candidates = [
        layout._replace(samples=samples, header_bytes=TRACE_HEADER_BYTES * (1 + extra))
        for samples in counts
        if samples <= MOST_SAMPLES
        for extra in _extra_header_counts(layout)
    ]
    if counts and not candidates:
        raise DataError(
            f"the binary header gives {counts[0]:,} samples a trace, and the limit is 100 million samples. "
            "If the header is wrong, set --samples."
        )
    if not candidates:
        without_traces = len(layout.head) + (layout.trailer_bytes or 0)
        if not source.peek(without_traces, 1):
            return layout
        raise DataError("neither the binary header nor the first trace header gives the trace length. Set --samples.")
    if len(candidates) == 1:
        return candidates[0]
    own = fields.TRACE_SAMPLES.read(_first_header(source, layout), layout.endian)

    def is_confirmed(candidate: Layout) -> bool:
        lengths = (
            [candidate.samples] if candidate.fixed_length or not own or len(counts) > 1 else [own, candidate.samples]
        )
        return any(
            next_header_support(source, candidate, samples, len(layout.head)) >= PLAUSIBLE for samples in lengths
        )

    named = source.peek(len(layout.head), 2 * TRACE_HEADER_BYTES)[fields.EXTENSION_NAME] in fields.FIRST_EXTENSION
    if named and any(candidate.header_bytes > TRACE_HEADER_BYTES for candidate in candidates):
        candidates = [candidate for candidate in candidates if candidate.header_bytes > TRACE_HEADER_BYTES]
    return next((c for c in candidates if is_confirmed(c)), candidates[0])


def _sample_counts(source: Source, layout: Layout, options: ReadOptions) -> list[int]:
    long = max(fields.LONG_SAMPLES.read(layout.head, layout.endian), 0)
    if options.samples:
        return [options.samples]
    if layout.revision == 2 and long:
        return [long]
    if layout.revision == 2 and (layout.fixed_length or not layout.samples):
        extended = extended_length(source.peek(len(layout.head), 2 * TRACE_HEADER_BYTES), layout.endian)
        if extended and extended != layout.samples:
            return [count for count in (extended, layout.samples) if count]
    if layout.samples:
        return [layout.samples]
    return [count for count in (fields.TRACE_SAMPLES.read(_first_header(source, layout), layout.endian), long) if count]


def _extra_header_counts(layout: Layout) -> list[int]:
    """The possible counts of extra trace headers.

    Rev 2.0 has 32 bits for the count, rev 2.1 has 16, and files mix the two.
    """
    if layout.revision < 2:
        return [0]
    short = fields.EXTRA_HEADERS_2_1.read(layout.head, layout.endian)
    wide = fields.EXTRA_HEADERS_2_0.read(layout.head, layout.endian)
    if short < 0:
        raise DataError(
            f"bytes 3507-3508 count {short} extra trace headers. The binary header is damaged; set the true count."
        )
    if short or not 0 < wide < 2**15:
        return [short]
    return [0, wide] if fields.MINOR_REVISION.read(layout.head, layout.endian) == 1 else [wide, 0]


def _refuse_if_contradicted(source: Source, layout: Layout, options: ReadOptions) -> None:
    """A wrong length or sample type can divide the file evenly, and would then be misread silently."""
    start, first = len(layout.head), _first_header(source, layout)
    own = fields.TRACE_SAMPLES.read(first, layout.endian)

    def lands(samples: int) -> bool:
        return next_header_support(source, layout, samples, start) >= PLAUSIBLE

    if is_blank(first) or (not layout.fixed_length and own not in (0, layout.samples) and lands(own)):
        return

    def has_header(offset: int) -> bool:
        found = source.peek(start + offset, TRACE_HEADER_BYTES)
        return len(found) == TRACE_HEADER_BYTES and header_likeness(first, found) >= STRONG

    def refuse(other_layout: Layout, cure: str) -> None:
        spacing = other_layout.trace_bytes()
        if spacing >= layout.trace_bytes() and (spacing == layout.trace_bytes() or lands(layout.samples)):
            return
        if has_header(spacing):
            if layout.fixed_length and has_header(spacing + layout.trace_bytes()) and not has_header(2 * spacing):
                raise misaligned(1)
            raise DataError(
                f"the traces are {spacing:,} bytes apart, which does not fit {layout.samples:,} samples "
                f"of {layout.sample_type.name}. {cure}."
            )

    if own:
        refuse(layout._replace(samples=own), f"Set --samples {own}, as the trace headers say")
    if not options.dtype and not options.samples:
        for name in "int8", "int16", "int24", "float32", "float64":
            other_layout = layout._replace(sample_type=SAMPLE_TYPES[name])
            refuse(other_layout, f"Set --dtype to a type of {other_layout.sample_type.width} bytes, such as {name}")


def read_time(source: Source, layout: Layout) -> TimeAxis:
    """The interval is taken from rev 2's floats, or else the binary header, or else the first trace."""
    header = times.first_header(source, layout)
    first, in_trace = header.tobytes(), float(times.intervals(header, layout)[0])
    exact = fields.EXACT_INTERVAL.read(layout.head, layout.endian) if layout.revision == 2 else 0
    has_extension = first[fields.EXTENSION_NAME] in fields.FIRST_EXTENSION
    stated = [
        exact / 1e6,
        in_trace if has_extension and fields.EXTENDED_INTERVAL.read(first, layout.endian) > 0 else 0,
        0 if 1e-6 < exact < 1e12 else fields.INTERVAL.read(layout.head, layout.endian) / 1e6,
        in_trace,
    ]
    interval, *others = [seconds for seconds in stated if 1e-12 < seconds < 1e6] or [0.0]
    other_interval = next((other for other in others if times.differ(np.array(other), interval)), None)
    start = float(times.starts(header, layout)[0])
    scaled = float(times.starts(header, layout._replace(revision=1))[0]) if start and not layout.revision else start
    return TimeAxis(interval or None, start, other_interval, None if scaled == start else scaled)
