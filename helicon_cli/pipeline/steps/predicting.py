"""Prediction-error filters from the traces themselves: one for each trace, or one for all."""

from typing import NamedTuple

import numpy as np

from ...errors import DataError
from ...filters.design.prediction import Prediction, Predictor
from ...filters.terms import Terms
from ...kernels import Reals
from ...traces.block import Block
from ...traces.options import ReadOptions
from ...traces.reader import TraceReader, open_traces
from ..job import Progress
from ..transfer import for_each_block
from .stage import Fitted, Stage, Traces
from .step import Common, Step

_NO_SOLUTION = (
    "has no prediction filter: its autocorrelation is singular or overflows. Raise --prewhitening, or scale it."
)


def _predictor(prediction: Prediction, reader: TraceReader) -> Predictor:
    if reader.layout.sample_type.is_complex:
        raise DataError("prediction filters are designed for real traces only, and these are complex.")
    return prediction.for_traces(reader.first_length, reader.layout.interval)


class PredictiveDeconvolution(Step):
    def __init__(self, prediction: Prediction, common: Common) -> None:
        super().__init__(common)
        self._prediction = prediction

    def _fit_work(self, traces: Traces) -> Fitted:
        if traces.reader.is_empty and self._prediction.length:
            return Fitted([], traces)
        return Fitted([_PredictionStage(_predictor(self._prediction, traces.reader), traces)], traces)


class _PredictionStage(Stage):
    def __init__(self, predictor: Predictor, traces: Traces) -> None:
        self._predictor, self._traces = predictor, traces

    def apply(self, block: Block) -> None:
        samples = block.samples
        correlations = self._predictor.correlate(samples)
        correlations[block.may_be_nonfinite] = 0  # nothing can be predicted from NaN, so the trace passes
        filters = self._predictor.error_filters(correlations)
        if (failed := ~np.isfinite(filters).all(axis=1)).any():
            raise DataError(f"trace {block.first + failed.argmax() + 1:,} {_NO_SOLUTION}")
        if (live := correlations[:, 0] > 0).all():
            self._predictor.apply(samples, filters)
        elif live.any():
            chosen = samples[live]
            self._predictor.apply(chosen, filters[live])
            samples[live] = chosen
        if live.any():
            self._traces.note("life")

    def finish(self) -> None:
        if not self._traces.noted("life"):
            self._traces.note(
                "dead",
                f"{self._traces.reader.source.name}: every trace is all zero in the window, so none was changed.",
            )


class Design(NamedTuple):
    terms: Terms
    predictor: Predictor
    traces: int
    samples: int
    interval: float | None


def design(path: str, options: ReadOptions, prediction: Prediction, threads: int | None, progress: Progress) -> Design:
    """One filter from the summed autocorrelation of all traces."""
    with open_traces(path, options) as reader:
        predictor = _predictor(prediction, reader)
        total = np.zeros((1, predictor.gap + predictor.length))

        def correlate(block: Block) -> Reals:
            correlations = predictor.correlate(reader.decode(block))
            correlations[block.may_be_nonfinite] = 0
            return correlations

        @np.errstate(all="ignore")
        def add(block: Block, correlations: Reals) -> None:
            correlations[:1] += total  # strictly in order, so that the size of a block does not show
            total[0] = np.cumsum(correlations, axis=0)[-1]

        traces = for_each_block(reader, reader.blocks(), correlate, add, threads, progress)
        reader.trailer(traces)
        if total[0, 0] == 0:
            raise DataError("the data is all zero in the window, so nothing can be predicted. Choose another --window.")
        coefficients = predictor.error_filters(total)[0]
        if not np.isfinite(coefficients).all():
            raise DataError(f"the data {_NO_SOLUTION}")
        return Design(
            Terms(coefficients, predictor.lags, dt=reader.interval()),
            predictor,
            traces,
            reader.first_length,
            reader.layout.interval,
        )
