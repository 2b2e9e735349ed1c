"""Guards on a filter along time: whether it suits the traces."""

import math
from typing import NamedTuple

import numpy as np

from ...account import Account
from ...filters.checks import (
    description,
    notch_warning,
    reach_warning,
    removes_offset,
    time_zero_warning,
    unused_member_warning,
)
from ...filters.terms import provenance_of
from ...traces.block import Block
from ..steps.delays import Delays, whole
from ..steps.plan import Plan
from ..steps.stage import Scope, Traces
from ..steps.sweeping import PlanFor
from .guard import Guard, traces_represented
from .offsets import OffsetCheck

_DELAYS, _LENGTHS = "the delays that a bank follows", "the lengths of the filtered traces"


class FittedFilter(NamedTuple):
    """What these guards are shown of a step."""

    plan: Plan
    """The plan for the first trace, before its recording delay moves a bank."""
    plan_for: PlanFor
    delays: Delays
    traces: Traces
    scope: Scope
    account: Account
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


class MissCheck(Guard):
    """Warns of the parts of a filter that miss the traces.

    That depends on the traces' length and recording delay. Where those vary, it is judged after the last block.
    """

    def __init__(self, step: FittedFilter) -> None:
        self._step, self.sees_blocks = step, step.traces.may_vary or step.delays.apply
        if not self.sees_blocks:
            self.finish()

    def before(self, block: Block) -> None:
        self._step.account.track_range(_LENGTHS, np.array(block.samples.shape[1]))
        if self._step.delays.apply and (exact := self._step.delays.of(block)) is not None:
            self._step.account.track_range(_DELAYS, whole(exact))

    def finish(self) -> None:
        account, traces, kept = self._step.account, self._step.traces, self._step.scope.kept
        if traces.total == 0:
            return
        samples = max(int((account.range_of(_LENGTHS) or (0, 0))[1]), traces.samples)
        recorded = traces.before_padding if traces.before_padding and samples == traces.samples else samples
        delays = account.range_of(_DELAYS) or (0, 0)
        plan = self._step.plan_for(0, int(delays[1]) + samples)

        def misses() -> list[str | None]:
            operator = plan.operation.operator
            reach = reach_warning(plan.terms, samples, 0 if operator.inverse else kept, operator.adjoint)
            reach = reach or (None if operator.inverse else notch_warning(plan.terms, recorded))
            return [reach, unused_member_warning(plan.terms, samples, delays)]

        for warning in filter(None, plan.cache.get(("misses", samples, recorded, kept, delays), misses)):
            account.warn(warning)
