"""Guards on the order of a chain's steps, and on what they do together."""

from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from ...account import Account
from ...errors import FilterError
from ...filters.checks import is_frequency_filter
from ...filters.stability.chains import check_noise
from ...filters.terms import changed
from ...filters.written.source import FilterSource
from ...traces.headers.words import are_disjoint
from ..steps.plan import Plan
from ..steps.stage import Scope, Stage, Traces
from .earlier import FrequencyFilter
from .filters import FittedFilter

if TYPE_CHECKING:
    from ...filters.design.prediction import Predictor


def note_frequency_filter(step: FittedFilter) -> None:
    """Notes a filter that a later decon would try to undo."""
    plan, name = step.plan, step.account.step
    if not name or step.before_decon or plan.operation.operator.inverse:
        return
    if plan.cache.get("frequency filter", lambda: is_frequency_filter(plan.terms)):
        step.scope.earlier.frequency_filters.append(
            FrequencyFilter(name, plan, step.scope.where, step.traces.time.interval)
        )


def check_filters_before_decon(predictor: "Predictor", interval: float | None, scope: Scope, account: Account) -> None:
    for step, plan, where, own_interval in scope.earlier.frequency_filters:
        if own_interval != interval:
            plan = plan.cache.get(
                ("resampled", own_interval, interval), partial(_resampled, plan, own_interval, interval)
            )
        if not are_disjoint(where, scope.where) and (cure := _cure_for_order(plan, predictor)):
            account.warn(
                f"{step} is a filter that this decon would try to undo, which reverses and shifts events. {cure} "
                "If this order is meant, give the filter --before-decon."
            )
    scope.earlier.frequency_filters.clear()


def _resampled(plan: Plan, old: float | None, new: float | None) -> Plan:
    """The filter as the decon sees it, after a step that resamples. One that is too long for that is left as it is."""
    with suppress(FilterError):
        return Plan(FilterSource.of(changed(plan.terms, dt=old))._replace(resample=True).terms(new), plan.operation)
    return plan


def _cure_for_order(plan: Plan, predictor: "Predictor") -> str | None:
    """None if the filter does no harm before this decon."""
    from ...filters.before_decon import try_before_decon

    trial = plan.cache.get(
        ("before decon", predictor.length, predictor.gap, predictor.prewhitening),
        lambda: try_before_decon(plan.terms, predictor, plan.operation.operator.adjoint),
    )
    if trial.is_harmless:
        return None
    return f"Put the filter after the decon{', or give it --minimum-phase' * trial.is_harmless_as_minimum_phase}."


class NoiseCheck(Stage):
    """Judges the noise that the exact operators add: before the first byte, and again if longer traces came."""

    allows_padding = True

    def __init__(self, traces: Traces, scope: Scope, account: Account) -> None:
        self._precision, self._account = traces.precision, account
        self._links, scope.earlier.exact_operators = scope.earlier.exact_operators, []
        self._lengths: list[int] = []
        self.finish()

    def finish(self) -> None:
        exact_operators = [link() for link in self._links]
        if self._lengths != (lengths := [link.samples for link in exact_operators]):
            self._lengths = lengths
            if warning := check_noise(exact_operators, self._precision):
                self._account.warn(warning, "noise")
