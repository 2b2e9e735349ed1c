"""Runs an operator through a file as if it were one long trace."""

from collections import deque

import numpy as np

from ... import kernels
from ...account import CHANGED, Account
from ...errors import DataError
from ...filters.operators.matrix import band_of, crosses_lines, delays_of
from ...filters.operators.operator import Operator
from ...kernels import Band, History, Numbers
from ...traces.block import Block
from .plan import Plan
from .stage import Junction, Traces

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


class HelixStage(Junction):
    """An operator on the helix. The sweep is serial, so other threads can only encode and write meanwhile."""

    name = "the helix"

    def __init__(self, plan: Plan, traces: Traces, account: Account, per_line: int | None) -> None:
        self._operator, self._samples, self._account = plan.operation.operator, traces.samples or 1, account
        self._terms, self._per_line, self._met_nonfinite = plan.terms, per_line, False
        if per_line is None and crosses_lines(plan.terms):
            raise no_lines("the filter has a line_lag")
        self._band = band_of(plan.terms, self._samples, per_line, adjoint=self._operator.adjoint)
        self._waiting: deque[Block] = deque()
        self._history: History | None = None
        self._ahead = _SampleQueue() if self._operator is Operator.ADJOINT_FILTER else None
        """The adjoint filter needs later samples. So the input runs ahead, while the headers wait for their results."""
        self._has_ended = False
        self.samples_held = _COPIES_LOOKING_AHEAD * self._samples if self._ahead else 0

    def put(self, block: Block) -> None:
        check_length(block, self._samples)
        self._met_nonfinite |= bool(np.any(block.may_be_nonfinite))
        block.samples = np.ascontiguousarray(block.samples)
        if self._ahead:
            self._ahead.add(block.samples.reshape(-1))
            block.records, block.samples = block.records.copy(), np.empty((0, 0))
        self._waiting.append(block)

    def end(self) -> None:
        self._has_ended = True

    def take(self) -> Block | None:
        if not self._waiting or (self._ahead and not self._fill_from(self._ahead, self._waiting[0])):
            return None
        block, operator = self._waiting.popleft(), self._operator
        self._history = self._history or History(self._band.reach, block.samples.dtype)
        backward = operator.adjoint and not self._ahead
        kernels.sweep(
            block.samples.reshape(-1), self._band, solve=operator.inverse, backward=backward, history=self._history
        )
        block.may_be_nonfinite = self._met_nonfinite
        self._account.count(CHANGED, block.indices)
        return block

    def _fill_from(self, ahead: "_SampleQueue", block: Block) -> bool:
        """Mirrored, the adjoint filter is a causal one whose result comes late. So a block gets later samples."""
        size = len(block.records) * self._samples
        if not self._has_ended and ahead.size < size + (0 if self._history else self._band.reach):
            return False
        if not self._history:
            band = self._band.within(ahead.size)  # all of it, unless the file is short
            self._band = Band(band.reach - band.lags[::-1], band.values[::-1].copy())
            self._history = History(self._band.reach, ahead.dtype)
            for done in range(0, band.reach, _LEAD_IN_STEP):
                kernels.sweep(ahead.take(min(_LEAD_IN_STEP, band.reach - done)), self._band, history=self._history)
        block.samples = ahead.take(size).reshape(-1, self._samples)
        return True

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


class _SampleQueue:
    """Hands out a signal in other portions than it arrives in."""

    def __init__(self) -> None:
        self._parts: deque[Numbers] = deque()
        self.dtype = np.dtype(float)
        self.size = 0

    def add(self, signal: Numbers) -> None:
        self._parts.append(signal.copy())
        self.dtype, self.size = signal.dtype, self.size + len(signal)

    def take(self, count: int) -> Numbers:
        """Past its end the signal is zero."""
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
