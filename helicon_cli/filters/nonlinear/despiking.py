"""Takes out what is far louder than on the neighbouring traces: spikes, bursts, swell, a bad channel.

A spike is loud at every frequency, so cutting its spectrum would take the reflections around it too. Isolated spikes
are therefore interpolated first.

Each trace is then cut into windows that overlap by half, under a sine whose squares add up to 1. In each window and at
each frequency, its power is compared with the median of its neighbours'. An event that dips is in a neighbour's window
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
from ..panels import Panel, PanelResult, Patch, PatchSize, scale_of, with_neighbours
from ..tapers import sine_window
from .median import WIDEST
from .spikes import LONGEST_SPIKE, interpolate, isolated_spikes

USUAL_PATCH, USUAL_THRESHOLD = "250ms,11", 3
_LONGEST_USUAL_PATCH = 256
_CORRUPT = 1e8
"""A sample that is this many times too loud is set to zero. The rounding of its spectrum would outweigh the signal."""
_HARMLESS_MUTE = 0.1
"""The share of a neighbour's window that may be muted."""
_AT_A_MUTE = 4
"""The edge of a mute is a step, which is loud at every frequency. There the threshold is this many times as high."""


class DespikeSettings(NamedTuple):
    patch: Patch | None
    """None for the usual one, whose length depends on the sample interval."""
    threshold: float
    band: tuple[float, float] | None
    """In Hz."""

    @classmethod
    def of(cls, patch: PatchSize | None, threshold: float, band: Listed | None) -> "DespikeSettings":
        size = None if patch is None else Patch.parse(patch, USUAL_PATCH)
        if size and size.traces != 1 and not 3 <= size.traces <= WIDEST:
            raise UsageError(f"--patch must have 1 trace, or from 3 to the limit of {WIDEST:,}, and not {size.traces}.")
        if size and size.traces == 1 and band is not None:
            raise UsageError("a patch of one trace only repairs spikes, at all frequencies. Leave out --band.")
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
    too_few = (
        "That is too few to compare, so they are copied unchanged. On raw records, --patch 250ms,1 repairs spikes "
        "without neighbours; it would take reflections out of deconvolved data or a reflectivity."
    )

    def __init__(self, settings: DespikeSettings, interval: float | None) -> None:
        patch = settings.patch or Patch.parse(USUAL_PATCH, "")
        self._settings, self._patch_traces = settings, patch.traces
        self._patch_samples = 0 if patch.traces == 1 else patch.samples(interval)
        if not settings.patch:
            self._patch_samples = min(self._patch_samples, _LONGEST_USUAL_PATCH)
        self.fewest_traces = min(patch.traces, 3)
        self.reach = 2 * (patch.traces // 2)  # a trace's neighbours are repaired first, with their own neighbours
        self._band = (0.0, math.inf)
        """The band is in cycles per sample."""
        if settings.band:
            if not interval:
                raise DataError("--band needs the sample interval, which is not known. Set --dt.")
            self._band = settings.band[0] * interval, settings.band[1] * interval
            if self._band[0] >= 0.5:
                raise DataError(above_nyquist("--band has nothing below", interval))

    def __str__(self) -> str:
        patches = f"patches of {self._patch_samples:,} samples and {self._patch_traces} traces"
        return f"{patches if self.reach else 'isolated spikes only'}, with --threshold {self._settings.threshold:g}"

    @np.errstate(all="ignore")
    def __call__(self, panel: Panel) -> PanelResult:
        given, wanted = panel.samples[panel.wanted], panel.wanted
        if len(panel.samples) < self.fewest_traces:
            return PanelResult(given, {}, is_copied=True)
        hop = min(self._patch_samples // 2, given.shape[1])
        result = self._repaired(panel.samples, hop)
        if self.reach:
            first = max(wanted.start - self.reach // 2, 0)
            near = result[first : wanted.stop + self.reach // 2]
            result = self._without_excess(near, slice(wanted.start - first, wanted.stop - first), hop)

        is_changed, losses = np.asarray((result != given).any(axis=1)), np.zeros(len(given))
        peaks = np.abs(given[is_changed]).max(axis=1, keepdims=True)
        before, after = (np.linalg.norm(one[is_changed] / peaks, axis=1) for one in (given, result))
        losses[is_changed] = 1 - (after / before) ** 2
        return PanelResult(result, {CHANGED: is_changed}, losses=losses)

    def _repaired(self, traces: Reals, hop: int) -> Reals:
        """The traces with their isolated spikes interpolated, and with zeros for their corrupt samples."""
        sizes, threshold = np.abs(traces), self._settings.threshold
        rows, firsts, lengths, peaks = isolated_spikes(sizes, threshold)
        is_faulty, is_spike = np.zeros(traces.shape, bool), np.full(len(rows), not self._settings.band)
        if self.reach:
            by_half = np.maximum.reduceat(sizes, np.arange(0, traces.shape[1], hop), axis=1)
            by_window, is_envelope = with_neighbours(np.maximum, by_half, axis=1), _are_envelopes(traces)[:, None]
            near, wide = (
                self._median(levels, (levels == 0) & ~is_envelope, slice(None))
                for levels in (by_window.copy(), with_neighbours(np.maximum, by_window, axis=1))
            )
            is_spike &= peaks > threshold * near[rows, firsts // hop]
            if (by_half > _CORRUPT * wide).any():
                is_faulty = sizes > _CORRUPT * np.repeat(wide, hop, axis=1)[:, : traces.shape[1]]
        rows, firsts, lengths = rows[is_spike], firsts[is_spike], lengths[is_spike]
        spikes, offsets = np.nonzero(np.arange(LONGEST_SPIKE) < lengths[:, None])
        is_faulty[rows[spikes], firsts[spikes] + offsets] = True
        if not is_faulty.any():
            return traces

        repaired, spiked = np.where(is_faulty, 0, traces), np.unique(rows)
        never_negative = spiked[repaired[spiked].min(axis=1) >= 0]
        interpolate(repaired, ~is_faulty, rows, firsts)
        repaired[never_negative] = np.maximum(repaired[never_negative], 0)
        return repaired

    def _without_excess(self, panel: Reals, wanted: slice, hop: int) -> Reals:
        """The wanted traces, less what is too loud in their spectra. All other samples keep their bits."""
        traces, samples = panel.shape
        taper, count = sine_window(2 * hop), -(-samples // hop) + 1
        scale = scale_of(max(panel.max(), -panel.min()))
        padded, tapered = np.zeros((traces, (count + 1) * hop)), np.zeros((traces, count, fast_size(2 * hop)))
        padded[:, hop : hop + samples] = panel
        np.multiply(sliding_window_view(padded, 2 * hop, axis=1)[:, ::hop], taper / scale, out=tapered[..., : 2 * hop])
        spectra, muted = np.fft.rfft(tapered), None if panel.all() else mutes(panel)
        is_envelope = _are_envelopes(panel)
        if muted is not None:
            muted[is_envelope] = False  # its zeros are quiet, and are kept as zeros below

        (rows, windows), shares = self._excess(spectra, _muted_shares(muted, traces, count, hop), wanted)
        noise = np.fft.irfft(shares * spectra[wanted][rows, windows], tapered.shape[2])[:, : 2 * hop] * (taper * scale)
        halves = padded[wanted].reshape(-1, count + 1, hop)
        halves[rows, windows] -= noise[:, :hop]
        halves[rows, windows + 1] -= noise[:, hop:]

        given, result, is_envelope = panel[wanted], padded[wanted, hop : hop + samples], is_envelope[wanted]
        if muted is not None:
            np.copyto(result, given, where=muted[wanted])
        result[is_envelope] = np.maximum(result[is_envelope], 0) * (given[is_envelope] > 0)
        return result

    def _excess(self, spectra: Numbers, muted: Reals, wanted: slice) -> tuple[tuple[Integers, ...], Reals]:
        """The traces and the windows that have something too loud, and the share of each amplitude that is to go."""
        power = with_neighbours(np.add, spectra.real**2 + spectra.imag**2, axis=2)
        greatest = with_neighbours(np.maximum, power, axis=1)
        usual = self._median(greatest, muted == 1, wanted)
        if (is_cut := muted > _HARMLESS_MUTE)[muted < 1].any():  # such windows count only where they are no weaker
            usual = np.fmax(usual, self._median(greatest, is_cut, wanted))
        power, frequencies = power[wanted], np.linspace(0, 0.5, power.shape[2])
        is_in_band = np.abs(frequencies - np.clip(frequencies, *self._band)) <= frequencies[1] / 2
        thresholds = self._settings.threshold * (np.where(muted[wanted, :, None], _AT_A_MUTE, 1) if muted.any() else 1)
        is_loud = power > thresholds**2 * usual
        rows = np.flatnonzero(is_loud.any(axis=(1, 2)))
        is_loud, power, usual = is_loud[rows] & is_in_band, power[rows], usual[rows]
        is_loud = with_neighbours(np.logical_or, with_neighbours(np.logical_or, is_loud, axis=1), axis=2)
        is_loud &= (power > usual) & is_in_band
        places = np.nonzero(is_loud.any(axis=2))
        return (rows[places[0]], places[1]), np.where(is_loud[places], 1 - usual[places] / power[places], 0)

    def _median(self, power: Reals, is_left_out: NDArray[np.bool_], wanted: slice) -> Reals:
        """Overwrites what is left out."""
        power[is_left_out] = np.nan
        found = kernels.running_median(power.reshape(len(power), -1), self._patch_traces, wanted)
        return found.reshape(-1, *power.shape[1:])


def _are_envelopes(traces: Reals) -> NDArray[np.bool_]:
    """Which traces are never negative, and have both zeros and other samples."""
    found = np.asarray(traces.min(axis=1) == 0)
    found[found] = traces[found].any(axis=1)
    return found


def _muted_shares(muted: NDArray[np.bool_] | None, traces: int, windows: int, hop: int) -> Reals:
    """By trace and window: how much of the window's part of the trace is muted."""
    if muted is None:
        return np.zeros((traces, windows))
    starts = np.arange(0, muted.shape[1], hop)
    counts = np.pad(np.add.reduceat(muted, starts, axis=1, dtype=np.int64), [(0, 0), (1, 1)])
    sizes = np.pad(np.diff(starts, append=muted.shape[1]), 1)
    return np.asarray((counts[:, :-1] + counts[:, 1:]) / (sizes[:-1] + sizes[1:]))
