"""A cube at one time, by inline and crossline."""

import os
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.ticker import MaxNLocator

from ..errors import DataError
from ..kernels import Integers, Reals
from ..traces.decoder import Decoder
from ..traces.headers.words import is_dead, meets_conditions, words_named
from ..traces.options import ReadOptions
from ..traces.reader import open_traces
from ..traces.source import name_of
from ..units import Duration
from . import scaling
from .figures import label, picture
from .section import View, no_trace_meets
from .trace_figure import Style

_MOST_POINTS = 2**21


class Slice(NamedTuple):
    name: str
    amplitudes: Reals
    """By inline and crossline, with NaN where there is no sample."""
    extent: tuple[float, float, float, float]


def read_slice(path: str, read: ReadOptions, time: Duration, view: View) -> Slice:
    """Whenever there are too many points, every other line is dropped, both ways."""
    parts: list[tuple[Integers, Reals]] = []
    with open_traces(path, read) as reader:
        headers, decoder, interval = reader.headers, Decoder(reader), reader.layout.time.interval
        count, held, stride = 0, 0, 1
        for block in reader.blocks():
            count += len(samples := decoder.decode(block).real)
            is_shown = meets_conditions(view.where, block, headers) & ~is_dead(headers.trace_codes(block))
            delays = headers.starts(block) / interval if time.in_seconds and interval else np.zeros(len(samples))
            at = np.floor(time.exactly(interval, "--slice") - delays + 0.5 + 1e-9)
            is_inside = (at >= 0) & (at < block.length)
            values = np.where(is_inside, samples[np.arange(len(at)), (at * is_inside).astype(int)], np.nan)
            lines = headers.keys(words_named("iline,xline"), block)[is_shown]
            if len(lines):
                parts.append(_thinned(lines, values[is_shown], (parts[0][0] if parts else lines)[0], stride))
                held += len(parts[-1][0])
            if held > _MOST_POINTS:
                lines, values = map(np.concatenate, zip(*parts, strict=True))
                _grid(lines)  # thinning is no cure for a file that is no cube
                parts = [_thinned(lines, values, lines[0], stride := 2 * stride)]
                held = len(parts[0][0])
        reader.trailer(count)
        if not parts:
            raise no_trace_meets(view.where) if view.where else DataError("there is no live trace to draw.")
        lines, values = map(np.concatenate, zip(*parts, strict=True))
        places, first, step = _grid(lines)
        if not np.isfinite(values).any():
            raise DataError(f"no trace has a sample at --slice {time}. `helicon info` shows their times.")
    amplitudes = np.full(places.max(axis=0) + 1, np.nan)
    amplitudes[*places.T] = values
    (bottom, left), (top, right) = first - step / 2, first + step * (np.array(amplitudes.shape) - 0.5)
    return Slice(os.path.basename(name_of(path)), amplitudes, (left, right, bottom, top))


def _thinned(lines: Integers, values: Reals, origin: Integers, stride: int) -> tuple[Integers, Reals]:
    is_kept = ((lines - origin) % stride == 0).all(axis=1)
    return lines[is_kept], values[is_kept]


def _grid(lines: Integers) -> tuple[Integers, Integers, Integers]:
    """Each trace's row and column, the least line numbers, and their steps."""
    first = lines.min(axis=0)
    step = np.maximum(np.gcd.reduce(lines - first), 1)
    places = (lines - first) // step
    if np.prod(places.max(axis=0) + 1.0) > 16 * _MOST_POINTS or len(np.unique(places @ [2**32, 1])) < len(places):
        raise DataError(
            "--slice needs a cube, in which iline and xline (bytes 189 and 193) give each trace its own place on a "
            "grid. `helicon info --ranges` shows them. In a prestack cube, choose one offset with --where."
        )
    return places, first, step


def plot_slices(slices: list[Slice], time: Duration, view: View, look: Style, difference: bool, target: str) -> None:
    if difference:
        first, last = slices[0], slices[-1]
        if (first.extent, first.amplitudes.shape) != (last.extent, last.amplitudes.shape):
            raise DataError(f"--difference needs the same lines in {first.name} and {last.name}.")
        slices = [*slices, Slice("difference: first − last", first.amplitudes - last.amplitudes, first.extent)]
    panels = [np.nan_to_num(one.amplitudes, nan=0, posinf=0, neginf=0) for one in slices]
    clips = scaling.clips(panels, look.scale, look.percentile, difference)
    colours = colormaps["gray_r"].with_extremes(bad="tan")
    with picture(target, 1.5 + 4.5 * len(slices), 6, view.dpi) as figure:
        for axes, one, clip in zip(figure.subplots(1, len(slices), squeeze=False)[0], slices, clips, strict=True):
            limit = clip or 1
            axes.imshow(
                one.amplitudes, colours, vmin=-limit, vmax=limit, extent=one.extent, origin="lower", aspect="auto"
            )
            axes.set(title=f"{label(one.name)}\nclipped at {float(f'{clip:.3g}'):g}", xlabel="xline", ylabel="iline")
            for axis in axes.xaxis, axes.yaxis:
                axis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1))
        place = time if time.in_seconds else f"sample {time}, counted from 0"
        figure.suptitle(f"the samples nearest to {place}; positive is black; brown has none", fontsize=9, color="0.35")
