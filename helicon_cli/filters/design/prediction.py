"""Prediction-error filters: spiking with a gap of 1, gapped beyond that."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import kernels
from ...errors import DataError, UsageError
from ...kernels import Band, Integers, Reals
from ...units import Duration, Span, milliseconds
from ..passes.operator import check_prewhitening
from .windows import Picks, Window, Words

NO_SOLUTION = (
    "has no prediction filter: its autocorrelation is singular or overflows. Raise --prewhitening, or scale it."
)
REAL_ONLY = "prediction filters are designed for real traces only, and these are complex."
_FILTERS_IN_A_WINDOW = 3

Note = Callable[[str, str], None]
"""Gives a warning, once for each topic."""


class Predictor(NamedTuple):
    """Predicts a sample from `length` samples that end `gap` before it. Everything counts samples."""

    length: int
    gap: int
    window: Window
    prewhitening: float
    note: Note

    @property
    def lags(self) -> Integers:
        return np.append(0, np.arange(self.gap, self.gap + self.length))

    def correlate(self, traces: Reals, words: Words, left_out: NDArray[np.bool_]) -> Reals:
        """r[k] = Σ x[j] x[j + k] inside the window, a row for each trace. Those left out get zeros."""
        parts, lengths = self.window.cut(traces, words)
        if (lengths[~left_out] < _FILTERS_IN_A_WINDOW * self.length).any():
            where = "" if self.window.word is None else " on some traces"
            self.note(
                "short window",
                f"the design window is shorter{where} than three filter lengths ({self.length:,} samples each), so "
                "the filter is poorly determined. Shorten --length, or widen the window.",
            )
        correlations = kernels.autocorrelate(parts, self.gap + self.length)
        correlations[left_out] = 0
        return correlations

    def error_filters(self, correlations: Reals) -> Reals:
        """Coefficients at `lags`, a row for each autocorrelation; NaN where there is no solution."""
        with np.errstate(all="ignore"):
            r = correlations / correlations[:, :1]
        r[:, 0] += self.prewhitening
        filters = np.ones((len(r), self.length + 1))
        filters[:, 1:] = 0 - kernels.levinson(r, self.gap)
        filters[correlations[:, 0] == 0, 1:] = 0  # a dead trace passes through
        return filters

    def deconvolve(self, traces: Reals, words: Words, left_out: NDArray[np.bool_]) -> bool:
        """Filter each trace with its own filter. Returns whether any was changed."""
        correlations = self.correlate(traces, words, left_out)
        filters = self.error_filters(correlations)
        if (failed := ~np.isfinite(filters).all(axis=1)).any():
            raise DataError(f"trace {words('trace')[failed.argmax()]:,} {NO_SOLUTION}")
        live = correlations[:, 0] > 0
        chosen = traces if live.all() else traces[live]
        if len(chosen):
            kernels.sweep(chosen, Band(self.lags[::-1].copy(), filters[live, ::-1].copy()))
        if chosen is not traces:
            traces[live] = chosen
        return bool(len(chosen))


class Prediction(NamedTuple):
    """What the user asked for, which may be in times."""

    length: Duration | None
    gap: Duration = Duration(1)
    window: Span = Span()
    prewhitening: float = 0.001
    velocity: float | None = None
    picks: Picks | None = None

    def checked(self) -> "Prediction":
        check_prewhitening(self.prewhitening)
        if self.velocity is not None and (isinstance(self.velocity, str) or not 1e-6 < self.velocity < math.inf):
            raise UsageError(
                f"--velocity must be above 0, in the unit of the offsets per second, not {self.velocity!r}."
            )
        if self.picks and (self.velocity or any(self.window)):
            raise UsageError("--windows gives the whole window of each trace. Leave out --window and --velocity.")
        return self

    @property
    def uses_interval(self) -> bool:
        timed = not self.length or self.length.in_seconds or self.gap.in_seconds or self.window.in_seconds
        return timed or bool(self.velocity or self.picks)

    def for_traces(self, samples: int, interval: float | None, note: Note) -> Predictor:
        if self.length is None:
            raise UsageError(f"--length is needed. {_suggestion(samples, interval)}")
        length, gap = self.length.nearest(interval, "--length"), self.gap.nearest(interval, "--gap")
        if min(length, gap) < 1:
            raise UsageError(f"{'--length' if length < 1 else '--gap'} must be at least one sample.")
        window = Window.fitted(self.window, self.velocity, self.picks, samples, interval)
        if gap + length > (room := min(window.stop or samples, samples) - window.start):
            raise DataError(
                f"--length and --gap span {gap + length:,} samples, which is longer than the window of {room:,}. "
                "Shorten --length, or widen --window. A number without a unit counts samples."
            )
        return Predictor(length, gap, window, self.prewhitening, note)


def _suggestion(samples: int, interval: float | None) -> str:
    """About 120 ms spans a reflection wavelet; a window should be several times the filter's length."""
    usual = round(0.12 / interval) if interval else 30
    length = max(min(usual, samples // 5, 200), 1)
    if interval is None:
        return f"For traces of {samples:,} samples, try --length {length}."
    return (
        f"For this file's interval of {milliseconds(interval)}, "
        f"try --length {milliseconds(length * interval)} ({length} samples)."
    )
