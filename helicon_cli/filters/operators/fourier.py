"""A long filter as a product by FFT, with the promises of the direct sum."""

import math

import numpy as np
from numpy.typing import NDArray

from ... import kernels
from ...errors import FilterError
from ...kernels import Band, Numbers, Reals
from ...kernels.fourier import SMALLEST_SEGMENT, Segments
from .sweep import BandSweep, Sweep

LARGEST_SEGMENT = 2**22
_COST_OF_A_ROUND = 8
"""An FFT's measured cost for each sample and each doubling of the size, in multiply-adds of the direct sum."""
_CACHED_SEGMENT = 2**17
"""A segment of this size costs twice as much for each sample, since it has outgrown the cache."""
_CACHED_RESULTS = 2**16
"""This many results are still in the cache when they are copied over the traces."""
_LANES = 8
"""The widest kernel transforms so many segments at once, and a multiple of it leaves no lane idle."""


def cheaper_of(direct: BandSweep, samples: int, kept: int, is_forced: bool) -> Sweep:
    """The direct sum or a product by FFT, whichever costs less.

    Only the filter and the lengths decide, so that the same job gives the same bytes on any machine.
    """
    band = direct.band.within(samples)
    if not len(band.lags):
        return direct
    if direct.backward:
        band = Band(-band.lags[::-1], band.values[::-1].copy())
    span = int(band.lags[0] - band.lags[-1])
    sizes = [2**power for power in range(LARGEST_SEGMENT.bit_length()) if 2**power >= max(span + 1, SMALLEST_SEGMENT)]
    costs = {size: math.ceil(kept / (size - span)) * cost_of_segment(size) for size in sizes}
    if is_forced and not costs:
        raise FilterError(f"the filter spans more than the {LARGEST_SEGMENT:,} samples of an FFT. Set --method direct.")
    size = min(costs, key=costs.__getitem__, default=0)
    if is_forced or (size and costs[size] < int((samples - np.maximum(direct.band.within(samples).lags, 0)).sum())):
        return FourierProduct(direct, band, size, samples, kept)
    return direct


def in_cached_parts(traces: Numbers, samples: int) -> list[Numbers]:
    """A few traces at a time, for results of this many samples."""
    step = max(_CACHED_RESULTS // samples // _LANES, 1) * _LANES
    return [traces[first : first + step] for first in range(0, len(traces), step)]


def cost_of_segment(size: int) -> int:
    return size * size.bit_length() * _COST_OF_A_ROUND * (_CACHED_SEGMENT + size) // _CACHED_SEGMENT


def is_wild(sizes: Reals) -> NDArray[np.bool_]:
    """Which traces have NaN, or a glitch whose rounding would drown the rest. An FFT would spread those too far."""
    peak = sizes.max(axis=1, keepdims=True)
    drowned = 2 * np.count_nonzero(sizes > peak / 2**30, axis=1) < np.count_nonzero(sizes, axis=1)
    return np.asarray(drowned | ~(peak[:, 0] < 1e150))


class FourierProduct:
    """A product by FFT.

    That spreads its rounding over a whole segment, so zeros are put back where the direct sum would give zeros.
    """

    def __init__(self, direct: BandSweep, band: Band, size: int, samples: int, kept: int) -> None:
        self._direct, self._kept = direct, kept
        self._scale = 2.0 ** int(np.frexp(np.abs(band.values).max())[1] - 1)  # so that the spectrum cannot overflow
        self._scale = 1 if 1e-100 < self._scale < 1e100 else self._scale
        self._segments = Segments.of(Band(band.lags, band.values / self._scale), size)
        self._support = Segments.of(Band(band.lags, np.ones(len(band.lags))), size)
        self._unreached = np.flatnonzero(self._inputs_met(np.ones((1, samples)))[0] < 0.5)
        self.nbytes = 4 * self._segments.spectrum.nbytes + direct.nbytes

    def _inputs_met(self, is_live: Numbers) -> Numbers:
        return kernels.convolve(is_live, self._support, self._kept)[0]

    def __call__(self, traces: Numbers) -> None:
        """Overwrites the samples that are kept, and leaves the rest as they are."""
        with np.errstate(all="ignore"):
            for part in in_cached_parts(traces, self._kept):
                self._multiply(part)

    def _multiply(self, traces: Numbers) -> None:
        results, needs_care = kernels.convolve(traces, self._segments, self._kept)
        if self._scale != 1:
            results *= self._scale
        results[:, self._unreached] = 0
        if len(rows := np.flatnonzero(needs_care)):
            given = traces[rows]
            results[rows] = np.where(self._inputs_met((given != 0).astype(float)) < 0.5, 0, results[rows])
            are_wild = is_wild(np.abs(given))
            if len(wild := given[are_wild]):
                self._direct(wild)
                results[rows[are_wild]] = wild[:, : self._kept]
        traces[:, : self._kept] = results
