"""Runs a job on the traces in another order than the file's: backward, or as sorted by header words.

A pipe at either end goes through a temporary file.
"""

from collections.abc import Iterator
from contextlib import ExitStack

from ..errors import about
from ..kernels import Bytes
from ..traces.block import Block
from ..traces.headers.words import PLACE, Word
from ..traces.output import Output
from ..traces.reader import TraceReader, traces_per_block
from ..traces.sorting import Scatterer, SortedTraces, sorted_order
from .job import Job, Progress
from .spool import copy, new_spool, rewound, seekable
from .steps.helix import ONE_LENGTH
from .steps.subtracting import refuse_unlike_counts
from .transfer import Transfer


def _put_on_disk(reader: TraceReader, spools: ExitStack) -> None:
    if reader.source.size is None:
        spool = new_spool(spools)
        spool.write(reader.layout.head)
        copy(reader.source, spool)
        reader.switch_to(rewound(spool, reader.source.name))


def run_backward(job: Job, reader: TraceReader, output: Output, progress: Progress) -> None:
    with ExitStack() as spools, seekable(output) as target:
        _put_on_disk(reader, spools)
        transfer = Transfer(job, reader, output.name)
        traces = transfer.count(ONE_LENGTH)
        reader.seek(traces)
        target.write(transfer.trailer(traces), transfer.offset_of(traces))
        target.write(transfer.head(traces), 0)
        transfer.run(_last_to_first(transfer, traces), transfer.at_offsets(target), progress)
        transfer.finish()


def run_as_sorted(transfer: Transfer, output: Output, progress: Progress) -> None:
    """The steps get the traces in their sorted order, and know nothing of it."""
    with ExitStack() as spools, seekable(output) as target:

        def write(records: Bytes, first: int) -> None:
            target.write(records.data, transfer.offset_of(first))

        _put_on_disk(transfer.reader, spools)
        order = sorted_order(transfer.reader, transfer.as_sorted)
        if second := transfer.second:
            with about(second.label):
                _put_on_disk(second.reader, spools)
                count = len(sorted_order(second.reader, [Word.named(PLACE)]))
            refuse_unlike_counts(second.reader.source.name, len(order), count)
            second.read = SortedTraces(second.reader, order).blocks
        target.is_scattered = True
        target.write(transfer.trailer(len(order)), transfer.offset_of(len(order)))
        target.write(transfer.head(len(order)), 0)
        scatterer = Scatterer(write, transfer.trace_bytes, len(order))
        blocks = SortedTraces(transfer.reader, order).blocks(0, None, transfer.samples_held)
        transfer.run(blocks, scatterer.add, progress)
        scatterer.flush()
        transfer.finish()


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
