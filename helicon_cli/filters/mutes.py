"""Tells the zeros of a mute from data that happens to be zero."""

import numpy as np
from numpy.typing import NDArray

from ..kernels import Numbers

_LONG_RUN = 10
"""Fewer zeros in a row are taken for data that happens to be zero, and fewer other samples for spikes."""


def mutes(traces: Numbers) -> NDArray[np.bool_] | None:
    """Which samples are zeros at either end of a trace, or in a long run; None if there are none."""
    count, samples = traces.shape
    is_zero = np.zeros((count, samples + 2), bool)  # a margin at each end keeps runs within their trace
    np.equal(traces, 0, out=is_zero[:, 1:-1])
    flat = is_zero.reshape(-1)
    starts, stops = (np.flatnonzero(flat[1:] != flat[:-1]) + 1).reshape(-1, 2).T
    touches_end = (starts % (samples + 2) == 1) | (stops % (samples + 2) == samples + 1)
    is_data = ~touches_end & (stops - starts < _LONG_RUN)
    for step in range(_LONG_RUN - 1):
        flat[np.minimum(starts[is_data] + step, stops[is_data] - 1)] = False
    return None if is_data.all() else is_zero[:, 1:-1]


def are_isolated_spikes(traces: Numbers) -> NDArray[np.bool_]:
    """Which traces are mostly zeros, with no long run of other samples, as a blocky log's reflectivity is."""
    is_set = traces != 0
    is_sparse = np.asarray(2 * np.count_nonzero(is_set, axis=1) < traces.shape[1])
    counts = np.cumsum(np.pad(is_set[is_sparse], [(0, 0), (_LONG_RUN, 0)]), axis=1)
    is_sparse[is_sparse] = (counts[:, _LONG_RUN:] - counts[:, :-_LONG_RUN] < _LONG_RUN).all(axis=1)
    return is_sparse
