"""A running median across traces."""

import numpy as np

from ..band import Reals


@np.errstate(all="ignore")
def running_median(values: Reals, width: int, first: int, results: Reals) -> None:
    """The results are those of the rows from `first` on."""
    width, columns = min(width, len(values)), np.arange(values.shape[1])
    starts = np.clip(first + np.arange(len(results)) - width // 2, 0, len(values) - width)
    for start in np.unique(starts):
        window = np.sort(values[start : start + width] + 0.0, axis=0)  # NaN comes last, and there is one kind of zero
        counts = np.count_nonzero(window == window, axis=0)
        lower, upper = window[(counts - 1) // 2, columns], window[counts // 2, columns]
        results[starts == start] = np.where(counts % 2, upper, (lower + upper) / 2)
