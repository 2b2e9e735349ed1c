"""Runs an operator along each trace, with the filter for its header word if there are several."""

import threading
from collections.abc import Iterator

from ...account import Account
from ...errors import DataError
from ...filters.members import key_name
from ...filters.stability.chains import Link
from ...filters.stability.verdict import DOUBLE
from ...filters.terms import members_of
from ...kernels import Integers
from ...traces.block import Block
from ...traces.headers.words import Word
from .delays import Delays
from .plan import Plan
from .stage import Stage, Traces
from .step import Scope

CHANGED = "changed"


class Sweeping(Stage):
    def __init__(self, plan: Plan, traces: Traces, account: Account, scope: Scope, delays: Delays) -> None:
        self._delays = delays
        self._plan, self._traces, self._account, self._kept = plan, traces, account, scope.kept
        self.bears_padding = plan.is_one_sweep
        self.is_link = scope.may_cancel and plan.terms.keys is None and not plan.operation.prewhitening
        self._precision = DOUBLE if self.is_link else traces.precision
        self._words = [Word.named(name) for name in plan.members.words]
        for word in self._words:
            traces.headers.check(word)
        self._longest = 1 if traces.total == 0 else traces.samples  # an empty file's length is only its header's word
        self._lock = threading.Lock()
        self._judge(is_longest=not traces.may_vary)
        plan.prepare(self._longest, self._kept)

    def link(self) -> Link:
        return Link(self._account.step, self._plan.terms, self._plan.operation, self._longest)

    def _judge(self, *, is_longest: bool) -> None:
        if warning := self._plan.verdict(self._longest, self._precision):
            self._account.doubt(warning, "stability")
        if is_longest and self._traces.total != 0:
            for warning in self._plan.misses(self._longest, self._kept):
                self._account.doubt(warning)

    def apply(self, block: Block) -> None:
        self._delays.check_shared(block)
        samples = block.samples
        length = samples.shape[1]
        if length > self._longest:  # that gives an inverse more room to grow, and it may have to be refused
            self._plan.verdict(length, self._precision)
            with self._lock:
                self._longest = max(self._longest, length)
        for rows, member in self._shares(block):
            traces = samples[rows]
            for sweep in self._plan.passes(member, length, self._kept):
                sweep(traces)
            if not isinstance(rows, slice):
                samples[rows] = traces
        block.clear_padding()
        self._account.count(CHANGED, block.indices)

    def finish(self) -> None:
        if self._traces.may_vary:
            self._judge(is_longest=True)

    def _shares(self, block: Block) -> Iterator[tuple[slice | Integers, int]]:
        """The rows of each member in the block, as a slice where they are consecutive."""
        if not self._words:
            yield slice(None), 0
            return
        members, keys = self._plan.members, self._traces.headers.keys(self._words, block)
        for rows in sorted(members_of(keys, rows=len(keys)), key=lambda rows: rows[0]):
            first, last, key = int(rows[0]), int(rows[-1]), tuple(keys[rows[0]].tolist())
            if (number := members.numbers.get(key)) is None:
                raise DataError(
                    f"trace {block.indices[first] + 1:,} has {key_name(members.words, key)}, and the table has no "
                    "filter for that value. Add its rows, or pass such traces through with --where."
                )
            yield slice(first, last + 1) if last - first == len(rows) - 1 else rows, number
