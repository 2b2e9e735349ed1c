"""Refuses an exact inverse that would grow too much, and warns of one that nearly does."""

import threading

import numpy as np

from ...errors import FilterError
from ...filters.stability.chains import ChainOperator
from ...filters.stability.tables import check_members
from ...filters.stability.verdict import DOUBLE, Precision, Stability
from ...filters.terms import provenance_of
from ...traces.block import Block
from ..guards.filters import FittedFilter
from .delays import whole
from .plan import Plan
from .stage import Stage


def verdict(plan: Plan, allow_unstable: bool, samples: int, precision: Precision, *helix: int | None) -> str | None:
    """Raises if the inverse may not run. Returns the warning that is due, if any.

    `helix` is the traces in a line and in all, as far as they are known.
    """

    def judge() -> str | None:
        try:
            if plan.terms.helix:
                return Stability(plan.terms, samples, *helix).check(allow_unstable, precision)
            return check_members(plan.members, samples, allow_unstable, precision)
        except FilterError as refusal:
            if provenance_of(plan.terms).shift:
                refusal.args = (f"{refusal.args[0]} Its time zero looks wrong too, so also set --origin.",)
            raise

    if not plan.operation.is_recursion:
        return None
    warning = plan.cache.get(("verdict", samples, precision, helix), judge)
    return None if plan.operation.is_exact_on_purpose else warning


class GrowthCheck(Stage):
    """Judges an inverse along time before the first byte, and again for each longer trace or other recording delay."""

    allows_padding = True

    def __init__(self, step: FittedFilter, allow_unstable: bool) -> None:
        self._step, self._plan = step, step.plan_for(step.delays.first, step.traces.samples)
        traces, earlier, plan = step.traces, step.scope.earlier, self._plan
        self._longest = 1 if traces.total == 0 else traces.samples  # an empty file's length is only its header's word
        self._allow_unstable, self._precision, self._lock = allow_unstable, traces.precision, threading.Lock()
        if earlier.may_cancel and plan.terms.keys is None and not plan.operation.prewhitening:
            self._precision = DOUBLE  # the chain judges the noise
            earlier.exact_operators.append(
                lambda: ChainOperator(step.account.step, plan.terms, plan.operation, self._longest)
            )
        self.finish()

    def _verdict(self, plan: Plan, samples: int) -> str | None:
        return verdict(plan, self._allow_unstable, samples, self._precision)

    def apply(self, block: Block) -> None:
        step, length = self._step, block.samples.shape[1]
        if length > self._longest:  # that gives an inverse more room to grow, and it may have to be refused
            self._verdict(self._plan, length)
            with self._lock:
                self._longest = max(self._longest, length)
        if not (self._plan.operation.is_recursion and step.delays.apply) or (exact := step.delays.of(block)) is None:
            return
        # Another delay brings another part of a bank into the trace, whose inverse may grow more.
        delays = whole(exact)
        for delay in dict.fromkeys(delays.tolist()):
            warning = self._verdict(step.plan_for(delay, length), length)
            if warning and not self._verdict(self._plan, length):
                indices = block.indices[np.asarray(delays == delay)]
                step.account.count("with a delay that gives a doubtful inverse", indices, f"There, {warning}")

    def finish(self) -> None:
        if warning := self._verdict(self._plan, self._longest):
            self._step.account.warn(warning, "stability")
