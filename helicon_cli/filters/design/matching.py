"""The least-squares filter s that makes traces x look like traces y: it minimises Σ ‖s * x − y‖² + P Σ ‖x‖² ‖s‖².

Samples of x outside the window also reach into it, so the normal equations are not Toeplitz. Along each diagonal they
change only by the samples that enter and leave at the window's two ends. So a pair of traces costs two correlations,
and the products of those ends.
"""

from typing import NamedTuple

import numpy as np

from ...errors import DataError
from ...kernels import Reals

MOST_LAGS = 2048


class Pair(NamedTuple):
    """What one pair of traces adds to the normal equations."""

    first_row: Reals
    right_side: Reals
    energies: Reals
    """The energies of x, of y and of x − y, inside the window."""
    entering: Reals
    leaving: Reals


@np.errstate(all="ignore")
def measure_pair(x: Reals, y: Reals, start: int, lags: range, balance: bool) -> Pair | None:
    """`y` is the window, which begins at sample `start` of `x`. None if either trace is all zero there."""
    inside = x[start : start + len(y)]
    if not (energy := inside @ inside) or not y.any():
        return None
    first, stop = start - lags[-1], start + len(y) - lags[0]
    reached = np.zeros(stop - first)  # every sample of x that some lag brings into the window
    present = x[max(first, 0) : max(stop, 0)]
    reached[max(-first, 0) :][: len(present)] = present
    ends = len(lags) - 1
    first_row, right_side = (np.correlate(reached, one, "valid")[::-1] for one in (reached[ends:], y))
    energies = np.array([energy, y @ y, (inside - y) @ (inside - y)])
    weight = 1 / energy if balance else 1.0
    entering, leaving = (np.sqrt(weight) * end[::-1] for end in (reached[:ends], reached[len(y) :]))
    return Pair(weight * first_row, weight * right_side, weight * energies, entering, leaving)


class Match(NamedTuple):
    coefficients: Reals
    energies: Reals
    """The energies of y, of x − y and of s * x − y."""


class MatchSums:
    """The normal equations of one filter. The products of the ends are quicker to add for many pairs at once."""

    def __init__(self, count: int) -> None:
        """For a filter of `count` lags."""
        self._first_row, self._right_side, self._energies = np.zeros(count), np.zeros(count), np.zeros(3)
        self._ends = np.zeros((count - 1, count - 1))
        self._waiting: list[Pair] = []

    @np.errstate(all="ignore")
    def add(self, pair: Pair) -> None:
        self._first_row += pair.first_row
        self._right_side += pair.right_side
        self._energies += pair.energies
        self._waiting.append(pair)

    @np.errstate(all="ignore")
    def add_waiting_ends(self) -> None:
        if self._waiting:
            entering, leaving = np.array([(pair.entering, pair.leaving) for pair in self._waiting]).swapaxes(0, 1)
            self._ends += entering.T @ entering - leaving.T @ leaving
            self._waiting.clear()

    @np.errstate(all="ignore")
    def solve(self, prewhitening: float) -> Match:
        self.add_waiting_ends()
        products = np.empty((len(self._first_row),) * 2)
        products[0], products[:, 0] = self._first_row, self._first_row
        for row in range(1, len(products)):
            products[row, 1:] = products[row - 1, :-1] + self._ends[row - 1]
        of_x, of_y, before = self._energies
        normal = products / of_x + prewhitening * np.eye(len(products))
        if not np.isfinite([normal.sum(), of_y]).all() or not np.linalg.eigvalsh(normal)[0] > 1e-13 * normal.max():
            raise DataError("the normal equations are singular, or overflow. Raise --prewhitening, or scale the data.")
        s = np.asarray(np.linalg.solve(normal, self._right_side / of_x), float)
        return Match(s, np.array([of_y, before, max(of_y - 2 * s @ self._right_side + s @ products @ s, 0)]))
