"""Sweeps and sample codecs on plain arrays: C for speed, NumPy as its readable twin."""

import importlib
import os
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np

from ..errors import UsageError
from .band import DENSE_COLUMNS, Band, Bytes, Coding, Columns, Integers, Numbers, Pieces, Reals
from .history import History

if TYPE_CHECKING:
    from .fourier import AcrossGains, Segments

__all__ = ["DENSE_COLUMNS", "Band", "Bytes", "Coding", "Columns", "History", "Integers", "Numbers", "Pieces", "Reals"]

_native: ModuleType | None
try:
    _native = importlib.import_module("._native", __name__)
except ImportError:  # installed without a C compiler
    _native = None

_chosen: str | None = None


def available() -> list[str]:
    """The kernels that this installation can run on this processor, fastest first."""
    return [*(_native.available() if _native else []), "numpy"]


def use(kernel: str) -> None:
    """Switch the whole process to one of the available kernels."""
    global _chosen
    if kernel not in available():
        raise UsageError(f"there is no {kernel!r} kernel here. Set HELICON_KERNEL to one of {', '.join(available())}.")
    if _native and kernel != "numpy":
        _native.use(kernel)
    _chosen = kernel


def name() -> str:
    """The kernel in use: the fastest, unless HELICON_KERNEL names another."""
    if _chosen is None:
        use(os.environ.get("HELICON_KERNEL") or available()[0])
    return str(_chosen)


def _routines(in_c: bool = True) -> ModuleType:
    return _native if name() != "numpy" and _native and in_c else importlib.import_module(".twin", __name__)


def sweep(
    traces: Numbers, band: Band, *, solve: bool = False, backward: bool = False, history: History | None = None
) -> None:
    """Multiply each row of `traces` by the band, or solve with it, in place.

    With a history, the single row carries on from where the previous call stopped.
    """
    window = history.window(traces.shape[-1]) if history else None
    _routines().sweep(traces, band.astype(traces.dtype), solve, backward, window)


def convolve(traces: Numbers, segments: "Segments", samples: int) -> tuple[Numbers, Bytes]:
    """The first samples of each trace's product by FFT; and which traces have zeros or extreme samples."""
    results, needs_care = np.empty((len(traces), samples), traces.dtype), np.zeros(len(traces), np.uint8)
    _routines(in_c=traces.dtype.kind == "f").convolve(traces, results, needs_care, segments)
    return results, needs_care


def convolve_across(spectra: Numbers, gains: "AcrossGains") -> None:
    """A circular convolution down each column of `spectra`, in place. Missing rows are zeros."""
    _routines().convolve_across(spectra, gains)


def decode(stored: Bytes, coding: Coding, samples: Reals) -> bool:
    """Fill `samples` from rows of bytes. Returns whether all are finite."""
    return bool(_routines().decode(stored, coding, samples))


def encode(stored: Bytes, coding: Coding, samples: Reals) -> bool:
    """Fill rows of bytes from `samples`, rounding to nearest. Returns whether all are finite and fit."""
    return bool(_routines().encode(stored, coding, samples))


def padded_matrix(matrix: Reals) -> Reals:
    """With columns of zeros, as `multiply` needs. An odd number of cache lines to a row keeps the rows in the cache."""
    columns = -(-matrix.shape[1] // DENSE_COLUMNS) * DENSE_COLUMNS
    padded = np.zeros((len(matrix), columns + 8))[:, :columns]
    padded[:, : matrix.shape[1]] = matrix
    return padded


def multiply(rows: Reals, matrix: Reals) -> Reals:
    """rows @ matrix. Unlike BLAS, it gives a row the same bits whichever rows come with it."""
    results = np.empty((len(rows), matrix.shape[1]))
    slide(rows, matrix, np.zeros(matrix.shape[1] // DENSE_COLUMNS, np.int64), results)
    return results


def slide(rows: Reals, matrix: Reals, firsts: Integers, results: Reals) -> None:
    """A product with a band that may have any slope. The matrix's columns are used again and again.

    Each group of `DENSE_COLUMNS` results is the product of the rows, from its own first item on, with the next columns.
    """
    _routines().multiply(rows, matrix, firsts, results)


def autocorrelate(traces: Reals, lags: int) -> Reals:
    """The autocorrelation of each trace, from lag 0."""
    correlations = np.empty((len(traces), lags))
    _routines().autocorrelate(traces, correlations)
    return correlations


def levinson(correlations: Reals, gap: int) -> Reals:
    """For each row r, the w of Toeplitz(r[:-gap]) w = r[gap:]; NaN unless it is positive definite."""
    weights = np.empty((len(correlations), correlations.shape[1] - gap))
    _routines().levinson(correlations, weights)
    return weights


def predict_across(
    spectra: Numbers, live: Integers, firsts: Integers, weights: Reals, length: int, prewhitening: float
) -> None:
    """Replaces each trace's spectrum with what its neighbours predict, in weighted patches of traces."""
    _routines().predict_across(spectra, live, firsts, weights, length, prewhitening)


def running_median(values: Reals, width: int, wanted: slice = slice(None)) -> Reals:
    """For each wanted row, the median of the `width` rows around it. At the ends the window shifts to stay inside.

    NaN is left out. A window with nothing else gives NaN.
    """
    results = np.empty(values[wanted].shape)
    _routines().running_median(values, width, wanted.start or 0, results)
    return results


def level(traces: Reals, muted: Bytes | None, half: int) -> None:
    """Divides each sample by the RMS of those within `half` of it, in place. Muted samples do not count."""
    _routines().level(traces, muted, min(half, traces.shape[1]))


def fit_waves(traces: Reals, frequencies: Reals, orders: int, weights: Reals, limits: tuple[float, float]) -> Reals:
    """The amplitudes of the cosine and the sine of each order that fit each trace, which is left with the residual.

    The frequencies, in cycles per sample, and the weights, one for each piece of a trace, are improved in place.
    """
    amplitudes = np.zeros((len(traces), 2 * orders))
    _routines().fit_waves(traces, frequencies, amplitudes, weights, limits)
    return amplitudes


def subtract_waves(traces: Reals, frequencies: Reals, amplitudes: Reals) -> None:
    """Takes from each trace the waves that `fit_waves` describes."""
    _routines().subtract_waves(traces, frequencies, amplitudes)


def lag_products(data: Reals, model: Reals, weights: Reals, products: Reals) -> None:
    """Fills a matrix for each trace: the weighted inner products of each part of the longer model, then the data."""
    _routines().lag_products(data, model, weights, products.reshape(len(data), -1))
