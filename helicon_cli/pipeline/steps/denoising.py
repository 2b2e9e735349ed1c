"""The steps that are functions on panels, and not linear: f-x decon, despiking and the median."""

from collections.abc import Callable
from functools import partial

from ...account import Account
from ...errors import DataError
from ...filters.nonlinear.despiking import Despike, DespikeSettings
from ...filters.nonlinear.fx import FxDecon, FxSettings
from ...filters.nonlinear.median import Median, parse_width
from ...filters.panels import Panel, PanelFunction, PanelResult, Rejection
from ...traces.block import Block
from .each_trace import EachTrace
from .stage import Fitted, Needs, Scope, Stage, Traces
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
        return Fitted([stage_of(self._at_interval(traces.time.interval), self._reject, traces, account, scope)], traces)


def refuse_complex(name: str, traces: Traces) -> None:
    if traces.is_complex or (traces.second and traces.second.is_complex):
        raise DataError(f"{name} works on real traces only, and these are complex. Give it each part alone.")


def stage_of(function: PanelFunction, reject: bool, traces: Traces, account: Account, scope: Scope) -> Stage:
    """The stage that runs a function on panels of real traces, or under --reject gives what it takes out."""
    from .panels import PanelStage

    refuse_complex(function.name, traces)
    account.report(f"{function}{'; the output is the input less that result' * reject}")
    function = Rejection(function) if reject else function
    if function.fewest_traces > 1:
        return PanelStage(function, traces, account, scope)

    def work(block: Block) -> PanelResult:
        return function(Panel.whole(block.samples, block.partner.samples if block.partner else None))

    return EachTrace(work, traces, account, scope)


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
