"""Takes each trace's autocorrelation in its design window, for `predictive-decon` and `design`."""

import numpy as np
from numpy.typing import NDArray

from ... import kernels
from ...account import Account
from ...errors import DataError
from ...filters.design.prediction import REAL_ONLY, Prediction
from ...filters.design.windows import cut
from ...kernels import Integers, Reals
from ...traces.block import Block
from ...traces.headers.words import Word
from .delays import Delays
from .stage import Traces
from .trimming import mutes

Mask = NDArray[np.bool_]
NOTHING_IN_WINDOW = "Move the window with --velocity or --windows, or leave those traces out with --where."
_FILTERS_IN_A_WINDOW = 3
_MOVED, _UNMOVED = "with a window that follows a header word", "with a window that its header word does not move"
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


class Correlator:
    def __init__(self, prediction: Prediction, traces: Traces, account: Account) -> None:
        if traces.is_complex:
            raise DataError(REAL_ONLY)
        time = traces.time
        self.predictor = predictor = prediction.for_traces(
            traces.samples, time.interval, time.recording_delay == "apply"
        )
        self._headers, self._account, self._window = traces.headers, account, predictor.window
        self._word = Word.named(word) if (word := self._window.word) else None
        if self._word:
            traces.headers.check(self._word)
        subject = "the window" if prediction.picks or any(prediction.window) else ""
        self._delays = Delays(traces, account, subject, self._window.is_timed)
        self._counted_stop = self._window.counted_stop
        account.tell(predictor.settings(time.interval))

    def correlate(self, block: Block, left_out: Mask, heeded: Mask) -> Reals:
        """r[k] = Σ x[j] x[j + k] inside the window, a row for each trace.

        Traces that are `left_out` get zeros. Only those that are `heeded` can raise a doubt.
        """
        predictor, indices = self.predictor, block.indices
        values = self._headers.values(self._word, block) if self._word else None
        parts = cut(block.samples, *self._window.bounds(values, self._delays.of(block)))
        correlations = kernels.autocorrelate(parts, predictor.gap + predictor.length)
        correlations[left_out] = 0

        self._count_short(parts, indices, heeded & (correlations[:, 0] != 0))
        if values is not None:
            is_moved = (values if self._window.picks else self._window.moveout(values)) != 0
            self._account.count(_MOVED, indices[heeded & is_moved])
            self._account.count(_UNMOVED, indices[heeded & ~is_moved])
        if self._counted_stop:
            self._account.count(_ENDS_EARLY if block.samples.shape[1] < self._counted_stop else _LONG_ENOUGH, indices)
        return correlations

    def _count_short(self, parts: Reals, indices: Integers, among: Mask) -> None:
        enough = _FILTERS_IN_A_WINDOW * self.predictor.length
        is_short = among.copy()
        if (spare := parts.shape[1] - enough) >= 0:  # a glance at the middle settles nearly every trace
            is_short &= ~parts[:, spare // 2 : spare // 2 + enough].all(axis=1)
            if is_short.any() and (muted := mutes(parts[is_short])) is not None:
                is_short[is_short] = np.count_nonzero(muted, axis=1) > spare
            else:
                return
        self._account.count(
            "with a design window shorter than three filter lengths, outside the mute",
            indices[is_short],
            f"That poorly determines a filter of {self.predictor.length:,} samples. "
            "Shorten --length, or widen or move the window.",
        )

    def finish(self) -> None:
        account = self._account
        if self._word and account.counted(_UNMOVED) and not account.counted(_MOVED):
            option, value = ("--windows", "0") if self._window.picks else ("--velocity", "0, or next to it,")
            account.doubt_input(
                f"{option} does not move the window, since {self._word.name} is {value} in every trace. Fill in that "
                "header word, or pick windows by another, such as trace; or give one --window for all."
            )
        if account.counted(_ENDS_EARLY) and not account.counted(_LONG_ENOUGH):
            account.doubt_input(ends_late(self._counted_stop))
