"""What bytes look like: text, floats, a trace header, the right place for the next trace."""

import math

import numpy as np

from ...kernels import Integers
from ..layout import Layout
from ..samples import ENDIANS, Endian
from ..source import Source
from . import fields
from .fields import TRACE_HEADER_BYTES

PLAUSIBLE = 1.0
STRONG = 2.0
"""Levels of `header_likeness`. One matching field can be chance, once in 65,536 places; two cannot."""
LINKS_FOLLOWED = 3

_NEARLY_EMPTY = 24
_LENGTH_AND_INTERVAL = [slice(f.position - 1, f.position + 1) for f in (fields.TRACE_SAMPLES, fields.TRACE_INTERVAL)]
_PRINTABLE = bytes(range(32, 127)) + b"\t\r\n"
_ALPHABETS = (_PRINTABLE, _PRINTABLE.decode().encode("cp037") + b"\x15")


def is_text(data: bytes) -> bool:
    """Whether the bytes are ASCII or EBCDIC text, which may be padded with zero bytes."""
    written = data.replace(b"\0", b"")
    start = data[:16].rstrip(b"\0")
    if len(start) < 4 or b"\0" in start:
        return False
    return any(len(written.translate(None, alphabet)) <= 0.1 * len(written) for alphabet in _ALPHABETS)


def is_text_in_any_alphabet(data: bytes) -> bool:
    """Whether the bytes are text in any encoding: they have spaces, and next to no control characters."""
    if is_text(data):
        return True
    for encoding in "latin-1", "utf-16-le", "utf-16-be":
        text = data.decode(encoding, "replace").rstrip("\0")
        controls = sum(character < " " and not character.isspace() for character in text)
        if (text.count(" ") >= 0.05 * len(text) > 0 or "((" in text[:3]) and controls <= 0.01 * len(text):
            return True
    return False


def is_blank(data: bytes) -> bool:
    return not data.strip(b"\0")


def _exponents(data: bytes, endian: Endian) -> Integers:
    """The exponents of the float32 words that are not zero."""
    words = np.frombuffer(data, ">u4" if endian == "big" else "<u4", len(data) // 4)
    is_zero = (words == 0) | (words == 0x80000000) | (words == 0x80)  # -0.0, in either order
    return np.asarray(words[~is_zero] >> 23 & 255, np.int64)


def roughness(data: bytes, endian: Endian) -> float:
    """How wildly the exponents change. That is low for float32 samples in the right byte order."""
    exponents = _exponents(data, endian)
    if not len(exponents):
        return 0.0
    return float(np.abs(np.diff(exponents, prepend=exponents[0])).mean() + 64 * np.mean(exponents % 255 == 0))


def could_be_header(data: bytes) -> bool:
    """Whether the bytes could be a trace header. Text, a run of floats and a constant cannot."""
    moderate = max(int(np.sum(np.abs(_exponents(data, endian) - 127) < 40)) for endian in ENDIANS)
    return not is_text(data) and moderate < 0.9 * len(data) / 4 and data[4:] != data[:-4]


def header_votes(header: bytes, endian: Endian) -> int:
    """How many fields favour this byte order: counters and coordinates are small, intervals round."""
    other: Endian = "little" if endian == "big" else "big"
    words = [fields.Field(position, "i") for position in (*range(1, 29, 4), *range(37, 69, 4), *range(73, 89, 4))]
    votes = sum(abs(word.read(header, endian)) < abs(word.read(header, other)) for word in words)
    is_round = [fields.TRACE_INTERVAL.read(header, order) % 50 == 0 for order in (endian, other)]
    return votes + (is_round == [True, False])


def header_likeness(header: bytes, other: bytes) -> float:
    """From 0 to 4: how much these bytes look like two trace headers of one file."""
    matches = sum(header[span] == other[span] != b"\0\0" for span in _LENGTH_AND_INTERVAL)
    a, b = int.from_bytes(header[:TRACE_HEADER_BYTES]), int.from_bytes(other[:TRACE_HEADER_BYTES])
    used = _bytes_in_use(a | b)
    # Nearly empty headers may differ in every byte that they use, but they use the same ones.
    in_both, equal = _bytes_in_use(a) + _bytes_in_use(b) - used, used - _bytes_in_use(a ^ b)
    shared = in_both if used <= _NEARLY_EMPTY else equal
    return matches + 2 * shared / max(used, 1)


def _bytes_in_use(header: int) -> int:
    return TRACE_HEADER_BYTES - header.to_bytes(TRACE_HEADER_BYTES).count(0)


def least_convincing_likeness(source: Source, layout: Layout, at: int = 0) -> float:
    """How alike two headers must be to count here.

    Bytes of little variety resemble each other anywhere, and so need more.
    """
    data = source.peek(at, 4 * TRACE_HEADER_BYTES)
    shifts = range(TRACE_HEADER_BYTES + 8, len(data) - TRACE_HEADER_BYTES, 24)
    anywhere = sorted(header_likeness(data, data[shift:]) for shift in shifts if shift % layout.trace_bytes())
    # The best match is left out: where lengths vary, it may be a true header.
    return max(PLAUSIBLE, anywhere[-2] + 0.75) if len(anywhere) > 1 else PLAUSIBLE


def next_header_support(source: Source, layout: Layout, samples: int, at: int = 0) -> float:
    """How well a trace of this length at this offset is followed by a header, or by the end of the traces.

    The result is on the scale of `header_likeness`, and NaN if the input stops too soon to tell.
    """
    after = at + layout.trace_bytes(samples)
    trailer = layout.trailer_bytes or 0
    left = source.available(after + trailer + TRACE_HEADER_BYTES) - after - trailer
    if left == 0 or (layout.trailer_bytes is None and is_text(source.peek(after, TRACE_HEADER_BYTES))):
        return STRONG
    if left < TRACE_HEADER_BYTES:
        return math.nan
    return header_likeness(source.peek(at, TRACE_HEADER_BYTES), source.peek(after, TRACE_HEADER_BYTES))


def links(source: Source, layout: Layout, at: int = 0, least: float = PLAUSIBLE) -> tuple[int, bool]:
    """How many of the first few traces are followed by a header, and whether the last of those ends the input."""
    samples = layout.samples
    for count in range(LINKS_FOLLOWED):
        if not samples or not next_header_support(source, layout, samples, at) >= least:
            return count, False
        at += layout.trace_bytes(samples)
        if len(header := source.peek(at, TRACE_HEADER_BYTES)) < TRACE_HEADER_BYTES:
            return count + 1, True
        if not layout.fixed_length:
            samples = fields.TRACE_SAMPLES.read(header, layout.endian)
    return LINKS_FOLLOWED, False


def headers_follow(source: Source, layout: Layout, start: int, *, expected: bool) -> bool:
    """Whether trace headers follow each other from `start`.

    Unless headers are `expected`, a short run may be chance, and identical ones may be repeated samples.
    """
    first = source.peek(start, TRACE_HEADER_BYTES)
    if len(first) < TRACE_HEADER_BYTES or not could_be_header(first):
        return False
    count, reaches_end = links(source, layout, start, least_convincing_likeness(source, layout, start))
    if expected and count:
        return True
    is_stated = fields.TRACE_SAMPLES.read(first, layout.endian) == layout.samples
    differs = first != source.peek(start + layout.trace_bytes(), TRACE_HEADER_BYTES)
    return (is_stated or differs) and (count == LINKS_FOLLOWED or (count > 1 and reaches_end))
