"""Predictive deconvolution as a step: each trace gets a filter designed on itself."""

import numpy as np

from ...account import CHANGED, Account
from ...errors import DataError
from ...filters.design.prediction import NO_SOLUTION, Prediction, Predictor
from ...filters.nonlinear.gates import apply_gates
from ...traces.block import Block
from ...traces.headers.words import Condition, Word
from ..guards.chains import check_filters_before_decon
from ..guards.guard import guarded
from ..guards.offsets import OffsetCheck
from .correlating import EMPTY_GATE, NOTHING_IN_WINDOW, Correlator
from .kinds import Kinds, is_live
from .stage import Fitted, Needs, Scope, Stage, Traces
from .step import Step, StepOptions

_MUTED = "live but not deconvolved, with a window that is muted or past the end"
_NOT_FINITE = "not deconvolved, with NaN or infinity"


class PredictiveDeconvolution(Step):
    def __init__(self, prediction: Prediction, common: StepOptions) -> None:
        super().__init__(common, Needs(interval=prediction.uses_interval))
        self._prediction = prediction
        self.files = prediction.files

    def copies_dead_traces(self, outer: Scope) -> bool:
        return True

    def _stages(self, traces: Traces, account: Account, scope: Scope) -> Fitted:
        if traces.total == 0 and self._prediction.length:
            return Fitted([], traces)
        stage = _Predicting(self._prediction, traces, account, scope.where)
        check_filters_before_decon(stage.predictor, traces.time.interval, scope, account)
        guards = [] if scope.earlier.has_detrend else [OffsetCheck(traces.headers, account)]
        return Fitted([guarded(stage, guards)], traces)


class _Predicting(Stage):
    def __init__(self, prediction: Prediction, traces: Traces, account: Account, where: tuple[Condition, ...]) -> None:
        self._correlator = Correlator(prediction, traces, account)
        self.predictor = self._correlator.predictor
        self._headers, self._account, self._where = traces.headers, account, where
        self._gap_picks, self._interval = prediction.picked("gaps"), traces.time.interval

    def apply(self, block: Block) -> None:
        if not (picks := self._gap_picks):
            self._deconvolve(block, self.predictor)
            return
        gaps = picks.gaps_at(self._headers.values(Word.named(picks.word), block), self._interval)
        gaps = np.minimum(gaps, max(block.samples.shape[1], self.predictor.gap + 1))
        for gap in dict.fromkeys(gaps.tolist()):
            part = block.only(gaps == gap)
            self._deconvolve(part, self.predictor._replace(gap=gap))
            block.samples[gaps == gap] = part.samples

    def _deconvolve(self, block: Block, predictor: Predictor) -> None:
        kinds = Kinds.of(block, self._headers, self._where)
        found = self._correlator.correlate(block, ~kinds.usable, ~kinds.dead, predictor.gap)
        in_gate = found.is_live
        filters = np.array([predictor.error_filters(correlations) for correlations in found.values])
        if (failed := ~np.isfinite(filters).all(axis=(0, 2))).any():
            raise DataError(f"trace {block.indices[failed.argmax()] + 1:,} {NO_SOLUTION}")
        apply_gates(predictor, block.samples, filters, found.middles, in_gate)

        has_filter = np.asarray(in_gate.any(axis=0))
        self._account.count(EMPTY_GATE, block.indices[has_filter & ~in_gate.all(axis=0)], NOTHING_IN_WINDOW)
        self._account.count(CHANGED, block.indices[has_filter])
        kinds.report(self._account, has_filter, _NOT_FINITE, "deconvolved though marked as auxiliary")
        if not has_filter.all():
            is_muted = is_live(block, kinds.usable & ~has_filter)
            is_empty = kinds.dead | (kinds.usable & ~has_filter & ~is_muted)
            self._account.count(_MUTED, block.indices[is_muted], NOTHING_IN_WINDOW)
            self._account.count("copied, as dead or all zero", block.indices[is_empty])

    def finish(self) -> None:
        self._correlator.finish()
        if not any(map(self._account.counted, (CHANGED, _MUTED, _NOT_FINITE))):
            self._account.warn_of_input("every trace is dead or all zero, so none was changed. Leave this input out.")
