"""Runs a job from the last trace to the first. A pipe at either end goes through a temporary file."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack

from ..errors import system_errors
from ..traces.block import Block
from ..traces.output import Output
from ..traces.reader import TraceReader
from ..traces.source import PIPE_BYTES, FileSource, Source
from .job import Job, Progress
from .steps.helix import ONE_LENGTH
from .transfer import Transfer


def run_backward(job: Job, reader: TraceReader, output: Output, progress: Progress) -> None:
    with ExitStack() as spools:
        if reader.source.size is None:
            spool = _spool(spools)
            spool.write(reader.layout.head)
            _copy(reader.source, spool)
            reader.switch_to(_rewound(spool, reader.source.name))
        transfer = Transfer(job, reader)
        target = output if output.temporary else _spool(spools)

        traces = transfer.count(ONE_LENGTH)
        reader.seek(traces)
        target.write(transfer.trailer(traces), transfer.offset_of(traces))
        target.write(transfer.layout.head, 0)
        transfer.run(_last_to_first(transfer, traces), target, progress, in_place=True)
        if target is not output:
            _copy(_rewound(target, target.name), output)


def _last_to_first(transfer: Transfer, traces: int) -> Iterator[Block]:
    step = transfer.reader.traces_per_block(transfer.reader.first_length)
    ranges = [(0, traces)] if traces else []
    while ranges:
        first, stop = ranges.pop()
        start = max(first, (stop - 1) // step * step)
        block = next(transfer.blocks_between(start, stop, ONE_LENGTH))
        end = start + len(block.records)
        if end < stop:  # the reader stopped at an odd header; what follows it comes first
            ranges += [(first, end), (end, stop)]
            continue
        yield block
        if first < start:
            ranges.append((first, start))


def _spool(spools: ExitStack) -> Output:
    """It has no name, so nothing is left of it however the process ends."""
    name = "the temporary file in TMPDIR"
    with system_errors(name, "write"):
        return Output(spools.enter_context(tempfile.TemporaryFile(buffering=0)).fileno(), name)


def _rewound(spool: Output, name: str) -> FileSource:
    os.lseek(spool.descriptor, 0, os.SEEK_SET)
    return FileSource(spool.descriptor, name)


def _copy(source: Source, output: Output) -> None:
    buffer = memoryview(bytearray(PIPE_BYTES))
    while count := source.fill(buffer, 1):
        output.write(buffer[:count])
