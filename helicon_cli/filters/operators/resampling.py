"""Traces at another sample interval. A new sample is a sum of the old ones around its time, under a tapered sinc.

The sinc's weights depend only on where that time falls between two old samples, so they repeat down the trace.
"""

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ... import kernels
from ...errors import DataError
from ...kernels import DENSE_COLUMNS, Reals
from ...units import FLOAT32_PRECISION, time_text
from ..design.resampling import KAISER, LOBES, sinc_taper

_CUTOFF, _STEEP_LOBES, _STEEP_KAISER = 0.9, 24, 8.2
"""To a coarser interval, the sinc is flat to 80% of the new Nyquist frequency, and 80 dB down from that frequency."""
_GREATEST_RATIO = 10_000
_LONGEST_UNFOLDED = 2**11
"""A sinc that reaches farther than this, and than the trace is long, is folded onto the trace."""
_MOST_WEIGHTS, _SAMPLES_IN_THE_CACHE = 2**20, 2**15


def ratio_of(old: float, new: float) -> Fraction:
    """The new interval in old samples. An interval may have been through float32, so a simple ratio is preferred."""
    if not 1 / _GREATEST_RATIO <= new / old <= _GREATEST_RATIO:
        raise DataError(
            f"--to {time_text(new)} differs from the interval of {time_text(old)} by more than the limit of "
            f"{_GREATEST_RATIO:,} times. Check its unit, or resample in two steps."
        )
    simple = Fraction(new / old).limit_denominator(1000)
    is_simple = math.isclose(simple, new / old, rel_tol=FLOAT32_PRECISION)
    return simple if is_simple else Fraction(new / old).limit_denominator(10**6)


def new_length(samples: int, ratio: Fraction) -> int:
    """The first sample keeps its time, and no new sample lies past the last."""
    return max((samples - 1) // ratio + 1, 0)


def resample(traces: Reals, ratio: Fraction, results: Reals) -> None:
    """Fills the results, whose rows are a multiple of `DENSE_COLUMNS` long."""
    reach, terms = _extent(ratio)
    if reach > max(traces.shape[1], _LONGEST_UNFOLDED):
        pivots = _pivot_shifts(traces[:, ::-1], ratio), _pivot_shifts(traces, ratio)
        results[...] = kernels.multiply(np.hstack([traces, *pivots]), _folded_weights(ratio, traces.shape[1]))
        return
    at_once = max(_MOST_WEIGHTS // terms, 1)
    for row in range(0, len(traces), at_once):
        _slide(traces[row : row + at_once], ratio, results[row : row + at_once])


def _slide(traces: Reals, ratio: Fraction, results: Reals) -> None:
    """Continues the traces at both ends, and slides the sinc along them."""
    reach, terms = _extent(ratio)
    period, most = math.lcm(ratio.denominator, DENSE_COLUMNS), max(_MOST_WEIGHTS // terms // DENSE_COLUMNS, 1)
    step = results.shape[1] if period <= most * DENSE_COLUMNS else most * DENSE_COLUMNS
    before, after = _continued(traces[:, ::-1], reach, ratio)[:, ::-1], _continued(traces, terms, ratio)
    at_once = 6 * max(2 * _SAMPLES_IN_THE_CACHE // (6 * (traces.shape[1] + terms)), 1)  # the kernel takes six rows
    firsts = np.arange(0, results.shape[1], DENSE_COLUMNS) * ratio.numerator // ratio.denominator
    for row in range(0, len(traces), at_once):
        rows = slice(row, row + at_once)
        extended = np.concatenate([before[rows], traces[rows], after[rows]], axis=1)
        for first in range(0, results.shape[1], step):
            groups = firsts[first // DENSE_COLUMNS : (first + step) // DENSE_COLUMNS]
            weights = _weights(ratio, first % period, min(period, step))
            kernels.slide(extended, weights, groups, results[rows, first : first + step])


def _continued(traces: Reals, count: int, ratio: Fraction) -> Reals:
    """What follows the last sample: the trace, turned about its end. So an offset or a slope goes on as it was."""
    turned = 2 * traces[:, -1:] - traces[:, -2 : -count - 2 : -1]
    if turned.shape[1] < count:  # a short trace is turned again and again
        turned = np.pad(traces, [(0, 0), (0, count)], "reflect", reflect_type="odd")[:, -count:]
    return turned + _pivot_shifts(traces, ratio)


def _pivot_shifts(traces: Reals, ratio: Fraction) -> Reals:
    """What a continuation gains if it turns about a parabola's end, and not the last sample.

    The new end sample has the pivot's value, and would otherwise keep what aliases.
    """
    if (fitted := min(round(2 * ratio) + 1, traces.shape[1])) <= 3:
        return np.full((len(traces), 1), -0.0)  # which changes no sample, not even the sign of a zero
    from_end, last = np.arange(fitted), traces[:, : -fitted - 1 : -1]
    weights = 3 * (3 * fitted**2 - 3 * fitted + 2 - 6 * (2 * fitted - 1) * from_end + 10 * from_end**2)
    pivots = ((last - last[:, :1]) * weights).sum(axis=1, keepdims=True) / (fitted * (fitted + 1) * (fitted + 2))
    return np.asarray(2 * pivots)


@lru_cache(maxsize=2)
def _folded_weights(ratio: Fraction, samples: int) -> Reals:
    """A column for each new sample. The rows are the old samples, and then the shifts of the two pivots.

    Each weight that lies beyond the trace is added to the samples that the continuation there is made of.
    """
    (reach, _), (width, lobes, kaiser), last = _extent(ratio), _sinc(ratio), samples - 1
    folded = np.zeros((new_length(samples, ratio), samples + 2))
    for number, column in enumerate(folded):
        middle, total = float(number * ratio), 0.0
        for first in range(int(middle) - reach, int(middle) + reach + 2, _SAMPLES_IN_THE_CACHE):
            places = np.arange(first, first + _SAMPLES_IN_THE_CACHE)
            distance = (places - middle) / width
            weights = np.sinc(distance) * sinc_taper(distance, lobes, kaiser)
            turns, within = np.divmod(places, max(2 * last, 1))
            is_turned = within > last
            sources = np.where(is_turned, 2 * last - within, within)
            column[:samples] += np.bincount(sources, np.where(is_turned, -weights, weights), samples)
            drift = 2 * (weights * turns).sum()
            column[0] -= drift
            column[last] += drift + 2 * weights[is_turned].sum()
            column[samples:] += weights[places < 0].sum(), weights[places > last].sum()
            total += weights.sum()
        column /= total
    return kernels.padded_matrix(folded.T)


def _sinc(ratio: Fraction) -> tuple[float, int, float]:
    """The width of a lobe in old samples, the lobes on each side, and the taper's shape."""
    return (ratio / _CUTOFF, _STEEP_LOBES, _STEEP_KAISER) if ratio > 1 else (1, LOBES, KAISER)


def _extent(ratio: Fraction) -> tuple[int, int]:
    """How many old samples the sinc reaches each way, and how many a group of new samples draws on."""
    width, lobes, _ = _sinc(ratio)
    reach = math.ceil(lobes * width)
    return reach, 2 * reach + math.ceil((DENSE_COLUMNS - 1) * ratio) + 1


@lru_cache(maxsize=8)
def _weights(ratio: Fraction, first: int, count: int) -> Reals:
    """A column for each of these new samples, which sums to 1. Its rows are the old samples that its group draws on."""
    (reach, terms), (width, lobes, kaiser) = _extent(ratio), _sinc(ratio)
    places = np.arange(first, first + count) * ratio.numerator
    group_firsts = np.repeat(places[::DENSE_COLUMNS] // ratio.denominator, DENSE_COLUMNS)
    fractions = (places - group_firsts * ratio.denominator) / ratio.denominator
    distance = (np.arange(terms)[:, None] - reach - fractions) / width
    weights = np.sinc(distance) * sinc_taper(distance, lobes, kaiser)
    return kernels.padded_matrix(weights / weights.sum(axis=0))


def resampled_mute(is_muted: NDArray[np.bool_], ratio: Fraction) -> NDArray[np.bool_]:
    """A new sample is muted if the old ones on both sides of it were."""
    places = np.arange(new_length(is_muted.shape[1], ratio)) * ratio.numerator
    return np.asarray(is_muted[:, places // ratio.denominator] & is_muted[:, -(-places // ratio.denominator)])
