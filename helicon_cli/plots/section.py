"""Thins trace files of any size to what a picture can show."""

import sys
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from ..account import Account
from ..errors import DataError, UsageError
from ..filters.nonlinear.gain import half_window, level, time_gain
from ..kernels import Reals
from ..traces.decoder import Decoder
from ..traces.headers.words import PLACE, Condition, Word, is_auxiliary, meets_conditions
from ..traces.options import ReadOptions
from ..traces.reader import open_traces
from ..traces.source import name_of
from ..units import Duration, Span, same_interval
from . import measures
from .scaling import LEVELLING_POWERS

MOST_TRACES = 1000
MOST_ROWS = 2500
USUAL_DPI = 130
"""The resolution that those two limits suit."""
_MOST_FK_TRACES, _MOST_FK_SAMPLES = 512, 2**13
"""An f-k picture needs neighbouring traces with every sample, so it takes only the first that are shown."""


class View(NamedTuple):
    """Which part of the data is shown, and what is worked out from it."""

    first: int = 0
    stop: int | None = None
    times: Span = Span()
    agc: Duration | None = None
    autocorrelation: Duration | None = None
    time_power: float | None = None
    fk: bool = False
    label: Word | None = None
    """The header word that numbers the traces."""
    where: tuple[Condition, ...] = ()
    dpi: float = USUAL_DPI

    @property
    def detail(self) -> float:
        """How many times as many traces and rows as usual are kept."""
        return min(max(self.dpi / USUAL_DPI, 1), 5)

    @property
    def powers(self) -> tuple[float, ...]:
        """The powers of time that the picture may gain the traces by. The choice is made only after the last trace."""
        if self.time_power is None:
            return (0,) if self.agc else LEVELLING_POWERS
        return (self.time_power,)


class Section(NamedTuple):
    name: str
    traces: Reals
    """The traces that are shown, on one time axis."""
    first: int
    """The number of the first trace shown, from 1."""
    stride: int
    """One trace in this many is shown."""
    pooled: int
    """How many samples each row stands for."""
    interval: float | None
    first_sample: int
    start_time: float
    """The time of the first row."""
    spectra: dict[float, Reals]
    """For each power of time, the mean spectrum of the traces before any AGC, without auxiliary ones."""
    correlations: dict[float, Reals] | None
    labels: list[int]
    """For each trace shown, the value of the word that numbers it."""
    unthinned: Reals
    """The first traces, for an f-k picture, with zeros for auxiliary ones."""


class _Trace(NamedTuple):
    samples: Reals
    start_time: float
    is_auxiliary: bool
    label: int


class _Kept(NamedTuple):
    rows: Reals
    start: float
    """The place of its first row on the picture's axis, in samples."""
    is_auxiliary: bool
    spectra: list[Reals]
    correlations: list[Reals]
    label: int


def read_sections(paths: list[str], options: ReadOptions, view: View, difference: bool = False) -> list[Section]:
    """Complex traces are shown by their real part. A difference is the first input less the last."""
    panels = [_Thinner(name_of(path), view) for path in paths]
    feeds = [_chosen_traces(path, options, panel) for path, panel in zip(paths, panels, strict=True)]
    if difference:
        panels.append(_difference(panels[0], feeds[0], panels[-1], feeds[-1]))
    for panel, feed in zip(panels, feeds, strict=False):
        for trace in feed:
            panel.add(trace)
    return [panel.section() for panel in panels]


def _chosen_traces(path: str, options: ReadOptions, panel: "_Thinner") -> Iterator[_Trace]:
    """The traces that the picture keeps. Each has to be added to `panel`, which then says which trace is next."""
    with open_traces(path, options) as reader:
        view, decoder, count, seen = panel.view, Decoder(reader), 0, 0
        panel.begin(reader.layout.time.interval)
        stop = view.stop or sys.maxsize
        for block in reader.blocks(0, None if view.where else view.stop):
            rows = np.flatnonzero(meets_conditions(view.where, block, reader.headers))
            count, earlier, seen = count + len(block.records), seen, min(seen + len(rows), stop)
            if panel.next_index >= seen:
                decoder.look(block)
            else:
                samples, starts = decoder.decode(block).real, reader.headers.starts(block)
                auxiliary = is_auxiliary(reader.headers.trace_codes(block))
                labels = reader.headers.values(view.label or Word.named(PLACE), block).tolist()
            while panel.next_index < seen:
                finite = np.nan_to_num(samples[row := rows[panel.next_index - earlier]], nan=0, posinf=0, neginf=0)
                yield _Trace(finite, starts[row], auxiliary[row], labels[row])
            if seen == stop:
                break
        else:
            reader.trailer(count)
        if view.where and not seen:
            raise no_trace_meets(view.where)
        if not panel.kept:
            counted = "--where chooses" if view.where else "the file has"
            raise DataError(f"there is no trace {view.first + 1:,} to draw: {counted} {seen:,} traces.")
        if not any(len(kept.rows) for kept in panel.kept):
            raise DataError(f"--times {panel.view.times} holds none of the traces' samples. Choose others.")


def no_trace_meets(where: tuple[Condition, ...]) -> DataError:
    names = " and ".join(condition.word.name for condition in where)
    return DataError(f"no trace meets --where on {names}. `helicon info --ranges` shows the values in use.")


def _difference(one: "_Thinner", ones: Iterator[_Trace], other: "_Thinner", others: Iterator[_Trace]) -> "_Thinner":
    """The difference of two files. It is taken before the traces are thinned, so both files are read side by side."""
    panel, account = _Thinner("difference: first − last", one.view), Account()
    for a, b in zip_longest(ones, others):
        is_alike = a and b and len(a.samples) == len(b.samples)
        if not (a and b and is_alike and same_interval(one.interval or 1, other.interval or 1)):
            raise DataError(f"--difference needs the same traces, length and interval in {one.name} and {other.name}.")
        if a.start_time != b.start_time:
            account.warn(
                f"{one.name} and {other.name} start at different times, and their difference is taken sample by "
                "sample all the same. Leave out --difference."
            )
        if not panel.kept:
            panel.begin(one.interval)
        for each, trace in (one, a), (other, b), (panel, a._replace(samples=a.samples - b.samples)):
            each.add(trace)
    return panel


class _Thinner:
    """Keeps evenly spaced traces, and drops every other one whenever there are too many."""

    def __init__(self, name: str, view: View) -> None:
        self.name, self.view = name, view
        self.kept: list[_Kept] = []
        self._unthinned: list[tuple[float, Reals, bool]] = []
        self._stride = self._pooled = 1
        self._first_sample = 0

    @property
    def next_index(self) -> int:
        return self.view.first + len(self.kept) * self._stride

    def begin(self, interval: float | None) -> None:
        self.interval, view = interval, self.view
        self._agc = half_window(view.agc, interval) if view.agc else None
        self._lags = view.autocorrelation.nearest(interval, "--autocorrelation") if view.autocorrelation else None
        agc_is_empty = view.agc and not view.agc.nearest(interval, "--agc")
        if agc_is_empty or (self._lags is not None and not 0 < self._lags <= MOST_ROWS):
            raise UsageError(f"--agc needs at least one sample, and --autocorrelation from 1 to {MOST_ROWS:,}.")

    def _sample_at(self, end: Duration | None, start_time: float) -> int | None:
        """Times are those on the picture's axis, and so include a recording delay."""
        if end and end.in_seconds:
            end = end._replace(amount=end.amount - start_time)
        return max(end.nearest(self.interval, "--times"), 0) if end else None

    def add(self, trace: _Trace) -> None:
        first, stop = (self._sample_at(end, trace.start_time) for end in self.view.times)
        plain = trace.samples[first:stop]  # an AGC makes frequencies of its own, so spectra are taken without it
        shown = plain
        if self._agc is not None:
            level(levelled := trace.samples[None].copy(), self._agc)
            shown = levelled[0, first:stop]
        start = (first or 0) + (trace.start_time / self.interval if self.interval else 0)
        if not self.kept:
            self._first_sample = first or 0
        times = (start + np.arange(len(shown), dtype=float)) * (self.interval or 1)
        gains = [time_gain(times, self.interval or 1, power) for power in self.view.powers]
        if self.view.fk and len(self._unthinned) < _MOST_FK_TRACES:
            self._unthinned.append((start, plain[:_MOST_FK_SAMPLES].copy(), trace.is_auxiliary))
        self._pool(len(shown))
        self.kept.append(
            _Kept(
                measures.extremes(shown, self._pooled),
                start,
                trace.is_auxiliary,
                [measures.spectrum(plain * gain) for gain in gains],
                [measures.autocorrelation(shown * gain, self._lags or 0) for gain in gains],
                trace.label,
            )
        )
        if len(self.kept) > MOST_TRACES * self.view.detail:
            self._stride, self.kept = 2 * self._stride, self.kept[::2]

    def _pool(self, samples: float) -> None:
        """Pools the rows until this many samples fit into the picture."""
        while samples > MOST_ROWS * self.view.detail * self._pooled:
            self._pooled *= 2
            self.kept = [kept._replace(rows=measures.extremes(kept.rows, 2)) for kept in self.kept]

    def section(self) -> Section:
        starts = [kept.start for kept in self.kept if len(kept.rows)]
        earliest = min(starts)
        self._pool(max(starts) - earliest)
        offsets = [round((kept.start - earliest) / self._pooled) if len(kept.rows) else 0 for kept in self.kept]
        traces = np.zeros((len(offsets), max(at + len(kept.rows) for at, kept in zip(offsets, self.kept, strict=True))))
        for padded, at, kept in zip(traces, offsets, self.kept, strict=True):
            padded[at : at + len(kept.rows)] = kept.rows
        seismic = [kept for kept in self.kept if not kept.is_auxiliary] or self.kept
        powers = list(enumerate(self.view.powers))
        return Section(
            self.name,
            traces,
            self.view.first + 1,
            self._stride,
            self._pooled,
            self.interval,
            self._first_sample,
            earliest * (self.interval or 0),
            {power: measures.mean_spectrum([kept.spectra[n] for kept in seismic]) for n, power in powers},
            {power: np.array([kept.correlations[n] for kept in self.kept]) for n, power in powers}
            if self._lags
            else None,
            [kept.label for kept in self.kept],
            self._first_traces(earliest),
        )

    def _first_traces(self, earliest: float) -> Reals:
        traces = np.zeros((len(self._unthinned), _MOST_FK_SAMPLES))
        keeps_all, used = all(is_auxiliary for *_, is_auxiliary in self._unthinned), 1
        for padded, (start, samples, is_left_out) in zip(traces, self._unthinned, strict=True):
            at = max(round(start - earliest), 0)
            if (keeps_all or not is_left_out) and len(place := padded[at : at + len(samples)]):
                place[...], used = samples[: len(place)], max(used, at + len(place))
        return traces[:, :used]
