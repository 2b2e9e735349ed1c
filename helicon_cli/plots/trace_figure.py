"""Sections side by side, above their autocorrelations, their f-k amplitudes and their mean spectra."""

import math
import os
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..account import warn
from ..filters.nonlinear.gain import time_gain
from ..kernels import Reals
from . import scaling
from .figures import decibels, frequency_axis, label, lag_axis, picture
from .fk import draw_fk, fk_amplitude, magnification
from .section import Section, View

MOST_WIGGLES = 64
_WIGGLES_THAT_FIT = 200
_EXCURSION = 1.2
"""Trace spacings that a wiggle swings at the clip."""
_CORRELATION_CLIP = 0.5


class Style(NamedTuple):
    """What is None is chosen to suit the data."""

    style: str | None = None
    scale: str | None = None
    percentile: float | None = None


def plot_sections(sections: list[Section], view: View, look: Style, difference: bool, target: str) -> None:
    draw = _wiggles if look.style == "wiggle" else _image
    if look.style is None and all(len(section.traces) <= MOST_WIGGLES for section in sections):
        draw = _wiggles
    timed = all(section.interval for section in sections)
    if not timed and any(section.interval for section in sections):
        warn("not every input has a sample interval, so the axes count samples. Set --dt.")
    if len({os.path.basename(section.name) for section in sections}) == len(sections):
        sections = [section._replace(name=os.path.basename(section.name)) for section in sections]
    times = [_times(section, timed) for section in sections]
    interval = sections[0].interval if timed else None
    time_label, per_second = _time_axis(interval)
    power = view.powers[0] if len(view.powers) == 1 else scaling.levelling_power(sections[0].traces, times[0][1:])
    gained = [
        section.traces * time_gain(time[:-1], (timed and section.interval) or 1, power)
        for section, time in zip(sections, times, strict=True)
    ]
    clips = scaling.clips(gained, look.scale, look.percentile, difference)
    if not any(clips):
        warn("the data is all zero, so the picture is blank. Check the input, and --traces and --times.")

    heights = [3, *[1] * (sections[0].correlations is not None), *[2] * view.fk, 1]
    lag_label = time_label.replace("Time", "Lag") if timed else "Lag (samples)"
    times = [time * per_second for time in times]
    with picture(target, 3.2 + 3.8 * len(sections), 2.1 * sum(heights), view.dpi) as figure:
        grid = figure.add_gridspec(len(heights), len(sections), height_ratios=heights)
        for column, (section, traces, time, clip) in enumerate(zip(sections, gained, times, clips, strict=True)):
            axes = figure.add_subplot(grid[0, column])
            draw(axes, section._replace(traces=traces), time, clip or 1)
            axes.set_ylim(max(time[-1] for time in times), min(time[0] for time in times))
            scale = f"clipped at {float(f'{clip:.3g}'):g}" if traces.any() else _blank(section, view)
            _label(axes, section, f"{label(section.name)}\n{scale}", "" if column else time_label, view)
            if section.correlations is not None:
                axes = figure.add_subplot(grid[1, column])
                step = section.interval * per_second if timed and section.interval else 1
                lags = np.arange(section.correlations[power].shape[1] + 1.0) * step
                draw(axes, section._replace(traces=section.correlations[power]), lags, _CORRELATION_CLIP)
                axes.set_ylim(lags[-2], 0)
                _label(axes, section, "Autocorrelation, as shown", "" if column else lag_label, view)
        if view.fk:
            _fk_row([figure.add_subplot(grid[-2, column]) for column in range(len(sections))], sections, power, timed)

        _spectra(figure.add_subplot(grid[-1, :]), sections, power, interval, bool(view.agc))
        caption = figure.suptitle(_caption(view, power, clips), fontsize=9, color="0.35")
        figure.get_layout_engine().execute(figure)  # type: ignore[union-attr]  # it tells the section's height
        finest = min((time[1] - time[0]) / section.pooled for section, time in zip(sections, times, strict=True))
        if (shared := np.ptp(figure.axes[0].get_ylim()) / finest / figure.axes[0].bbox.height) > 1.05:
            caption.set_text(
                caption.get_text().replace("true amplitude", "no gain") + f"\n{shared:.1f} samples share each row of "
                "pixels, which dims high frequencies. Narrow --times, or raise --dpi."
            )


def _blank(section: Section, view: View) -> str:
    is_whole = section.stride == 1 and not (view.first or view.stop or view.where or any(view.times))
    return "all zero" if is_whole else "zero in what is shown"


def _time_axis(interval: float | None) -> tuple[str, float]:
    """The label, and how many of its unit make a second. Seismic data is drawn in seconds."""
    if not interval or interval >= 0.99e-4:
        return "Time (s)" if interval else "Sample", 1
    name, sample = lag_axis("Time", interval)
    return name, sample / interval


def _caption(view: View, power: float, clips: list[float]) -> str:
    parts = [f"AGC over {view.agc}{', but not in f-k' * view.fk}"] if view.agc else []
    if power:
        parts.append(f"amplitude × t^{power:g}")
    parts = parts or ["true amplitude"]
    if len(clips) > 1:
        parts.append("each panel on its own scale" if len(set(clips)) > 1 else "one scale")
    return "; ".join([*parts, "positive is black"])


def _label(axes: Axes, section: Section, title: str, vertical: str, view: View) -> None:
    word, plain = view.label, "Trace, among those chosen" if view.where else "Trace"
    thinned = f" (one trace in {section.stride:,})" * (section.stride > 1)
    axes.set(title=title, xlabel=(word.name if word else plain) + thinned, ylabel=vertical)
    if word:
        shown = np.unique(np.linspace(0, len(section.labels) - 1, 6).round().astype(int))
        axes.set_xticks(section.first + section.stride * shown, [str(section.labels[index]) for index in shown])
    else:
        axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    axes.tick_params(labelleft=bool(vertical))


def _times(section: Section, timed: bool) -> Reals:
    """The time of each row, and of one more for the lower edge."""
    rows: Reals = np.arange(section.traces.shape[1] + 1.0) * section.pooled
    return section.start_time + rows * section.interval if timed and section.interval else section.first_sample + rows


def _image(axes: Axes, section: Section, time: Reals, clip: float) -> None:
    left = section.first - section.stride / 2
    half = (time[1] - time[0]) / 2
    extent = (left, left + section.stride * len(section.traces), time[-1] - half, time[0] - half)
    shown = np.clip(section.traces.T, -clip, clip)
    axes.imshow(shown, cmap="gray_r", vmin=-clip, vmax=clip, extent=extent, aspect="auto", interpolation="hanning")


def _wiggles(axes: Axes, section: Section, time: Reals, clip: float) -> None:
    every = math.ceil(len(section.traces) / _WIGGLES_THAT_FIT)
    spacing = every * section.stride
    for index, trace in enumerate(section.traces[::every]):
        position = section.first + index * spacing
        swing = position + np.clip(trace, -clip, clip) / clip * _EXCURSION * spacing
        axes.plot(swing, time[:-1], color="black", linewidth=0.3)
        axes.fill_betweenx(
            time[:-1], position, swing, where=(trace > 0).tolist(), interpolate=True, color="black", linewidth=0
        )
    axes.set_xlim(section.first - 1.5 * spacing, position + 1.5 * spacing)


def _fk_row(row: list[Axes], sections: list[Section], power: float, timed: bool) -> None:
    amplitudes = []
    for section in sections:
        times = _times(section._replace(traces=section.unthinned, pooled=1), timed)[:-1]
        amplitudes.append(fk_amplitude(section.unthinned * np.abs(times) ** power))
    peak = max(amplitude.max() for amplitude in amplitudes) or 1
    magnified = min(map(magnification, amplitudes))
    for axes, section, amplitude in zip(row, sections, amplitudes, strict=True):
        interval = section.interval if timed else None
        image = draw_fk(axes, decibels(amplitude, peak), interval, (-60, 0), magnified=magnified)
        count, samples = section.unthinned.shape
        cut = f", first {samples:,} samples" * (samples < (section.traces.shape[1] - 2) * section.pooled)
        axes.set_title(f"f-k of traces {section.first:,} to {section.first + count - 1:,}{cut}; slopes per trace")
        axes.set_ylabel(axes.get_ylabel() * (axes is row[0]))
    row[-1].figure.colorbar(image, ax=row[-1], label="Amplitude (dB)")


def _spectra(axes: Axes, sections: list[Section], power: float, interval: float | None, has_agc: bool) -> None:
    """The first section's `interval` chooses the unit. Without one, frequencies are in cycles per sample."""
    frequency_label, sampling_rate = frequency_axis(interval)
    peak = max(section.spectra[power].max() for section in sections) or 1
    lines, floor = [], 0.0
    for section in sections:
        levels = decibels(section.spectra[power], peak)
        nyquist = sampling_rate / 2 * (interval / section.interval if interval and section.interval else 1)
        lines += axes.plot(np.linspace(0, nyquist, len(levels)), levels, linewidth=1)
        floor = min(floor, max(np.percentile(levels, 2), levels.max() - 70))
    axes.legend(lines, [label(section.name) for section in sections], loc="upper right")
    axes.set(xlabel=frequency_label, ylabel="Mean spectrum (dB)", ylim=(floor - 5, 5))
    axes.set_title(f"Spectra of the panels {'before the AGC' if has_agc else 'as shown, with their gain'}")
    axes.margins(x=0)
    axes.grid()
