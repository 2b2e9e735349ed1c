"""f-x decon as a step."""

from ...account import Account
from ...errors import DataError
from ...filters.design.fx import FxDecon, FxSettings
from .stage import Fitted, Needs, Scope, Traces
from .step import SingleStep, StepOptions


class FxDeconvolution(SingleStep):
    crosses_traces = True

    def __init__(self, settings: FxSettings, common: StepOptions) -> None:
        super().__init__(common, Needs(interval=settings.patch_time.in_seconds))
        self._settings = settings

    def copies_dead_traces(self, outer: Scope) -> bool:
        return True

    def _fit_work(self, traces: Traces, account: Account, scope: Scope) -> Fitted:
        from ..guards.listed import ON_FX_DECON
        from .panels import PanelStage

        if traces.is_complex:
            raise DataError("fx-decon works on real traces only, and these are complex. Filter each part on its own.")
        function, settings = FxDecon(self._settings, traces.time.interval), self._settings
        account.report(
            f"a filter of {settings.length} traces, in patches of {function.patch_samples:,} samples and "
            f"{settings.patch_traces} traces, with --prewhitening {settings.prewhitening:g}"
        )
        return Fitted([PanelStage(function, traces, account, scope, ON_FX_DECON)], traces)
