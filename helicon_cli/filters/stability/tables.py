"""Judges thousands of filters at once, by following all their impulse responses together."""

import numpy as np

from ... import kernels
from ...errors import about
from ...kernels import Band, Integers, Reals
from ..members import Members
from .growth import MOST_GROWTH
from .verdict import Precision, Stability

_MOST_AT_ONCE = 2**20
_RUNNERS_UP = 8


def check_members(members: Members, samples: int, allow_unstable: bool, precision: Precision) -> str | None:
    """Raise if any member's inverse may not run. Returns the first warning that is due."""
    warning = None
    for number in least_stable_members(members, samples).tolist():
        with about(name := members.name(number)):
            found = Stability(members.member(number), samples).check(allow_unstable, precision)
        warning = warning or (f"{name}: {found}" if name and found else found)
    return warning


def least_stable_members(members: Members, samples: int) -> Integers:
    """The members that could be refused, and the few that come closest, the worst first."""
    if len(members) == 1:
        return np.zeros(1, np.int64)
    if members.terms.starts is not None:
        growths = [Stability(members.member(number), samples).growth.factor for number in range(len(members))]
        return np.argsort(-np.array(growths), kind="stable")[:_RUNNERS_UP]
    step = min(max(_MOST_AT_ONCE // samples, 1), 256)
    count = len(members)
    peaks, tails, gains = np.hstack(
        [_measure([members.band(n) for n in range(at, min(at + step, count))], samples) for at in range(0, count, step)]
    )
    worst = np.argsort(-peaks, kind="stable")
    chosen = [*worst[peaks[worst] >= MOST_GROWTH], *np.argsort(-tails, kind="stable")[:_RUNNERS_UP], gains.argmax()]
    return np.array(list(dict.fromkeys(chosen)))


@np.errstate(all="ignore")
def _measure(bands: list[Band], samples: int) -> Reals:
    """For each band: the peak of its inverse's impulse response, the peak of the second half, and the noise gain."""
    lags = np.array(sorted({0}.union(*(band.lags.tolist() for band in bands))))
    table = np.zeros((len(bands), len(lags)), bands[0].values.dtype)
    for row, band in zip(table, bands, strict=True):
        row[np.searchsorted(lags, band.lags)] = band.values
    is_causal = ~table[:, (lags < 0) & (lags > -samples)].any(axis=1)
    table, lags = table[:, lags >= 0], lags[lags >= 0]
    table = table / table[:, :1]
    others = np.abs(table[:, 1:]).sum(axis=1)
    measures = np.array([np.ones(len(table)), np.zeros(len(table)), np.zeros(len(table))])
    if (unsure := ~(others < 0.99)).any():  # otherwise the first coefficient outweighs the rest
        responses = np.zeros((np.count_nonzero(unsure), samples), table.dtype)
        responses[:, 0] = 1
        kernels.sweep(responses, Band(lags[::-1].copy(), table[unsure, ::-1].copy()), solve=True)
        sizes = np.abs(responses)
        gains = np.linalg.norm(sizes, axis=1) * np.linalg.norm(table[unsure], axis=1)
        measures[:, unsure] = sizes.max(axis=1), sizes[:, samples // 2 :].max(axis=1), gains
    measures[:, ~is_causal | np.isnan(table[:, 0])] = np.inf
    return np.nan_to_num(measures, nan=np.inf, posinf=np.inf)
