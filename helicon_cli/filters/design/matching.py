"""The least-squares filter s that makes traces x look like traces y: it minimises Σ ‖s * x − y‖² + P Σ ‖x‖² ‖s‖².

Samples of x outside the window also reach into it, so the normal equations are not Toeplitz. Along each diagonal they
change only by the samples that enter and leave at the window's two ends. So a pair of traces costs two correlations,
and the products of those ends.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...errors import DataError
from ...kernels import Reals

MOST_LAGS = 2048
_FINER = 100
"""A shift is found to this fraction of a sample."""


class Products(NamedTuple):
    """What pairs of traces add to the normal equations, with a row for each pair."""

    sums: Reals
    """The first row of the matrix, the right side, and the energies of x, of y and of x − y inside the window."""
    ends: Reals
    """The samples that enter the window, and those that leave it."""


@np.errstate(all="ignore")
def products_of(x: Reals, y: Reals, start: int, lags: range, balance: bool) -> tuple[Products, NDArray[np.bool_]]:
    """`y` is the window, which begins at sample `start` of `x`. The mask shows the pairs that are live there."""
    width, count = y.shape[1], len(lags)
    first, stop, inside = start - lags[-1], start + width - lags[0], x[:, start : start + width]
    reached = np.zeros((len(x), stop - first))  # every sample of x that some lag brings into the window
    present = x[:, max(first, 0) : max(stop, 0)]
    reached[:, max(-first, 0) :][:, : present.shape[1]] = present
    by_lag = sliding_window_view(reached, width, axis=1)[:, ::-1]
    correlations = [np.vecdot(by_lag, one[:, None]) for one in (by_lag[:, 0], y)]
    energies = [np.vecdot(one, one) for one in (inside, y, inside - y)]
    weights = 1 / energies[0][:, None] if balance else 1.0
    ends = np.hstack([reached[:, : count - 1][:, ::-1], reached[:, width:][:, ::-1]])
    is_live = (energies[0] != 0) & ((energies[1] != 0) if energies[1].all() else y.any(axis=1))
    return Products(weights * np.column_stack(correlations + energies), np.sqrt(weights) * ends), is_live


class Match(NamedTuple):
    coefficients: Reals
    energies: Reals
    """The energies of y, of x − y, of s * x − y and of s * x."""
    autocorrelation: Reals
    """That of x, from lag 0."""


def shift_and_rotation(matches: Iterable[Match], lags: range) -> tuple[float, float]:
    """The delay in samples and the advance of phase in degrees that best describe the filters, in the data's band.

    They are the time and the phase at the peak of the envelope of the correlation of s * x with x.
    """
    size = 4 << len(lags).bit_length()
    taper = np.cos(np.pi / 2 * np.arange(len(lags)) / len(lags)) ** 2 * np.where(np.arange(len(lags)), 2, 1)
    spectrum = np.zeros(size // 2 + 1, complex)
    for match in matches:
        spectrum += np.fft.rfft(match.coefficients, size) * np.fft.rfft(match.autocorrelation * taper, size).real
    spectrum[[0, -1]] /= 2
    analytic = np.fft.ifft(spectrum, size * _FINER)[: (len(lags) - 1) * _FINER + 1]
    peak = int(np.abs(analytic).argmax())
    return lags[0] + peak / _FINER, float(np.angle(analytic[peak], deg=True))


class MatchSums:
    """The normal equations of one filter. The products of the ends are quicker to add for many pairs at once."""

    def __init__(self, count: int) -> None:
        """For a filter of `count` lags."""
        self._count, self._sums, self._ends = count, np.zeros(2 * count + 3), np.zeros((count - 1, count - 1))
        self._waiting: list[Reals] = []

    @np.errstate(all="ignore")
    def add(self, products: Products) -> None:
        """The pairs are added one after another, so that the size of a block does not show."""
        self._sums = np.vstack([self._sums, products.sums]).sum(axis=0)
        self._waiting.append(products.ends.copy())

    @np.errstate(all="ignore")
    def add_waiting_ends(self) -> None:
        if self._waiting:
            entering, leaving = np.hsplit(np.vstack(self._waiting), 2)
            self._ends += entering.T @ entering - leaving.T @ leaving
            self._waiting.clear()

    @np.errstate(all="ignore")
    def solve(self, prewhitening: float) -> Match:
        self.add_waiting_ends()
        first_row, right_side, (of_x, of_y, before) = np.split(self._sums, [self._count, 2 * self._count])
        products = np.empty((self._count, self._count))
        products[0], products[:, 0] = first_row, first_row
        for row in range(1, len(products)):
            products[row, 1:] = products[row - 1, :-1] + self._ends[row - 1]
        normal = products / of_x + prewhitening * np.eye(len(products))
        if not np.isfinite([normal.sum(), of_y]).all() or not np.linalg.eigvalsh(normal)[0] > 1e-13 * normal.max():
            raise DataError("the normal equations are singular, or overflow. Raise --prewhitening, or scale the data.")
        s = np.asarray(np.linalg.solve(normal, right_side / of_x), float)
        of_result = s @ products @ s
        return Match(s, np.array([of_y, before, max(of_y - 2 * s @ right_side + of_result, 0), of_result]), first_row)
