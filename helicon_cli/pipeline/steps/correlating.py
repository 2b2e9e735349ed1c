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
from ..guards.guard import traces_represented
from .stage import Mask, Traces
from .windowing import Windowing

NOTHING_IN_WINDOW = "Move the window, as --velocity does, or leave those traces out with --where."
EMPTY_GATE = "with a gate that is muted or past the end, and left out of the blend"
_FILTERS_IN_A_WINDOW = 3
_CONCENTRATED = "the windows that a tenth of their length rules, less the others"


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
            lengths = np.minimum(bounds[1], samples) - np.maximum(bounds[0], 0)
            self._count_concentrated(parts, lengths, traces_represented(block) * is_used)
            if gap > predictor.gap:
                is_overreached |= is_used & (lengths < lags)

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

    @np.errstate(all="ignore")
    def _count_concentrated(self, parts: Reals, lengths: Integers, stands_for: Integers) -> None:
        """Counts the windows in which some tenth holds over 90% of the energy, to a hundredth of their length."""
        rows, size = np.flatnonzero(stands_for), max(parts.shape[1] // 100, 1)
        pieces = parts[rows, : parts.shape[1] // size * size].reshape(len(rows), parts.shape[1] // size, size)
        sums = np.cumsum(np.pad(np.vecdot(pieces, pieces), [(0, 0), (1, 0)]), axis=1)
        tenths = np.maximum(np.broadcast_to(lengths, len(parts))[rows] // (10 * size), 1)
        ends = np.minimum(np.arange(sums.shape[1]) + tenths[:, None], sums.shape[1] - 1)
        is_concentrated = (np.take_along_axis(sums, ends, axis=1) - sums).max(axis=1) > 0.9 * sums[:, -1]
        self._account.add_up(_CONCENTRATED, int(np.where(is_concentrated, 1, -1) @ stands_for[rows]))

    def finish(self) -> None:
        self.windowing.finish()
        if self._account.total(_CONCENTRATED) > 0:
            self._account.report(
                "in most traces a tenth of the design window holds over 90% of its energy, and so decides the filter. "
                "If those are first breaks, start --window after them"
            )

    def _are_short(self, parts: Reals, among: Mask) -> Mask:
        if (spare := parts.shape[1] - self._enough) < 0:
            return among
        # A glance at the middle settles nearly every trace.
        is_short = among & ~parts[:, spare // 2 : spare // 2 + self._enough].all(axis=1)
        if is_short.any():
            muted = mutes(parts[is_short])
            is_short[is_short] = False if muted is None else np.count_nonzero(muted, axis=1) > spare
        return np.asarray(is_short)
