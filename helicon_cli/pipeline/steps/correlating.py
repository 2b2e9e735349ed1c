"""Takes each trace's autocorrelation in its design window, for `predictive-decon` and `design`."""

from typing import NamedTuple

import numpy as np

from ... import kernels
from ...account import Account
from ...errors import DataError
from ...filters.design.prediction import REAL_ONLY, Prediction
from ...filters.design.window import cut
from ...filters.mutes import mutes
from ...kernels import Integers, Reals
from ...traces.block import Block
from .stage import Mask, Traces
from .windowing import Windowing

NOTHING_IN_WINDOW = "Move the window, as --velocity does, or leave those traces out with --where."
EMPTY_GATE = "with a gate that is muted or past the end, and left out of the blend"
_FILTERS_IN_A_WINDOW = 3


class Correlations(NamedTuple):
    values: Reals
    """r[k] = Σ x[j] x[j + k] inside each gate: by gate, trace and lag."""
    middles: Integers
    """The sample at which each filter holds, by gate and trace."""

    @property
    def is_live(self) -> Mask:
        return np.asarray(self.values[:, :, 0] != 0)


class Correlator:
    def __init__(self, prediction: Prediction, traces: Traces, account: Account, *, of_wavelet: bool = False) -> None:
        if traces.is_complex:
            raise DataError(REAL_ONLY)
        time = traces.time
        self.predictor = predictor = prediction.for_traces(traces.samples, time.interval, time.applied_delay)
        self._account, self.windowing = account, Windowing(prediction, predictor.gates, traces, account)
        # A wavelet is smoothed by its taper, and no equations are solved for it, so it needs less.
        self._enough = predictor.length * (1 if of_wavelet else _FILTERS_IN_A_WINDOW)
        self._too_short = "the wavelet" if of_wavelet else "three filter lengths"
        picks = prediction.picked("gaps")
        account.report(predictor.settings(time.interval) + (f"; the gap grows as {picks.name} says" if picks else ""))

    def correlate(self, block: Block, left_out: Mask, may_warn: Mask, gap: int) -> Correlations:
        """The autocorrelations of a block.

        Traces that are `left_out` get zeros, and only those in `may_warn` can draw a warning.
        """
        predictor, indices, (count, samples) = self.predictor, block.indices, block.samples.shape
        lags = gap + predictor.length
        found = Correlations(
            np.empty((len(predictor.gates), count, lags)), np.empty((len(predictor.gates), count), int)
        )
        is_short, is_overreached = np.zeros((2, count), bool)
        all_bounds = self.windowing.bounds(block, may_warn)
        for gate, bounds, correlations, middles in zip(predictor.gates, all_bounds, *found, strict=True):
            parts = cut(block.samples, *bounds)
            correlations[...], middles[...] = kernels.autocorrelate(parts, lags), gate.middles(*bounds, samples)
            correlations[left_out] = 0
            is_used = may_warn & (correlations[:, 0] != 0)
            is_short |= self._are_short(parts, is_used)
            if gap > predictor.gap:
                is_overreached |= is_used & (np.minimum(bounds[1], samples) - np.maximum(bounds[0], 0) < lags)

        self._account.count(
            f"with a design window shorter than {self._too_short}, outside the mute",
            indices[is_short],
            f"That poorly determines a filter of {predictor.length:,} samples. "
            "Shorten --length, or widen or move the window.",
        )
        self._account.count(
            "with a picked gap that reaches past the end of the window",
            indices[is_overreached],
            "Nothing can be predicted that far ahead. Correct the picks, or widen the window.",
        )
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
