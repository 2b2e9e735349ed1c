"""Guards on a filter along time: whether its inverse may run, and whether it suits the traces."""

import math
import threading
from typing import NamedTuple

import numpy as np

from ...account import Account
from ...errors import FilterError
from ...filters.checks import (
    description,
    notch_warning,
    reach_warning,
    removes_offset,
    time_zero_warning,
    unused_member_warning,
)
from ...filters.stability.chains import ChainOperator
from ...filters.stability.tables import check_members
from ...filters.stability.verdict import DOUBLE, Precision, Stability
from ...filters.terms import provenance_of
from ...traces.block import Block
from ..steps.delays import Delays, whole
from ..steps.plan import Plan
from ..steps.stage import Scope, Traces
from ..steps.sweeping import PlanFor
from .guard import Guard, traces_represented
from .offsets import OffsetCheck

_DELAYS = "the delays that a bank follows"


class FittedFilter(NamedTuple):
    """What these guards are shown of a step."""

    plan: Plan
    """The plan for the first trace, before its recording delay moves a bank."""
    plan_for: PlanFor
    delays: Delays
    traces: Traces
    scope: Scope
    account: Account
    allow_unstable: bool
    before_decon: bool


def describe(step: FittedFilter) -> None:
    """Says for -v what the filter is."""
    plan, interval = step.plan, step.traces.time.interval

    def in_words() -> str:
        if not (prewhitening := plan.operation.prewhitening):
            return description(plan.terms, interval)
        from ...filters.response import greatest_damped_gain

        gain = max(greatest_damped_gain(plan.members.member(n), prewhitening) for n in range(len(plan.members)))
        decibels = 20 * math.log10(gain) if gain > 0 else -math.inf
        return f"{description(plan.terms, interval)}; its damped inverse gains at most {decibels:.1f} dB"

    if step.account.listener:
        step.account.report(plan.cache.get(("description", interval), in_words))


def check_time_zero(step: FittedFilter) -> None:
    if warning := time_zero_warning(step.plan.terms, step.traces.time.interval):
        step.account.warn(warning)


def check_offset(step: FittedFilter) -> Guard | None:
    rings = step.plan.cache.get("removes offset", lambda: removes_offset(step.plan.terms))
    return OffsetCheck(step.traces.headers, step.account) if rings and not step.scope.earlier.has_detrend else None


def check_compensation(step: FittedFilter) -> Guard | None:
    compensates = step.plan.operation.operator.inverse and provenance_of(step.plan.terms).is_absorption
    return _EnergyCheck(step.account) if compensates else None


class _EnergyCheck(Guard):
    """Q compensation cuts the frequencies that are lost beyond recovery. This notices when those were all there was."""

    def __init__(self, account: Account) -> None:
        self._account = account

    @np.errstate(all="ignore")
    def _add_up(self, topic: str, block: Block) -> None:
        rows = np.flatnonzero(stands_for := traces_represented(block))
        traces = block.samples[rows]
        self._account.add_up(topic, float(np.nansum(np.vecdot(traces, traces).real * stands_for[rows])))

    def before(self, block: Block) -> None:
        self._add_up("energy before", block)

    def after(self, block: Block) -> None:
        self._add_up("energy after", block)

    def finish(self) -> None:
        if 100 * self._account.total("energy after") < self._account.total("energy before") < math.inf:
            self._account.warn_of_input(
                "Q compensation leaves under a hundredth of the energy: by this Q the data's band is lost beyond "
                "recovery, so it was cut. Water has no loss, so give it a layer of inf down to the sea floor's time, "
                "as in --q 0s:inf --q 1s:100; or raise Q."
            )


def verdict(
    plan: Plan,
    allow_unstable: bool,
    samples: int,
    precision: Precision,
    traces_per_line: int | None = None,
    traces: int | None = None,
) -> str | None:
    """Raises if the inverse may not run. Returns the warning that is due, if any."""

    def judge() -> str | None:
        try:
            if plan.terms.helix:
                return Stability(plan.terms, samples, traces_per_line, traces).check(allow_unstable, precision)
            return check_members(plan.members, samples, allow_unstable, precision)
        except FilterError as refusal:
            if provenance_of(plan.terms).shift:
                refusal.args = (f"{refusal.args[0]} Its time zero looks wrong too, so also set --origin.",)
            raise

    if not plan.operation.is_recursion:
        return None
    warning = plan.cache.get(("verdict", samples, precision, traces_per_line, traces), judge)
    return None if plan.operation.is_exact_on_purpose else warning


def check_helix(step: FittedFilter, traces_per_line: int | None) -> None:
    traces = step.traces
    samples = traces.samples or 1
    if warning := verdict(step.plan, step.allow_unstable, samples, traces.precision, traces_per_line, traces.total):
        step.account.warn(warning, "stability")


class LengthCheck(Guard):
    """Judges the growth of an inverse, and the parts of a filter that miss the traces.

    Both depend on the traces' length and recording delay. Where those vary, the last word comes after the last block.
    """

    def __init__(self, step: FittedFilter) -> None:
        self._step, self._plan = step, step.plan_for(step.delays.first, step.traces.samples)
        traces, earlier, plan = step.traces, step.scope.earlier, self._plan
        self._longest = 1 if traces.total == 0 else traces.samples  # an empty file's length is only its header's word
        self._precision, self._lock = traces.precision, threading.Lock()
        if earlier.may_cancel and plan.terms.keys is None and not plan.operation.prewhitening:
            self._precision = DOUBLE  # the chain judges the noise
            earlier.exact_operators.append(
                lambda: ChainOperator(step.account.step, plan.terms, plan.operation, self._longest)
            )
        self.sees_blocks = traces.may_vary or step.delays.apply
        self._judge(has_seen_all=not self.sees_blocks)

    def _verdict(self, plan: Plan, samples: int) -> str | None:
        return verdict(plan, self._step.allow_unstable, samples, self._precision)

    def _judge(self, *, has_seen_all: bool) -> None:
        account, samples, kept = self._step.account, self._longest, self._step.scope.kept
        if warning := self._verdict(self._plan, samples):
            account.warn(warning, "stability")
        if not has_seen_all or self._step.traces.total == 0:
            return
        delays = account.range_of(_DELAYS) or (0, 0)
        plan = self._step.plan_for(0, int(delays[1]) + samples)

        traces = self._step.traces
        recorded = traces.before_padding if traces.before_padding and samples <= traces.samples else samples

        def misses() -> list[str | None]:
            operator = plan.operation.operator
            reach = reach_warning(plan.terms, samples, 0 if operator.inverse else kept, operator.adjoint)
            reach = reach or (None if operator.inverse else notch_warning(plan.terms, recorded))
            return [reach, unused_member_warning(plan.terms, samples, delays)]

        for warning in filter(None, plan.cache.get(("misses", samples, recorded, kept, delays), misses)):
            account.warn(warning)

    def before(self, block: Block) -> None:
        step, length = self._step, block.samples.shape[1]
        if length > self._longest:  # that gives an inverse more room to grow, and it may have to be refused
            self._verdict(self._plan, length)
            with self._lock:
                self._longest = max(self._longest, length)
        if not step.delays.apply or (exact := step.delays.of(block)) is None:
            return
        step.account.track_range(_DELAYS, delays := whole(exact))
        if not self._plan.operation.is_recursion:
            return
        # Another delay brings another part of a bank into the trace, whose inverse may grow more.
        for delay in dict.fromkeys(delays.tolist()):
            warning = self._verdict(step.plan_for(delay, length), length)
            if warning and not self._verdict(self._plan, length):
                indices = block.indices[np.asarray(delays == delay)]
                step.account.count("with a delay that gives a doubtful inverse", indices, f"There, {warning}")

    def finish(self) -> None:
        self._judge(has_seen_all=True)
