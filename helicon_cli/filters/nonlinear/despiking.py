"""Takes out what is far louder than on the neighbouring traces: spikes, bursts, swell, a bad channel.

Each trace is cut into windows that overlap by half, under a sine whose squares add up to 1. In each window and at each
frequency, its power is compared with the median of its neighbours'. An event that dips is in a neighbour's window
before or after, so each neighbour counts with its greatest power over those three. Noise fades out gradually, so
whatever lies next to a place that is too loud has only to be above the median.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ... import kernels
from ...account import CHANGED
from ...errors import DataError, UsageError
from ...kernels import Integers, Numbers, Reals
from ...kernels.fourier import fast_size
from ...units import Listed, parse_frequencies
from ..formulas.zero_phase import above_nyquist
from ..mutes import mutes
from ..panels import PanelResult, Patch, PatchSize, scale_of, with_neighbours
from ..tapers import sine_window
from .median import WIDEST

USUAL_PATCH, USUAL_THRESHOLD = "250ms,11", 3
_HARMLESS_MUTE = 0.1
"""The share of a neighbour's window that may be muted."""
_AT_A_MUTE = 4
"""The edge of a mute is a step, which is loud at every frequency. There the threshold is this many times as high."""


class DespikeSettings(NamedTuple):
    patch: Patch
    threshold: float
    band: tuple[float, float] | None
    """In Hz."""

    @classmethod
    def of(cls, patch: PatchSize, threshold: float, band: Listed | None) -> "DespikeSettings":
        size = Patch.parse(patch, USUAL_PATCH)
        if not 3 <= size.traces <= WIDEST:
            raise UsageError(f"--patch must have from 3 traces to the limit of {WIDEST:,}, and not {size.traces}.")
        if isinstance(threshold, str) or not 1 < threshold < 1e100:
            raise UsageError(f"--threshold is how many times too loud, so it is above 1, and not {threshold!r}.")
        if band is None:
            return cls(size, threshold, None)
        corners, more = parse_frequencies(band, 2, allows_inf=True)
        if len(corners) != 2 or more or not 0 <= corners[0].hertz < corners[1].hertz:
            raise UsageError(f"--band takes two rising frequencies in Hz, such as 0,20, not {band!r}.")
        return cls(size, threshold, (corners[0].hertz, corners[1].hertz))


class Despike:
    """Despiking, as a function on panels of traces."""

    name = "despike"
    fewest_traces, too_few = 3, "That is too few to compare, so they are copied unchanged."

    def __init__(self, settings: DespikeSettings, interval: float | None) -> None:
        self._settings, self._patch_samples = settings, settings.patch.samples(interval)
        self.reach, self._band = settings.patch.traces // 2, (0.0, math.inf)
        """The band is in cycles per sample."""
        if settings.band:
            if not interval:
                raise DataError("--band needs the sample interval, which is not known. Set --dt.")
            self._band = settings.band[0] * interval, settings.band[1] * interval
            if self._band[0] >= 0.5:
                raise DataError(above_nyquist("--band has nothing below", interval))

    def __str__(self) -> str:
        patch, threshold, _ = self._settings
        return f"patches of {self._patch_samples:,} samples and {patch.traces} traces, with --threshold {threshold:g}"

    @np.errstate(all="ignore")
    def __call__(self, panel: Reals, wanted: slice) -> PanelResult:
        """What is too loud is subtracted from the input, so all other samples keep their bits."""
        traces, samples = panel.shape
        if traces < self.fewest_traces:
            return PanelResult(panel[wanted], {}, is_copied=True)
        hop = min(self._patch_samples // 2, samples)
        taper, count = sine_window(2 * hop), -(-samples // hop) + 1
        scale = scale_of(max(panel.max(), -panel.min()))
        padded, tapered = np.zeros((traces, (count + 1) * hop)), np.zeros((traces, count, fast_size(2 * hop)))
        padded[:, hop : hop + samples] = panel
        np.multiply(sliding_window_view(padded, 2 * hop, axis=1)[:, ::hop], taper / scale, out=tapered[..., : 2 * hop])
        spectra, muted = np.fft.rfft(tapered), None if panel.all() else mutes(panel)

        (rows, windows), shares = self._excess(spectra, _muted_shares(muted, traces, count, hop), wanted)
        noise = np.fft.irfft(shares * spectra[wanted][rows, windows], tapered.shape[2])[:, : 2 * hop] * (taper * scale)
        halves = padded[wanted].reshape(-1, count + 1, hop)
        halves[rows, windows] -= noise[:, :hop]
        halves[rows, windows + 1] -= noise[:, hop:]

        given, result = panel[wanted], padded[wanted, hop : hop + samples]
        if muted is not None:
            np.copyto(result, given, where=muted[wanted])
        is_changed, losses = np.asarray((result != given).any(axis=1)), np.zeros(len(given))
        before, after = (np.linalg.norm(one[is_changed] / scale, axis=1) for one in (given, result))
        losses[is_changed] = 1 - (after / before) ** 2
        return PanelResult(result, {CHANGED: is_changed}, losses=losses)

    def _excess(self, spectra: Numbers, muted: Reals, wanted: slice) -> tuple[tuple[Integers, ...], Reals]:
        """The traces and the windows that have something too loud, and the share of each amplitude that is to go."""
        power = with_neighbours(np.add, spectra.real**2 + spectra.imag**2, axis=2)
        greatest = with_neighbours(np.maximum, power, axis=1)
        usual = self._median(greatest, muted == 1, wanted)
        if (is_cut := muted > _HARMLESS_MUTE)[muted < 1].any():  # such windows count only where they are no weaker
            usual = np.fmax(usual, self._median(greatest, is_cut, wanted))
        power, thresholds = power[wanted], self._settings.threshold * np.where(muted[wanted, :, None], _AT_A_MUTE, 1)
        frequencies = np.linspace(0, 0.5, power.shape[2])
        is_in_band = np.abs(frequencies - np.clip(frequencies, *self._band)) <= frequencies[1] / 2
        is_loud = (power > thresholds**2 * usual) & is_in_band
        is_loud = with_neighbours(np.logical_or, with_neighbours(np.logical_or, is_loud, axis=1), axis=2)
        is_loud &= (power > usual) & is_in_band
        places = np.nonzero(is_loud.any(axis=2))
        return places, np.where(is_loud[places], 1 - usual[places] / power[places], 0)

    def _median(self, power: Reals, is_left_out: NDArray[np.bool_], wanted: slice) -> Reals:
        """Overwrites what is left out."""
        power[is_left_out] = np.nan
        found = kernels.running_median(power.reshape(len(power), -1), self._settings.patch.traces, wanted)
        return found.reshape(-1, *power.shape[1:])


def _muted_shares(muted: NDArray[np.bool_] | None, traces: int, windows: int, hop: int) -> Reals:
    """By trace and window: how much of the window's part of the trace is muted."""
    if muted is None:
        return np.zeros((traces, windows))
    starts = np.arange(0, muted.shape[1], hop)
    counts = np.pad(np.add.reduceat(muted, starts, axis=1, dtype=np.int64), [(0, 0), (1, 1)])
    sizes = np.pad(np.diff(starts, append=muted.shape[1]), 1)
    return np.asarray((counts[:, :-1] + counts[:, 1:]) / (sizes[:-1] + sizes[1:]))
