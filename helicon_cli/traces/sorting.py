"""Reads and writes the traces of a file in another order than they lie in.

A trace's neighbours in the file come soon after it, as the next crossline does. So many blocks are read or written at
once, and the traces among them that lie together take one call.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ..kernels import Bytes, Integers
from .block import Block, Scratch
from .headers.words import Word
from .reader import TraceReader, traces_per_block
from .source import FileSource

_BYTES_AT_ONCE = 2**25
ONE_LENGTH = "--as-sorted needs traces of one length; pad them first, with `helicon convert --output-length`."


def sorted_order(reader: TraceReader, words: Sequence[Word]) -> Integers:
    """Reads the whole file. Returns its traces' indices by rising values of these words, and ties as they lie."""
    columns = [bytearray() for _ in words]
    for block in reader.blocks():
        reader.require_first_length(block, ONE_LENGTH)
        for column, word in zip(columns, words, strict=True):
            column += reader.headers.values(word, block).astype(np.int32).tobytes()
    return np.lexsort([np.frombuffer(column, np.int32) for column in reversed(columns)])


def _runs(indices: Integers) -> list[Integers]:
    """The places in `indices` of each run of traces that lie together in the file."""
    places = np.argsort(indices)
    return np.split(places, np.flatnonzero(np.diff(indices[places]) != 1) + 1) if len(places) else []


class SortedTraces:
    """Stands in for a reader's `blocks`. The positions that it is given count in the sorted order."""

    def __init__(self, reader: TraceReader, order: Integers) -> None:
        self._reader, self._order, self._records = reader, order, Scratch()
        size = reader.layout.trace_bytes(reader.first_length)
        self._buffer = np.empty((min(_BYTES_AT_ONCE // size + 1, len(order)), size), np.uint8)
        self._held = range(0)

    def blocks(self, first: int, stop: int | None, samples_held: int = 0) -> Iterator[Block]:
        reader, stop = self._reader, len(self._order[:stop])
        while first < stop:
            if first not in self._held:
                self._read_from(first)
            end = min(first + traces_per_block(reader.layout, reader.first_length, samples_held), stop, self._held.stop)
            records = self._records.array(end - first, self._buffer.shape[1])
            np.take(self._buffer, self._rows[first - self._held.start : end - self._held.start], 0, records, "clip")
            yield Block.at(self._order[first:end], reader.first_length, records)
            first = end

    def _read_from(self, first: int) -> None:
        source, indices, row = self._reader.source, self._order[first : first + len(self._buffer)], 0
        assert isinstance(source, FileSource)
        self._held, self._rows = range(first, first + len(indices)), np.argsort(np.argsort(indices))
        for run in _runs(indices):
            position = len(self._reader.layout.head) + int(indices[run[0]]) * self._buffer.shape[1]
            source.read_at(self._buffer[row : row + len(run)].reshape(-1).data, position)
            row += len(run)


class Scatterer:
    """Collects traces, and writes each in its own place. `write` takes a run of them, and the index of its first."""

    def __init__(self, write: Callable[[Bytes, int], None], trace_bytes: int, traces: int) -> None:
        self._write, self._indices = write, list[int]()
        self._buffer = np.empty((min(_BYTES_AT_ONCE // trace_bytes + 1, traces), trace_bytes), np.uint8)

    def add(self, block: Block, records: Bytes) -> None:
        for first in range(0, len(records), len(self._buffer)):
            rows = records[first : first + len(self._buffer)]
            if len(self._indices) + len(rows) > len(self._buffer):
                self.flush()
            self._buffer[len(self._indices) :][: len(rows)] = rows
            self._indices += block.indices[first : first + len(rows)].tolist()

    def flush(self) -> None:
        for run in _runs(np.array(self._indices)):
            for part in np.split(run, range(256, len(run), 256)):  # each is a copy
                self._write(self._buffer[part], self._indices[part[0]])
        self._indices = []
