"""What a picture works out from one trace."""

import numpy as np

from .. import kernels
from ..filters.tapers import ramp
from ..kernels import Reals

_SEGMENT = 4096


def _in_rows(trace: Reals, width: int) -> Reals:
    return np.append(trace, np.zeros(-len(trace) % width)).reshape(-1, width)


def extremes(trace: Reals, pooled: int) -> Reals:
    """The lowest and the highest of each run, in their order, so that thinning loses no spike and turns no wavelet."""
    if pooled == 1:
        return trace.copy()
    runs = _in_rows(trace, 2 * pooled)
    return np.take_along_axis(runs, np.sort([runs.argmin(axis=1), runs.argmax(axis=1)], axis=0).T, axis=1).ravel()


def autocorrelation(trace: Reals, lags: int) -> Reals:
    """The trace's autocorrelation, scaled to 1 at lag 0."""
    if not lags or not trace.any():
        return np.zeros(lags + 1)
    correlation = kernels.autocorrelate(trace[None] / np.abs(trace).max(), lags + 1)[0]
    return np.asarray(correlation / correlation[0])


def spectrum(trace: Reals) -> Reals:
    """The amplitude spectrum from 0 to Nyquist.

    Each segment is tapered, or its ends would bury the weak frequencies.
    """
    segment = min(max(len(trace) + len(trace) % 2, 2), _SEGMENT)
    taper = ramp((np.arange(segment) + 0.5) / (0.05 * segment))
    segments = _in_rows(trace if len(trace) else np.zeros(1), segment)
    return _root_mean_square(np.abs(np.fft.rfft(segments * (taper * taper[::-1] / np.sqrt(segment)))))


def mean_spectrum(spectra: list[Reals]) -> Reals:
    """The root mean square of the spectra, at the frequencies of the finest."""
    finest = np.linspace(0, 1, max(map(len, spectra)))
    return _root_mean_square(np.array([np.interp(finest, np.linspace(0, 1, len(one)), one) for one in spectra]))


def _root_mean_square(rows: Reals) -> Reals:
    scale = rows.max() or 1  # so that no square overflows
    return np.asarray(scale * np.sqrt(np.mean((rows / scale) ** 2, axis=0)))
