"""--detrend: takes an offset or a drift out of each trace.

Samples outside a trace are zero, so a trace that rides on an offset has a step at each end, where a low-cut rings.
"""

from typing import Literal

import numpy as np

from ...filters.mutes import are_isolated_spikes, mutes
from ...kernels import Numbers
from ...traces.block import Block
from ...traces.headers.words import Condition, Headers, is_dead, meets_conditions

Trend = Literal["mean", "linear", "none"]

_SAMPLES_IN_THE_CACHE = 2**15


def remove_trend(traces: Numbers, trend: Trend) -> None:
    """Takes from each trace its mean, or its least-squares line. Muted samples and NaN have no part in either.

    A trace of isolated spikes is left as it is.
    """
    samples = traces.shape[1]
    times = 2.0 * np.arange(samples) - (samples - 1)  # whole numbers, so that their sums are exact
    step = max(_SAMPLES_IN_THE_CACHE // samples, 1)
    for first in range(0, len(traces), step):
        part = traces[first : first + step]
        is_fitted = np.isfinite(part)
        if not part.all():
            is_fitted[are_isolated_spikes(part)] = False
            is_fitted &= True if (muted := mutes(part)) is None else ~muted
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
