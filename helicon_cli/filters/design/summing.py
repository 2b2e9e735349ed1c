"""One prediction-error filter for many traces, or one for each value of a header word."""

import numpy as np
from numpy.typing import NDArray

from ...errors import DataError
from ...kernels import Integers, Reals
from ..terms import Terms
from ..written.reading import LARGEST_FILE
from ..written.writing import too_many_filters
from .prediction import NO_SOLUTION, Predictor

_FEWEST_BYTES_IN_A_ROW = 22


class Sums:
    """Autocorrelations, added strictly in order so that the size of a block does not show.

    Auxiliary traces are summed apart, and serve only if there are no others.
    """

    def __init__(self, predictor: Predictor, word: str | None, balance: bool) -> None:
        self._predictor, self._word, self._balance = predictor, word, balance
        self._rows: dict[int, int] = {}
        self._sums = np.zeros((1, 2, predictor.gap + predictor.length))
        self._counts = np.zeros(2, np.int64)
        self._live: set[int] = set()

    @np.errstate(all="ignore")
    def add(
        self, correlations: Reals, keys: Integers, chosen: NDArray[np.bool_], is_auxiliary: NDArray[np.bool_]
    ) -> None:
        """Traces that are not `chosen` have zeros, but their value of the word still gets a filter."""
        values, place = np.unique(keys, return_inverse=True)
        rows = np.array([self._rows.setdefault(value, len(self._rows)) for value in values.tolist()])[place]
        is_live = correlations[:, 0] != 0
        self._live.update(rows[is_live & ~is_auxiliary].tolist())
        if (len(self._live) * self._predictor.length * _FEWEST_BYTES_IN_A_ROW) + 8 * len(self._rows) > LARGEST_FILE:
            raise too_many_filters()
        if len(self._rows) > len(self._sums):
            self._sums = np.concatenate([self._sums, np.zeros((len(self._rows), *self._sums.shape[1:]))])
        if self._balance:
            correlations[is_live] /= correlations[is_live, :1]
        np.add.at(self._sums, (rows, is_auxiliary.astype(int)), correlations)
        self._counts += np.bincount(is_auxiliary[chosen], minlength=2)

    @property
    def traces(self) -> int:
        """How many the filters come from."""
        return int(self._counts[0] or self._counts[1])

    def has_filter(self, key: int) -> bool:
        return bool(self._sums[self._rows[key], 0 if self._counts[0] else 1, 0])

    def filters(self, dt: float | None) -> Terms:
        """A value with nothing to design on gets the filter 1, which changes nothing."""
        if not self.traces:
            raise DataError("there are no traces to design on. If --where leaves none, see `helicon info --ranges`.")
        keys = np.array(sorted(self._rows))
        sums = self._sums[[self._rows[key] for key in keys.tolist()], 0 if self._counts[0] else 1]
        if not sums[:, 0].any():
            raise DataError("the data is all zero in the window, so nothing can be predicted. Choose another --window.")
        filters = self._predictor.error_filters(sums)
        if (failed := ~np.isfinite(filters).all(axis=1)).any():
            raise DataError(f"{f'{self._word} {keys[failed.argmax()]}' if self._word else 'the data'} {NO_SOLUTION}")
        member, term = np.nonzero((sums[:, :1] != 0) | (self._predictor.lags == 0))
        lags = self._predictor.lags[term]
        return Terms(filters[member, term], lags, dt=dt, word=self._word, keys=keys[member] if self._word else None)
