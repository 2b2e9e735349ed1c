"""Thins a trace file of any size to what a picture can show."""

from typing import NamedTuple

import numpy as np

from ..errors import DataError
from ..kernels import Reals
from ..traces.options import ReadOptions
from ..traces.reader import open_traces

MOST_TRACES = 1000
MOST_ROWS = 2500
_SEGMENT = 4096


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
    start_time: float
    frequencies: Reals
    amplitudes: Reals
    """The root-mean-square spectrum of the traces shown."""


def read_section(path: str, options: ReadOptions, first: int = 0, stop: int | None = None) -> Section:
    """Complex traces are shown by their real part."""
    with open_traces(path, options) as reader:
        interval = reader.interval()
        kept: list[Reals] = []
        spectra: list[Reals] = []
        stride, pooled, start_time, seen = 1, 1, 0.0, 0
        segment = min(max(reader.first_length, 2), _SEGMENT)
        for block in reader.blocks(0, stop):
            seen = block.first + len(block.records)
            if seen <= first:
                continue
            samples = reader.decode(block).real
            while block.length > MOST_ROWS * pooled:
                pooled, kept = 2 * pooled, [_peaks(trace, 2) for trace in kept]
            if not kept:
                start_time = reader.start_time(block.only(slice(first - block.first, None)))
            while (index := first + len(kept) * stride) < seen:
                trace = np.nan_to_num(samples[index - block.first], nan=0, posinf=0, neginf=0)
                kept.append(_peaks(trace, pooled))
                spectra.append(_spectrum(trace, segment))
                if len(kept) > MOST_TRACES:
                    stride, kept, spectra = 2 * stride, kept[::2], spectra[::2]
        if seen != stop:
            reader.trailer(seen)
        if not kept:
            raise DataError(f"there is no trace {first + 1:,} to draw: the file has {seen:,} traces.")

    traces = np.zeros((len(kept), max(map(len, kept))))
    for row, trace in zip(traces, kept, strict=True):
        row[: len(trace)] = trace
    frequencies = np.fft.rfftfreq(segment, interval or 1).astype(float)
    amplitudes = _root_mean_square(np.array(spectra))
    return Section(reader.source.name, traces, first + 1, stride, pooled, interval, start_time, frequencies, amplitudes)


def _in_rows(trace: Reals, width: int) -> Reals:
    return np.append(trace, np.zeros(-len(trace) % width)).reshape(-1, width)


def _peaks(trace: Reals, pooled: int) -> Reals:
    """The strongest of each run of samples, so that thinning loses no spike."""
    runs = _in_rows(trace, pooled)
    return np.asarray(runs[np.arange(len(runs)), np.abs(runs).argmax(axis=1)])


def _spectrum(trace: Reals, segment: int) -> Reals:
    """The ends of each segment are tapered, or their steps would bury the weak frequencies."""
    taper = np.sin(np.pi / 2 * np.minimum((np.arange(segment) + 0.5) / (0.05 * segment), 1)) ** 2
    return _root_mean_square(np.abs(np.fft.rfft(_in_rows(trace, segment) * (taper * taper[::-1] / np.sqrt(segment)))))


def _root_mean_square(rows: Reals) -> Reals:
    scale = rows.max() or 1  # so that no square overflows
    return np.asarray(scale * np.sqrt(np.mean((rows / scale) ** 2, axis=0)))
