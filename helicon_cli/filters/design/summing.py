"""One filter for many traces, or one for each value of some header words; with several gates, a bank."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...errors import DataError
from ...kernels import Integers, Reals
from ..members import Key, key_name
from ..terms import Terms
from ..written.reading import LARGEST_FILE
from ..written.writing import too_many_filters
from .estimating import WaveletPhase, wavelet_of
from .prediction import NO_SOLUTION, Predictor

_FEWEST_BYTES_IN_A_ROW = 22
_IDENTITY = np.ones(1), np.zeros(1, np.int64)


class Sums:
    """Autocorrelations, added strictly in order so that the size of a block does not show.

    Auxiliary traces are summed apart, and serve only if there are no others.
    """

    def __init__(self, predictor: Predictor, words: Sequence[str], balance: bool) -> None:
        self._predictor, self._words, self._balance = predictor, words, balance
        self._rows: dict[Key, int] = {}
        self._sums = np.zeros((1, 2, len(predictor.gates), predictor.gap + predictor.length))
        self._counts = np.zeros(2, np.int64)
        self._live: set[int] = set()

    @np.errstate(all="ignore")
    def add(
        self, correlations: Reals, keys: list[Key], chosen: NDArray[np.bool_], is_auxiliary: NDArray[np.bool_]
    ) -> None:
        """Adds autocorrelations, indexed by gate, trace and lag.

        Traces that are not `chosen` have zeros, but their key still gets a filter.
        """
        rows = np.array([self._rows.setdefault(key, len(self._rows)) for key in keys])
        is_live = correlations[:, :, 0] != 0
        self._live.update(rows[is_live.any(axis=0) & ~is_auxiliary].tolist())
        terms = len(self._live) * len(correlations) * self._predictor.length
        if terms * _FEWEST_BYTES_IN_A_ROW + 8 * len(self._rows) > LARGEST_FILE:
            raise too_many_filters()
        if len(self._rows) > len(self._sums):
            self._sums = np.concatenate([self._sums, np.zeros((len(self._rows), *self._sums.shape[1:]))])
        if self._balance:
            correlations[is_live] /= correlations[is_live, :1]
        np.add.at(self._sums, (rows, is_auxiliary.astype(int)), correlations.swapaxes(0, 1))
        self._counts += np.bincount(is_auxiliary[chosen], minlength=2)

    @property
    def traces(self) -> int:
        """How many traces the filters come from."""
        return int(self._counts[0] or self._counts[1])

    def _of(self, key: Key) -> Reals:
        return np.asarray(self._sums[self._rows[key], 0 if self._counts[0] else 1])

    def empty_gates(self, key: Key) -> int:
        return int(np.count_nonzero(self._of(key)[:, 0] == 0))

    def filters(self, dt: float | None, middles: Integers, wavelet: WaveletPhase | None) -> Terms:
        """An empty gate is left out. A key with nothing to design on gets the filter 1, which changes nothing."""
        if not self.traces:
            raise DataError("there are no traces to design on. If --where leaves none, see `helicon info --ranges`.")
        keys = sorted(self._rows)
        sums = np.array([self._of(key) for key in keys])
        is_live = sums[:, :, 0] != 0
        if not is_live.any():
            raise DataError("the data is all zero in the window, so nothing can be predicted. Choose another --window.")
        made = iter(self._made(sums[is_live], [keys[row] for row in is_live.nonzero()[0]], wavelet))
        is_written = is_live.copy()
        is_written[:, 0] |= ~is_live.any(axis=1)
        members = [next(made) if live else _IDENTITY for live in is_live[is_written]]
        owners, gates = (np.repeat(index, [len(lags) for _, lags in members]) for index in is_written.nonzero())

        coefficients, lags = map(np.concatenate, zip(*members, strict=True))
        values = np.array(keys, np.int64)[owners]
        is_bank = len(middles) > 1
        key_column = values[:, 0] if len(self._words) == 1 else values
        return Terms(
            coefficients,
            lags,
            starts=middles[gates] if is_bank else None,
            interpolate="linear" if is_bank else "step",
            nonstationary="combination" if is_bank else "convolution",
            dt=dt,
            word=",".join(self._words) or None,
            keys=key_column if self._words else None,
        )

    def _made(self, sums: Reals, keys: list[Key], wavelet: WaveletPhase | None) -> list[tuple[Reals, Integers]]:
        """Coefficients and lags for each autocorrelation."""
        predictor = self._predictor
        filters = sums if wavelet else predictor.error_filters(sums)
        if (failed := ~np.isfinite(filters).all(axis=1)).any():
            raise DataError(f"{key_name(self._words, keys[failed.argmax()]) or 'the data'} {NO_SOLUTION}")
        if wavelet:
            return [
                (one.coefficients, one.lags) for one in (wavelet_of(r, wavelet, predictor.prewhitening) for r in sums)
            ]
        lags = predictor.lags
        return [(row, lags) for row in filters]
