"""Runs an operator along each trace, with the filter that suits the trace's header words and recording delay."""

import threading
from collections.abc import Callable, Iterator

import numpy as np

from ...account import Account
from ...errors import DataError
from ...filters.members import key_name
from ...filters.stability.chains import ChainOperator
from ...filters.stability.verdict import DOUBLE
from ...filters.terms import members_of
from ...kernels import Integers, Reals
from ...traces.block import Block
from ...traces.headers.words import Word
from .delays import Delays
from .plan import Plan
from .stage import Stage, Traces
from .step import Scope

CHANGED = "changed"
_DELAYS = "the delays that a bank follows"

PlanFor = Callable[[int, int], Plan]
"""Gives the plan for traces with this delay and this length, both in samples."""


def _whole(delays: Reals) -> Integers:
    return np.floor(delays + 0.5).astype(np.int64)


class Sweeping(Stage):
    def __init__(self, plan_for: PlanFor, traces: Traces, account: Account, scope: Scope, delays: Delays) -> None:
        self._plan_for, self._delays = plan_for, delays
        self._first_delay = int(_whole(np.array(delays.shared)))
        self._plan = plan = plan_for(self._first_delay, traces.samples)
        self._traces, self._account, self._kept = traces, account, scope.kept
        self.allows_padding = plan.is_one_sweep
        self.is_judged_by_chain = scope.may_cancel and plan.terms.keys is None and not plan.operation.prewhitening
        self._precision = DOUBLE if self.is_judged_by_chain else traces.precision
        self._words = [Word.named(name) for name in plan.members.words]
        for word in self._words:
            traces.headers.check(word)
        self._longest = 1 if traces.total == 0 else traces.samples  # an empty file's length is only its header's word
        self._lock = threading.Lock()
        self._is_judged_last = traces.may_vary or delays.apply
        self._judge(has_seen_all=not self._is_judged_last)
        plan.prepare(self._longest, self._kept)

    def chain_operator(self) -> ChainOperator:
        return ChainOperator(self._account.step, self._plan.terms, self._plan.operation, self._longest)

    def _judge(self, *, has_seen_all: bool) -> None:
        if warning := self._plan.verdict(self._longest, self._precision):
            self._account.warn(warning, "stability")
        if has_seen_all and self._traces.total != 0:
            delays = self._account.range_of(_DELAYS) or (0, 0)
            for warning in self._plan_for(0, int(delays[1]) + self._longest).misses(self._longest, self._kept, delays):
                self._account.warn(warning)

    def apply(self, block: Block) -> None:
        samples = block.samples
        length = samples.shape[1]
        if length > self._longest:  # that gives an inverse more room to grow, and it may have to be refused
            self._plan.verdict(length, self._precision)
            with self._lock:
                self._longest = max(self._longest, length)
        usual = self._plan if length == self._traces.samples else self._plan_for(self._first_delay, length)
        for rows, member, delay in self._groups(block):
            plan = usual if delay == self._first_delay else self._judged_plan(delay, length, block.indices[rows])
            traces = samples[rows]
            for sweep in plan.sweeps(member, length, self._kept):
                sweep(traces)
            if not isinstance(rows, slice):
                samples[rows] = traces
        block.clear_padding()
        self._account.count(CHANGED, block.indices)

    def _judged_plan(self, delay: int, length: int, indices: Integers) -> Plan:
        """The plan for another delay, checked anew.

        The delay brings another part of a bank into the trace, whose inverse may grow more.
        """
        plan = self._plan_for(delay, length)
        if (warning := plan.verdict(length, self._precision)) and not self._plan.verdict(length, self._precision):
            self._account.count("with a delay that gives a doubtful inverse", indices, f"There, {warning}")
        return plan

    def finish(self) -> None:
        if self._is_judged_last:
            self._judge(has_seen_all=True)

    def _groups(self, block: Block) -> Iterator[tuple[slice | Integers, int, int]]:
        """The rows that share a filter, as a slice where they are consecutive; its number; and their delay."""
        delays = None if (exact := self._delays.of(block)) is None else _whole(exact)
        if not self._words and delays is None:
            yield slice(None), 0, self._first_delay
            return
        if delays is not None:
            self._account.track_range(_DELAYS, delays)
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
