"""Takes each trace's autocorrelation in its design window, for `predictive-decon` and `design`."""

import numpy as np
from numpy.typing import NDArray

from ... import kernels
from ...account import Account
from ...errors import DataError
from ...filters.design.prediction import REAL_ONLY, Prediction
from ...kernels import Reals
from ...traces.block import Block
from ...traces.headers.words import Word
from .stage import Traces

Mask = NDArray[np.bool_]
_FILTERS_IN_A_WINDOW = 3


class Correlator:
    def __init__(self, prediction: Prediction, traces: Traces, account: Account) -> None:
        if traces.is_complex:
            raise DataError(REAL_ONLY)
        self.predictor = prediction.for_traces(traces.samples, traces.time.interval)
        self._traces, self._account = traces, account
        self._word = Word.named(word) if (word := self.predictor.window.word) else None
        if self._word:
            traces.headers.check(self._word)

    def correlate(self, block: Block, left_out: Mask) -> Reals:
        """r[k] = Σ x[j] x[j + k] inside the window, a row for each trace. Those left out get zeros."""
        predictor = self.predictor
        values = self._traces.headers.values(self._word, block) if self._word else None
        parts, lengths = predictor.window.cut(block.samples, values)
        if (lengths[~left_out] < _FILTERS_IN_A_WINDOW * predictor.length).any():
            self._account.doubt(
                f"the design window is shorter{' on some traces' if self._word else ''} than three filter lengths "
                f"({predictor.length:,} samples each), so the filter is poorly determined. "
                "Shorten --length, or widen the window."
            )
        correlations = kernels.autocorrelate(parts, predictor.gap + predictor.length)
        correlations[left_out] = 0
        return correlations
