"""Times and frequencies as users write them, and the conversion of times to samples."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple, cast

from .errors import DataError, UsageError

_PREFIXES = {1.0: [""], 1e3: ["m", "milli"], 1e6: ["u", "µ", "μ", "micro"], 1e9: ["n", "nano"], 1e12: ["p", "pico"]}
_PER_SECOND = {
    prefix + name: count
    for count, prefixes in _PREFIXES.items()
    for prefix in prefixes
    for name in ["s", "sec", "secs", "second", "seconds"]
    if name != "s" or len(prefix) < 2
}

UNIT = r"(?:(?:milli|micro|nano|pico|[muµμnp])?sec(?:ond)?s?\.?|[muµμnp]?s)"
"""A regular expression for a unit of time."""

ON_SAMPLE = 1e-3
"""How far from a sample, in samples, a time may lie: enough for one printed with few digits."""

FLOAT32_PRECISION = 2.0**-23

NOTABLE_DELAY = 5
"""A recording delay of up to this many samples draws no warning, since recorders often begin a little late."""

_TIME = rf"((?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?) *({UNIT})"


def per_second(unit: str | None) -> float | None:
    """How many of this unit make a second, however it is spelt; None if it is no unit of time."""
    return _PER_SECOND.get((unit or "").lower().strip(" \"'").removeprefix("time").strip(" ()[].,_"))


def time_unit(seconds: float) -> tuple[str, float]:
    """The unit that suits a time, and how many of that unit make a second."""
    if seconds == 0 or abs(seconds) >= 0.99e-4:
        return "ms", 1e3
    return ("us", 1e6) if abs(seconds) >= 0.99e-6 else ("ns", 1e9)


def time_text(seconds: float) -> str:
    """A time as an option would take it: 4ms, 66us or 0.4ns."""
    name, count = time_unit(seconds)
    return f"{seconds * count + 0.0:.10g}{name}"


def frequency_unit(hertz: float) -> tuple[str, float]:
    """The unit that suits a frequency, and its size in hertz."""
    units = ("GHz", 1e9), ("MHz", 1e6), ("kHz", 1e3)
    return next(((name, size) for name, size in units if abs(hertz) >= size * (1 - 1e-9)), ("Hz", 1.0))


def frequency_text(hertz: float) -> str:
    name, size = frequency_unit(hertz)
    return f"{hertz:g} Hz" if name == "Hz" else f"{hertz / size:g}{name}"


def rounded_frequency(hertz: float) -> str:
    return frequency_text(float(f"{hertz:.3g}"))


class Frequency(NamedTuple):
    hertz: float
    unit: float | None = None
    """The size in hertz of the unit that it was written with; None for a bare number."""

    @classmethod
    def parse(cls, given: "Hertz") -> "Frequency":
        """Raises ValueError or TypeError for what is no finite frequency."""
        number, unit = given, None
        if isinstance(given, str) and (match := re.fullmatch(r"(.*?)([kmg]?)(hz)\s*", given, re.IGNORECASE)):
            number, prefix = match[1], match[2]
            if prefix == "m" and match[3] != "Hz":
                raise UsageError(f"{given!r} could be megahertz or millihertz. Write MHz or mHz.")
            unit = 1e-3 if prefix == "m" else {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}[prefix.lower()]
        if not math.isfinite(hertz := float(number) * (unit or 1)):
            raise ValueError(given)
        return cls(float(f"{hertz:.15g}") if unit else hertz, unit)

    def __str__(self) -> str:
        return frequency_text(self.hertz).replace(" ", "") if self.unit else f"{self.hertz:g}"


Hertz = float | str
"""A frequency in Hz, or with its unit, such as "3.5kHz"."""
Listed = str | Sequence[Hertz]
"""The values of an option, as "8,80,3" or (8, 80, 3)."""


def parse_frequencies(given: Listed, count: int, *, allows_inf: bool = False) -> tuple[list[Frequency], list[float]]:
    """Up to `count` frequencies, and the plain numbers that follow them. Both are empty if a value cannot be read."""

    def parse(one: Hertz) -> Frequency:
        return Frequency(math.inf) if allows_inf and str(one).strip().lower() == "inf" else Frequency.parse(one)

    try:
        values = list(given.split(",") if isinstance(given, str) else given)
        frequencies, numbers = list(map(parse, values[:count])), [float(n) for n in values[count:]]
    except UsageError:
        raise
    except (TypeError, ValueError):
        return [], []
    if any(0 < abs(f.hertz) < math.inf and not f.unit for f in frequencies) and any(
        f.unit not in (None, 1) for f in frequencies
    ):
        raise UsageError(f"in {given!r} a bare number would be in Hz, unlike its neighbour. Give each its unit.")
    return (frequencies, numbers) if all(map(math.isfinite, numbers)) else ([], [])


def same_interval(one: float, other: float) -> bool:
    """Whether two sample intervals agree to the six digits that programs print."""
    return math.isclose(one, other, rel_tol=1e-5)


def needs_interval(subject: str) -> str:
    return f"{subject} is a time, but the sample interval is not known. Set --dt, or count in samples."


def between_samples(subject: str, seconds: float, interval: float) -> str:
    earlier = math.floor(seconds / interval) * interval
    return (
        f"{subject} does not fall on a sample, since the interval is {time_text(interval)}. "
        f"The nearest are {time_text(earlier)} and {time_text(earlier + interval)}."
    )


class Duration(NamedTuple):
    """A length of time, as a number of samples or of seconds."""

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
        return time_text(self.amount) if self.in_seconds else str(int(self.amount))

    def exactly(self, interval: float | None, option: str) -> float:
        """The duration in samples, with its fraction."""
        if not self.in_seconds:
            return self.amount
        if interval is None:
            raise DataError(needs_interval(f"{option} {self}"))
        return self.amount / interval

    def samples(self, interval: float | None, option: str) -> int:
        """The duration in whole samples. A time that falls between two samples is refused."""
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


def parse_interval(text: str) -> float:
    """A sample interval in seconds. A bare number has no meaning here."""
    duration = Duration.parse(text) if text.strip()[-1:].isalpha() else None
    if duration is None or not duration.amount:
        raise UsageError(f"{text!r} is not a positive time with its unit, such as 4ms or 0.004s.")
    check_interval(duration.amount)
    return duration.amount


def check_interval(seconds: float | None) -> None:
    if seconds is not None and (isinstance(seconds, str) or not 1e-15 <= seconds < 1e15):
        raise UsageError(f"the sample interval must be a positive number of seconds, not {seconds!r}.")
