"""An inverse for any filter: damped least squares, (A′A + εI)⁻¹ A′.

A′A + εI is banded, so its Cholesky factor L is a bank with one filter for each sample. A trace then
costs a product with A′ and two recursions, with L and with L′. Away from the ends of the trace the
columns of L settle to one filter, which is stored once. A long stationary filter goes by FFT instead.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from importlib import import_module

import numpy as np
from threadpoolctl import ThreadpoolController

from ... import kernels
from ...errors import FilterError
from ...kernels import Band, Columns, Integers, Numbers
from ..terms import Terms, changed, damping_power, provenance_of
from .circulant import CirculantInverse, is_cheaper_by_fft
from .matrix import band_of, dense
from .sweep import BandSweep, Sweep

MOST_VALUES = 2**26
"""The most numbers in a Cholesky factor: 512 MiB, and twice that if it is complex."""
MOST_BANK_PRODUCTS = 2**35
"""Samples times the square of a bank's length, which is the cost of its A′A."""
_BLAS_LOCK = threading.Lock()
_CHUNK_VALUES = 2**20
_ROUNDING = np.finfo(float).eps
_NEGLIGIBLE = 1e-25
_MOST_HARM = 1e-9
_TINY_PREWHITENING = 1e-9
_LIMIT_AND_CURE = (
    "its factor would exceed the limit of 2^26 values. "
    "Raise --prewhitening, shorten the filter, or make an inverse filter with `helicon shape --to spike`."
)

Gram = Callable[[Integers], Numbers]
"""These columns of A′A, from the diagonal down: the band as LAPACK stores it."""


def damped_sweeps(terms: Terms, samples: int, prewhitening: float, adjoint: bool) -> list[Sweep]:
    peak = float(np.abs(terms.coefficients).max())
    if not peak:
        raise FilterError("every coefficient is 0, so there is nothing to invert.")
    if peak < 1e-300:
        raise FilterError("the coefficients are so small that their inverse overflows. Scale them up.")
    unit = changed(terms, coefficients=terms.coefficients / peak)  # so that no square overflows
    damping = prewhitening * damping_power(unit, peak)
    recursions = partial(_by_recursion, unit, peak, samples, prewhitening, damping, adjoint)
    if not is_cheaper_by_fft(band := band_of(unit, samples), samples, prewhitening):
        return recursions()
    with _one_blas_thread("numpy"):
        return [CirculantInverse(band, samples, damping, adjoint, peak, cache(recursions))]


def _by_recursion(
    unit: Terms, peak: float, samples: int, prewhitening: float, damping: float, adjoint: bool
) -> list[Sweep]:
    """The filter is `unit` times `peak`."""
    band = band_of(changed(unit, coefficients=unit.coefficients / peak), samples, adjoint=not adjoint)
    product = BandSweep(band, backward=not adjoint)
    try:
        with _one_blas_thread("scipy"):
            factor = _factor(unit, samples, damping)
    except np.linalg.LinAlgError:
        raise _too_little(prewhitening) from None
    recursions = [BandSweep(factor, solve=True, backward=backward) for backward in (False, True)]
    if prewhitening < _TINY_PREWHITENING and not _error(unit, samples, damping, factor) < 1e-4:
        raise _too_little(prewhitening)
    return [*recursions, product] if adjoint else [product, *recursions]


@cache
def _blas(package: str) -> ThreadpoolController:
    import_module(f"{package}.linalg")  # NumPy and SciPy each load a BLAS of their own
    return ThreadpoolController()


@contextmanager
def _one_blas_thread(package: str) -> Iterator[None]:
    """Limits the package's BLAS to one thread, since threads would change the order of its sums."""
    with _BLAS_LOCK, _blas(package).limit(limits=1):
        yield


def _too_little(prewhitening: float) -> FilterError:
    return FilterError(f"--prewhitening {prewhitening:g} is lost in rounding beside this filter. Raise it to 1e-9.")


@np.errstate(all="ignore")
def _error(terms: Terms, samples: int, damping: float, factor: Band) -> float:
    """The factor's relative error, on normal equations whose answer is known."""
    x = np.random.default_rng(0).standard_normal(samples).astype(terms.coefficients.dtype)
    y = x.copy()
    for adjoint in False, True:
        kernels.sweep(y, band_of(terms, samples, adjoint=adjoint), backward=adjoint)
    y += damping * x
    for backward in False, True:
        kernels.sweep(y, factor, solve=True, backward=backward)
    return float(np.linalg.norm(y - x) / np.linalg.norm(x))


def _factor(terms: Terms, samples: int, damping: float) -> Band:
    # Products of what is far below rounding would only be subnormal, and slow.
    significant = np.where(np.abs(terms.coefficients) < _NEGLIGIBLE, 0, terms.coefficients)
    band = band_of(changed(terms, coefficients=significant), samples).within(samples)
    if not len(band.lags):
        return Band(np.zeros(1, np.int64), np.sqrt([damping]))
    width = min(int(band.lags[0] - band.lags[-1]), samples - 1)
    most_columns = MOST_VALUES // (width + 1)
    if band.varies is not None:
        if samples > most_columns or samples * width**2 > MOST_BANK_PRODUCTS:
            cure = "Shorten the filters"
            if provenance_of(terms).is_absorption:
                cure = "The filters of --q grow with time, so first cut the traces: `helicon convert --output-length`"
            limit = "in a bank, samples × length is limited to 2^26, and × length² to 2^35"
            raise _too_large(width, samples, f"{limit}. {cure}.")
        return _cholesky(partial(_bank_gram, band, samples, width), width, samples, damping, range(0), samples)

    expected = samples
    if width < most_columns and samples * (width + 1) > _CHUNK_VALUES:
        expected = min(_columns_to_settle(dense(band)[0], damping, min(samples, most_columns)), samples)
    if expected > most_columns:
        raise _too_large(width, samples)
    alike = range(band.lead, samples - band.reach)  # columns that hold the whole filter
    return _cholesky(partial(_stationary_gram, *dense(band), samples, width), width, samples, damping, alike, expected)


def _too_large(width: int, samples: int, limit_and_cure: str = _LIMIT_AND_CURE) -> FilterError:
    return FilterError(
        f"the damped inverse of a filter {width + 1:,} samples long, on traces of {samples:,}, is too large: "
        + limit_and_cure
    )


def _columns_to_settle(a: Numbers, damping: float, enough: int) -> int:
    """Estimates how many columns the factor has to store. They converge as the square of the cepstrum dies away."""
    size = 2 ** (8 * len(a)).bit_length()
    while True:
        cepstrum = np.fft.ifft(np.log(np.abs(np.fft.fft(a, size)) ** 2 + damping))[: size // 2]
        alive = int(np.flatnonzero(np.abs(cepstrum) * np.arange(size // 2) > 1e-8).max(initial=0))
        if alive < size // 4 or alive > enough:
            return alive + 4 * len(a)
        if size > 2**22:
            return enough + 1
        size *= 4


def _stationary_gram(a: Numbers, first: int, samples: int, width: int, columns: Integers) -> Numbers:
    """The autocorrelation, less the products that fall beyond an end of the trace."""
    gram = np.empty((width + 1, len(columns)), a.dtype)
    for lag in range(width + 1):
        sums = np.append(0, np.cumsum(a[lag:] * a[: len(a) - lag].conj()))
        top = -first - lag - columns
        gram[lag] = sums.take(top + samples, mode="clip") - sums.take(top, mode="clip")
    return gram


def _bank_gram(band: Band, samples: int, width: int, columns: Integers) -> Numbers:
    first = int(band.lags[-1])
    reached = np.arange(columns[0], columns[-1] + width + 1)
    a = np.zeros((int(band.lags[0]) - first + 1, len(reached)), band.values.dtype)
    for term, lag in enumerate(band.lags.tolist()):
        rows = reached + lag
        a[lag - first] = band.diagonal(term, rows)[0] * ((rows >= 0) & (rows < samples))
    count, conjugate = len(columns), a.conj()
    return np.array(
        [np.einsum("ij,ij->j", a[d:, :count], conjugate[: len(a) - d, d : d + count]) for d in range(width + 1)]
    )


def _cholesky(gram: Gram, width: int, samples: int, damping: float, alike: range, expected: int) -> Band:
    """Factors a chunk of columns at a time. Once they have settled, it skips to the end of those that are `alike`."""
    from scipy.linalg import cholesky_banded

    chunk = max(2 * width, _CHUNK_VALUES // (width + 1))
    table, recent = np.empty((width + 1, 0)), None
    done = stored = 0
    columns, last_drift = Columns(0, 0), np.inf
    while done < samples:
        # A column is final once the rows below it are in the matrix, so each chunk has `width` to spare.
        part = gram(np.arange(done, min(done + chunk + width, samples)))
        part[0] += damping
        if recent is not None:
            _eliminate(part, recent)
        part = cholesky_banded(part, lower=True, overwrite_ab=True, check_finite=False)
        if done + part.shape[1] < samples:
            part = part[:, :chunk]
        count = part.shape[1]
        if stored + count > table.shape[1]:
            if stored * (width + 1) > MOST_VALUES:
                raise _too_large(width, samples)
            capacity = min(max(expected + chunk, 3 * stored // 2 + count), stored + samples - done)
            table, earlier = np.empty((width + 1, capacity), part.dtype), table
            table[:, :stored] = earlier[:, :stored]
        table[:, stored : stored + count] = part
        done, stored, recent = done + count, stored + count, part[:, count - min(width, count) :]

        if done - width in alike and done in alike:
            drift = np.abs(recent - part[:, -1:]).max(initial=0) / np.linalg.norm(part[:, -1])
            # Rounding keeps the columns moving a little, and the solution magnifies what that leaves out.
            harm = drift * np.linalg.norm(part[:, -1]) ** 2 / damping
            if drift <= 4 * _ROUNDING or (drift > last_drift / 2 and harm < _MOST_HARM):
                columns = Columns(stored - 1, alike.stop - done)
                done, recent = alike.stop, np.repeat(part[:, -1:], width, axis=1)
            elif done > 2 * (expected + chunk) and samples * (width + 1) > MOST_VALUES:
                raise _too_large(width, samples)
            last_drift = drift

    table = table[::-1, :stored]
    used = table.any(axis=1)  # a gapped filter has a gapped factor
    return Band(np.arange(width, -1, -1)[used], table if used.all() else table[used], columns)


def _eliminate(part: Numbers, recent: Numbers) -> None:
    """Takes from the first columns of a chunk what the last ones of the factor contribute to them."""
    width = recent.shape[1]
    below = np.zeros((width, width), recent.dtype)
    for column in range(width):
        below[: column + 1, column] = recent[width - column :, column]
    product = below @ below.conj().T
    for column in range(min(width, part.shape[1])):
        part[: width - column, column] -= product[column:, column]
