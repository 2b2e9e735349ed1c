"""Runs an operator through a file as if it were one long trace."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from ... import kernels
from ...account import CHANGED, Account
from ...errors import DataError
from ...filters.operators.matrix import band_of, crosses_lines, delays_of
from ...filters.operators.operator import Operator
from ...kernels import Band, History, Numbers
from ...traces.block import Block
from .plan import Plan
from .stage import Stage, Traces

ONE_LENGTH = "The helix needs traces of one length; pad them first, with `helicon convert --output-length`."
_LEAD_IN_STEP = 2**17
_COPIES_LOOKING_AHEAD = 4


def no_lines(needed_by: str) -> DataError:
    return DataError(
        f"{needed_by}, but the length of a line is not known. A pipe shows no geometry, nor does a file that is "
        "no regular cube by the line numbers at bytes 189 and 193. "
        "Set --traces-per-line; if lines differ in length, first pad them with dead traces."
    )


def check_length(block: Block, samples: int) -> None:
    if (length := block.samples.shape[1]) != samples:
        raise DataError(f"trace {block.first + 1:,} has {length:,} samples and the first has {samples:,}. {ONE_LENGTH}")


class HelixStage(Stage):
    """An operator on the helix. The sweep is serial, so other threads can only encode and write meanwhile."""

    joins_traces, name = True, "the helix"

    def __init__(self, plan: Plan, traces: Traces, account: Account, per_line: int | None) -> None:
        self._operator, self._samples, self._account = plan.operation.operator, traces.samples or 1, account
        self._terms, self._per_line, self._met_nonfinite = plan.terms, per_line, False
        if per_line is None and crosses_lines(plan.terms):
            raise no_lines("the filter has a line_lag")
        self._band = band_of(plan.terms, self._samples, per_line, adjoint=self._operator.adjoint)
        if self._operator is Operator.ADJOINT_FILTER:
            self.samples_held = _COPIES_LOOKING_AHEAD * self._samples

    def in_order(self, blocks: Iterator[Block]) -> Iterator[Block]:
        swept = self._looking_ahead(blocks) if self._operator is Operator.ADJOINT_FILTER else self._remembering(blocks)
        for block in swept:
            block.may_be_nonfinite = self._met_nonfinite
            self._account.count(CHANGED, block.indices)
            yield block

    def finish(self) -> None:
        traces = self._account.counted(CHANGED)
        is_lost = delays_of(self._terms, self._samples, self._per_line) >= traces * self._samples
        is_lost &= self._terms.coefficients != 0
        if not traces or not is_lost.any():
            return
        cure = "Remove them, or run it on more traces."
        if self._terms.line_lags is not None and self._terms.line_lags[is_lost].any():
            cure = f"A line is taken to have {self._per_line:,} traces. If that is wrong, set --traces-per-line."
        self._account.warn_of_input(
            f"{np.count_nonzero(is_lost):,} of the filter's terms reach beyond all {traces:,} traces, and have no "
            f"effect. {cure}"
        )

    def _signal(self, block: Block) -> Numbers:
        check_length(block, self._samples)
        self._met_nonfinite |= bool(np.any(block.may_be_nonfinite))
        block.samples = np.ascontiguousarray(block.samples)
        return block.samples.reshape(-1)

    def _remembering(self, blocks: Iterator[Block]) -> Iterator[Block]:
        """Sweeps blocks that come in the direction of the sweep, keeping the samples that later blocks need."""
        history = None
        for block in blocks:
            signal = self._signal(block)
            history = history or History(self._band.reach, signal.dtype)
            kernels.sweep(
                signal, self._band, solve=self._operator.inverse, backward=self._operator.adjoint, history=history
            )
            yield block

    def _looking_ahead(self, blocks: Iterator[Block]) -> Iterator[Block]:
        """The adjoint filter needs later samples. Mirrored, it is a causal filter whose result comes late.

        So the input runs ahead by the longest delay, while the headers wait for their results.
        """
        waiting: deque[Block] = deque()

        def signals() -> Iterator[Numbers]:
            for block in blocks:
                signal = self._signal(block)
                block.records, block.samples = block.records.copy(), np.empty((0, 0))
                waiting.append(block)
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
            signal = queue.take(len(block.records) * self._samples)
            kernels.sweep(signal, mirrored, history=history)
            block.samples = signal.reshape(-1, self._samples)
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
