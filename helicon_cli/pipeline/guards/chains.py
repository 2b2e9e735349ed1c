"""Guards on the order of a chain's steps, and on what they do together."""

from ...account import Account
from ...filters.checks import is_frequency_filter
from ...filters.design.prediction import Predictor
from ...filters.stability.chains import check_noise
from ...traces.headers.words import are_disjoint
from ..steps.plan import Plan
from ..steps.stage import Scope, Stage, Traces
from .earlier import FrequencyFilter
from .filters import FittedFilter


def note_frequency_filter(step: FittedFilter) -> None:
    """Notes a filter that a later decon would try to undo."""
    plan, name = step.plan, step.account.step
    if not name or step.before_decon or plan.operation.operator.inverse:
        return
    if plan.cache.get("frequency filter", lambda: is_frequency_filter(plan.terms)):
        step.scope.earlier.frequency_filters.append(FrequencyFilter(name, plan, step.scope.where))


def check_filters_before_decon(predictor: Predictor, scope: Scope, account: Account) -> None:
    for step, plan, where in scope.earlier.frequency_filters:
        if not are_disjoint(where, scope.where) and (cure := _cure_for_order(plan, predictor)):
            account.warn(
                f"{step} is a filter that this decon would try to undo, which reverses and shifts events. {cure} "
                "If this order is meant, give the filter --before-decon."
            )
    scope.earlier.frequency_filters.clear()


def _cure_for_order(plan: Plan, predictor: Predictor) -> str | None:
    """None if the filter does no harm before this decon."""
    from ...filters.design.before_decon import try_before_decon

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
        self._links = list(scope.earlier.exact_operators)
        self._lengths: list[int] = []
        self.finish()

    def finish(self) -> None:
        exact_operators = [link() for link in self._links]
        if self._lengths != (lengths := [link.samples for link in exact_operators]):
            self._lengths = lengths
            if warning := check_noise(exact_operators, self._precision):
                self._account.warn(warning, "noise")
