"""The one road that every trace travels: bytes, numbers, operator, bytes."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from ..kernels import Bytes
from ..traces.block import Block
from ..traces.encoder import Encoder
from ..traces.output import Output
from ..traces.reader import TraceReader
from .conveyor import Conveyor, usable_cores
from .job import Job, Progress

Result = TypeVar("Result")
_WORTH_SHARING_BYTES = 2**15


def for_each_block(
    reader: TraceReader,
    blocks: Iterator[Block],
    work: Callable[[Block], Result],
    deliver: Callable[[Block, Result], None],
    threads: int | None,
    progress: Progress,
) -> int:
    """Work on blocks in parallel and deliver them in order. Returns the number of traces."""
    traces = 0

    def deliver_and_count(block: Block, result: Result) -> None:
        nonlocal traces
        deliver(block, result)
        traces += len(block.records)
        progress(block.records.size)

    def cancel() -> None:
        reader.source.cancelled = True

    conveyor = Conveyor(blocks, work, deliver_and_count, lambda block: block.records.size >= _WORTH_SHARING_BYTES)
    conveyor.run(threads or usable_cores(), cancel)
    return traces


class Transfer:
    """A job fitted to an open input. Making one checks all that can be checked before writing."""

    def __init__(self, job: Job, reader: TraceReader) -> None:
        self.reader = reader
        self.plan = job.process.plan(reader)
        self._threads = job.threads
        self._encoder = Encoder(reader, job.write, self.plan.makes_complex or reader.layout.sample_type.is_complex)
        self.layout = self._encoder.layout

    def offset_of(self, trace: int) -> int:
        """In the output, if all traces have one length."""
        return len(self.layout.head) + trace * self.layout.trace_bytes(self.reader.first_length)

    def run(self, blocks: Iterator[Block], output: Output, progress: Progress, *, in_place: bool = False) -> int:
        """Append the blocks to the output, or write each `in_place` at its offset. Returns the number of traces."""

        def work(block: Block) -> Bytes:
            samples = self.reader.decode(block, self.plan.makes_complex)
            self.plan.apply(block, samples)
            return self._encoder.encode(block, samples)

        def write(block: Block, records: Bytes) -> None:
            output.write(records.data, self.offset_of(block.first) if in_place else None)

        return for_each_block(self.reader, self.plan.in_order(blocks), work, write, self._threads, progress)

    def trailer(self, traces: int) -> bytes:
        """Checks the end of the input. Only SEG-Y has a place for what follows the traces."""
        trailer = self.reader.trailer(traces)
        return trailer if self.layout.format == "segy" else b""

    def count(self, purpose: str) -> int:
        """The number of traces in a file on disk, for a job that finds them by position."""
        if (traces := self.reader.count_by_size()) is not None:
            return traces
        return sum(len(block.records) for block in self.blocks_between(0, None, purpose))

    def blocks_between(self, first: int, stop: int | None, purpose: str) -> Iterator[Block]:
        self.reader.seek(first)
        for block in self.reader.blocks(first, stop):
            self.reader.require_first_length(block, purpose)
            yield block
