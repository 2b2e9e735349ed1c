"""The three kinds of gain, for `gain` and for `plot`: a power of time, AGC and trace balance."""

import math

import numpy as np
from numpy.typing import NDArray

from ... import kernels
from ...kernels import Integers, Numbers, Reals
from ...units import Duration
from ..design.window import cut
from ..mutes import mutes


def time_gain(times: Reals, interval: float, power: float) -> Reals:
    """t to this power. t is never taken as less than one interval, so the opposite power undoes it."""
    return np.asarray(np.maximum(times, interval) ** power)


def half_window(window: Duration, interval: float | None) -> int:
    """How many samples an AGC reaches each way. A half goes down, so that the reach stays within the window."""
    return math.ceil(window.exactly(interval, "--agc") / 2 - 0.5 - 1e-9)


def level(traces: Numbers, half: int) -> None:
    """AGC, in place: divides each sample by the RMS of the unmuted samples within `half` of it."""
    sizes = np.abs(traces) if traces.dtype.kind == "c" else traces
    kernels.level(sizes, None if (muted := mutes(traces)) is None else muted.view(np.uint8), half)
    if sizes is not traces:
        traces[...] = np.sign(traces) * sizes


def balance(traces: Numbers, starts: Integers, stops: Integers) -> NDArray[np.bool_]:
    """Divides each trace by the RMS of the unmuted samples in its window. Returns which traces had any."""
    parts = cut(np.abs(traces), starts, stops)
    counts = np.clip(stops, 0, traces.shape[1]) - np.clip(starts, 0, traces.shape[1])
    if (muted := mutes(traces)) is not None:
        places = np.arange(traces.shape[1])
        counts = counts - np.count_nonzero(muted & (places >= starts[:, None]) & (places < stops[:, None]), axis=1)
    peaks = parts.max(axis=1, initial=0)
    has_samples = peaks > 0
    parts /= np.where(has_samples, peaks, 1)[:, None]  # so that no square overflows
    traces /= np.where(has_samples, peaks * np.sqrt(np.vecdot(parts, parts) / np.maximum(counts, 1)), 1)[:, None]
    return np.asarray(has_samples)
