"""The plain values that the kernels take."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Integers = NDArray[np.int64]
Reals = NDArray[np.float64]
Numbers = NDArray[Any]
"""float64 or complex128."""

MARGIN = 64
"""Spare samples at each end of a window, as in c/kernel.h."""
DENSE_COLUMNS = 16
"""A dense matrix has a multiple of this many columns, as in c/kernel.h."""


class Coding(NamedTuple):
    """How a file stores one real number."""

    kind: str
    """`f` IEEE float, `x` IBM float, `i` signed or `u` unsigned integer."""
    width: int
    big_endian: bool


class Pieces(NamedTuple):
    """Makes each diagonal of a band a piecewise linear function of the row k.

    Term t owns pieces first[t] to first[t + 1]. Piece p holds from row starts[p] until the next
    piece, and there the coefficient is values[p] + slopes[p] (k - starts[p]).
    """

    first: Integers
    starts: Integers
    slopes: Numbers


class Columns(NamedTuple):
    """Gives each column of a lower-triangular matrix its own coefficients, as in a Cholesky factor.

    values[t, j] is term t in column j. The stored column `settled` stands for `repeats` more after
    it. A forward sweep works with the matrix, and a backward one with its adjoint.
    """

    settled: int
    repeats: int


class Band(NamedTuple):
    """A banded matrix: one term for each diagonal that is not zero.

    Row k takes sample k - lag in a forward sweep, and sample k + lag in a backward one. Only a
    product can have negative lags.
    """

    lags: Integers
    """The lags in falling order, which is the order in which terms are summed."""
    values: Numbers
    """The coefficients: one for each term, or a row of them for each trace, or as `varies` describes."""
    varies: Pieces | Columns | None = None

    @property
    def reach(self) -> int:
        """How far a row reads back."""
        return max(int(self.lags[0]), 0) if len(self.lags) else 0

    @property
    def lead(self) -> int:
        """How far a row reads ahead."""
        return max(-int(self.lags[-1]), 0) if len(self.lags) else 0

    def within(self, samples: int) -> "Band":
        """The band without the terms that reach nothing in a signal this long."""
        in_reach = np.abs(self.lags) < samples
        if not isinstance(self.varies, Pieces):
            return Band(self.lags[in_reach], self.values[in_reach], self.varies)
        first, starts, slopes = self.varies
        own = np.repeat(in_reach, np.diff(first))
        pieces = Pieces(np.append(0, np.cumsum(np.diff(first)[in_reach])), starts[own], slopes[own])
        return Band(self.lags[in_reach], self.values[own], pieces)

    def delayed(self, samples: int) -> "Band":
        """The band of a bank, for traces that begin this many samples later."""
        assert isinstance(self.varies, Pieces)
        return self._replace(varies=self.varies._replace(starts=self.varies.starts - samples))

    def astype(self, dtype: np.dtype[Any]) -> "Band":
        """The same band, for traces of this type."""
        if self.values.dtype == dtype:
            return self
        varies = self.varies
        if isinstance(varies, Pieces):
            varies = varies._replace(slopes=varies.slopes.astype(dtype))
        return Band(self.lags, self.values.astype(dtype), varies)

    def diagonal(self, term: int, rows: Integers, backward: bool = False) -> Numbers:
        """One term's coefficient in each of these rows, shaped to multiply an array of traces."""
        if self.varies is None:
            column = np.atleast_2d(self.values)[:, term, None]
            return np.broadcast_to(column, (len(column), len(rows)))
        if isinstance(self.varies, Columns):
            settled, repeats = self.varies
            columns = rows if backward else np.maximum(rows - self.lags[term], 0)
            stored = np.atleast_2d(self.values[term, columns - np.clip(columns - settled, 0, repeats)])
            return stored.conj() if backward else stored
        first, starts, slopes = self.varies
        piece = first[term] + np.searchsorted(starts[first[term] + 1 : first[term + 1]], rows, "right")
        return np.atleast_2d(self.values[piece] + slopes[piece] * (rows - starts[piece]))
