"""The length of each trace, in a file that does not promise they are all the same."""

import math
import struct
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...errors import DataError
from ...kernels import Bytes, Integers
from ..layout import Layout
from ..options import MOST_SAMPLES
from ..samples import Endian
from ..source import Source
from . import fields
from .evidence import PLAUSIBLE, STRONG, header_likeness, links, next_header_support
from .fields import TRACE_HEADER_BYTES

_MOST_STALE_VALUES = 16


def first_extensions(headers: Bytes) -> NDArray[np.bool_]:
    """Which traces carry the standard first extension of rev 2."""
    if headers.shape[1] < 2 * TRACE_HEADER_BYTES:
        return np.zeros(len(headers), bool)
    names = headers[:, fields.EXTENSION_NAME].view("S8")[:, 0]
    return np.asarray((names == fields.FIRST_EXTENSION[0]) | (names == fields.FIRST_EXTENSION[1]))


def standard_extensions(headers: Bytes) -> Iterator[tuple[NDArray[np.bool_], Bytes]]:
    """For each extra header: in which traces it is the standard extension, and a view in which it comes first."""
    for start in range(0, headers.shape[1] - TRACE_HEADER_BYTES, TRACE_HEADER_BYTES):
        view = headers[:, start : start + 2 * TRACE_HEADER_BYTES]
        yield first_extensions(view), view


def extended_length(header: bytes, endian: Endian) -> int:
    """The samples that a trace's first extension gives; 0 if the trace has no extension."""
    has_extension = header[fields.EXTENSION_NAME] in fields.FIRST_EXTENSION
    return int(fields.EXTENDED_SAMPLES.read(header, endian)) if has_extension else 0


def _leads_nowhere(culprit: str) -> DataError:
    return DataError(
        f"{culprit} leads to no plausible next header. The file is damaged; "
        "if all traces have one length and only the headers are wrong, set --samples or --dtype."
    )


class Lengths:
    """A trace header's count is believed if it leads to the next header.

    In SEG-Y it may instead be 0 or stale, and then the binary header's count holds.
    """

    def __init__(self, source: Source, layout: Layout) -> None:
        self._source = source
        self._layout = layout
        self._meaning_usual = [layout.samples, 0] if layout.has_file_header else [layout.samples]
        self._previous: bytes | None = None
        self.varies = False

    def _claims(self, headers: Bytes) -> Integers:
        layout = self._layout
        claims = fields.TRACE_SAMPLES.column(headers, layout.endian).astype(np.int64)
        if layout.header_bytes > TRACE_HEADER_BYTES:
            standard = first_extensions(headers)
            counts = fields.EXTENSION_COUNT.column(headers, layout.endian)[standard]
            if ((counts > 0) & (counts < layout.header_bytes // TRACE_HEADER_BYTES - 1)).any():
                raise DataError(
                    "the traces differ in their number of extra headers, which helicon cannot read. "
                    "Write the file again with the same number for every trace."
                )
            extended = fields.EXTENDED_SAMPLES.column(headers, layout.endian) * standard
            claims = np.where(extended > 0, extended, claims)
        return claims

    def claimed(self, header: bytes) -> int:
        """The length that a header gives, unchecked."""
        if self._layout.fixed_length:
            return self._layout.samples
        return int(self._claims(np.frombuffer(header, np.uint8)[None])[0]) or self._layout.samples

    def of_next(self, index: int) -> int:
        """The length of the trace at the read position."""
        source, layout = self._source, self._layout
        header = source.peek(0, layout.header_bytes)
        if layout.fixed_length or len(header) < layout.header_bytes:
            return layout.samples
        claim = int(self._claims(np.frombuffer(header, np.uint8)[None])[0])
        if claim in self._meaning_usual:
            return layout.samples
        if self.varies and 0 < claim <= MOST_SAMPLES and self._same_interval(header, layout.trace_bytes(claim)):
            return claim

        support = self._support(claim)
        # A longer trace cannot have a header among its samples, so the shorter one is asked first.
        found = next((n for level in (STRONG, PLAUSIBLE) for n in sorted(support) if support[n] >= level), None)
        if found == claim:
            self.varies = True
            return claim
        if found and layout.has_file_header:
            if len(self._meaning_usual) < _MOST_STALE_VALUES:
                self._meaning_usual.append(claim)
            return found

        if self._previous is not None and header_likeness(self._previous, header) < PLAUSIBLE:
            raise _leads_nowhere(f"the length of trace {index:,}")
        input_stops = not found and math.isnan(support.get(claim, 0))  # the reader says how much is missing
        # In SU a file of another origin may follow, and then its first header has to prove itself.
        may_be_joined = claim and not layout.has_file_header and not support[layout.samples] >= STRONG
        if input_stops or may_be_joined:
            return claim
        raise _leads_nowhere(f"trace {index + 1:,} gives {claim:,} samples, which")

    def _support(self, claim: int) -> dict[int, float]:
        """How well the length that a header claims, and the usual one, lead to a next header."""
        source, layout = self._source, self._layout
        support = {n: next_header_support(source, layout, n) for n in (claim, layout.samples) if 0 < n <= MOST_SAMPLES}
        if PLAUSIBLE <= support.get(claim, 0) < STRONG and links(source, layout._replace(samples=claim))[0] > 1:
            support[claim] = STRONG
        return support

    def _same_interval(self, header: bytes, offset: int) -> bool:
        """Whether the header at this offset has the same interval.

        Once lengths are known to vary, that is proof enough of a header.
        """
        following = self._source.peek(offset, TRACE_HEADER_BYTES)
        interval = fields.TRACE_INTERVAL.read(header, "big")
        return len(following) == TRACE_HEADER_BYTES and fields.TRACE_INTERVAL.read(following, "big") == interval != 0

    def walk(self, data: memoryview, most_bytes: int) -> list[int]:
        """The lengths of the traces at the start of these bytes, for as long as each next header has the same interval.

        Padded to the longest, they take no more than `most_bytes`.
        """
        layout = self._layout
        lengths: list[int] = []
        unpack = struct.Struct(
            f"{'>' if layout.endian == 'big' else '<'}{fields.TRACE_SAMPLES.position - 1}xHH"
        ).unpack_from
        width, last, at, longest = layout.sample_type.width, len(data) - TRACE_HEADER_BYTES, 0, 0
        claim, interval = unpack(data) if last >= 0 else (0, 0)
        while interval and (samples := layout.samples if claim in self._meaning_usual else claim):
            following = at + TRACE_HEADER_BYTES + samples * width
            longest = max(longest, following - at)
            if following > last or longest * len(lengths) > most_bytes:
                break
            claim, next_interval = unpack(data, following)
            if next_interval != interval:
                break
            lengths.append(samples)
            previous, at = at, following
        if lengths:
            self._previous = bytes(data[previous : previous + TRACE_HEADER_BYTES])
        return lengths

    def agree(self, headers: Bytes, samples: int) -> NDArray[np.bool_]:
        """Which headers give the same length as the first, whose trace has this many samples."""
        claims = self._claims(headers)
        same: NDArray[np.bool_] = claims == claims[0]
        if samples == self._layout.samples and not same.all():
            same |= np.isin(claims, self._meaning_usual)
        return same

    def leading_run(self, records: Bytes, samples: int) -> int:
        """How many of these traces, cut at the length of the first, do have that length."""
        if self._layout.fixed_length:
            return len(records)
        same = self.agree(records[:, : self._layout.header_bytes], samples)
        run = int(same.argmin()) or len(records)
        self._previous = records[run - 1, :TRACE_HEADER_BYTES].tobytes()
        return run
