"""Takes each trace's autocorrelation in its design window, for `predictive-decon` and `design`."""

from typing import NamedTuple

import numpy as np

from ... import kernels
from ...account import Account
from ...errors import DataError
from ...filters.design.prediction import REAL_ONLY, Prediction
from ...filters.design.windows import cut
from ...kernels import Integers, Reals
from ...traces.block import Block
from ...traces.headers.words import Word, scalar_of
from .delays import Delays
from .stage import Mask, Traces
from .trimming import mutes

NOTHING_IN_WINDOW = "Move the window, as --velocity does, or leave those traces out with --where."
EMPTY_GATE = "with a gate that is muted or past the end, and left out of the blend"
_FILTERS_IN_A_WINDOW = 3
_MOVED, _UNMOVED = "with a window that follows a header word", "with a window that its header word does not move"
_PICKED_WORD, _ITS_SCALAR = "the header word of the picks", "the scalar of that word"
_ENDS_EARLY, _LONG_ENOUGH = "ending before the window does", "reaching the window's end"


def not_finite(block: Block) -> Mask:
    """Nothing can be predicted from such a trace."""
    if not np.any(block.may_be_nonfinite):
        return np.zeros(len(block.samples), bool)
    return np.asarray(block.may_be_nonfinite & ~np.isfinite(block.samples).all(axis=1))


def is_live(block: Block, among: Mask) -> Mask:
    """Which of these traces have a sample that is not zero."""
    found = among.copy()
    found[among] = block.samples[among].any(axis=1)
    return found


def ends_late(stop: int) -> str:
    return (
        f"the window ends at {stop:,}, past the end of every trace. Numbers without a unit count samples. "
        "For a time add its unit, as in 2000ms; for the end of the trace, leave the end out."
    )


class Correlations(NamedTuple):
    values: Reals
    """r[k] = Σ x[j] x[j + k] inside each gate: by gate, trace and lag."""
    middles: Integers
    """By gate and trace."""

    @property
    def is_live(self) -> Mask:
        return np.asarray(self.values[:, :, 0] != 0)


class Correlator:
    def __init__(self, prediction: Prediction, traces: Traces, account: Account, *, of_wavelet: bool = False) -> None:
        if traces.is_complex:
            raise DataError(REAL_ONLY)
        time = traces.time
        self.predictor = predictor = prediction.for_traces(traces.samples, time.interval, time.applied_delay)
        self._headers, self._account, self._first = traces.headers, account, predictor.gates[0]
        self._word = Word.named(word) if (word := self._first.word) else None
        if self._word:
            traces.headers.check(self._word)
        scalar = scalar_of(self._word) if self._word and self._first.picks else None
        self._scalar = scalar if scalar and traces.headers.has(scalar) else None
        subject = "the window" if self._word or any(map(any, prediction.gates)) else ""
        self.delays = Delays(traces, account, subject, any(gate.is_timed for gate in predictor.gates))
        self._counted_stop = max(gate.counted_stop for gate in predictor.gates)
        # A wavelet is smoothed by its taper, and no equations are solved for it, so it needs less.
        self._enough = predictor.length * (1 if of_wavelet else _FILTERS_IN_A_WINDOW)
        self._too_short = "the wavelet" if of_wavelet else "three filter lengths"
        account.tell(predictor.settings(time.interval))

    def correlate(self, block: Block, left_out: Mask, heeded: Mask) -> Correlations:
        """Traces that are `left_out` get zeros. Only those that are `heeded` can raise a doubt."""
        predictor, indices, (count, samples) = self.predictor, block.indices, block.samples.shape
        values, delays = self._headers.values(self._word, block) if self._word else None, self.delays.of(block)
        lags = predictor.gap + predictor.length
        found = Correlations(
            np.empty((len(predictor.gates), count, lags)), np.empty((len(predictor.gates), count), int)
        )
        is_short = np.zeros(count, bool)
        for gate, correlations, middles in zip(predictor.gates, *found, strict=True):
            bounds = gate.bounds(values, delays)
            parts = cut(block.samples, *bounds)
            correlations[...], middles[...] = kernels.autocorrelate(parts, lags), gate.middles(*bounds, samples)
            correlations[left_out] = 0
            is_short |= self._are_short(parts, heeded & (correlations[:, 0] != 0))

        self._account.count(
            f"with a design window shorter than {self._too_short}, outside the mute",
            indices[is_short],
            f"That poorly determines a filter of {predictor.length:,} samples. "
            "Shorten --length, or widen or move the window.",
        )
        if values is not None:
            is_moved = (values if self._first.picks else self._first.moveout(values)) != 0
            self._account.count(_MOVED, indices[heeded & is_moved])
            self._account.count(_UNMOVED, indices[heeded & ~is_moved])
            if self._scalar:
                self._account.widen(_PICKED_WORD, values[heeded])
                self._account.widen(_ITS_SCALAR, self._headers.values(self._scalar, block)[heeded])
        if self._counted_stop:
            self._account.count(_ENDS_EARLY if samples < self._counted_stop else _LONG_ENOUGH, indices)
        return found

    def _are_short(self, parts: Reals, among: Mask) -> Mask:
        if (spare := parts.shape[1] - self._enough) < 0:
            return among
        # A glance at the middle settles nearly every trace.
        is_short = among & ~parts[:, spare // 2 : spare // 2 + self._enough].all(axis=1)
        if is_short.any():
            muted = mutes(parts[is_short])
            is_short[is_short] = False if muted is None else np.count_nonzero(muted, axis=1) > spare
        return np.asarray(is_short)

    def finish(self) -> None:
        account = self._account
        if self._word and account.counted(_UNMOVED) and not account.counted(_MOVED):
            option, value = ("--windows", "0") if self._first.picks else ("--velocity", "0, or next to it,")
            account.doubt_input(
                f"{option} does not move the window, since {self._word.name} is {value} in every trace. Fill in that "
                "header word, or pick windows by another, such as trace; or give one --window for all."
            )
        else:
            self._doubt_units_of_picks()
        if account.counted(_ENDS_EARLY) and not account.counted(_LONG_ENOUGH):
            account.doubt_input(ends_late(self._counted_stop))

    def _doubt_units_of_picks(self) -> None:
        """Picks in metres miss headers in centimetres altogether, and the nearest pick then holds for every trace."""
        picks, values, scalars = self._first.picks, *map(self._account.extent, (_PICKED_WORD, _ITS_SCALAR))
        if not (picks and values and scalars and self._scalar) or len(picks.values) < 2:
            return
        scalar = max(scalars, key=abs)
        if abs(scalar) > 1 and (values[0] > picks.values[-1] or values[1] < picks.values[0]):
            self._account.doubt_input(
                f"every trace gets the same pick, since {picks.word} runs from {picks.values[0]:.10g} to "
                f"{picks.values[-1]:.10g} in {picks.name}, and from {values[0]} to {values[1]} in the headers, where "
                f"{self._scalar.name} is {scalar}. Picks are in the header's own numbers, with no scalar applied. "
                "Write them so, or add a pick that covers the data."
            )
