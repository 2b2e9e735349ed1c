"""Runs an operator through a file as if it were one long trace."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..errors import DataError
from ..filters.operator import Operator
from ..kernels import Band, History, Numbers
from ..traces.block import Block
from ..traces.reader import TraceReader
from .job import Plan


class HelixPlan(Plan):
    """The sweep is serial, so it is all done in order; other threads encode and write meanwhile."""

    joins_traces = True

    def __init__(self, operator: Operator, band: Band, reader: TraceReader) -> None:
        self._operator, self._band, self._reader = operator, band, reader
        self._met_nonfinite = False

    def in_order(self, blocks: Iterator[Block]) -> Iterator[Block]:
        swept = self._looking_ahead(blocks) if self._operator is Operator.ADJOINT_FILTER else self._remembering(blocks)
        for block in swept:
            block.may_be_nonfinite = self._met_nonfinite
            yield block

    def _signal(self, block: Block) -> Numbers:
        if block.length != self._reader.first_length:
            raise DataError(
                f"trace {block.first + 1:,} has {block.length:,} samples and the first has "
                f"{self._reader.first_length:,}. The helix needs traces of one length; pad them first."
            )
        samples = self._reader.decode(block, self.makes_complex)
        self._met_nonfinite |= bool(np.any(block.may_be_nonfinite))
        return samples.reshape(-1)

    def _remembering(self, blocks: Iterator[Block]) -> Iterator[Block]:
        """For blocks that come in the direction of the sweep."""
        history = None
        for block in blocks:
            signal = self._signal(block)
            history = history or History(self._band.reach, signal.dtype)
            self._operator.apply(self._band, signal, history)
            yield block

    def _looking_ahead(self, blocks: Iterator[Block]) -> Iterator[Block]:
        """The adjoint filter needs later samples, so a block is held until they have come."""
        reach = self._band.reach
        held: deque[Block] = deque()
        waiting = 0  # samples held
        for block in blocks:
            signal = self._signal(block)
            held.append(replace(block, records=block.records.copy(), samples=signal.copy()))
            waiting += len(signal)
            if waiting >= 2 * reach + _size(held[0]):  # so that no more than half of a sweep is look-ahead
                ready = []
                while held and waiting - _size(held[0]) >= reach:
                    waiting -= _size(held[0])
                    ready.append(held.popleft())
                yield from self._swept(ready, list(held))
        yield from self._swept(list(held), [])

    def _swept(self, ready: list[Block], ahead: list[Block]) -> Iterator[Block]:
        if not ready:
            return
        parts = [self._reader.decode(block) for block in ready]
        needed = self._band.reach
        for block in ahead:
            parts.append(self._reader.decode(block)[:needed])
            needed -= len(parts[-1])
        signal = np.concatenate(parts)
        del parts
        self._operator.apply(self._band, signal)
        for block in ready:
            block.samples, signal = signal[: _size(block)].reshape(-1, block.length), signal[_size(block) :]
            yield block


def _size(block: Block) -> int:
    return len(block.records) * block.length
