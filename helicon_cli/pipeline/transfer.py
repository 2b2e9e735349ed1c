"""Takes a file's traces through a job: it decodes each block, runs the stages, and encodes the result."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from ..account import fail_if_strict, warn
from ..errors import UsageError
from ..kernels import Bytes
from ..traces.block import Block
from ..traces.counting import count_by_size
from ..traces.decoder import Decoder
from ..traces.encoder import Encoder, Results
from ..traces.headers.words import Word
from ..traces.output import Output
from ..traces.reader import TraceReader
from ..traces.target import warn_of_ending
from .fitting import fit_to_file
from .inputs import FileInput
from .job import Job, Progress
from .pairing import paired
from .steps.stage import Applying, Stage, junctions
from .steps.subtracting import refuse_unlike_counts
from .threads import Conveyor

Result = TypeVar("Result")
Write = Callable[[Block, Bytes], None]
_QUICK_BYTES, _QUICK_SAMPLES = 2**21, 2**14
"""A file within these limits is one quick block, and so runs in the calling thread without delaying a signal."""


def for_each_block(
    readers: Sequence[TraceReader],
    blocks: Iterator[Block],
    stages: list[Stage],
    finish: Callable[[Block], Result],
    deliver: Callable[[Block, Result], None],
    threads: int | None,
    progress: Progress,
) -> int:
    """Runs the stages and `finish` on blocks in parallel, and delivers them in order. Returns the number of traces."""
    if threads is not None and threads < 1:
        raise UsageError(f"--threads must be 1 or more, not {threads}.")
    traces = 0

    def deliver_and_count(block: Block, result: Result) -> None:
        nonlocal traces
        fail_if_strict()
        deliver(block, result)
        traces += len(block.records)
        progress(block.stored_bytes)

    def cancel() -> None:
        for reader in readers:
            reader.source.cancel()

    conveyor = Conveyor(blocks, stages, finish, deliver_and_count)
    if all((one.source.size or math.inf) <= _QUICK_BYTES and one.first_length <= _QUICK_SAMPLES for one in readers):
        conveyor.run_here()
    else:
        conveyor.run(threads, cancel)
    return traces


class Transfer:
    """A job fitted to an open input. Making one checks all that can be checked before writing."""

    def __init__(self, job: Job, reader: TraceReader, target: str, second: FileInput | None = None) -> None:
        """`target` is the output's name."""
        self.reader, self.second = reader, second
        self._stages, leaving = fit_to_file(job.step.fit, job.step.needs, reader, second.traces if second else None)
        self.samples_held = max((stage.samples_held for stage in self._stages), default=0)
        self.joining = junctions(self._stages)
        self._threads, self.as_sorted = job.threads, self._checked_order(job.as_sorted)
        results = Results(leaving.is_complex, leaving.time, leaving.stated_samples, leaving.has_set_length)
        self._encoder = Encoder(reader, job.write, results, job.history)
        self.layout = self._encoder.layout
        warn_of_ending(target, self.layout)
        self._decoder = Decoder(reader, uses_interval=job.step.needs.interval or self._encoder.converts)
        self.trace_bytes = self.layout.trace_bytes(leaving.samples)
        fail_if_strict()

    def _checked_order(self, words: tuple[Word, ...]) -> tuple[Word, ...]:
        """The words of --as-sorted, or none if the job does not need them."""
        if words and not self.joining:
            warn("--as-sorted has no effect, since this works on one trace at a time. Leave it out.")
            return ()
        for word in words:
            self.reader.headers.check(word)
        for stage in self.joining if words else ():
            if stage.gather is None:
                raise UsageError(
                    f"{stage.name} takes the traces as they lie. Leave out --as-sorted, or for a stencil set --gather."
                )
            if not stage.is_gather_given:
                raise UsageError(
                    f"with --as-sorted, {stage.name} needs --gather. Set --gather {','.join(w.name for w in words)}, "
                    "less any word that changes within a gather. Only if all traces are one panel, set --gather none."
                )
        return words

    def all_blocks(self) -> Iterator[Block]:
        allows_padding = all(stage.allows_padding for stage in self._stages) and self.layout.header_bytes > 0
        return self.reader.blocks(padded=allows_padding, samples_held=self.samples_held)

    def head(self, traces: int) -> bytes:
        return self._encoder.format.head_with_count(self.layout, traces)

    def offset_of(self, trace: int) -> int:
        """The trace's position in the output, if all traces have one length."""
        return len(self.layout.head) + trace * self.trace_bytes

    def at_offsets(self, output: Output) -> Write:
        return lambda block, records: output.write(records.data, self.offset_of(block.first))

    def run(self, blocks: Iterator[Block], write: Write, progress: Progress) -> int:
        """Gives `write` each block with its output's bytes, in order. Returns the number of traces."""
        readers, stages = [self.reader], [Applying(self._decode), *self._stages]
        if self.second:
            readers.append(self.second.reader)
            blocks = paired(blocks, self.second, partial(refuse_unlike_counts, self.second.reader.source.name))
        return for_each_block(readers, blocks, stages, self._encoder.encode, write, self._threads, progress)

    def _decode(self, block: Block) -> None:
        self._decoder.decode(block)
        if self.second and block.partner:
            self.second.decode(block.partner)

    def finish(self) -> None:
        for stage in self._stages:
            stage.finish()

    def trailer(self, traces: int) -> bytes:
        """Checks the end of the input. Another format has no place for what follows the traces."""
        trailer = self.reader.trailer(traces)
        return b"" if self._encoder.converts else trailer

    def count(self, purpose: str) -> int:
        """The number of traces in a file on disk, for a job that finds them by position."""
        self.reader.examine()
        if (traces := count_by_size(self.reader)) is not None:
            return traces
        return sum(len(block.records) for block in self.blocks_between(0, None, purpose))

    def blocks_between(self, first: int, stop: int | None, purpose: str) -> Iterator[Block]:
        self.reader.seek(first)
        for block in self.reader.blocks(first, stop, samples_held=self.samples_held):
            self.reader.require_first_length(block, purpose)
            yield block
