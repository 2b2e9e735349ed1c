"""Runs an operator along each trace, with the filter that suits the trace's header words and recording delay."""

from collections.abc import Callable, Iterator

from ...account import CHANGED, Account
from ...errors import DataError
from ...filters.members import key_name
from ...filters.operators.sweep import BandSweep, Sweep
from ...filters.terms import is_all_timed, members_of
from ...kernels import Integers
from ...traces.block import Block
from ...traces.headers.words import Word
from .delays import Delays, whole
from .plan import Plan
from .stage import Stage, Traces

_ENDS_APART = 256
PlanFor = Callable[[int, int], Plan]
"""Gives the plan for traces with this delay and this length, both in samples."""


class Sweeping(Stage):
    def __init__(self, plan_for: PlanFor, traces: Traces, account: Account, kept: int, delays: Delays) -> None:
        """Only the first samples of each result may be `kept`."""
        self._plan_for, self._delays, self._first_delay = plan_for, delays, delays.first
        self._plan = plan = plan_for(self._first_delay, traces.samples)
        self._traces, self._account, self._kept = traces, account, kept
        self.allows_padding = plan.is_one_sweep
        self._only_shifts = delays.apply and not plan.operation.operator.inverse and is_all_timed(plan_for(0, 1).terms)
        """A delay moves the whole bank, so one band serves many delays."""
        self._words = [Word.named(name) for name in plan.members.words]
        for word in self._words:
            traces.headers.check(word)
        plan.prepare(1 if traces.total == 0 else traces.samples, kept)

    def apply(self, block: Block) -> None:
        samples = block.samples
        length = samples.shape[1]
        for rows, member, delay in self._groups(block):
            traces = samples[rows]
            for sweep in self._sweeps(member, delay, length):
                sweep(traces)
            if not isinstance(rows, slice):
                samples[rows] = traces
        block.clear_padding()
        self._account.count(CHANGED, block.indices)

    def _sweeps(self, member: int, delay: int, length: int) -> list[Sweep]:
        if (delay, length) == (self._first_delay, self._traces.samples):
            return self._plan.sweeps(member, length, self._kept)
        if self._only_shifts:
            end = delay + length + -(delay + length) % _ENDS_APART
            [sweep] = self._plan_for(0, end).sweeps(member, length, self._kept)
            if isinstance(sweep, BandSweep) and sweep.band.varies:
                return [sweep._replace(band=sweep.band.delayed(delay))]
        return self._plan_for(delay, length).sweeps(member, length, self._kept)

    def _groups(self, block: Block) -> Iterator[tuple[slice | Integers, int, int]]:
        """The rows that share a filter, as a slice where they are consecutive; its number; and their delay."""
        delays = None if (exact := self._delays.of(block)) is None else whole(exact)
        if not self._words and delays is None:
            yield slice(None), 0, self._first_delay
            return
        members = self._plan.members
        keys = self._traces.headers.keys(self._words, block) if self._words else None
        for rows in sorted(members_of(keys, delays, rows=len(block.records)), key=lambda rows: rows[0]):
            first, last = int(rows[0]), int(rows[-1])
            key = members.values[0] if keys is None else tuple(keys[first].tolist())
            if (number := members.numbers.get(key)) is None:
                raise DataError(
                    f"trace {block.indices[first] + 1:,} has {key_name(members.words, key)}, and the table has no "
                    "filter for that value. Add its rows, or leave such traces out with --where."
                )
            delay = self._first_delay if delays is None else int(delays[first])
            yield slice(first, last + 1) if last - first == len(rows) - 1 else rows, number, delay
