"""Streams a file into the design of a prediction-error filter."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..filters.design.prediction import Prediction, Predictor
from ..filters.design.summing import Sums
from ..filters.terms import Terms
from ..kernels import Integers, Reals
from ..traces.block import Block
from ..traces.headers import fields
from ..traces.headers.words import Condition, Word, is_auxiliary, meeting
from ..traces.options import ReadOptions
from ..traces.reader import TraceReader, open_traces
from ..units import milliseconds
from .job import Progress
from .steps.predicting import predictor_for
from .steps.stage import Traces
from .transfer import for_each_block

Mask = NDArray[np.bool_]


class Choice(NamedTuple):
    """Which traces a design uses, and how."""

    where: tuple[Condition, ...] = ()
    per: Word | None = None
    balance: bool = False

    def sort(self, reader: TraceReader, block: Block) -> tuple[Mask, Mask]:
        """Which traces are chosen, and which are dead or auxiliary without having been asked for by their kind."""
        chosen = meeting(self.where, block, reader.layout) & ~np.asarray(block.may_be_nonfinite)
        by_kind = any(condition.word.field == fields.TRACE_KIND for condition in self.where)
        return chosen, is_auxiliary(reader.kinds(block)) & (not by_kind)


class Design(NamedTuple):
    terms: Terms
    traces: int
    settings: str
    """For the file's comment."""


def design(
    path: str, read: ReadOptions, prediction: Prediction, choice: Choice, threads: int | None, progress: Progress
) -> Design:
    with open_traces(path, read) as reader:
        interval = reader.interval()
        predictor = predictor_for(prediction, Traces.of(reader))
        sums = Sums(predictor, choice.per.name if choice.per else None, choice.balance)

        def correlate(block: Block) -> tuple[Reals, Integers, Mask, Mask]:
            samples = reader.decode(block)
            chosen, auxiliary = choice.sort(reader, block)
            keys = choice.per.values(block, reader.layout) if choice.per else np.zeros(len(samples), np.int64)
            return predictor.correlate(samples, reader.words(block), ~chosen), keys, chosen, auxiliary

        count = for_each_block(reader, reader.blocks(), correlate, lambda _, found: sums.add(*found), threads, progress)
        reader.trailer(count)
        return Design(sums.filters(interval), sums.traces, _settings(predictor, interval))


def _settings(predictor: Predictor, interval: float | None) -> str:
    def timed(samples: int) -> str:
        return f"{samples} ({milliseconds(samples * interval)})" if interval else str(samples)

    window = predictor.window
    where = f"--windows {window.picks.name}" if window.picks else f"--window {window.start}:{window.stop or ''}"
    if window.slowness and interval:
        where += f" --velocity {1 / (window.slowness * interval):.10g}"
    return (
        f"In samples: --length {timed(predictor.length)} --gap {timed(predictor.gap)} {where} "
        f"--prewhitening {predictor.prewhitening}"
    )
