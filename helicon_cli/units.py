"""Times as users write them, and their conversion to samples."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple, cast

from .errors import DataError, UsageError

_PREFIXES = {1.0: [""], 1e3: ["m", "milli"], 1e6: ["u", "µ", "μ", "micro"], 1e9: ["n", "nano"]}
_PER_SECOND = {
    prefix + name: count
    for count, prefixes in _PREFIXES.items()
    for prefix in prefixes
    for name in ["s", "sec", "secs", "second", "seconds"]
    if name != "s" or len(prefix) < 2
}

UNIT = r"(?:(?:milli|micro|nano|[muµμn])?sec(?:ond)?s?\.?|[muµμn]?s)"
"""A regular expression for a unit of time."""

ON_SAMPLE = 1e-3
"""How far from a sample, in samples, a time may lie: enough for one printed with few digits."""

NOTABLE_DELAY = 5
"""In samples. Recorders often begin a sample or two late, which nobody means anything by."""

_TIME = rf"((?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?) *({UNIT})"


def per_second(unit: str | None) -> float | None:
    """How many of this unit make a second, however it is spelt; None if it is no unit of time."""
    return _PER_SECOND.get((unit or "").lower().strip(" \"'").removeprefix("time").strip(" ()[].,_"))


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1e3 + 0.0:.10g}ms"


def same_interval(one: float, other: float) -> bool:
    """To the six digits that programs print."""
    return math.isclose(one, other, rel_tol=1e-5)


def needs_interval(subject: str) -> str:
    return f"{subject} is a time, but the sample interval is not known. Set --dt, or count in samples."


def between_samples(subject: str, seconds: float, interval: float) -> str:
    earlier = math.floor(seconds / interval) * interval
    return (
        f"{subject} does not fall on a sample, since the interval is {milliseconds(interval)}. "
        f"The nearest are {milliseconds(earlier)} and {milliseconds(earlier + interval)}."
    )


class Duration(NamedTuple):
    """A number of samples, or of seconds."""

    amount: float
    in_seconds: bool = False

    @classmethod
    def parse(cls, given: "Time", *, signed: bool = False) -> "Duration":
        if isinstance(given, Duration):
            return given
        text = str(given).strip().lower()
        sign, size = (-1, text[1:]) if signed and text.startswith("-") else (1, text)
        if re.fullmatch("[0-9]{1,15}", size):
            return cls(sign * int(size))
        if (match := re.fullmatch(_TIME, size)) and (unit := per_second(match[2])) and float(match[1]) < 1e15:
            return cls(sign * float(match[1]) / unit, in_seconds=True)
        raise UsageError(f"{text!r} is neither a time with its unit (24ms, 0.024s) nor a whole number of samples.")

    def __str__(self) -> str:
        return milliseconds(self.amount) if self.in_seconds else str(int(self.amount))

    def exactly(self, interval: float | None, option: str) -> float:
        """In samples, with the fraction."""
        if not self.in_seconds:
            return self.amount
        if interval is None:
            raise DataError(needs_interval(f"{option} {self}"))
        return self.amount / interval

    def samples(self, interval: float | None, option: str) -> int:
        """For a time that has to fall on a sample."""
        exact = self.exactly(interval, option)
        if interval and abs(exact - round(exact)) > ON_SAMPLE:
            raise DataError(between_samples(f"{option} {self}", self.amount, interval))
        return round(exact)

    def nearest(self, interval: float | None, option: str) -> int:
        """The nearest number of samples. Halves go up, whatever the division left in the last digit."""
        return math.floor(self.exactly(interval, option) + 0.5 + 1e-9)


Time = int | str | Duration
"""A count of samples, or a time with its unit, such as "24ms"."""


class Span(NamedTuple):
    """Two times. None leaves that end open."""

    start: Duration | None = None
    stop: Duration | None = None

    @classmethod
    def parse(cls, given: "Times", *, signed: bool = False) -> "Span":
        ends = [end or None for end in given.split(":")] if isinstance(given, str) else given
        if not isinstance(ends, list | tuple) or len(ends) != 2:
            raise UsageError(f"{given!r} is not a range. Write it as 400ms:3s, or in samples as 100:750.")
        return cls(*(None if end is None else Duration.parse(end, signed=signed) for end in ends))

    @property
    def in_seconds(self) -> bool:
        return any(end and end.in_seconds for end in self)

    def __str__(self) -> str:
        return f"{self.start or ''}:{self.stop or ''}"


Times = str | tuple[Time | None, Time | None]
"""A range, as "400ms:3s" or (100, 750)."""


def parse_gates(given: "Times | Sequence[Times]") -> tuple[Span, ...]:
    """One range or several: "1s:2s,2s:4s", or a list of ranges."""
    if isinstance(given, str):
        return tuple(Span.parse(part.strip()) for part in given.split(","))
    if isinstance(given, list | tuple) and given and all(map(_is_range, given)):
        return tuple(Span.parse(cast(Times, one)) for one in given)
    return (Span.parse(cast(Times, given)),)


def _is_range(given: object) -> bool:
    return (
        ":" in given if isinstance(given, str) else isinstance(given, list | tuple) and not isinstance(given, Duration)
    )


def check_interval(seconds: float | None) -> None:
    if seconds is not None and (isinstance(seconds, str) or not 1e-15 <= seconds < 1e15):
        raise UsageError(f"the sample interval must be a positive number of seconds, not {seconds!r}.")
