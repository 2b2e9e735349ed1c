"""Predictive deconvolution as a step: each trace gets a filter designed on itself."""

import numpy as np

from ...account import Account
from ...errors import DataError
from ...filters.design.prediction import NO_SOLUTION, Prediction
from ...traces.block import Block
from ...traces.headers.words import is_dead
from .correlating import Correlator
from .stage import Fitted, Needs, Stage, Traces
from .step import Common, Scope, SingleStep
from .sweeping import CHANGED


class PredictiveDeconvolution(SingleStep):
    def __init__(self, prediction: Prediction, common: Common) -> None:
        super().__init__(common, Needs(interval=prediction.uses_interval))
        self._prediction = prediction
        self.files = prediction.files

    def _fit_work(self, traces: Traces, account: Account, scope: Scope) -> Fitted:
        if traces.total == 0 and self._prediction.length:
            return Fitted([], traces)
        return Fitted([_Predicting(self._prediction, traces, account)], traces)


class _Predicting(Stage):
    def __init__(self, prediction: Prediction, traces: Traces, account: Account) -> None:
        self._correlator = Correlator(prediction, traces, account)
        self._headers, self._account = traces.headers, account

    def apply(self, block: Block) -> None:
        # Nothing can be predicted from NaN, so such a trace passes too.
        correlations = self._correlator.correlate(block, is_dead(self._headers.kinds(block)) | block.may_be_nonfinite)
        predictor = self._correlator.predictor
        filters = predictor.error_filters(correlations)
        if (failed := ~np.isfinite(filters).all(axis=1)).any():
            raise DataError(f"trace {block.indices[failed.argmax()] + 1:,} {NO_SOLUTION}")
        has_filter = correlations[:, 0] > 0
        if has_filter.all():
            predictor.apply(block.samples, filters)
        elif has_filter.any():
            chosen = block.samples[has_filter]
            predictor.apply(chosen, filters[has_filter])
            block.samples[has_filter] = chosen
        self._account.count(CHANGED, block.indices[has_filter])

    def finish(self) -> None:
        if not self._account.counted(CHANGED):
            self._account.doubt_input("every trace is dead, or all zero in the window, so none was changed.")
