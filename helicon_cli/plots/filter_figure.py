"""A filter in five panels: coefficients, amplitude and phase spectra, zeros, and the inverse's impulse response."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from .. import kernels
from ..filters.response import whole_response
from ..filters.stability.report import Report
from ..filters.stability.zeros import leading, polynomial, zeros_of
from ..filters.terms import damping_power, provenance_of
from ..kernels import Band, Numbers
from ..units import time_text
from .figures import decibels, frequency_axis, label, lag_axis, picture

_MOST_MEMBERS = 6
_USUAL_PREWHITENING = 0.001
_MOST_ZEROS = 1000
_MOST_STEMS = 300
_LONGEST_RESPONSE = 200_000
_FREQUENCIES = 2**13


@np.errstate(all="ignore")
def plot_filter(report: Report, name: str, target: str) -> None:
    """A bank shows a few of its filters, and the response to an impulse at the start of each."""
    interval = report.terms.dt
    members = report.stability.members(_MOST_MEMBERS)
    is_absorption = provenance_of(report.terms).is_absorption
    prewhitening = report.operation.prewhitening or _USUAL_PREWHITENING * is_absorption
    damping = prewhitening * damping_power(report.terms)
    with picture(target, 10, 8) as figure:
        rows = ["cs", "cp", "zi", "zi"]
        coefficients, spectrum, phase, zeros, inverse = map(figure.subplot_mosaic("\n".join(rows)).__getitem__, "cspzi")
        kind = "two-sided" if report.stability.band.lead else f"{report.stability.phase.value} phase"
        figure.suptitle(f"{label(name, 80)}: {kind}", fontsize=11)
        for index, (start, band) in enumerate(members.items()):
            _coefficients(coefficients, band, f"C{index}", interval)
            place = f"at {time_text(start * interval)}" if interval else f"from sample {start:,}"
            _spectra(spectrum, phase, band, place, interval, damping)
            _zeros(zeros, band, f"C{index}")
        _inverse(inverse, report, list(members), interval)

        coefficients.set(title="Coefficients", xlabel=lag_axis("Lag", interval)[0], ylabel="Coefficient")
        coefficients.axhline(0, color="black", linewidth=0.5)
        spectrum.set(title="Amplitude and phase spectra", ylabel="Gain (dB)")
        if damping:
            spectrum.set_title(f"Spectra; dashed, the inverse with prewhitening {prewhitening:g}")
        phase.sharex(spectrum)
        phase.set(
            xlabel=frequency_axis(interval)[0], ylabel="Phase (degrees)", ylim=(-195, 195), yticks=range(-180, 181, 90)
        )
        phase.margins(x=0)
        spectrum.set_ylim(bottom=max(spectrum.get_ylim()[0], -50 if is_absorption else spectrum.get_ylim()[1] - 100))
        spectrum.margins(x=0)
        if report.kind == "bank":
            coefficients.legend(*spectrum.get_legend_handles_labels())
        zeros.add_patch(Circle((0, 0), 1, fill=False, color="black", linewidth=0.6))
        zeros.set(
            title="Zeros (minimum phase: all outside the circle)", xlabel="Real part of z", ylabel="Imaginary part"
        )
        zeros.set_aspect("equal", adjustable="datalim")
        zeros.autoscale_view()
        for axes in figure.axes:
            axes.grid()


def _note(axes: Axes, text: str, height: float = 0.5) -> None:
    if not axes.texts:
        axes.text(0.5, height, text, transform=axes.transAxes, ha="center", va="center", color="0.35")


def _times(samples: Numbers, interval: float | None) -> Numbers:
    return samples * lag_axis("Lag", interval)[1]


def _coefficients(axes: Axes, band: Band, color: str, interval: float | None) -> None:
    lags = _times(band.lags, interval)
    parts = {"o": band.values.real} | ({"x": band.values.imag} if band.values.dtype.kind == "c" else {})
    for marker, values in parts.items():
        if len(lags) > _MOST_STEMS:
            axes.plot(lags, values, color=color, linewidth=0.6, linestyle="-" if marker == "o" else ":")
        else:
            axes.vlines(lags, 0, values, color=color, linewidth=0.8)
            axes.plot(lags, values, marker, color=color, markersize=3.5, label="real" if marker == "o" else "imaginary")
    if len(parts) > 1 and len(lags) <= _MOST_STEMS and not axes.get_legend():
        axes.legend()


def _spectra(axes: Axes, phase_axes: Axes, band: Band, name: str, interval: float | None, damping: float) -> None:
    frequencies = np.fft.fftshift(np.fft.fftfreq(_FREQUENCIES)) * frequency_axis(interval)[1]
    response = np.fft.fftshift(whole_response(band.values, band.lags, _FREQUENCIES))
    gain = decibels(np.abs(response))
    shown = frequencies >= (-np.inf if band.values.dtype.kind == "c" else 0)
    [line] = axes.plot(frequencies[shown], gain[shown], linewidth=1, label=name)
    if damping:
        inverse = decibels(np.abs(response) / (np.abs(response) ** 2 + damping))
        axes.plot(frequencies[shown], inverse[shown], "--", linewidth=0.8, color=line.get_color())
    phase = (np.angle(response, deg=True) + 179.999) % 360 - 179.999  # rounding would flicker between ±180
    phase[(gain < gain.max() - 40) | (np.abs(np.diff(phase, prepend=0)) > 180)] = np.nan  # no signal, or a wrap
    phase_axes.plot(frequencies[shown], phase[shown], linewidth=1)


def _zeros(axes: Axes, band: Band, color: str) -> None:
    if not len(band.lags):
        return
    undelayed = Band(band.lags - band.lags[-1], band.values / band.values[-1])
    dense = polynomial(undelayed, _MOST_ZEROS)
    if dense is None or undelayed.reach > 10 * _MOST_ZEROS or not np.isfinite(undelayed.values).all():
        _note(axes, "too many zeros to draw")
        return
    a, step = dense
    zeros = np.outer(zeros_of(a) ** (1 / step), np.exp(2j * np.pi * np.arange(step) / step)).ravel()
    zeros = zeros if leading(band) or band.lead else np.append(zeros, 0)
    near = np.abs(zeros) <= 4
    if not near.all():
        _note(axes, f"{np.count_nonzero(~near)} beyond |z| = 4", height=0.02)
    axes.plot(zeros[near].real, zeros[near].imag, "o", color=color, markerfacecolor="none", markersize=4)


def _inverse(axes: Axes, report: Report, starts: list[int], interval: float | None) -> None:
    stability = report.stability
    axes.set(title="Impulse response of the inverse", xlabel=lag_axis("Time", interval)[0], ylabel="Amplitude")
    if not report.operation.is_recursion:
        response = report.damped_response
        alive = np.flatnonzero(np.abs(response) >= 1e-3 * np.abs(response).max())
        lags = np.arange(alive[0], alive[-1] + 1)
        axes.plot(_times(lags - report.samples // 2, interval), response.real[lags], linewidth=0.8)
        axes.set_title(f"Impulse response of the inverse, with prewhitening {report.operation.prewhitening:g}")
        return
    if stability.singular_at is not None:
        _note(axes, "no exact inverse: set --prewhitening")
        return
    samples = min(max(report.samples, 8 * stability.band.reach if report.kind == "helix" else 0), _LONGEST_RESPONSE)
    responses = (np.arange(samples) == np.array(starts)[:, None]).astype(stability.band.values.dtype)
    kernels.sweep(responses, stability.band, solve=True)
    sizes = np.nan_to_num(np.abs(responses), nan=np.inf)
    shown = responses.real
    if stability.growth.factor > 1e3:
        shown = np.where(sizes > 0, decibels(sizes), np.nan)
        shown[sizes > 1e300] = np.nan
        axes.set_ylabel("Magnitude (dB)")
    else:  # stop soon after it has died away
        alive = np.flatnonzero((sizes >= 1e-3 * sizes.max()).any(axis=0))
        shown = shown[:, : max(int(alive[-1] * 1.1), 20)]
    axes.plot(_times(np.arange(shown.shape[1]), interval), shown.T, linewidth=0.8)
