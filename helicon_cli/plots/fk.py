"""Amplitude by frequency and wavenumber, with lines of constant slope from which to read a fan's corners."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage

from ..filters.tapers import ramp
from ..kernels import Reals
from ..units import time_text
from .figures import frequency_axis

_SLOPES = 0.5, 1, 2, 4, 8
"""The slopes of the lines, in samples per trace, where the picture reaches the Nyquist frequency."""
_FAINTEST_SHOWN = 0.01
"""Higher frequencies are left out of the picture if all their amplitudes are under this share of the peak."""
_MOST_FREQUENCIES = 512


def fk_amplitude(traces: Reals) -> Reals:
    """A row for each frequency from 0 to Nyquist. An event that is later on later traces has a positive wavenumber."""
    peak = np.abs(traces).max() or 1  # so that no square overflows
    along_time = np.fft.rfft(traces / peak * _taper(len(traces))[:, None] * _taper(traces.shape[1])).T
    power = np.abs(np.fft.fftshift(np.fft.ifft(along_time, max(2 * len(traces), 256), norm="forward"), axes=1)) ** 2
    pooled = -(-len(power) // _MOST_FREQUENCIES)
    power = power[: len(power) // pooled * pooled].reshape(-1, pooled, power.shape[1]).mean(axis=1)
    return np.asarray(peak * np.sqrt(power / traces.size))


def _taper(count: int) -> Reals:
    """Abrupt edges would smear each event over all slopes."""
    from_an_edge = np.minimum(np.arange(count), np.arange(count)[::-1]) + 0.5
    return ramp(from_an_edge / (0.1 * count))


def magnification(amplitude: Reals) -> int:
    """By how much the frequency axis can be stretched, so that finely sampled data fills the picture."""
    faint = _FAINTEST_SHOWN * amplitude.max()
    return next((times for times in (8, 4, 2) if amplitude[len(amplitude) // times :].max() < faint), 1)


def draw_fk(
    axes: Axes,
    levels: Reals,
    interval: float | None,
    limits: tuple[float, float],
    *,
    both_signs: bool | None = None,
    magnified: int = 1,
) -> AxesImage:
    """`levels` are in dB. Their rows begin at 0 Hz; or at minus Nyquist, if `both_signs` says what to show."""
    frequency_label, sampling_rate = frequency_axis(interval)
    nyquist = sampling_rate / 2
    extent = (-0.5, 0.5, nyquist, 0 if both_signs is None else -nyquist)
    image = axes.imshow(levels, extent=extent, aspect="auto", cmap="magma", vmin=limits[0], vmax=limits[1])
    for slope in (sign * size * magnified for size in _SLOPES for sign in (-1, 1)):
        cycles = min(0.5 / magnified, 0.5 / abs(slope))
        end = np.array([slope * cycles, cycles * sampling_rate])
        axes.plot([0, end[0]], [0, end[1]], color="cyan", linewidth=0.5, alpha=0.7)
        name = time_text(slope * interval) if interval else f"{slope:g}"
        box = {"facecolor": "black", "alpha": 0.6, "pad": 1, "linewidth": 0}
        axes.text(0.87 * end[0], 0.87 * end[1], name, color="cyan", size=7, ha="center", va="center", bbox=box)
    axes.set(xlabel="Wavenumber (cycles per trace)", ylabel=frequency_label)
    axes.set(xlim=(-0.5, 0.5), ylim=(nyquist / magnified, -nyquist if both_signs else 0))
    return image
