"""A formula that is given once, or at several times down the trace."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from ...account import warn
from ...errors import UsageError
from ...units import Duration, Listed, Time
from ..terms import Terms, provenance_of, stacked, with_provenance
from .formula import AtInterval, Given

_FEWEST_SAMPLES_APART = 10


def from_words(words: Sequence[str], option: str) -> Given:
    """The values of a repeated option."""
    if len(words) == 1 and ":" not in words[0]:
        return words[0]
    if not all(":" in word for word in words):
        raise UsageError(
            f"{option} is given twice. For a filter that changes with time, put a time before each, as in 500ms:. "
            "To apply two filters, use `helicon chain`."
        )
    timed: dict[Time, Listed] = {time: numbers for time, _, numbers in (word.partition(":") for word in words)}
    if len(timed) < len(words):
        raise UsageError(f"the times of {option} must rise, and one is given twice.")
    return timed


def parse_times(given: Sequence[Time], option: str) -> list[Duration]:
    """Filters that are a few samples apart were probably meant to be seconds apart."""
    if not (times := [Duration.parse(time) for time in given]):
        raise UsageError(f"{option} needs a value at one time at least.")
    for earlier, later in pairwise(times):
        if not (earlier.in_seconds or later.in_seconds) and 0 < later.amount - earlier.amount < _FEWEST_SAMPLES_APART:
            warn(f"the times {earlier} and {later} of {option} count samples. Give them a unit, as in {later}s.")
            break
    return times


def rising_samples(times: Sequence[Duration], option: str, interval: float) -> list[int]:
    samples = [time.nearest(interval, option) for time in times]
    if (np.diff(samples) <= 0).any():
        raise UsageError(
            f"the times of {option} must rise, by a sample or more, and {', '.join(map(str, times))} do not."
        )
    return samples


def once_or_timed(given: Given, option: str, make: Callable[[Listed], AtInterval]) -> Callable[..., Terms]:
    """`make` gives the filter for one set of numbers. The result passes any keywords on to each filter."""
    if not isinstance(given, Mapping):
        return make(given)
    return partial(_bank, parse_times(list(given), option), [make(one) for one in given.values()], option)


def _bank(times: Sequence[Duration], members: Sequence[AtInterval], option: str, interval: float, **how: bool) -> Terms:
    """Each filter holds at its time, and their outputs are blended linearly."""
    starts, filters = rising_samples(times, option, interval), [make(interval, **how) for make in members]
    bank = stacked(filters, starts=starts, interpolate="linear", nonstationary="combination", dt=interval)
    timed = tuple(start for start, time in zip(starts, times, strict=True) if time.in_seconds)
    lowest = min(filter(None, (provenance_of(one).passband for one in filters)))
    return with_provenance(bank, provenance_of(filters[0])._replace(timed_starts=timed, passband=lowest))
