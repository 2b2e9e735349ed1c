"""Designs a filter from the traces that pass, in a file or an array."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from ...account import Account, Tally
from ...filters.design.prediction import Prediction
from ...filters.design.summing import Sums
from ...filters.terms import Terms
from ...traces.block import Block
from ...traces.headers.words import Condition, Headers, Word, is_auxiliary, meeting, picks_by_kind
from .correlating import NOTHING_IN_WINDOW, Correlator, Mask, is_live, not_finite
from .selecting import LEFT_OUT
from .stage import Needs, Traces


class Choice(NamedTuple):
    """Which traces a design uses, and how."""

    where: tuple[Condition, ...] = ()
    per: Word | None = None
    balance: bool = False

    def sort(self, block: Block, headers: Headers, account: Account) -> "Sorted":
        is_met, has_nan = meeting(self.where, block, headers), not_finite(block)
        auxiliary = is_auxiliary(headers.kinds(block)) & (not picks_by_kind(self.where))
        account.count(LEFT_OUT, block.indices[~is_met])
        account.count("left out, with NaN or infinity", block.indices[is_met & has_nan])
        account.count("dead or auxiliary, to be used only if there are no others", block.indices[is_met & auxiliary])
        return Sorted(is_met & ~has_nan, auxiliary, is_met & ~auxiliary)


class Sorted(NamedTuple):
    chosen: Mask
    auxiliary: Mask
    """Dead or auxiliary, without having been asked for by their kind."""
    meant: Mask
    """Those that the user expects to be designed on."""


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
        self._correlator = Correlator(prediction, traces.among(choice.where), account)
        self._choice, self._traces, self._account = choice, traces, account
        self._sums = Sums(self._correlator.predictor, choice.per.name if choice.per else None, choice.balance)
        self._unused: dict[int, Tally] = {}
        """By their value of the word: live traces that add nothing."""

    def measure(self, block: Block) -> Callable[[], None]:
        headers, per = self._traces.headers, self._choice.per
        chosen, auxiliary, meant = self._choice.sort(block, headers, self._account)
        keys = headers.values(per, block) if per else np.zeros(len(chosen), np.int64)
        correlations = self._correlator.correlate(block, ~chosen, meant)
        is_empty = correlations[:, 0] == 0
        self._account.count("designed on", block.indices[meant & ~is_empty])
        self._account.count("with nothing in the window", block.indices[meant & chosen & is_empty])
        is_unused = is_live(block, meant & is_empty)

        def add() -> None:
            self._sums.add(correlations, keys, chosen, auxiliary)
            for key, index in zip(keys[is_unused].tolist(), block.indices[is_unused].tolist(), strict=True):
                self._unused[key] = self._unused.get(key, Tally(0, index)).plus(Tally(1, index))

        return add

    def finish(self) -> Design:
        interval = self._traces.time.interval
        terms = self._sums.filters(interval)
        self._correlator.finish()
        for key, tally in self._unused.items():
            if not self._sums.has_filter(key):
                reason = "live but given no filter, with a window that is muted, not finite or past the end"
                self._account.add(reason, tally._replace(doubt=NOTHING_IN_WINDOW))
        return Design(terms, self._sums.traces, self._correlator.predictor.settings(interval))
