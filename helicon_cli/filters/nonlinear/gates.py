"""Applies each trace's own filters, one for each gate, and blends their outputs as a bank would."""

import numpy as np
from numpy.typing import NDArray

from ...kernels import Integers, Reals
from ..design.prediction import Predictor
from ..terms import members_of

_NONE_YET = -(2**62)


def apply_gates(
    predictor: Predictor, traces: Reals, filters: Reals, middles: Integers, has_filter: NDArray[np.bool_]
) -> None:
    """Filters the traces in place.

    `filters`, `middles` and `has_filter` are indexed by gate and then by trace. A trace is left out of a gate that has
    no filter for it.
    """
    samples = traces.shape[1]
    given = traces.copy() if len(filters) > 1 else traces
    previous = np.full(len(traces), _NONE_YET)
    for gate, (own, middle, is_present) in enumerate(zip(filters, middles, has_filter, strict=True)):
        if not len(present := np.flatnonzero(is_present)):
            continue
        rows, is_last = _as_slice(present), gate == len(filters) - 1
        # A filter's output is used only between the middles of its neighbours.
        start = max(previous[rows].min() - predictor.lags[-1], 0)
        stop = samples if is_last or not has_filter[gate + 1].all() else max(middles[gate : gate + 2].max(), 0)
        if gate == 0 and is_present.all():
            predictor.apply(traces[:, :stop], own)
        else:
            result = given[rows] if is_last else given[rows].copy()
            predictor.apply(result[:, start:stop], own[rows])
            _take_over(traces, result, present, previous[rows], middle[rows])
        previous[rows] = middle[rows]


def _take_over(traces: Reals, later: Reals, rows: Integers, starts: Integers, stops: Integers) -> None:
    """Blends these rows into the `later` ones, linearly from each start to each stop, and replaces them after that."""
    stops = np.where(starts == _NONE_YET, starts, np.maximum(stops, starts))
    for alike in members_of(starts, stops, rows=len(rows)):
        start, stop = int(starts[alike[0]]), int(stops[alike[0]])
        first, last = (min(max(edge, 0), traces.shape[1]) for edge in (start, stop))
        here, there = _as_slice(rows[alike]), _as_slice(alike)
        change = later[there, first:last] - traces[here, first:last]
        change *= (np.arange(first, last) - start) / max(stop - start, 1)
        traces[here, first:last] += change
        traces[here, last:] = later[there, last:]


def _as_slice(rows: Integers) -> slice | Integers:
    return slice(rows[0], rows[-1] + 1) if rows[-1] - rows[0] == len(rows) - 1 else rows
