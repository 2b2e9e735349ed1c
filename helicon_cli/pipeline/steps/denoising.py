"""The steps that are functions on panels, and not linear: f-x decon, despiking and the median."""

from collections.abc import Callable
from functools import partial

from ...account import Account
from ...errors import DataError
from ...filters.nonlinear.despiking import Despike, DespikeSettings
from ...filters.nonlinear.fx import FxDecon, FxSettings
from ...filters.nonlinear.median import Median, parse_width
from ...filters.panels import Panel, PanelFunction, Rejection
from .each_trace import EachTrace
from .stage import Fitted, Needs, Scope, Traces
from .step import Step, StepOptions


class Denoising(Step):
    crosses_traces = True

    def __init__(
        self, at_interval: Callable[[float | None], PanelFunction], is_timed: bool, reject: bool, common: StepOptions
    ) -> None:
        super().__init__(common, Needs(interval=is_timed))
        self._at_interval, self._reject = at_interval, reject

    def copies_dead_traces(self, outer: Scope) -> bool:
        return True

    def _stages(self, traces: Traces, account: Account, scope: Scope) -> Fitted:
        from .panels import PanelStage

        function = self._at_interval(traces.time.interval)
        if traces.is_complex:
            raise DataError(
                f"{function.name} works on real traces only, and these are complex. Give it each part alone."
            )
        account.report(f"{function}{'; the output is the input less that result' * self._reject}")
        function = Rejection(function) if self._reject else function
        if function.fewest_traces == 1:
            return Fitted(
                [EachTrace(lambda block: function(Panel.whole(block.samples)), traces, account, scope)], traces
            )
        return Fitted([PanelStage(function, traces, account, scope)], traces)


class FxDeconvolution(Denoising):
    def __init__(self, settings: FxSettings, reject: bool, common: StepOptions) -> None:
        super().__init__(partial(FxDecon, settings), settings.patch.time.in_seconds, reject, common)


class Despiking(Denoising):
    corrections = ("spikes are interpolated",)

    def __init__(self, settings: DespikeSettings, reject: bool, common: StepOptions) -> None:
        is_timed = not settings.patch or settings.patch.time.in_seconds or bool(settings.band)
        self.crosses_traces = not settings.patch or settings.patch.traces > 1
        super().__init__(partial(Despike, settings), is_timed, reject, common)


class MedianAcross(Denoising):
    def __init__(self, width: int | str, reject: bool, common: StepOptions) -> None:
        super().__init__(partial(Median, parse_width(width)), False, reject, common)
