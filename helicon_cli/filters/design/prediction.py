"""Prediction-error filters: spiking with a gap of 1, gapped beyond that."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ... import kernels
from ...errors import DataError, ShortTraceError, UsageError
from ...kernels import Band, Integers, Reals
from ...units import Duration, Span, time_text
from .window import Picks, Window, window_in_words

NO_SOLUTION = (
    "has no prediction filter: its autocorrelation is singular or overflows. Raise --prewhitening, or scale it."
)
REAL_ONLY = "prediction filters are designed for real traces only, and these are complex."
LIKELY_A_PERCENTAGE = 0.1
LONGEST_PREDICTION = 2**14
"""The longest prediction filter. The work grows as the square of the length, and here takes about a second."""


class Predictor(NamedTuple):
    """Predicts a sample from `length` samples that end `gap` before it. Everything counts samples."""

    length: int
    gap: int
    gates: tuple[Window, ...]
    """The design windows. Each has a filter of its own, and they all move alike."""
    prewhitening: float

    @property
    def lags(self) -> Integers:
        return np.append(0, np.arange(self.gap, self.gap + self.length))

    def settings(self, interval: float | None) -> str:
        def timed(samples: int) -> str:
            return f"{samples} ({time_text(samples * interval)})" if interval else str(samples)

        where = window_in_words(self.gates, interval)
        sizes = f"--length {timed(self.length)} --gap {timed(self.gap)}"
        return f"In samples: {sizes} {where} --prewhitening {self.prewhitening}"

    def error_filters(self, correlations: Reals) -> Reals:
        """Coefficients at `lags`, a row for each autocorrelation; NaN where there is no solution."""
        with np.errstate(all="ignore"):
            r = correlations / correlations[:, :1]
        r[:, 0] += self.prewhitening
        filters = np.ones((len(r), self.length + 1))
        step = max(LONGEST_PREDICTION**2 // self.length**2, 8)  # a signal is heeded only between calls
        for first in range(0, len(r), step):
            filters[first : first + step, 1:] = 0 - kernels.levinson(r[first : first + step], self.gap)
        filters[correlations[:, 0] == 0, 1:] = 0  # a dead trace is left as it is
        return filters

    def apply(self, traces: Reals, filters: Reals) -> None:
        """Filter each trace with its own row."""
        kernels.sweep(traces, Band(self.lags[::-1].copy(), filters[:, ::-1].copy()))


class Prediction(NamedTuple):
    """What the user asked for, which may be in times."""

    length: Duration | None
    gap: Duration = Duration(1)
    gates: tuple[Span, ...] = (Span(),)
    prewhitening: float = 0.001
    velocity: float | None = None
    picks: Picks | None = None

    def checked(self) -> "Prediction":
        if self.velocity is not None and (isinstance(self.velocity, str) or not 1e-6 < self.velocity < math.inf):
            raise UsageError(
                f"--velocity must be above 0, in the unit of the offsets per second, not {self.velocity!r}."
            )
        if self.picked("starts") and (self.velocity or self.gates != (Span(),)):
            raise UsageError("--windows gives the whole window of each trace. Leave out --window and --velocity.")
        if self.picked("gaps") and self.gap != Duration(1):
            raise UsageError("--windows gives the gap of each trace. Leave out --gap.")
        return self

    @property
    def options_along_time(self) -> list[str]:
        """Which were given, of the options that only a prediction filter along time can use."""
        is_given = {
            "--length": self.length is not None,
            "--gap": self.gap != Duration(1),
            "a --window of several gates": len(self.gates) > 1,
        }
        return [name for name, value in is_given.items() if value]

    def picked(self, column: str) -> Picks | None:
        """The picks, if they have this column."""
        return self.picks if self.picks and column in self.picks.columns else None

    def windows(self, interval: float | None, delay: float | None) -> list[Window]:
        if picks := self.picked("starts"):
            return [Window.picked(picks, interval)]
        return [Window.of(span, self.velocity, interval, delay or 0) for span in self.gates]

    @property
    def files(self) -> tuple[str, ...]:
        return (self.picks.name,) if self.picks else ()

    @property
    def uses_interval(self) -> bool:
        timed = not self.length or self.length.in_seconds or self.gap.in_seconds
        return timed or any(gate.in_seconds for gate in self.gates) or bool(self.velocity or self.picks)

    def for_traces(self, samples: int, interval: float | None, delay: float | None) -> Predictor:
        """The same in samples, checked.

        `delay` is the first trace's in samples, or None if the windows ignore the delays.
        """
        if self.length is None:
            raise UsageError(f"--length is needed. {_suggestion(samples, interval)}")
        length, gap = self.length.nearest(interval, "--length"), self.gap.nearest(interval, "--gap")
        picks = self.picked("gaps")  # the shortest gap is checked here, and the others trace by trace
        if picks and (gap := int(picks.gaps_at(picks.values, interval).min())) < 1:
            raise DataError(f"{picks.name}: a gap must be at least one sample.")
        if min(length, gap) < 1:
            raise UsageError(f"{'--length' if length < 1 else '--gap'} must be at least one sample.")
        available, gates = samples, self.windows(interval, delay)
        if not self.picked("starts"):
            self._check_order(gates, samples, delay or 0)
            if delay is None or not gates[0].is_timed:  # a later gate that falls outside is only counted
                gates[0].check_start(self.gates[0], samples, interval)
                available -= gates[0].start
            if gap + length > (narrowest := min(gate.width(delay or 0) for gate in gates)):
                raise DataError(_too_long(gap + length, narrowest))
        if gap + length > available:
            raise ShortTraceError(_too_long(gap + length, available))
        if length > LONGEST_PREDICTION:
            raise UsageError(
                f"--length is {length:,} samples, and the limit is {LONGEST_PREDICTION:,}. Shorten it; "
                "to reach multiples of a long period, raise --gap instead."
            )
        return Predictor(length, gap, tuple(gates), self.prewhitening)

    def _check_order(self, gates: list[Window], samples: int, delay: float) -> None:
        bounds = [gate.bounds(None, np.array([delay])) for gate in gates]
        longest = max(samples, *(int(starts[0]) for starts, _ in bounds))
        middles = [int(gate.middles(*ends, longest)[0]) for gate, ends in zip(gates, bounds, strict=True)]
        if any(later <= earlier for earlier, later in pairwise(middles)):
            raise UsageError(
                f"the middles of the gates of --window must rise, and those of {','.join(map(str, self.gates))} do not."
            )


def _too_long(span: int, available: int) -> str:
    return (
        f"--length and --gap span {span:,} samples, which is longer than the window of {available:,}. "
        "Shorten --length, or widen --window. A number without a unit counts samples."
    )


def _suggestion(samples: int, interval: float | None) -> str:
    """Suggests a --length. About 120 ms spans a wavelet, and a window should be several filters long."""
    usual = round(0.12 / interval) if interval else 30
    length = max(min(usual, samples // 5, 200), 1)
    if interval is None:
        return f"For traces of {samples:,} samples, try --length {length}."
    return (
        f"For this file's interval of {time_text(interval)}, "
        f"try --length {time_text(length * interval)} ({length} samples)."
    )
