"""--bandpass and --butterworth as they are given: once, or at several times."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import pairwise

from ...account import warn
from ...errors import UsageError
from ...units import Duration, Listed, Time
from ..terms import Terms
from . import zero_phase
from .combining import bank_at_times
from .recursive import Butterworth

Given = Listed | Mapping[Time, Listed]
"""One filter's numbers, or those of several by their times."""
AtInterval = Callable[[float], Terms]
_FEWEST_SAMPLES_APART = 10


def bandpass(given: Given) -> AtInterval:
    return _once_or_timed(
        given, "--bandpass", lambda one: partial(zero_phase.bandpass, zero_phase.bandpass_corners(one))
    )


def butterworth(given: Given, minimum_phase: bool) -> AtInterval:
    def make(one: Listed) -> AtInterval:
        return partial(Butterworth.parse(one).terms, minimum_phase=minimum_phase)

    return _once_or_timed(given, "--butterworth", make)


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


def _once_or_timed(given: Given, option: str, make: Callable[[Listed], AtInterval]) -> AtInterval:
    if not isinstance(given, Mapping):
        return partial(_checked, make(given), option)
    if not given:
        raise UsageError(f"{option} needs a filter at one time at least.")
    members = [(Duration.parse(time), make(one)) for time, one in given.items()]
    doubt_bare_times([time for time, _ in members], option)
    return partial(_checked, partial(bank_at_times, members, option), option)


def doubt_bare_times(times: Sequence[Duration], option: str) -> None:
    """Filters that are a few samples apart were probably meant to be seconds apart."""
    for earlier, later in pairwise(times):
        if not (earlier.in_seconds or later.in_seconds) and 0 < later.amount - earlier.amount < _FEWEST_SAMPLES_APART:
            warn(f"the times {earlier} and {later} of {option} count samples. Give them a unit, as in {later}s.")
            return


def _checked(make: AtInterval, option: str, interval: float) -> Terms:
    terms = make(interval)
    if not terms.lags.any():
        warn(zero_phase.above_nyquist(f"{option} changes nothing, since it cuts only above", interval))
    return terms
