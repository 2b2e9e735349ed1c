"""Prediction-error filters from the traces themselves: one for each trace, or one for all."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import DataError, warn
from ..filters.design.prediction import Prediction, Predictor
from ..filters.terms import Terms
from ..kernels import Numbers, Reals
from ..traces.block import Block
from ..traces.options import ReadOptions
from ..traces.reader import TraceReader, open_traces
from .job import Plan, Progress
from .transfer import for_each_block

_NO_SOLUTION = (
    "has no prediction filter: its autocorrelation is singular or overflows. Raise --prewhitening, or scale it."
)


def _predictor(prediction: Prediction, reader: TraceReader) -> Predictor:
    if reader.layout.sample_type.is_complex:
        raise DataError("prediction filters are designed for real traces only, and these are complex.")
    return prediction.for_traces(reader.first_length, reader.layout.interval)


@dataclass(frozen=True)
class PredictiveDeconvolution:
    prediction: Prediction
    runs_backward = False

    def plan(self, reader: TraceReader) -> Plan:
        if reader.is_empty and self.prediction.length:
            return Plan()
        return _PredictionPlan(_predictor(self.prediction, reader), reader.source.name)


class _PredictionPlan(Plan):
    def __init__(self, predictor: Predictor, name: str) -> None:
        self._predictor, self._name = predictor, name
        self._seen_life = False

    def apply(self, block: Block, samples: Numbers) -> None:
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
            self._seen_life = True

    def finish(self) -> None:
        if not self._seen_life:
            warn(f"{self._name}: every trace is all zero in the window, so all passed through unchanged.")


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
            Terms(coefficients, predictor.lags), predictor, traces, reader.first_length, reader.layout.interval
        )
