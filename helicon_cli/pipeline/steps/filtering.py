"""The four operators as a step."""

from functools import partial

from ...account import Account, warn
from ...errors import UsageError
from ...filters.checks import description, reach_warning, response_description
from ...filters.fk import FkResponse
from ...filters.operators.operator import Operation, inverse_stencil
from ...filters.terms import Terms, for_delayed_traces, provenance_of, stencil_of
from ...filters.written.source import FilterSource
from ...traces.time_axis import TimeAxis
from ..guards import listed
from ..guards.filters import FittedFilter
from ..guards.guard import guarded
from .cache import Cache
from .delays import Delays
from .inverses import GrowthCheck, verdict
from .plan import Plan
from .stage import Fitted, Needs, Scope, Traces
from .step import Step, StepOptions
from .sweeping import Sweeping


def warn_of_unused_line_length(source: FilterSource, traces_per_line: int | None) -> None:
    if traces_per_line and not source.crosses_lines:
        warn(f"--traces-per-line has no effect, since {source.name} has no line_lag. Leave it out.")


class Filtering(Step):
    def __init__(
        self,
        source: FilterSource,
        operation: Operation,
        common: StepOptions,
        allow_unstable: bool = False,
        traces_per_line: int | None = None,
        before_decon: bool = False,
    ) -> None:
        self.crosses_traces = source.on_helix or source.in_gathers
        source = source if common.gather is None else source.for_gathers()
        needs_lines = source.crosses_lines and traces_per_line is None
        super().__init__(common, Needs(source.uses_interval, source.on_helix, needs_lines))
        if traces_per_line is not None and traces_per_line < 1:
            raise UsageError(f"--traces-per-line must be 1 or more, not {traces_per_line}.")
        operation.check(source.on_helix and not source.in_gathers)
        warn_of_unused_line_length(source, traces_per_line)
        self.files = source.files
        self.runs_backward = source.on_helix and operation.operator.inverse and operation.operator.adjoint
        if source.in_gathers and operation.operator.inverse:
            self.corrections = ("gathers are continued",)
        self.is_product = not operation.operator.inverse
        self._source, self._operation = source, operation
        self._allow_unstable, self._traces_per_line = allow_unstable, traces_per_line
        self._before_decon = before_decon
        self._plans, self._uses_interval = Cache(), source.uses_interval
        if source.in_gathers and operation.operator.inverse:  # whether there is an inverse depends on no interval
            inverse_stencil(source.name, source.response(source.own_interval or 1), operation.prewhitening)
        if not source.uses_interval and not self.crosses_traces:  # report a fault before waiting for input
            self._plan(TimeAxis())

    def _is_stencil(self, outer: Scope) -> bool:
        return self._source.in_gathers or (self.crosses_traces and self._gather(outer) is not None)

    def copies_dead_traces(self, outer: Scope) -> bool:
        return self._is_stencil(outer)

    def _plan(self, time: TimeAxis, delay: int = 0, samples: int = 1) -> Plan:
        """The plan for traces of this delay, which moves a bank's starts, and of this length, which only --q needs."""
        intervals = (time.interval, time.overridden) if self._uses_interval else (None, None)
        end = max(delay + samples, 1) if self._source.needs_length else 0

        def make() -> Plan:
            if delay:
                terms = for_delayed_traces(self._plan(time, 0, end).terms, delay)
            else:
                terms = self._source.for_length(end).terms(*intervals)
            return Plan(terms, self._operation)

        return self._plans.get((intervals, delay, end), make, lambda plan: plan.nbytes(samples) if delay or end else 0)

    def _stages(self, traces: Traces, account: Account, scope: Scope) -> Fitted:
        if self._is_stencil(scope):
            return self._stencil_stages(traces, account, scope)
        plan = self._plan(traces.time, 0, round(traces.time.applied_delay or 0) + traces.samples)
        terms, plan_for = plan.terms, partial(self._plan, traces.time)
        is_timed = bool(provenance_of(terms).timed_starts)  # one that `design` made counts samples on purpose
        subject = "the absorption" if provenance_of(terms).is_absorption else "a bank's starts"
        delays = Delays(traces, account, subject if is_timed else "", is_timed)
        fitted = FittedFilter(plan, plan_for, delays, traces, scope, account, self._before_decon)
        guards = [make(fitted) for make in listed.ON_EVERY_FILTER]
        leaving = traces._replace(is_complex=traces.is_complex or terms.coefficients.dtype.kind == "c")
        if terms.helix:
            from .helix import HelixStage

            per_line = self._traces_per_line or traces.traces_per_line
            stage = HelixStage(plan, traces, account, per_line)
            samples = traces.samples or 1
            if warning := verdict(plan, self._allow_unstable, samples, traces.precision, per_line, traces.total):
                account.warn(warning, "stability")
            return Fitted([stage], leaving)
        growth = GrowthCheck(fitted, self._allow_unstable)
        guards += [make(fitted) for make in listed.ALONG_TIME]
        sweeping = guarded(Sweeping(plan_for, traces, account, scope.kept, delays), guards)
        return Fitted([growth, sweeping] if traces.may_vary or delays.apply else [sweeping], leaving)

    def _stencil_stages(self, traces: Traces, account: Account, scope: Scope) -> Fitted:
        from ...filters.operators.stencil import Stencil
        from .panels import PanelStage

        source, time, (operator, prewhitening, method, _) = self._source.for_gathers(), traces.time, self._operation

        def make() -> tuple[Terms | FkResponse, Stencil]:
            given = source.response(time.interval) or source.terms(time.interval, time.overridden)
            if operator.inverse:
                given = inverse_stencil(source.name, given, prewhitening)
            if isinstance(given, FkResponse) and method == "direct":
                given = stencil_of(given)
            return given, Stencil(given, operator.adjoint, method)

        given, stencil = self._plans.get(("stencil", time.interval, time.overridden), make)
        if isinstance(given, FkResponse):
            account.report(response_description(source.name, given))
            return Fitted([PanelStage(stencil, traces, account, scope)], traces)
        if account.listener:
            account.report(description(given, time.interval))
        may_miss = not provenance_of(given).formula and traces.total != 0
        if may_miss and (warning := reach_warning(given, traces.samples, scope.kept, operator.adjoint)):
            account.warn(warning)
        leaving = traces._replace(is_complex=traces.is_complex or given.coefficients.dtype.kind == "c")
        return Fitted([PanelStage(stencil, leaving, account, scope)], leaving)
