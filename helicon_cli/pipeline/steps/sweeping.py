"""Runs an operator along each trace, with the filter that suits the trace's header words and recording delay."""

from collections.abc import Callable, Iterator

from ...account import CHANGED, Account
from ...errors import DataError
from ...filters.members import key_name
from ...filters.terms import members_of
from ...kernels import Integers
from ...traces.block import Block
from ...traces.headers.words import Word
from .delays import Delays, whole
from .plan import Plan
from .stage import Stage, Traces

PlanFor = Callable[[int, int], Plan]
"""Gives the plan for traces with this delay and this length, both in samples."""


class Sweeping(Stage):
    def __init__(self, plan_for: PlanFor, traces: Traces, account: Account, kept: int, delays: Delays) -> None:
        """Only the first samples of each result may be `kept`."""
        self._plan_for, self._delays, self._first_delay = plan_for, delays, delays.first
        self._plan = plan = plan_for(self._first_delay, traces.samples)
        self._traces, self._account, self._kept = traces, account, kept
        self.allows_padding = plan.is_one_sweep
        self._words = [Word.named(name) for name in plan.members.words]
        for word in self._words:
            traces.headers.check(word)
        plan.prepare(1 if traces.total == 0 else traces.samples, kept)

    def apply(self, block: Block) -> None:
        samples = block.samples
        length = samples.shape[1]
        for rows, member, delay in self._groups(block):
            is_usual = (delay, length) == (self._first_delay, self._traces.samples)
            plan, traces = self._plan if is_usual else self._plan_for(delay, length), samples[rows]
            for sweep in plan.sweeps(member, length, self._kept):
                sweep(traces)
            if not isinstance(rows, slice):
                samples[rows] = traces
        block.clear_padding()
        self._account.count(CHANGED, block.indices)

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
