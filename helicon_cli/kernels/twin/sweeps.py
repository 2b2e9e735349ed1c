"""The two sweeps that make every operator.

    multiply   y[k] =  Σ c[lag, k] x[k - lag]
    solve      x[k] = (y[k] - Σ c[lag, k] x[k - lag]) / c[0, k],  over lags above 0, k rising

An adjoint is the same sweep on the trace read backwards. Terms are summed from the longest lag to
the shortest, one at a time, so no result depends on which traces share a call.
"""

import numpy as np

from ..band import DENSE_COLUMNS, MARGIN, Band, Integers, Numbers


@np.errstate(all="ignore")
def sweep(traces: Numbers, band: Band, solve: bool, backward: bool, window: Numbers | None) -> None:
    """Overwrite the traces. A window holds the samples before them, and receives theirs."""
    direction = -1 if backward else 1
    x = np.atleast_2d(traces)[:, ::direction]
    samples = x.shape[1]
    signal = x.copy() if window is None else window[None, MARGIN:-MARGIN]
    past = signal.shape[1] - samples
    terms = {
        int(band.lags[term]): band.diagonal(term, np.arange(samples), backward)[:, ::direction]
        for term in np.flatnonzero(np.abs(band.lags) < past + samples).tolist()
    }
    # As in the C: only a lone term at lag 0 keeps the sign of a zero.
    zero = -0.0 if band.lags.tolist() == [0] else 0.0

    if solve:
        x += zero
        _add_products(x, signal[:, :past], past, {lag: -c for lag, c in terms.items() if past})
        _recurse(x, terms)
        signal[:, past:] = x
    else:
        signal[:, past:] = x
        x[...] = zero
        _add_products(x, signal, past, terms)


def _add_products(y: Numbers, x: Numbers, past: int, terms: dict[int, Numbers]) -> None:
    """y[k] += c[lag, k] x[past + k - lag], wherever x has such a sample."""
    for lag, c in terms.items():
        shift = past - lag
        start, stop = max(-shift, 0), min(x.shape[1] - shift, y.shape[1])
        if start < stop:
            y[:, start:stop] += c[:, start:stop] * x[:, start + shift : stop + shift]


def _recurse(x: Numbers, terms: dict[int, Numbers]) -> None:
    """Finish each sample in turn, and take what it contributes out of the later ones."""
    samples = x.shape[1]
    lags = np.array(sorted(lag for lag in terms if 0 < lag < samples), np.int64)
    if not len(lags):
        x /= terms[0]
        return
    constant = all(c.strides[1] == 0 for c in terms.values())
    table = np.stack([terms[lag][:, : 1 if constant else None] for lag in lags.tolist()], axis=1)
    table = np.broadcast_to(table, (*table.shape[:2], samples))
    rows = np.arange(len(lags))
    for k in range(samples):
        x[:, k] /= terms[0][:, k]
        later = k + lags[lags < samples - k]
        x[:, later] -= table[:, rows[: len(later)], later] * x[:, k, None]


@np.errstate(all="ignore")
def multiply(rows: Numbers, matrix: Numbers, firsts: Integers, results: Numbers) -> None:
    """A product with a dense matrix, summed in the same way as a sweep's."""
    results[...] = 0
    for step, values in enumerate(matrix):
        results += np.repeat(rows[:, firsts + step], DENSE_COLUMNS, axis=1) * np.resize(values, results.shape[1])
