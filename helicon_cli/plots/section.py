"""Thins trace files of any size to what a picture can show."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from .. import kernels
from ..errors import DataError, UsageError
from ..kernels import Reals
from ..traces.decoder import Decoder
from ..traces.headers.words import is_auxiliary
from ..traces.options import ReadOptions
from ..traces.reader import open_traces
from ..traces.source import name_of
from ..units import Duration, Span, same_interval

MOST_TRACES = 1000
MOST_ROWS = 2500
_SEGMENT = 4096


class View(NamedTuple):
    """Which part of the data is shown, and what is worked out from it."""

    first: int = 0
    stop: int | None = None
    times: Span = Span()
    agc: Duration | None = None
    autocorrelation: Duration | None = None


class Section(NamedTuple):
    name: str
    traces: Reals
    first: int
    """The number of the first trace shown, from 1."""
    stride: int
    """Every how manyth trace is shown."""
    pooled: int
    """How many samples each row stands for."""
    interval: float | None
    first_sample: int
    start_time: float
    """Of the first row."""
    frequencies: Reals
    amplitudes: Reals
    """The root-mean-square spectrum of the traces shown, before any gain and without auxiliary traces."""
    correlations: Reals | None


def read_sections(paths: list[str], options: ReadOptions, view: View, difference: bool = False) -> list[Section]:
    """Complex traces are shown by their real part. A difference is the first input less the last."""
    panels = [_Panel(name_of(path), view) for path in paths]
    feeds = [_chosen_traces(path, options, panel) for path, panel in zip(paths, panels, strict=True)]
    if difference:
        panels.append(_difference(panels[0], feeds[0], panels[-1], feeds[-1]))
    for panel, feed in zip(panels, feeds, strict=False):
        for trace in feed:
            panel.add(trace)
    return [panel.section() for panel in panels]


def _chosen_traces(path: str, options: ReadOptions, panel: "_Panel") -> Iterator[Reals]:
    """Each has to be added to the panel, which then says which is next."""
    with open_traces(path, options) as reader:
        seen, stop, decoder = 0, panel.view.stop, Decoder(reader)
        for block in reader.blocks(0, stop):
            seen = block.first + len(block.records)
            if panel.next_index < seen:
                samples = decoder.decode(block).real
                if not panel.kept:
                    start_time = float(reader.headers.starts(block)[panel.next_index - block.first])
                    panel.begin(reader.layout.time.interval, start_time, block.length)
            while (row := panel.next_index - block.first) < len(block.records):
                if is_auxiliary(reader.headers.kinds(block))[row]:
                    panel.auxiliary.add(panel.next_index)
                yield np.nan_to_num(samples[row], nan=0, posinf=0, neginf=0)
        if seen != stop:
            reader.trailer(seen)
        if not panel.kept:
            raise DataError(f"there is no trace {panel.view.first + 1:,} to draw: the file has {seen:,} traces.")


def _difference(one: "_Panel", ones: Iterator[Reals], other: "_Panel", others: Iterator[Reals]) -> "_Panel":
    """It is taken before the traces are thinned, so both files are read side by side."""
    panel = _Panel("difference: first − last", one.view)
    panel.auxiliary = one.auxiliary
    for a, b in zip_longest(ones, others):
        if a is None or b is None or len(a) != len(b) or not same_interval(one.interval or 1, other.interval or 1):
            raise DataError(f"--difference needs the same traces, length and interval in {one.name} and {other.name}.")
        if not panel.kept:
            panel.begin(one.interval, one.start_time, len(a))
        for each, trace in (one, a), (other, b), (panel, a - b):
            each.add(trace)
    return panel


class _Panel:
    """Keeps evenly spaced traces, and drops every other one whenever there are too many."""

    def __init__(self, name: str, view: View) -> None:
        self.name, self.view = name, view
        self.kept: list[tuple[Reals, Reals, Reals]] = []
        self.auxiliary: set[int] = set()
        self._stride = self._pooled = 1

    @property
    def next_index(self) -> int:
        return self.view.first + len(self.kept) * self._stride

    def begin(self, interval: float | None, start_time: float, samples: int) -> None:
        """Times are those on the picture's axis, and so include a recording delay."""
        self.interval, self.start_time = interval, start_time
        view = self.view
        start, stop = (
            end and max(end._replace(amount=end.amount - start_time * end.in_seconds).nearest(interval, "--times"), 0)
            for end in view.times
        )
        self._rows = slice(start or 0, stop)
        if not (shown := len(range(samples)[self._rows])):
            raise DataError(f"--times {view.times} holds none of the trace's {samples:,} samples. Choose others.")
        self._segment = min(max(shown, 2), _SEGMENT)
        self._agc = view.agc.nearest(interval, "--agc") if view.agc else None
        self._lags = view.autocorrelation.nearest(interval, "--autocorrelation") if view.autocorrelation else None
        if self._agc == 0 or not 0 < (1 if self._lags is None else self._lags) <= MOST_ROWS:
            raise UsageError(f"--agc needs at least one sample, and --autocorrelation from 1 to {MOST_ROWS:,}.")

    def add(self, whole: Reals) -> None:
        spectrum = _spectrum(np.append(whole[self._rows], [0] * (self._rows.start >= len(whole))), self._segment)
        trace = np.ascontiguousarray((_levelled(whole, self._agc) if self._agc else whole)[self._rows])
        correlation = np.zeros(1 + (self._lags or 0))
        if self._lags and trace.any():
            correlation = kernels.autocorrelate(trace[None] / np.abs(trace).max(), self._lags + 1)[0]
        while len(trace) > MOST_ROWS * self._pooled:
            self._pooled, self.kept = 2 * self._pooled, [(_extremes(row, 2), s, c) for row, s, c in self.kept]
        self.kept.append((_extremes(trace, self._pooled), spectrum, correlation / (correlation[0] or 1)))
        if len(self.kept) > MOST_TRACES:
            self._stride, self.kept = 2 * self._stride, self.kept[::2]

    def section(self) -> Section:
        rows, spectra, correlations = zip(*self.kept, strict=True)
        traces = np.zeros((len(rows), max(map(len, rows))))
        for padded, row in zip(traces, rows, strict=True):
            padded[: len(row)] = row
        indices = range(self.view.first, self.next_index, self._stride)
        seismic = [spectrum for index, spectrum in zip(indices, spectra, strict=True) if index not in self.auxiliary]
        return Section(
            self.name,
            traces,
            self.view.first + 1,
            self._stride,
            self._pooled,
            self.interval,
            self._rows.start,
            self.start_time + self._rows.start * (self.interval or 0),
            np.fft.rfftfreq(self._segment, self.interval or 1).astype(float),
            _root_mean_square(np.array(seismic or spectra)),
            np.array(correlations) if self._lags else None,
        )


def _in_rows(trace: Reals, width: int) -> Reals:
    return np.append(trace, np.zeros(-len(trace) % width)).reshape(-1, width)


def _extremes(trace: Reals, pooled: int) -> Reals:
    """The lowest and the highest of each run, in their order, so that thinning loses no spike and turns no wavelet."""
    if pooled == 1:
        return trace.copy()
    runs = _in_rows(trace, 2 * pooled)
    return np.take_along_axis(runs, np.sort([runs.argmin(axis=1), runs.argmax(axis=1)], axis=0).T, axis=1).ravel()


def _levelled(trace: Reals, window: int) -> Reals:
    """Automatic gain control: each sample over the root mean square around it."""
    trace = trace / (np.abs(trace).max() or 1)
    # Summed from the end, where a record is weakest, the first breaks do not round the rest away.
    energy = np.append(np.cumsum(trace[::-1] ** 2)[::-1], 0)
    places = np.arange(len(trace))
    starts, stops = np.maximum(places - window // 2, 0), np.minimum(places + window // 2 + 1, len(trace))
    level = np.sqrt(np.maximum(energy[starts] - energy[stops], 1e-12 * energy[starts]) / (stops - starts))
    return np.asarray(trace / np.where(level > 0, level, 1))


def _spectrum(trace: Reals, segment: int) -> Reals:
    """The ends of each segment are tapered, or their steps would bury the weak frequencies."""
    taper = np.sin(np.pi / 2 * np.minimum((np.arange(segment) + 0.5) / (0.05 * segment), 1)) ** 2
    return _root_mean_square(np.abs(np.fft.rfft(_in_rows(trace, segment) * (taper * taper[::-1] / np.sqrt(segment)))))


def _root_mean_square(rows: Reals) -> Reals:
    scale = rows.max() or 1  # so that no square overflows
    return np.asarray(scale * np.sqrt(np.mean((rows / scale) ** 2, axis=0)))
