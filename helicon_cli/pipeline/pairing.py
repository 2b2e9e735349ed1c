"""A second input, for `subtract`, `compare` and `design --match`. Its traces travel with the first input's blocks."""

from collections.abc import Callable, Iterator
from itertools import groupby

from ..account import Account
from ..traces.block import Block
from .steps.stage import Traces


class Input:
    """Traces that can be read a few at a time, and in order. This base class holds them in one block."""

    def __init__(self, traces: Traces, account: Account, block: Block | None = None) -> None:
        self.traces, self.account, self._block = traces, account, block

    def all_blocks(self) -> Iterator[Block]:
        count = 0
        for block in self.blocks(0, None):
            count += len(block.records)
            yield block
        self.end(count)

    def blocks(self, first: int, stop: int | None) -> Iterator[Block]:
        """Each block lasts until its thread takes another."""
        if self._block and first < len(self._block.records):
            yield self._block.only(slice(first, stop))

    def decode(self, block: Block) -> None:
        """Gives a block its samples. Any thread may do so."""

    def end(self, count: int) -> None:
        """Checks what follows the last of this many traces."""

    def cancel(self) -> None:
        """Ends a wait for the next block."""


def paired(blocks: Iterator[Block], second: Input, judge_counts: Callable[[int, int], None]) -> Iterator[Block]:
    """The blocks, each with the traces at the same places in the second input as its `partner`.

    A block is cut where the length of the partners changes. Traces without a partner are only counted.
    """
    count = other_count = 0
    for block in blocks:
        count += len(block.records)
        parts: list[Block] = []
        for part in second.blocks(other_count, count):
            other_count += len(part.records)
            parts.append(part if other_count == count and not parts else part.copy())
        if len(parts) == 1 and other_count == count:
            block.partner = parts[0]
            yield block
            continue
        runs = [Block.joined(list(run)) for _, run in groupby(parts, lambda part: part.length)]
        block, row = block.copy(), 0  # its parts may go to several threads
        for run in runs:
            part = block.only(slice(row, row + len(run.records)))
            part.partner, row = run, row + len(run.records)
            yield part
    other_count += sum(len(part.records) for part in second.blocks(other_count, None))
    second.end(other_count)
    judge_counts(count, other_count)
