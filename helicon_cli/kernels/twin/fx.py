"""f-x prediction: for each frequency, a least-squares filter predicts each trace from its neighbours."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..band import Integers, Numbers, Reals


def predict_across(
    spectra: Numbers, live: Integers, firsts: Integers, weights: Reals, length: int, prewhitening: float
) -> None:
    """Overwrites the spectra, a row for each trace, with the weighted sum of each patch's predictions.

    A patch begins at one of the `firsts`, and has a row of `weights`. One filter a serves both directions:
    x[j] ≈ Σ a[i] x[j − i], and conj(x[j]) ≈ Σ a[i] conj(x[j + i]), for i from 1 to the length.
    `live` is 0 for a dead trace, and 1 for the others. An equation or a prediction that reads a dead one is left out.
    """
    given = spectra.copy()
    spectra[...] = 0
    for first, weight in zip(firsts, weights, strict=True):
        patch = slice(first, first + len(weight))
        runs = sliding_window_view(given[patch].T, length + 1, axis=1)  # by frequency, equation and trace
        equations = np.concatenate([runs[:, :, ::-1], runs.conj()], axis=1)
        live_runs = sliding_window_view(live[patch], length + 1)
        is_live = np.concatenate([live_runs[:, ::-1], live_runs])
        fitted = equations[:, is_live.all(axis=1)]
        products = fitted.conj().swapaxes(1, 2) @ fitted
        damping = prewhitening * np.trace(products[:, 1:, 1:], axis1=1, axis2=2).real / length + 1e-200
        a = np.linalg.solve(products[:, 1:, 1:] + damping[:, None, None] * np.eye(length), products[:, 1:, :1])
        forward, backward = np.split(((equations[:, :, 1:] @ a)[:, :, 0] * is_live[:, 1:].all(axis=1)).T, 2)
        spectra[patch][length:] += weight[length:, None] * forward
        spectra[patch][:-length] += weight[:-length, None] * backward.conj()
