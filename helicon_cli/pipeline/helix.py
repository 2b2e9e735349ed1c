"""Runs an operator through a file as if it were one long trace."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .. import kernels
from ..filters.operator import Operator
from ..kernels import Band, History, Numbers
from ..traces.block import Block
from ..traces.reader import TraceReader
from .job import Plan

ONE_LENGTH = "The helix needs traces of one length; pad them first."
_LEAD_IN_STEP = 2**17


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
        self._reader.require_first_length(block, ONE_LENGTH)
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
        """The adjoint filter needs later samples. Mirrored, it is a causal filter whose result comes late.

        So the input runs ahead by the longest delay, while the headers wait for their results.
        """
        waiting: deque[Block] = deque()

        def signals() -> Iterator[Numbers]:
            for block in blocks:
                signal = self._signal(block)
                waiting.append(replace(block, records=block.records.copy(), samples=None))
                yield signal

        queue = _SampleQueue(signals())
        queue.fill(self._band.reach + 1)
        if not waiting:
            return
        band = self._band.within(queue.size)  # all of it, unless the file is short
        mirrored = Band(band.reach - band.lags[::-1], band.values[::-1].copy())
        history = History(mirrored.reach, queue.dtype)
        for done in range(0, band.reach, _LEAD_IN_STEP):
            kernels.sweep(queue.take(min(_LEAD_IN_STEP, band.reach - done)), mirrored, history=history)

        while waiting or queue.fill(1):
            block = waiting.popleft()
            signal = queue.take(len(block.records) * block.length)
            kernels.sweep(signal, mirrored, history=history)
            block.samples = signal.reshape(-1, block.length)
            yield block


class _SampleQueue:
    """Hands out a signal in other portions than it arrives in."""

    def __init__(self, signals: Iterator[Numbers]) -> None:
        self._signals = signals
        self._parts: deque[Numbers] = deque()
        self.dtype = np.dtype(float)
        self.size = 0

    def fill(self, count: int) -> bool:
        """Returns whether the signal has that many more samples."""
        while self.size < count and (signal := next(self._signals, None)) is not None:
            self._parts.append(signal.copy())
            self.dtype = signal.dtype
            self.size += len(signal)
        return self.size >= count

    def take(self, count: int) -> Numbers:
        """Past its end the signal is zero."""
        self.fill(count)
        taken, done = np.zeros(count, self.dtype), 0
        while done < count and self._parts:
            part = self._parts.popleft()
            used = min(len(part), count - done)
            taken[done : done + used] = part[:used]
            done += used
            if used < len(part):
                self._parts.appendleft(part[used:])
        self.size -= done
        return taken
