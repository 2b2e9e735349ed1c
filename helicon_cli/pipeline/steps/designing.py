"""Designs a filter from the traces that pass, in a file or an array."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from ...account import Account
from ...filters.design.prediction import Prediction
from ...filters.design.summing import Sums
from ...filters.terms import Terms
from ...traces.block import Block
from ...traces.headers.words import Condition, Headers, Word, is_auxiliary, meeting, picks_by_kind
from ...units import milliseconds
from .correlating import Correlator, Mask
from .stage import Needs, Traces


class Choice(NamedTuple):
    """Which traces a design uses, and how."""

    where: tuple[Condition, ...] = ()
    per: Word | None = None
    balance: bool = False

    def sort(self, block: Block, headers: Headers) -> tuple[Mask, Mask]:
        """Which traces are chosen, and which are dead or auxiliary without having been asked for by their kind."""
        chosen = meeting(self.where, block, headers) & ~np.asarray(block.may_be_nonfinite)
        return chosen, is_auxiliary(headers.kinds(block)) & (not picks_by_kind(self.where))


class Design(NamedTuple):
    terms: Terms
    traces: int
    settings: str
    """For the file's comment."""


class Designer(ABC):
    @abstractmethod
    def measure(self, block: Block) -> Callable[[], None]:
        """Several threads may be here at once. What it returns is called in the order of the traces, to sum up."""

    @abstractmethod
    def finish(self) -> Design:
        """After the last block."""


class Designing(Protocol):
    """What to design. It is fitted to the traces as a step is."""

    @property
    def needs(self) -> Needs: ...

    def fit(self, traces: Traces, account: Account) -> Designer: ...


class AlongTime(NamedTuple):
    prediction: Prediction
    choice: Choice

    @property
    def needs(self) -> Needs:
        return Needs(interval=True)

    def fit(self, traces: Traces, account: Account) -> Designer:
        return _Summing(self.prediction, self.choice, traces, account)


class _Summing(Designer):
    def __init__(self, prediction: Prediction, choice: Choice, traces: Traces, account: Account) -> None:
        self._correlator = Correlator(prediction, traces, account)
        self._choice, self._traces = choice, traces
        self._sums = Sums(self._correlator.predictor, choice.per.name if choice.per else None, choice.balance)

    def measure(self, block: Block) -> Callable[[], None]:
        headers, per = self._traces.headers, self._choice.per
        chosen, auxiliary = self._choice.sort(block, headers)
        keys = headers.values(per, block) if per else np.zeros(len(chosen), np.int64)
        correlations = self._correlator.correlate(block, ~chosen)
        return lambda: self._sums.add(correlations, keys, chosen, auxiliary)

    def finish(self) -> Design:
        return Design(self._sums.filters(self._traces.time.interval), self._sums.traces, self._settings())

    def _settings(self) -> str:
        predictor, interval = self._correlator.predictor, self._traces.time.interval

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
