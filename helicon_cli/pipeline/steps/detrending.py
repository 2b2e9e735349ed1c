"""--detrend, and the warning for traces that need it.

Samples outside a trace are zero, so a trace that rides on an offset has a step at each end, where a low-cut rings.
"""

from typing import Literal

import numpy as np

from ...account import Account
from ...kernels import Numbers
from ...traces.block import Block
from ...traces.headers.words import Condition, Headers, is_auxiliary, is_dead, meets_conditions
from .stage import Mask, Stage
from .trimming import mutes

Trend = Literal["mean", "linear", "none"]

_ONE_SIDED = 0.9
"""A trace rides on an offset if |Σx| is more than this share of Σ|x|."""
_MOST_HARMLESS_SHARE = 0.05
_EXAMINED_IN_FULL, _THEN_EVERY = 340, 17
"""The first traces are all examined, so that one odd trace cannot speak for a small file."""
_LIVE, _ON_AN_OFFSET = "live", "on an offset"
_SAMPLES_IN_THE_CACHE = 2**15


def remove_trend(traces: Numbers, trend: Trend) -> None:
    """Takes from each trace its mean, or its least-squares line. Muted samples and NaN have no part in either."""
    samples = traces.shape[1]
    times = 2.0 * np.arange(samples) - (samples - 1)  # whole numbers, so that their sums are exact
    step = max(_SAMPLES_IN_THE_CACHE // samples, 1)
    for first in range(0, len(traces), step):
        part = traces[first : first + step]
        is_fitted = np.isfinite(part) if (muted := mutes(part)) is None else np.isfinite(part) & ~muted
        if is_fitted.all():
            part -= _trend_of(part, np.ones((1, samples)), times, trend)
        else:
            part -= is_fitted * _trend_of(np.where(is_fitted, part, 0), is_fitted.astype(float), times, trend)


def _trend_of(traces: Numbers, weights: Numbers, times: Numbers, trend: Trend) -> Numbers:
    """The weights are 1 for the samples that are fitted. The other samples are zero, and so are their weights."""

    def total(values: Numbers) -> Numbers:
        return np.asarray(values.sum(axis=1, keepdims=True))

    count = np.maximum(total(weights), 1)
    mean = total(traces) / count
    if trend == "mean":
        return mean
    centred = times - total(weights * times) / count
    return np.asarray(mean + total(traces * centred) / np.maximum(total(weights * centred**2), 1) * centred)


@np.errstate(all="ignore")
def detrend(trend: Trend, where: tuple[Condition, ...], headers: Headers, skips_dead: bool, block: Block) -> None:
    chosen = meets_conditions(where, block, headers)
    if skips_dead:
        chosen &= ~is_dead(headers.trace_codes(block))
    if chosen.all():
        remove_trend(block.samples, trend)
    elif chosen.any():
        remove_trend(part := block.samples[chosen], trend)
        block.samples[chosen] = part


def count_auxiliary_pulses(where: tuple[Condition, ...], headers: Headers, account: Account, block: Block) -> None:
    """Warns of a time break. The zeros around its pulse count as a mute, so the pulse is taken for the offset."""
    trace_codes = headers.trace_codes(block)
    rows = np.flatnonzero(is_auxiliary(trace_codes) & ~is_dead(trace_codes) & meets_conditions(where, block, headers))
    lengths = block.samples.shape[1] if block.lengths is None else block.lengths[rows]
    not_zero = np.count_nonzero(block.samples[rows], axis=1)
    account.count(
        "marked as auxiliary, with a pulse that --detrend took for an offset",
        block.indices[rows[(not_zero > 0) & (2 * not_zero < lengths)]],
        "To keep such traces as they are, set --where trid=1 in the same place as --detrend.",
    )


class OffsetCheck(Stage):
    """Warns if many of the live traces lie on one side of zero."""

    allows_padding = True

    def __init__(self, headers: Headers, account: Account) -> None:
        self._headers, self._account = headers, account

    def apply(self, block: Block) -> None:
        self.examine(block, ~is_auxiliary(self._headers.trace_codes(block)))

    @np.errstate(all="ignore")
    def examine(self, block: Block, among: Mask) -> None:
        indices = block.indices
        stands_for = np.where(indices < _EXAMINED_IN_FULL, 1, _THEN_EVERY * (indices % _THEN_EVERY == 0)) * among
        rows = np.flatnonzero(stands_for)
        traces = block.samples if len(rows) == len(indices) else block.samples[rows]
        sizes = np.abs(traces).sum(axis=1)
        self._account.count_quietly(_LIVE, int(stands_for[rows[sizes > 0]].sum()))
        if len(rows := rows[np.abs(traces.sum(axis=1)) > _ONE_SIDED * sizes]):
            lengths = block.samples.shape[1] if block.lengths is None else block.lengths[rows]
            is_dense = 2 * np.count_nonzero(block.samples[rows], axis=1) >= lengths  # spikes may all have one sign
            self._account.count_quietly(_ON_AN_OFFSET, int(stands_for[rows[is_dense]].sum()))

    def finish(self) -> None:
        share = self._account.counted(_ON_AN_OFFSET) / max(self._account.counted(_LIVE), 1)
        if share > _MOST_HARMLESS_SHARE:
            self._account.warn_of_input(
                f"{share:.0%} of the live traces lie on one side of zero. An offset rings at the ends of a filtered "
                "trace, and spoils a prediction filter. Set --detrend mean or linear; or --detrend none, if the offset "
                "is meant. If the traces are envelopes, as many profilers record, they cannot be deconvolved."
            )
