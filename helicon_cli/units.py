"""Times as users write them, and their conversion to samples."""

import math
import re
from dataclasses import dataclass

from .errors import DataError, UsageError

PER_SECOND = {"s": 1.0, "sec": 1.0, "ms": 1e3, "msec": 1e3, "us": 1e6, "µs": 1e6, "μs": 1e6}
"""How many of each unit make a second."""

UNIT = "|".join(sorted(PER_SECOND, key=len, reverse=True))
"""A regular expression for any of them."""

ON_SAMPLE = 1e-3
"""How far from a sample, in samples, a time may lie: enough for one printed with few digits."""

_TIME = rf"((?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?) *({UNIT})"


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1e3:.10g}ms"


def needs_interval(subject: str) -> str:
    return f"{subject} is a time, but the sample interval is not known. Set --dt, or count in samples."


def between_samples(subject: str, seconds: float, interval: float) -> str:
    earlier = math.floor(seconds / interval) * interval
    return (
        f"{subject} does not fall on a sample, since the interval is {milliseconds(interval)}. "
        f"The nearest are {milliseconds(earlier)} and {milliseconds(earlier + interval)}."
    )


@dataclass(frozen=True)
class Duration:
    """A number of samples, or of seconds."""

    amount: float
    in_seconds: bool = False

    @classmethod
    def parse(cls, text: str) -> "Duration":
        text = text.strip().lower()
        if re.fullmatch("[0-9]{1,15}", text):
            return cls(int(text))
        if (match := re.fullmatch(_TIME, text)) and float(match[1]) < 1e15:
            return cls(float(match[1]) / PER_SECOND[match[2]], in_seconds=True)
        raise UsageError(f"{text!r} is neither a time with its unit (24ms, 0.024s) nor a whole number of samples.")

    def __str__(self) -> str:
        return milliseconds(self.amount) if self.in_seconds else str(int(self.amount))

    def samples(self, interval: float | None, option: str) -> int:
        if not self.in_seconds:
            return int(self.amount)
        if interval is None:
            raise DataError(needs_interval(f"{option} {self}"))
        exact = self.amount / interval
        if abs(exact - round(exact)) > ON_SAMPLE:
            raise DataError(between_samples(f"{option} {self}", self.amount, interval))
        return round(exact)


def check_interval(seconds: float | None) -> None:
    if seconds is not None and (isinstance(seconds, str) or not 1e-15 <= seconds < 1e15):
        raise UsageError(f"the sample interval must be a positive number of seconds, not {seconds!r}.")
