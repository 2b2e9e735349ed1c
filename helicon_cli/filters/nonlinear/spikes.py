"""Finds isolated spikes in a trace, and fills their places from the samples around them."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...kernels import Integers, Reals

LONGEST_SPIKE = 4
_CLEARANCE = 16
"""A spike stands out from every other sample within this many. It is also the length of the filter that fills it."""
_DESIGN_REACH = 64
_PREWHITENING = 1e-6
_SPIKES_AT_ONCE = 256


def isolated_spikes(sizes: Reals, threshold: float) -> tuple[Integers, Integers, Integers, Reals]:
    """The trace, the first sample, the length and the peak of each spike, from the samples' absolute values.

    Both ends of a spike are over `threshold` times every other sample near it, and those are not all zero.
    """
    # Few samples stand out even from the four before them, and only those are looked at more closely.
    flat = sizes.ravel()
    of_two = np.maximum(flat[:-2], flat[1:-1])
    stands_out = np.ones(sizes.shape, bool)
    np.greater(flat[4:], threshold * np.maximum(of_two[:-2], of_two[2:]), out=stands_out.reshape(-1)[4:])
    stands_out[:, :4] = True
    rows, firsts = np.divmod(np.flatnonzero(stands_out), sizes.shape[1])
    for lags in np.arange(-8, 0), np.array([LONGEST_SPIKE]), np.arange(-_CLEARANCE, -8):
        is_clear = sizes[rows, firsts] > threshold * _at(sizes, rows, firsts[:, None] + lags).max(axis=1, initial=0)
        rows, firsts = rows[is_clear], firsts[is_clear]

    around = _at(sizes, rows, firsts[:, None] + np.arange(-_CLEARANCE, LONGEST_SPIKE + _CLEARANCE))
    before, onward = around[:, :_CLEARANCE].max(axis=1), around[:, _CLEARANCE:]
    lengths, peaks = np.zeros(len(rows), np.int64), np.zeros(len(rows))
    for length in range(1, LONGEST_SPIKE + 1):  # where several would do, the longest holds
        others = np.maximum(before, onward[:, length : length + _CLEARANCE].max(axis=1))
        is_spike = (np.minimum(onward[:, 0], onward[:, length - 1]) > threshold * others) & (others > 0)
        lengths[is_spike], peaks[is_spike] = length, onward[is_spike, :length].max(axis=1)
    return rows[lengths > 0], firsts[lengths > 0], lengths[lengths > 0], peaks[lengths > 0]


def _at(traces: NDArray[np.float64 | np.bool_], rows: Integers, places: Integers) -> Reals:
    """A row of samples from each of these traces. Beyond a trace's ends they are zero."""
    inside = np.clip(places, 0, traces.shape[1] - 1)
    return np.where(inside == places, traces[rows[:, None], inside], 0.0)


def interpolate(traces: Reals, is_known: NDArray[np.bool_], rows: Integers, firsts: Integers) -> None:
    """Fills the unknown samples, which are zero, among the `LONGEST_SPIKE` from each of these places on."""
    fills = []
    for start in range(0, len(rows), _SPIKES_AT_ONCE):
        some = slice(start, start + _SPIKES_AT_ONCE)
        places = firsts[some, None] + np.arange(-_DESIGN_REACH, LONGEST_SPIKE + _DESIGN_REACH)
        is_inside = (places >= 0) & (places < traces.shape[1])
        fills.append(_fill(_at(traces, rows[some], places), _at(is_known, rows[some], places) > 0, is_inside))
    if fills:
        values = np.concatenate(fills)
        spikes, offsets = np.nonzero(values)
        traces[rows[spikes], firsts[spikes] + offsets] = values[spikes, offsets]


def _fill(pieces: Reals, is_known: NDArray[np.bool_], is_inside: NDArray[np.bool_]) -> Reals:
    """The middle samples of each piece that make its prediction error least, forward and backward. Known ones get 0."""
    scales = np.abs(pieces).max(axis=1, keepdims=True) + 1e-300
    runs = sliding_window_view(pieces / scales, _CLEARANCE + 1, axis=1)
    # Each equation gets the same weight, or the first breaks would design the filter for a spike after them.
    is_whole = sliding_window_view(is_known, _CLEARANCE + 1, axis=1).all(axis=2)
    equations = runs * (is_whole / np.sqrt(np.vecdot(runs, runs) + 1e-12))[..., None]
    products = equations.mT @ equations
    products = products + products[:, ::-1, ::-1] + _PREWHITENING * runs.shape[1] * np.eye(_CLEARANCE + 1)
    filters = np.linalg.solve(products, np.eye(_CLEARANCE + 1)[0])
    filters /= filters[:, :1]

    touching = slice(_DESIGN_REACH - _CLEARANCE, _DESIGN_REACH + LONGEST_SPIKE)
    is_used = np.tile(sliding_window_view(is_inside, _CLEARANCE + 1, axis=1)[:, touching].all(axis=2), 2)
    gap = slice(_DESIGN_REACH, _DESIGN_REACH + LONGEST_SPIKE)
    is_unknown = ~is_known[:, gap] & is_inside[:, gap]
    units = sliding_window_view(np.eye(pieces.shape[1])[gap], _CLEARANCE + 1, axis=1)[:, touching]
    both_ways = filters, filters[:, ::-1]
    errors = np.hstack([np.vecdot(runs[:, touching], one[:, None]) for one in both_ways])
    effects = np.dstack([np.vecdot(units, one[:, None, None]) for one in both_ways])
    effects *= is_unknown[..., None] & is_used[:, None]
    normal = effects @ effects.mT + _PREWHITENING * np.eye(LONGEST_SPIKE)
    values = -np.linalg.solve(normal, effects @ errors[..., None])[..., 0] * scales
    is_in_a_mute = ~pieces[:, gap.start - 2 : gap.stop + 2].any(axis=1, keepdims=True)
    return np.where(is_unknown & ~is_in_a_mute, values, 0)
