"""Prediction-error filters: spiking with a gap of 1, gapped beyond that."""

import math
from dataclasses import dataclass

import numpy as np

from ... import kernels
from ...errors import DataError, UsageError, warn
from ...kernels import Band, Integers, Reals
from ...units import Duration, milliseconds


@dataclass(frozen=True)
class Predictor:
    """Predicts a sample from `length` samples that end `gap` before it. Everything counts samples."""

    length: int
    gap: int
    window: slice
    prewhitening: float

    @property
    def lags(self) -> Integers:
        return np.append(0, np.arange(self.gap, self.gap + self.length))

    def correlate(self, traces: Reals) -> Reals:
        """r[k] = Σ x[j] x[j + k] inside the window, a row for each trace."""
        return kernels.autocorrelate(traces[:, self.window], self.gap + self.length)

    def error_filters(self, correlations: Reals) -> Reals:
        """Coefficients at `lags`, a row for each autocorrelation; NaN where there is no solution."""
        with np.errstate(all="ignore"):
            r = correlations / correlations[:, :1]
        r[:, 0] += self.prewhitening
        filters = np.ones((len(r), self.length + 1))
        filters[:, 1:] = 0 - kernels.levinson(r, self.gap)
        filters[correlations[:, 0] == 0, 1:] = 0  # a dead trace passes through
        return filters

    def apply(self, traces: Reals, filters: Reals) -> None:
        """Filter each trace with its own row."""
        kernels.sweep(traces, Band(self.lags[::-1].copy(), filters[:, ::-1].copy()))


@dataclass(frozen=True)
class Prediction:
    """What the user asked for, which may be in times."""

    length: Duration | None
    gap: Duration
    start: Duration | None = None
    stop: Duration | None = None
    prewhitening: float = 0.001

    def __post_init__(self) -> None:
        if not (math.isfinite(self.prewhitening) and self.prewhitening >= 0):
            raise UsageError(f"--prewhitening must be a fraction of 0 or more, not {self.prewhitening}.")
        if self.prewhitening >= 1:
            warn(f"--prewhitening is a fraction, so {self.prewhitening:g} adds {self.prewhitening:.0%} white noise.")

    def for_traces(self, samples: int, interval: float | None) -> Predictor:
        if self.length is None:
            raise UsageError(f"--length is needed. {_suggestion(samples, interval)}")
        length, gap = self.length.samples(interval, "--length"), self.gap.samples(interval, "--gap")
        if min(length, gap) < 1:
            raise UsageError(f"{'--length' if length < 1 else '--gap'} must be at least one sample.")

        start = self.start.samples(interval, "--window") if self.start else 0
        stop = self.stop.samples(interval, "--window") if self.stop else samples
        window = f"--window {self.start or ''}:{self.stop or ''}"
        if start >= samples or stop > samples:
            duration = f" ({milliseconds(samples * interval)})" if interval else ""
            raise DataError(
                f"{window} reaches outside the trace, which has {samples:,} samples{duration}. "
                "Times count from the first sample; leave out the end to run to the last."
            )
        if start >= stop:
            raise UsageError(f"{window} is empty. Give the earlier time first.")
        if gap + length > stop - start:
            raise DataError(
                f"--length and --gap span {gap + length:,} samples, which is longer than the window of "
                f"{stop - start:,}. Shorten --length, or widen --window."
            )
        return Predictor(length, gap, slice(start, stop if self.stop else None), self.prewhitening)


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
