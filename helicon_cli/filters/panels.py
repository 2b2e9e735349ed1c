"""The form of work across traces: a function on a panel, which has a row for each trace of a part of one gather."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ..errors import UsageError
from ..kernels import Numbers, Reals
from ..units import Duration, Time

UNPREDICTED = "live but copied, since too many around them are dead"
SHORTEST_PATCH = 8

PatchSize = str | Sequence[Time]
"""A time and a number of traces, as "500ms,24" or ("500ms", 24)."""


class Patch(NamedTuple):
    time: Duration
    traces: int

    @classmethod
    def parse(cls, given: PatchSize, example: str) -> "Patch":
        sizes = given.split(",") if isinstance(given, str) else given if isinstance(given, Sequence) else []
        if len(sizes) != 2 or (traces := Duration.parse(sizes[1])).in_seconds:
            raise UsageError(f"--patch takes a time and a number of traces, such as {example}, not {given!r}.")
        return cls(Duration.parse(sizes[0]), int(traces.amount))

    def samples(self, interval: float | None) -> int:
        if (samples := self.time.nearest(interval, "--patch")) < SHORTEST_PATCH:
            raise UsageError(f"--patch {self.time} is under {SHORTEST_PATCH} samples long. Lengthen it.")
        return samples


class Panel(NamedTuple):
    """Other threads may be reading a panel, so it has to stay as it is."""

    samples: Numbers
    wanted: slice
    """The rows whose results are wanted. The others are only their neighbours."""
    is_live: NDArray[np.bool_]
    """False for a trace that is marked as dead or has NaN. Its samples are zero."""
    partners: Numbers | None = None
    """The traces at the same places in a second input."""

    @classmethod
    def whole(cls, samples: Numbers, partners: Numbers | None = None) -> "Panel":
        return cls(samples, slice(0, len(samples)), np.ones(len(samples), bool), partners)


class PanelResult(NamedTuple):
    """A function's result, with a row for each trace that was wanted."""

    samples: Numbers
    marks: Mapping[str, NDArray[np.bool_]]
    """What the account is to say, and of which traces."""
    is_copied: NDArray[np.bool_] | bool = False
    """The traces that the function could not work on. --reject leaves them as they are too."""
    losses: Reals | None = None
    """The share of each trace's energy that was taken out, if -v is to name the greatest."""
    energies: tuple[Reals, Reals] | None = None
    """Each trace's energy before and after, if -v is to give the share of all that was taken out."""


class PanelFunction(Protocol):
    name: str
    reach: int
    """How many neighbours a trace needs on each side. Each panel begins a multiple of this into its gather."""
    fewest_traces: int
    """If this is 1, the function works on each trace alone, and needs no gathers."""
    too_few: str
    """What the warning says of a gather with fewer traces."""

    def __call__(self, panel: Panel, /) -> PanelResult: ...


def scale_of(peak: float) -> float:
    """A power of two to divide samples by, so that no square overflows. It changes no digit."""
    return float(2.0 ** np.clip(np.frexp(peak)[1], -1000, 1000))


def with_neighbours(combine: np.ufunc, values: NDArray[Any], axis: int) -> NDArray[Any]:
    """Each value combined with the one before it and the one after."""
    # Whole arrays are far quicker than their short rows. Only the ends of the axis then have to be done again.
    flat, step = values.ravel(), math.prod(values.shape[axis + 1 :])
    if values.shape[axis] == 1 or not values.size:
        return values.copy()
    result = np.empty(values.shape, values.dtype)
    inner = result.reshape(-1)[step:-step]
    combine(combine(flat[step:-step], flat[: -2 * step], out=inner), flat[2 * step :], out=inner)
    into, given = result.swapaxes(0, axis), values.swapaxes(0, axis)
    into[0], into[-1] = combine(given[0], given[1]), combine(given[-1], given[-2])
    return result


class Rejection:
    """--reject: the input less a function's result."""

    def __init__(self, function: PanelFunction) -> None:
        self._function, self.name, self.reach = function, function.name, function.reach
        self.fewest_traces, self.too_few = function.fewest_traces, function.too_few

    @np.errstate(all="ignore")
    def __call__(self, panel: Panel) -> PanelResult:
        outcome, given = self._function(panel), panel.samples[panel.wanted]
        rejected = given - outcome.samples
        rejected[outcome.is_copied] = given[outcome.is_copied]
        return outcome._replace(samples=rejected)
