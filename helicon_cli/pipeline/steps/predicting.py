"""Predictive deconvolution as a step: each trace gets a filter designed on itself."""

from ...errors import DataError
from ...filters.design.prediction import REAL_ONLY, Prediction, Predictor
from ...traces.block import Block
from ...traces.headers.words import Word, is_dead
from .stage import Fitted, Stage, Traces
from .step import Common, Step


def predictor_for(prediction: Prediction, traces: Traces) -> Predictor:
    if traces.is_complex:
        raise DataError(REAL_ONLY)
    interval = traces.reader.interval() if prediction.uses_interval else None
    predictor = prediction.for_traces(traces.samples, interval, traces.note)
    if predictor.window.word:
        Word.named(predictor.window.word).check(traces.reader.layout)
    return predictor


class PredictiveDeconvolution(Step):
    def __init__(self, prediction: Prediction, common: Common) -> None:
        super().__init__(common)
        self._prediction = prediction
        self.files = (prediction.picks.name,) if prediction.picks else ()

    def _fit_work(self, traces: Traces) -> Fitted:
        if traces.reader.is_empty and self._prediction.length:
            return Fitted([], traces)
        return Fitted([_PredictionStage(predictor_for(self._prediction, traces), traces)], traces)


class _PredictionStage(Stage):
    def __init__(self, predictor: Predictor, traces: Traces) -> None:
        self._predictor, self._traces = predictor, traces

    def apply(self, block: Block) -> None:
        reader = self._traces.reader
        # Nothing can be predicted from NaN, so such a trace passes too.
        passing = is_dead(reader.kinds(block)) | block.may_be_nonfinite
        if self._predictor.deconvolve(block.samples, reader.words(block), passing):
            self._traces.note("life")

    def finish(self) -> None:
        if not self._traces.noted("life"):
            name = self._traces.reader.source.name
            self._traces.note("dead", f"{name}: every trace is dead, or all zero in the window, so none was changed.")
