"""Designs a filter from the traces of a file or an array."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from ...account import Account, Tally
from ...errors import DataError
from ...filters.design.estimating import WaveletPhase
from ...filters.design.prediction import Prediction
from ...filters.design.summing import Sums
from ...filters.members import Key
from ...filters.terms import Terms
from ...kernels import Integers
from ...traces.block import Block
from ...traces.headers.words import Condition, Headers, Word
from ...units import time_text
from ..guards.offsets import OffsetCheck
from ..steps.correlating import EMPTY_GATE, NOTHING_IN_WINDOW, Correlator
from ..steps.detrending import Trend, remove_trend
from ..steps.kinds import Kinds, is_live
from ..steps.selecting import LEFT_OUT
from ..steps.stage import Mask, Needs, Traces

_NO_FILTER = "live but given no filter, with a window that is muted, not finite or past the end"
_PER = "the words of --per"


class TraceChoice(NamedTuple):
    """Which traces a design uses, and how."""

    where: tuple[Condition, ...] = ()
    per: tuple[Word, ...] = ()
    balance: bool = False
    detrend: Trend | None = None

    def sort(self, block: Block, headers: Headers, account: Account) -> "ChosenTraces":
        """Finds which traces of a block to design on. It also detrends the block, or else looks for an offset."""
        _, is_met, _, auxiliary, has_nan = Kinds.of(block, headers, self.where)
        account.count(LEFT_OUT, block.indices[~is_met])
        account.count("left out, with NaN or infinity", block.indices[is_met & has_nan])
        account.count("dead or auxiliary, to be used only if there are no others", block.indices[is_met & auxiliary])
        meant, keys = is_met & ~auxiliary, headers.keys(self.per, block)
        self.detrend_or_examine(block, meant, headers, account)
        account.track_range(_PER, keys[meant])
        return ChosenTraces(is_met & ~has_nan, auxiliary, meant, keys)

    def detrend_or_examine(self, block: Block, among: Mask, headers: Headers, account: Account) -> None:
        """Detrends the block. Without --detrend, it looks for an offset `among` these traces."""
        if self.detrend is None:
            OffsetCheck(headers, account).examine(block, among)
        elif self.detrend != "none":
            remove_trend(block.samples, self.detrend)

    def finish(self, headers: Headers, account: Account) -> None:
        """Gives the warnings that are due once all traces have been sorted."""
        OffsetCheck(headers, account).finish()
        if account.range_of(_PER) == (0, 0):
            account.warn_of_input(
                f"--per gives one filter for all traces, since {' and '.join(word.name for word in self.per)} "
                f"{'are' if len(self.per) > 1 else 'is'} 0 in every trace. Name header words that are filled in, "
                "which `helicon info --ranges` lists; or leave it out."
            )


class ChosenTraces(NamedTuple):
    chosen: Mask
    auxiliary: Mask
    """The traces that are dead or auxiliary, and that --where has not asked for by trid."""
    meant: Mask
    """The traces that the user expects to be designed on."""
    keys: Integers
    """A row for each trace, with its values of the words of --per."""


class DesignedFilter(NamedTuple):
    terms: Terms
    traces: int
    settings: str
    """The options that made the filter, for the file's comment."""


class DesignSums(ABC):
    @abstractmethod
    def measure(self, block: Block) -> Callable[[], None]:
        """Measures a block, on any thread.

        The function that it returns adds that to the sums, in the order of the traces.
        """

    @abstractmethod
    def finish(self) -> DesignedFilter:
        """Solves for the filter, after the last block."""


class DesignRequest(Protocol):
    """What `design` is asked to make. It is fitted to the traces as a step is."""

    @property
    def needs(self) -> Needs: ...

    def fit(self, traces: Traces, account: Account) -> DesignSums: ...


class PredictionRequest(NamedTuple):
    prediction: Prediction
    choice: TraceChoice
    wavelet: WaveletPhase | None = None
    """The phase of the wavelet to make, in place of the filter that removes the wavelet."""

    @property
    def needs(self) -> Needs:
        return Needs(interval=True)

    def fit(self, traces: Traces, account: Account) -> DesignSums:
        return _AutocorrelationSums(self, traces.among(self.choice.where), account)


class _AutocorrelationSums(DesignSums):
    def __init__(self, wanted: PredictionRequest, traces: Traces, account: Account) -> None:
        self._correlator = Correlator(wanted.prediction, traces, account, of_wavelet=bool(wanted.wavelet))
        self._wanted, self._traces, self._account = wanted, traces, account
        self._sums = Sums(self._correlator.predictor, [word.name for word in wanted.choice.per], wanted.choice.balance)
        self._live: dict[Key, Tally] = {}
        """By key, the live traces that leave a gate empty. That matters only if all traces with the key do."""
        self._longest = traces.samples
        if len(middles := self._middles()) > 1 and middles[0] < 0:
            raise DataError(
                "the middle of the first gate of --window lies before the first sample, where a bank cannot start. "
                f"Begin that gate at the traces' start time, which is {time_text(traces.time.start)}."
            )

    def _middles(self) -> Integers:
        """The middles of the gates as they are given, and so without --velocity."""
        gates, delay = self._correlator.predictor.gates, np.array([self._correlator.windowing.delays.shared])
        return np.array([gate.middles(*gate.bounds(None, delay), self._longest)[0] for gate in gates])

    def measure(self, block: Block) -> Callable[[], None]:
        headers, choice = self._traces.headers, self._wanted.choice
        if len(self._correlator.predictor.gates) > 1 and self._correlator.windowing.delays.apply:
            self._correlator.windowing.delays.check_shared(block)
        chosen, auxiliary, meant, key_rows = choice.sort(block, headers, self._account)
        keys = list(map(tuple, key_rows.tolist()))
        found = self._correlator.correlate(block, ~chosen, meant, self._correlator.predictor.gap)
        is_used = found.is_live.any(axis=0)
        self._account.count("designed on", block.indices[meant & is_used])
        self._account.count("with nothing in the window", block.indices[meant & chosen & ~is_used])
        lacking = np.flatnonzero(is_live(block, meant & ~found.is_live.all(axis=0)))

        def add() -> None:
            self._sums.add(found.values, keys, chosen, auxiliary)
            self._longest = max(self._longest, block.length)
            for row in lacking.tolist():
                index = block.first + row
                self._live[keys[row]] = self._live.get(keys[row], Tally(0, index)).plus(Tally(1, index))

        return add

    def finish(self) -> DesignedFilter:
        predictor, interval = self._correlator.predictor, self._traces.time.interval
        terms = self._sums.filters(interval, self._middles(), self._wanted.wavelet)
        self._correlator.finish()
        self._wanted.choice.finish(self._traces.headers, self._account)
        for key, tally in self._live.items():
            if empty := self._sums.empty_gates(key):
                reason = EMPTY_GATE if empty < len(predictor.gates) else _NO_FILTER
                self._account.add(reason, tally._replace(warning=NOTHING_IN_WINDOW))
        return DesignedFilter(terms, self._sums.traces, predictor.settings(interval))
