"""Sections side by side, on one scale, above their mean spectra."""

import math
import os
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from matplotlib.ticker import MaxNLocator

from ..errors import warn
from ..kernels import Reals
from .figures import decibels, frequency_label, label, picture
from .section import Section

MOST_WIGGLES = 64
_WIGGLES_THAT_FIT = 200
_EXCURSION = 1.2
"""Trace spacings that a wiggle swings at the clip."""
_FADED = 10
"""Amplitudes that fall this many times call for a gain."""


class Look(NamedTuple):
    style: str | None = None
    """`image` or `wiggle`; by default, as suits the number of traces."""
    percentile: float = 99
    time_power: float | None = None
    """Amplitudes are shown times t to this power; by default, as suits the first section."""


def plot_sections(sections: list[Section], look: Look, target: str) -> None:
    style = look.style or ("wiggle" if all(len(s.traces) <= MOST_WIGGLES for s in sections) else "image")
    timed = all(section.interval for section in sections)
    if not timed and any(section.interval for section in sections):
        warn("not every input has a sample interval, so the axes count samples. Set --dt.")
    times = [_times(section, timed) for section in sections]
    power = _levelling_power(sections[0], times[0]) if look.time_power is None else look.time_power
    sections = [_gained(section, time, power) for section, time in zip(sections, times, strict=True)]
    if len({os.path.basename(section.name) for section in sections}) == len(sections):
        sections = [section._replace(name=os.path.basename(section.name)) for section in sections]
    clip = _clip(sections, look.percentile)

    with picture(target, 3.2 + 3.8 * len(sections), 8.5) as figure:
        upper, lower = figure.subfigures(2, 1, squeeze=False, height_ratios=(3, 1))[:, 0]
        panels = upper.subplots(1, len(sections), sharey=True, squeeze=False)[0]
        for axes, section, time in zip(panels, sections, times, strict=True):
            if style == "wiggle":
                _wiggles(axes, section, time, clip)
            else:
                image = _image(axes, section, time, clip)
            axes.set_title(label(section.name))
            axes.set_xlabel("Trace" if section.stride == 1 else f"Trace (one in {section.stride:,})")
            axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10], integer=True))
        panels[0].set_ylabel("Time (s)" if timed else "Sample")
        panels[0].set_ylim(max(time[-1] for time in times), min(time[0] for time in times))
        gain = f" × t^{power:g}" if power else ""
        scale = f"Amplitude{gain}, clipped at {float(f'{clip:.3g}'):g} (percentile {look.percentile:g})"
        if style == "image":
            upper.colorbar(image, ax=list(panels), label=scale, aspect=40, pad=0.015)
        else:
            upper.supxlabel(scale, fontsize=8, color="0.35")
        _spectra(lower.subplots(), sections, timed)


def _levelling_power(section: Section, time: Reals) -> float:
    """A field record fades with time, and would show only its first breaks. Level data gets no gain."""
    parts = zip(np.array_split(np.abs(section.traces), 8, axis=1), np.array_split(time[1:], 8), strict=True)
    levels = np.array([(t.mean(), part.mean()) for part, t in parts if part.any() and t.mean() > 0]).reshape(-1, 2)
    fading = levels[levels[:, 1].argmax() :] if len(levels) else levels
    if len(fading) < 3 or fading[0, 1] < _FADED * fading[-1, 1]:
        return 0
    slope = np.polyfit(np.log(fading[:, 0]), np.log(fading[:, 1]), 1)[0]
    return float(np.clip(np.round(-slope), 0, 2))


def _gained(section: Section, time: Reals, power: float) -> Section:
    return section._replace(traces=section.traces * np.abs(time[:-1]) ** power) if power else section


def _clip(sections: list[Section], percentile: float) -> float:
    """Of the live samples, so that mutes and dead traces do not lower it."""
    live = np.concatenate([np.abs(section.traces[section.traces != 0]) for section in sections])
    if not len(live):
        warn("the data is all zero, so the picture is blank.")
        return 1.0
    return float(np.percentile(live, percentile, overwrite_input=True))


def _times(section: Section, timed: bool) -> Reals:
    """Of each row, and of one more for the lower edge."""
    rows = np.arange(section.traces.shape[1] + 1.0) * section.pooled
    return section.start_time + rows * section.interval if timed and section.interval else rows


def _image(axes: Axes, section: Section, time: Reals, clip: float) -> AxesImage:
    left = section.first - section.stride / 2
    half = (time[1] - time[0]) / 2
    extent = (left, left + section.stride * len(section.traces), time[-1] - half, time[0] - half)
    shown = np.clip(section.traces.T, -clip, clip)
    return axes.imshow(
        shown, cmap="gray_r", vmin=-clip, vmax=clip, extent=extent, aspect="auto", interpolation="hanning"
    )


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


def _spectra(axes: Axes, sections: list[Section], timed: bool) -> None:
    peak = max(section.amplitudes.max() for section in sections) or 1
    lines, floor = [], 0.0
    for section in sections:
        levels = decibels(section.amplitudes, peak)
        lines += axes.plot(section.frequencies * (1 if timed else section.interval or 1), levels, linewidth=1)
        floor = min(floor, max(np.percentile(levels, 2), levels.max() - 70))
    axes.legend(lines, [label(section.name) for section in sections], loc="upper right")
    axes.set(xlabel=frequency_label(1 if timed else None), ylabel="Mean spectrum (dB)", ylim=(floor - 5, 5))
    axes.margins(x=0)
    axes.grid()
