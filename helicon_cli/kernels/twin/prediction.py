"""What a prediction filter needs: autocorrelations, and the solution of their normal equations."""

import numpy as np

from ..band import Reals


@np.errstate(all="ignore")
def autocorrelate(traces: Reals, correlations: Reals) -> None:
    """r[lag] = Σ x[j] x[j + lag]"""
    samples = traces.shape[1]
    for lag in range(correlations.shape[1]):
        correlations[:, lag] = (traces[:, : max(samples - lag, 0)] * traces[:, lag:]).sum(axis=1)


@np.errstate(all="ignore")
def levinson(r: Reals, w: Reals) -> None:
    """Raise the order one step at a time; `a` is the prediction-error filter of that order."""
    length = w.shape[1]
    gap = r.shape[1] - length
    a = np.zeros_like(w)
    a[:, 0] = 1
    power = r[:, 0].copy()
    definite = power > 0
    w[...] = 0
    w[:, 0] = r[:, gap] / power
    for order in range(1, length):
        falling = r[:, order:0:-1]
        residual = (a[:, :order] * falling).sum(axis=1)
        misfit = r[:, gap + order] - (w[:, :order] * falling).sum(axis=1)
        reflection = -residual / power
        power += reflection * residual
        definite &= power > 0
        a[:, : order + 1] += reflection[:, None] * a[:, order::-1]
        w[:, : order + 1] += (misfit / power)[:, None] * a[:, order::-1]
    w[~definite] = np.nan


def lag_products(data: Reals, model: Reals, weights: Reals, products: Reals) -> None:
    for trace, other, own, found in zip(data, model, weights, products, strict=True):
        columns = np.vstack([np.lib.stride_tricks.sliding_window_view(other, len(trace)), trace])
        found[:] = (columns * own @ columns.T).ravel()
