"""A filter across traces: its coefficients, its f-k gain, and on the helix its inverse's impulse response."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .. import kernels
from ..filters.operators.matrix import band_of
from ..filters.stability.report import Report
from ..filters.terms import Terms, changed
from ..kernels import Integers
from .figures import decibels, label, picture
from .fk import draw_fk

_MOST_NUMBERS = 150
_MOST_SQUARES, _SHOWN_TRACE_LAGS, _SHOWN_LAGS = 4096, 15, 25
_POINTS = 256
_RESPONSE_SAMPLES, _RESPONSE_TRACES = 161, 60


@np.errstate(all="ignore")
def plot_helix_filter(report: Report, name: str, target: str) -> None:
    """Of a filter across lines, the spectrum is that of data that is the same in every line."""
    terms = report.terms
    traces, lines = (np.zeros_like(terms.lags) if c is None else c for c in (terms.trace_lags, terms.line_lags))
    with picture(target, 13, 5.5) as figure:
        stencil, spectrum, inverse = figure.subplots(1, 3)
        figure.suptitle(f"{label(name, 80)}: {report.stability.phase.value} phase", fontsize=11)
        _stencil(stencil, terms, traces, lines)
        _spectrum(figure, spectrum, terms, traces)
        _inverse(inverse, changed(terms, np.flatnonzero(lines == 0)) if (lines == 0).any() else None, bool(lines.any()))


def plot_stencil(terms: Terms, name: str, target: str) -> None:
    assert terms.trace_lags is not None
    with picture(target, 10, 5.5) as figure:
        coefficients, spectrum = figure.subplots(1, 2)
        figure.suptitle(label(name, 80), fontsize=11)
        central = np.flatnonzero((np.abs(terms.trace_lags) <= _SHOWN_TRACE_LAGS) & (np.abs(terms.lags) <= _SHOWN_LAGS))
        shown = terms if len(terms.lags) <= _MOST_SQUARES or not len(central) else changed(terms, central)
        assert shown.trace_lags is not None
        _stencil(coefficients, shown, shown.trace_lags, np.zeros_like(shown.lags))
        coefficients.set_title("Coefficients" if shown is terms else "The central coefficients")
        _spectrum(figure, spectrum, terms, terms.trace_lags)


def _stencil(axes: Axes, terms: Terms, traces: Integers, lines: Integers) -> None:
    """Lines stand side by side. Colours saturate early, since the leading term dwarfs the rest."""
    across = traces + np.searchsorted(np.unique(lines), lines) * (np.ptp(traces) + 2)
    values = terms.coefficients.real
    strongest = np.sort(np.abs(values))[-2:][0] or 1
    size = min(300 / (np.ptp(terms.lags) + 2), 230 / (np.ptp(across) + 2), 44)
    axes.scatter(
        across, terms.lags, size**2, values, marker="s", cmap="RdBu_r", vmin=-1.5 * strongest, vmax=1.5 * strongest
    )
    if len(values) <= _MOST_NUMBERS:
        for x, lag, value in zip(across, terms.lags, values, strict=True):
            is_dark = abs(value) > strongest and size > 20
            place = (0, 0) if size > 20 else (size / 2 + 13, 0)
            axes.annotate(
                f"{value:.3f}",
                (x, lag),
                place,
                textcoords="offset points",
                ha="center",
                va="center",
                size=6.5,
                color="white" if is_dark else "black",
            )
    ticks, first = np.unique(across, return_index=True)
    shown = slice(None, None, len(ticks) // 14 + 1)
    names = [f"{traces[row]}" + (f"\n{lines[row]}" if lines.any() else "") for row in first]
    axes.set_xticks(ticks[shown], names[shown])
    axes.set(title="Coefficients", xlabel="trace_lag" + ", and under it line_lag" * bool(lines.any()), ylabel="lag")
    axes.set(xlim=(across.min() - 1, across.max() + 1), ylim=(terms.lags.max() + 1, terms.lags.min() - 1))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))


def _spectrum(figure: Figure, axes: Axes, terms: Terms, traces: Integers) -> None:
    wrapped = np.zeros((_POINTS, _POINTS), complex)  # exact at these points, however long the lags
    np.add.at(wrapped, (terms.lags % _POINTS, -traces % _POINTS), terms.coefficients)
    gain = decibels(np.abs(np.fft.fftshift(np.fft.fft2(wrapped))))
    floor = max(gain.min(), gain.max() - 50)
    image = draw_fk(axes, gain, terms.dt, (floor, gain.max()), both_signs=terms.coefficients.dtype.kind == "c")
    figure.colorbar(image, ax=axes, label="Gain (dB)")
    axes.set_title("Amplitude spectrum")


def _inverse(axes: Axes, in_line: Terms | None, crosses_lines: bool) -> None:
    axes.set(
        title="Impulse response of the inverse" + ", in its own line" * crosses_lines, xlabel="Traces", ylabel="Samples"
    )
    samples = max(_RESPONSE_SAMPLES, 4 * int(np.abs(in_line.lags).max()) + 1) if in_line else 0
    if not in_line or samples > 10**4 or 0 not in (band := band_of(in_line, samples, 1)).lags:
        axes.text(0.5, 0.5, "none to draw", transform=axes.transAxes, ha="center", color="0.35")
        return
    response = np.eye(1, samples * _RESPONSE_TRACES, samples // 2, band.values.dtype)
    kernels.sweep(response, band, solve=True)
    shown = np.nan_to_num(response.real.reshape(-1, samples).T).clip(-1e300, 1e300)
    clip = np.percentile(np.abs(shown), 99.5) or np.abs(shown).max()
    extent = (-0.5, _RESPONSE_TRACES - 0.5, samples / 2, -samples / 2)
    axes.imshow(shown, cmap="gray_r", vmin=-clip, vmax=clip, extent=extent, aspect="auto")
