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
        lead = queue.take(self._band.reach + 1, pad=False)
        if not waiting:
            return
        band = self._band.within(len(lead))  # all of it, unless the file is short
        late = band.reach
        mirrored = Band(late - band.lags[::-1], band.values[::-1].copy())
        history = History(mirrored.reach, lead.dtype)
        queue.put_back(lead[late:])
        kernels.sweep(lead[:late], mirrored, history=history)
        del lead

        while waiting or queue.refill():
            block = waiting.popleft()
            signal = queue.take(len(block.records) * block.length, pad=True)
            kernels.sweep(signal, mirrored, history=history)
            block.samples = signal.reshape(-1, block.length)
            yield block


class _SampleQueue:
    """Hands out a signal in other portions than it arrives in."""

    def __init__(self, signals: Iterator[Numbers]) -> None:
        self._signals = signals
        self._rest: Numbers = np.empty(0)

    def refill(self) -> bool:
        """Returns whether more has come."""
        signal = next(self._signals, None)
        if signal is not None:
            self._rest = np.concatenate([self._rest, signal])
        return signal is not None

    def take(self, count: int, *, pad: bool) -> Numbers:
        """Past the end of the signal: zeros if `pad`, or else fewer samples."""
        parts = []
        while count > len(self._rest):
            parts.append(self._rest)
            count -= len(self._rest)
            self._rest = self._rest[:0]
            if not self.refill():
                return np.concatenate([*parts, np.zeros(count if pad else 0)])
        parts.append(self._rest[:count])
        self._rest = self._rest[count:]
        return np.concatenate(parts)

    def put_back(self, samples: Numbers) -> None:
        self._rest = np.concatenate([samples, self._rest])
