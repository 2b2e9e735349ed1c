"""The part of each trace that a filter is designed on. It may move from trace to trace."""

from typing import NamedTuple

import numpy as np

from ...errors import DataError, UsageError, about
from ...kernels import Integers, Reals
from ...units import Span, milliseconds
from ..written.table import Places

_TO_THE_END = 2**40


class Picks(NamedTuple):
    """Windows at some values of a header word, which rise."""

    name: str
    word: str
    values: Reals
    starts: Places
    stops: Places


def _nearest(samples: Reals) -> Integers:
    return np.floor(np.clip(samples, 0, _TO_THE_END) + 0.5 + 1e-9).astype(np.int64)


class Window(NamedTuple):
    """In samples."""

    start: int = 0
    stop: int | None = None
    slowness: float = 0
    """How many samples later it lies for each unit of offset."""
    picks: Picks | None = None

    @classmethod
    def fitted(
        cls, span: Span, velocity: float | None, picks: Picks | None, samples: int, interval: float | None
    ) -> "Window":
        if picks:
            if interval is None and (picks.starts.in_seconds.any() or picks.stops.in_seconds.any()):
                raise DataError(f"{picks.name} holds times, but the sample interval is not known. Set --dt.")
            with about(picks.name), np.errstate(over="ignore"):
                starts, stops = (
                    np.where(column.in_seconds, column.values / (interval or 1), column.values)
                    for column in (picks.starts, picks.stops)
                )
                if (starts >= stops).any():
                    raise DataError(
                        f"the window at {picks.word} {picks.values[(starts >= stops).argmax()]:g} is empty."
                    )
            return cls(picks=picks._replace(starts=Places.of(starts), stops=Places.of(stops)))

        start = span.start.nearest(interval, "--window") if span.start else 0
        stop = span.stop.nearest(interval, "--window") if span.stop else None
        if start >= samples:
            duration = f" ({milliseconds(samples * interval)})" if interval else ""
            raise DataError(
                f"--window {span} lies outside the trace, which has {samples:,} samples{duration}. "
                "Times count from the first sample."
            )
        if stop is not None and start >= stop:
            raise UsageError(f"--window {span} is empty. Give the earlier time first.")
        if velocity and interval is None:
            raise DataError("--velocity moves the window by a time, but the sample interval is not known. Set --dt.")
        return cls(start, stop, 1 / (velocity * interval) if velocity and interval else 0)

    @property
    def word(self) -> str | None:
        """The header word that moves it."""
        return self.picks.word if self.picks else "offset" if self.slowness else None

    def cut(self, traces: Reals, values: Integers | None) -> tuple[Reals, Integers]:
        """Each trace's part, padded with zeros; and how long each is. `values` are those of its word."""
        if values is None:
            part = traces[:, self.start : self.stop]
            return part, np.full(len(part), part.shape[1])
        if self.picks:
            starts, stops = (
                _nearest(np.interp(values, self.picks.values, column.values))
                for column in (self.picks.starts, self.picks.stops)
            )
        else:
            later = _nearest(np.abs(values) * self.slowness)
            starts, stops = self.start + later, (self.stop or _TO_THE_END) + later
        lengths = np.maximum(np.minimum(stops, traces.shape[1]) - starts, 0)
        parts = np.zeros((len(traces), lengths.max()))
        for part, trace, start, length in zip(parts, traces, starts.tolist(), lengths.tolist(), strict=True):
            part[:length] = trace[start : start + length]
        return parts, lengths
