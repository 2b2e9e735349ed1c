"""Fills missing traces by least squares, with and without the inverse helix filter as preconditioner.

K keeps the recorded traces d, and A is a two-dimensional prediction-error filter, estimated from
those same traces, which turns their dipping events into next to nothing. Both runs minimise |K m -
d|² + ε² |A m|². The second solves for p = A m, so each iteration spreads the data along the dip
across a whole gap, not by one trace.

    python examples/fill_missing_traces.py
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import diags_array
from scipy.sparse.linalg import LinearOperator, aslinearoperator, lsqr

from helicon_cli import design

Vector = NDArray[np.float64]
TRACES, SAMPLES, DIP = 120, 300, 1
EPSILON, GOOD_ENOUGH = 0.1, 0.05

# Ricker wavelets that dip by one sample a trace, with two wide gaps.
delay = np.arange(SAMPLES) - DIP * np.arange(TRACES)[:, None]
truth = sum(
    (1 - (delay - t) ** 2 / 4) * np.exp(-((delay - t) ** 2) / 8) * size for t, size in [(20, 1), (70, -0.7), (150, 0.8)]
)
recorded = np.ones((TRACES, SAMPLES))
recorded[20:50] = recorded[70:105] = 0
data = (recorded * truth).ravel()

# The gaps are holes to `design`, and `minphase` makes sure that the inverse is stable.
plane_wave = design(recorded * truth, shape=(3, 2), prewhitening=1e-6).minphase(samples=SAMPLES)
keep = aslinearoperator(diags_array(recorded.ravel()))
roughen = plane_wave.as_operator(truth.shape)
spread = plane_wave.as_operator(truth.shape, inverse=True)
stacked = LinearOperator(
    (2 * data.size, data.size),
    matvec=lambda m: np.append(keep @ m, EPSILON * (roughen @ m)),
    rmatvec=lambda r: keep @ r[: data.size] + EPSILON * (roughen.H @ r[data.size :]),
)


def regularised(iterations: int) -> Vector:
    return lsqr(stacked, np.append(data, np.zeros(data.size)), atol=0, btol=0, iter_lim=iterations)[0]


def preconditioned(iterations: int) -> Vector:
    return spread @ lsqr(keep @ spread, data, damp=EPSILON, atol=0, btol=0, iter_lim=iterations)[0]


for solve in regularised, preconditioned:
    for iterations in (round(1.2**step) for step in range(40)):
        error = np.linalg.norm(solve(iterations) - truth.ravel()) / np.linalg.norm(truth)
        if error < GOOD_ENOUGH:
            break
    print(f"{solve.__name__:15} {iterations:4} iterations, error {error:.1%}")
