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


class Band(NamedTuple):
    """A banded triangular matrix: one term for each diagonal that is not zero.

    Row k takes sample k - lag in a forward sweep, and sample k + lag in a backward one.
    """

    lags: Integers
    """Falling, which is the order in which terms are summed."""
    values: Numbers
    """One for each term, or a row of them for each trace, or one for each piece."""
    pieces: Pieces | None = None

    @property
    def reach(self) -> int:
        """The longest lag."""
        return int(self.lags[0]) if len(self.lags) else 0

    def within(self, samples: int) -> "Band":
        """A stationary band without the terms that reach nothing in a signal this long."""
        felt = self.lags < samples
        return Band(self.lags[felt], self.values[felt])

    def astype(self, dtype: np.dtype[Any]) -> "Band":
        """The same band, for traces of this type."""
        if self.values.dtype == dtype:
            return self
        pieces = self.pieces and self.pieces._replace(slopes=self.pieces.slopes.astype(dtype))
        return Band(self.lags, self.values.astype(dtype), pieces)

    def diagonal(self, term: int, samples: int) -> Numbers:
        """One term's coefficient in each row, shaped to multiply an array of traces."""
        if self.pieces is None:
            column = np.atleast_2d(self.values)[:, term, None]
            return np.broadcast_to(column, (len(column), samples))
        first, starts, slopes = self.pieces
        rows = np.arange(samples)
        piece = first[term] + np.searchsorted(starts[first[term] + 1 : first[term + 1]], rows, "right")
        blended: Numbers = self.values[piece] + slopes[piece] * (rows - starts[piece])
        return blended[None]
