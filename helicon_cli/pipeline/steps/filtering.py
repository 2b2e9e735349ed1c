"""The four operators as a step."""

from ...account import Account
from ...errors import UsageError
from ...filters.passes.operator import Operation
from ...filters.written.source import FilterSource
from .memo import Memo
from .plan import Plan
from .stage import Fitted, Needs, Stage, Traces
from .step import Common, Scope, SingleStep
from .sweeping import Sweeping


class Filtering(SingleStep):
    def __init__(
        self,
        source: FilterSource,
        operation: Operation,
        common: Common,
        allow_unstable: bool = False,
        traces_per_line: int | None = None,
    ) -> None:
        needs_lines = source.crosses_lines and traces_per_line is None
        super().__init__(common, Needs(source.uses_interval, source.on_helix, needs_lines))
        if traces_per_line is not None and traces_per_line < 1:
            raise UsageError(f"--traces-per-line must be 1 or more, not {traces_per_line}.")
        operation.check(source.on_helix)
        self.files = source.files
        self.runs_backward = source.on_helix and operation.operator.inverse and operation.operator.adjoint
        self.is_product = not operation.operator.inverse
        self._source, self._operation = source, operation
        self._allow_unstable, self._traces_per_line = allow_unstable, traces_per_line
        self._plans = Memo()
        if not source.uses_interval:  # report a fault now, rather than after waiting for input
            self._plan(None)

    def _plan(self, interval: float | None) -> Plan:
        return self._plans.get(
            interval, lambda: Plan(self._source.terms(interval), self._operation, self._allow_unstable)
        )

    def _fit_work(self, traces: Traces, account: Account, scope: Scope) -> Fitted:
        plan = self._plan(traces.time.interval if self._source.uses_interval else None)
        leaving = traces._replace(is_complex=traces.is_complex or plan.terms.coefficients.dtype.kind == "c")
        stage: Stage
        if plan.terms.helix:
            from .helix import HelixStage

            stage = HelixStage(plan, traces, account, self._traces_per_line or traces.traces_per_line)
        else:
            stage = Sweeping(plan, traces, account, scope)
            if stage.is_link:
                leaving = leaving._replace(links=(*traces.links, stage.link))
        return Fitted([stage], leaving)
