"""Runs a job from the last trace to the first. A pipe at either end goes through a temporary file."""

from collections.abc import Iterator
from contextlib import ExitStack

from ..traces.block import Block
from ..traces.output import Output
from ..traces.reader import TraceReader, traces_per_block
from .job import Job, Progress
from .spool import copy, new_spool, rewound
from .steps.helix import ONE_LENGTH
from .transfer import Transfer


def run_backward(job: Job, reader: TraceReader, output: Output, progress: Progress) -> None:
    with ExitStack() as spools:
        if reader.source.size is None:
            spool = new_spool(spools)
            spool.write(reader.layout.head)
            copy(reader.source, spool)
            reader.switch_to(rewound(spool, reader.source.name))
        transfer = Transfer(job, reader, output.name)
        target = output if output.temporary else new_spool(spools)

        traces = transfer.count(ONE_LENGTH)
        reader.seek(traces)
        target.write(transfer.trailer(traces), transfer.offset_of(traces))
        target.write(transfer.head(traces), 0)
        transfer.run(_last_to_first(transfer, traces), target, progress, at_offsets=True)
        transfer.finish()
        if target is not output:
            copy(rewound(target, target.name), output)


def _last_to_first(transfer: Transfer, traces: int) -> Iterator[Block]:
    step = traces_per_block(transfer.reader.layout, transfer.reader.first_length, transfer.samples_held)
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
