"""The part of each trace that a filter is designed on. It may move from trace to trace."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import DataError, ShortTraceError, UsageError
from ...kernels import Integers, Reals
from ...units import Duration, Span, time_text
from ..written.table import Positions

_TO_THE_END = 2**40


class Picks(NamedTuple):
    """Windows, gaps or both, at some values of a header word, which rise."""

    name: str
    word: str
    values: Reals
    columns: dict[str, Positions]
    """Those of "starts", "ends" and "gaps" that were picked."""

    @np.errstate(over="ignore")
    def in_samples(self, name: str, interval: float | None) -> Positions:
        """A column, with its fractions."""
        column = self.columns[name]
        if interval is None and column.in_seconds.any():
            raise DataError(f"{self.name} holds times, but the sample interval is not known. Set --dt.")
        return column._replace(values=np.where(column.in_seconds, column.values / (interval or 1), column.values))

    def gaps_at(self, values: Integers | Reals, interval: float | None) -> Integers:
        return _nearest(np.interp(values, self.values, self.in_samples("gaps", interval).values))


def _nearest(samples: Reals) -> Integers:
    return np.floor(np.clip(samples, -_TO_THE_END, _TO_THE_END) + 0.5 + 1e-9).astype(np.int64)


class Window(NamedTuple):
    """A design window. Its ends count samples, with fractions, and are marked `in_seconds` if they were times."""

    starts: Positions
    stops: Positions
    picks: Picks | None = None
    """The picks that the window follows. Without picks it has one start and one stop."""
    slowness: float = 0
    """How many samples later the window lies for each unit of offset."""

    @classmethod
    def of(cls, span: Span, velocity: float | None, interval: float | None, delay: float = 0) -> "Window":
        """`delay` is the first trace's in samples, if the times include it."""
        if velocity and interval is None:
            raise DataError("--velocity moves the window by a time, but the sample interval is not known. Set --dt.")
        start, stop = (
            Positions.of(np.array([end.exactly(interval, "--window")]), in_seconds=end.in_seconds)
            for end in (span.start or Duration(0, in_seconds=bool(velocity)), span.stop or Duration(_TO_THE_END))
        )
        window = cls(start, stop, None, 1 / (velocity * interval) if velocity and interval else 0)
        if window.width(delay) <= 0:
            raise UsageError(f"--window {span} is empty. Give the earlier time first.")
        return window

    @classmethod
    def picked(cls, picks: Picks, interval: float | None) -> "Window":
        starts, stops = picks.in_samples("starts", interval), picks.in_samples("ends", interval)
        if (is_empty := starts.values >= stops.values).any():
            raise DataError(f"{picks.name}: the window at {picks.word} {picks.values[is_empty.argmax()]:g} is empty.")
        return cls(starts, stops, picks)

    @property
    def start(self) -> int:
        return int(_nearest(self.starts.values)[0])

    @property
    def stop(self) -> int:
        return int(_nearest(self.stops.values)[0])

    def width(self, delay: float) -> int:
        starts, stops = self.bounds(None, np.array([delay]))
        return int(stops[0] - starts[0])

    def __str__(self) -> str:
        return f"{self.start}:{self.stop if self.stop < _TO_THE_END else ''}"

    @property
    def word(self) -> str | None:
        """The header word that moves the window."""
        if self.picks:
            return self.picks.word
        return "offset" if self.slowness else None

    @property
    def is_timed(self) -> bool:
        return bool(self.starts.in_seconds.any() or self.stops.in_seconds.any())

    @property
    def counted_stop(self) -> int:
        """The latest end that was given without a unit, or 0."""
        stops = self.stops.values
        return int(stops[~self.stops.in_seconds & (stops < _TO_THE_END)].max(initial=0))

    def check_start(self, span: Span, samples: int, interval: float | None) -> None:
        if self.start >= samples:
            duration = f" ({time_text(samples * interval)})" if interval else ""
            raise ShortTraceError(
                f"--window {span} lies outside the trace, which has {samples:,} samples{duration}. Times count from "
                "the first sample, unless you set --recording-delay apply."
            )

    def moveout(self, offsets: Integers) -> Integers:
        return _nearest(np.abs(offsets) * self.slowness)

    def bounds(self, values: Integers | None, delays: Reals | None) -> tuple[Integers, Integers]:
        """The window's starts and stops, for traces with these values of its word and these delays in samples.

        With neither, there is one start and one stop for all traces.
        """

        def place(ends: Positions) -> Integers:
            exact, is_timed = ends.values, ends.in_seconds.astype(float)
            if self.picks and values is not None:
                exact, is_timed = (np.interp(values, self.picks.values, column) for column in (exact, is_timed))
            nearest = _nearest(exact if delays is None else exact - is_timed * delays)
            return nearest + self.moveout(values) if self.slowness and values is not None else nearest

        return place(self.starts), place(self.stops)

    def middles(self, starts: Integers, stops: Integers, samples: int) -> Integers:
        """The middle between each start and stop.

        An open end counts as the end of the trace, and moves as the start does.
        """
        return (starts + (stops - _TO_THE_END + samples if self.stop == _TO_THE_END else stops)) // 2


def window_in_words(gates: Sequence[Window], interval: float | None) -> str:
    """As the options that would give it in samples."""
    first = gates[0]
    words = f"--windows {first.picks.name}" if first.picks else f"--window {','.join(map(str, gates))}"
    return words + (f" --velocity {1 / (first.slowness * interval):.10g}" if first.slowness and interval else "")


def cut(traces: Reals, starts: Integers, stops: Integers) -> Reals:
    """Each trace's part, padded with zeros."""
    starts, stops = np.clip(starts, 0, traces.shape[1]), np.clip(stops, 0, traces.shape[1])
    if not np.ptp(starts) and not np.ptp(stops):
        return traces[:, starts[0] : stops[0]]
    lengths = np.maximum(stops - starts, 0)
    parts = np.zeros((len(traces), lengths.max()))
    for part, trace, start, length in zip(parts, traces, starts.tolist(), lengths.tolist(), strict=True):
        part[:length] = trace[start : start + length]
    return parts
