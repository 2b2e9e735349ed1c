"""Cuts a trace file into blocks."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..account import Account
from ..errors import DataError, about
from ..kernels import Bytes
from . import by_segyio
from .block import Block, Scratch
from .detect import find_layout
from .formats import FORMATS
from .headers.alignment import AlignmentCheck
from .headers.evidence import is_text
from .headers.fields import TRACE_HEADER_BYTES
from .headers.lengths import Lengths
from .headers.words import StoredHeaders
from .layout import Layout
from .options import ReadOptions
from .sample_checks import SampleCheck
from .source import FileSource, Source, open_regular_file, open_source

BLOCK_BYTES = 8 * 2**20
"""A block's size, stored and decoded together.

Smaller blocks fit the cache better, but lose more to Python and to waking threads.
"""
_SIDE_BY_SIDE = 16
"""The kernel is fastest on a multiple of this many traces."""
_LARGEST_BLOCK = 12 * 2**20
_BLOCKS_EXAMINED = 64


def traces_per_block(layout: Layout, samples: int, samples_held: int = 0) -> int:
    """`samples_held` is the samples that a job holds for each trace, if that is more than the trace has."""
    size = layout.trace_bytes(samples) + 8 * max(samples, samples_held) or 1
    if size * _SIDE_BY_SIDE > _LARGEST_BLOCK:
        return max(_LARGEST_BLOCK // size, 1)
    return max(BLOCK_BYTES // size // _SIDE_BY_SIDE, 1) * _SIDE_BY_SIDE


class InputPath(NamedTuple):
    """Where an input was found, for a machine that works in another folder."""

    path: str
    name: str
    data_file: str | None


class TraceReader:
    def __init__(self, source: Source, options: ReadOptions, files: ExitStack, data_file: str | None = None):
        """Whatever else has to be opened is closed with `files`."""
        self.options = options
        self.account = Account(source.name)
        self.layout = layout = find_layout(source, options)
        self.headers = StoredHeaders(layout)
        self.format = FORMATS[layout.format]
        self.data_file = data_file or self.format.data_file(source, layout)
        if self.data_file:
            source = files.enter_context(open_regular_file(self.data_file, source.name))
        self.source = source
        self.segyio = by_segyio.decoder_for(source, layout, files) if options.reader == "segyio" else None
        source.read(len(layout.head))
        self._records, self._unpadded = Scratch(), Scratch()
        self._first_header = source.peek(0, TRACE_HEADER_BYTES)
        self.lengths = Lengths(source, layout)
        self.alignment_check = AlignmentCheck(layout, self._first_header, lengths_are_overridden=bool(options.samples))
        self._sample_check = SampleCheck(source, layout, options, self.account)
        first_length = self._next_length(0)
        self._has_skipped = False
        self.count = 0
        """The number of traces, once the trailer has been read."""
        self.is_empty = first_length is None
        self.first_length = first_length or layout.samples
        """Samples in the first trace, which is known to be all there."""

    def blocks(
        self, first: int = 0, stop: int | None = None, *, padded: bool = False, samples_held: int = 0
    ) -> Iterator[Block]:
        """The blocks from the read position, which is at trace `first`. A block lasts until its thread takes another.

        Where lengths keep changing, a `padded` block holds several, since blocks of one trace are slow.
        """
        is_plain = self.layout.trailer_bytes == 0 and self.layout.header_bytes == TRACE_HEADER_BYTES
        padded = padded and is_plain and not self.segyio and stop is None
        if stop is None and self.layout.trailer_bytes is None:
            stop = self.layout.declared_traces
        index, most = first, None
        while index != stop and (samples := self._next_length(index)):
            wanted = traces_per_block(self.layout, samples, samples_held)
            may_pad = (
                padded and self.lengths.varies and (most or wanted) < wanted and self._sample_check.has_checked_floats
            )
            if may_pad and (block := self._take_padded(index, wanted, samples)):
                self._sample_check.look(block)
                index += len(block.records)
                yield block
                continue
            wanted = min(wanted, most or wanted, stop - index if stop else wanted)
            block = Block(index, samples, self._take(wanted, samples))
            self.alignment_check.look(block)
            if not self._has_skipped:
                self._sample_check.look(block)
            most = 2 * len(block.records)  # where lengths keep changing, read little ahead
            index += len(block.records)
            yield block

    def _traces_end(self, index: int) -> bool:
        source, layout = self.source, self.layout
        if layout.trailer_bytes is not None:
            return source.available(layout.trailer_bytes + 1) <= layout.trailer_bytes
        start = source.peek(0, TRACE_HEADER_BYTES)
        return not start or begins_trailer(layout, index, start)

    def _next_length(self, index: int) -> int | None:
        """The length of the trace at the read position, once that trace is seen to be whole; None after the last."""
        if self._traces_end(index):
            return None
        samples = self.lengths.of_next(index)
        size, trailer = self.layout.trace_bytes(samples), self.layout.trailer_bytes or 0
        present = self.source.available(size + trailer) - trailer
        if present < size:
            raise cut_short(index, present, size)
        return samples

    def _take(self, wanted: int, samples: int) -> Bytes:
        """At least one trace, and up to `wanted` of the same length."""
        source, layout = self.source, self.layout
        size, trailer = layout.trace_bytes(samples), layout.trailer_bytes or 0
        records: Bytes = self._records.array(wanted, size)
        flat = records.reshape(-1).data
        filled = source.fill(flat, size)
        records = records[: (filled + source.available(trailer) - trailer) // size]
        if layout.trailer_bytes is None and not layout.declared_traces:
            could_be_text = records[1:, :4].all(axis=1)  # `_traces_end` looks closer
            records = records[: 1 + could_be_text.argmax()] if could_be_text.any() else records
        records = records[: self.lengths.leading_run(records, samples)]
        source.put_back(flat[records.size : filled])
        return records

    def _take_padded(self, index: int, wanted: int, samples: int) -> Block | None:
        layout = self.layout
        data = self._unpadded.array(wanted, layout.trace_bytes(samples)).reshape(-1).data
        data = data[: self.source.fill(data, layout.trace_bytes(samples))]
        lengths = self.lengths.walk(data, 2 * len(data))
        size, at = layout.trace_bytes(max(lengths, default=0)), 0
        records: Bytes = self._records.array(len(lengths), size)
        records[:, layout.trace_bytes(min(lengths, default=0)) :] = 0
        rows = records.reshape(-1).data
        for row, length in enumerate(map(layout.trace_bytes, lengths)):
            rows[row * size : row * size + length] = data[at : at + length]
            at += length
        self.source.put_back(data[at:])
        if not lengths:
            return None
        block = Block(index, max(lengths), records)
        block.lengths, block.stored_bytes = np.array(lengths), at
        return block

    def require_first_length(self, block: Block, why: str) -> None:
        if block.length != self.first_length:
            raise DataError(
                f"trace {block.first + 1:,} has {block.length:,} samples and the first has {self.first_length:,}. {why}"
            )

    def examine(self) -> None:
        """Checks the type of the first samples, for a job that does not begin by reading them."""
        for _ in islice(self.blocks(), _BLOCKS_EXAMINED):
            if self._sample_check.is_settled:
                break
        self.seek(0)

    def trailer(self, traces: int) -> bytes:
        """What follows the last of this many traces, once their number is checked."""
        self.count = traces
        return self.format.read_trailer(self.source, self.layout, traces, self._first_header)

    def switch_to(self, copy: FileSource) -> None:
        """Go on from the first trace of a copy of the same bytes."""
        self.source = copy
        self.lengths = Lengths(copy, self.layout)
        self._sample_check = SampleCheck(copy, self.layout, self.options, self.account)
        self.seek(0)

    def seek(self, index: int) -> None:
        """Go to a trace of a file whose traces have one length."""
        assert isinstance(self.source, FileSource)
        self._has_skipped = index > 0
        self.source.position = len(self.layout.head) + index * self.layout.trace_bytes(self.first_length)


def begins_trailer(layout: Layout, index: int, header: bytes) -> bool:
    """Whether what stands in the place of this trace's header is a trailer of unknown size."""
    if layout.declared_traces:
        return index == layout.declared_traces
    return is_text(header[:TRACE_HEADER_BYTES])


def cut_short(index: int, present: int, size: int) -> DataError:
    return DataError(
        f"trace {index + 1:,} ends after {present:,} of {size:,} bytes, so {size - present:,} are missing. "
        "The file may be cut short; if its headers are wrong, set --samples or --dtype."
    )


@contextmanager
def open_traces(path: str | InputPath, options: ReadOptions, *, closes_account: bool = True) -> Iterator[TraceReader]:
    """Whatever is found wrong with the data inside this context is reported under the file's name."""
    place = path if isinstance(path, InputPath) else InputPath(path, "", None)
    with open_source(place.path, name=place.name) as source, about(source.name), ExitStack() as files:
        reader = TraceReader(source, options, files, place.data_file)
        layout = reader.layout
        stored = f"{reader.format.title}, {layout.endian}-endian {layout.sample_type.name}"
        reader.account.report(f"{stored}; {reader.first_length:,} samples {layout.time}")
        yield reader
        if closes_account:
            reader.account.close()
