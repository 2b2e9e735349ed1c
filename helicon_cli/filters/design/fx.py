"""f-x decon, after Canales (1984). At one frequency a straight event is a sinusoid across traces, which a short filter
predicts. Random noise is not predicted, so the prediction is the output.

Events are straight only locally, so the work is done in patches that overlap by half in time and across traces.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ... import kernels
from ...errors import UsageError
from ...kernels import Integers, Reals
from ...kernels.fourier import fast_size
from ...units import Duration, Time

USUAL_LENGTH, USUAL_PATCH, USUAL_PREWHITENING = 4, "500ms,24", "1%"
LONGEST_FILTER, WIDEST_PATCH, SHORTEST_PATCH = 32, 512, 8
_LEAST_PREWHITENING = 1e-10
"""Without any prewhitening, the equations of data without noise would be singular."""

PatchSize = str | Sequence[Time]
"""A time and a number of traces, as "500ms,24" or ("500ms", 24)."""


class FxSettings(NamedTuple):
    length: int
    patch_time: Duration
    patch_traces: int
    prewhitening: float

    @classmethod
    def of(cls, length: int | str, patch: PatchSize, prewhitening: float) -> "FxSettings":
        if not str(length).isdecimal() or len(str(length)) > 9 or not 0 < int(length) <= LONGEST_FILTER:
            raise UsageError(f"--length counts traces here, from 1 to {LONGEST_FILTER}, and cannot be {length!r}.")
        sizes = patch.split(",") if isinstance(patch, str) else patch if isinstance(patch, Sequence) else []
        if len(sizes) != 2 or (traces := Duration.parse(sizes[1])).in_seconds:
            raise UsageError(f"--patch takes a time and a number of traces, such as {USUAL_PATCH}, not {patch!r}.")
        if not 2 * int(length) <= traces.amount <= WIDEST_PATCH:
            raise UsageError(
                f"a patch must have from twice the filter's {length} traces to the limit of {WIDEST_PATCH}, and "
                f"not {traces}. Change --patch, or shorten --length."
            )
        return cls(int(length), Duration.parse(sizes[0]), int(traces.amount), prewhitening)


class FxDecon:
    """f-x decon, as a function on panels of traces."""

    name, too_few = "fx-decon", "That is too narrow to predict in, so they are copied unchanged."

    def __init__(self, settings: FxSettings, interval: float | None) -> None:
        self._settings, self.patch_samples = settings, settings.patch_time.nearest(interval, "--patch")
        if self.patch_samples < SHORTEST_PATCH:
            raise UsageError(f"--patch {settings.patch_time} is under {SHORTEST_PATCH} samples long. Lengthen it.")
        self._step = settings.patch_traces // 2
        self.reach = -(-settings.patch_traces // self._step) * self._step
        self.fewest_traces = 2 * settings.length

    def share_beyond(self, traces: int) -> float:
        return 0  # a patch shrinks to fit its gather

    @np.errstate(all="ignore")
    def __call__(self, panel: Reals, wanted: slice) -> Reals:
        """Each patch is tapered in time by a sine, before and after, and the squares of those add up to 1."""
        traces, samples = panel.shape
        if traces < self.fewest_traces:
            return panel[wanted]
        hop = min(self.patch_samples // 2, samples)
        taper = np.sin(np.pi * (np.arange(2 * hop) + 0.5) / (2 * hop))
        scale = 2.0 ** np.clip(np.frexp(max(panel.max(), -panel.min()))[1], -1000, 1000)  # so that no square overflows
        patches = *self._patches(traces), self._settings.length, max(self._settings.prewhitening, _LEAST_PREWHITENING)
        padded, result = np.zeros((traces, fast_size(4 * hop))), np.zeros_like(panel[wanted])
        for start in range(-hop, samples, hop):
            times = slice(max(start, 0), min(start + 2 * hop, samples))
            own = taper[times.start - start : times.stop - start]
            np.multiply(panel[:, times], own / scale, out=padded[:, : len(own)])
            padded[:, len(own) : 2 * hop] = 0
            spectra = np.fft.rfft(padded)
            kernels.predict_across(spectra, *patches)
            result[:, times] += np.fft.irfft(spectra[wanted], padded.shape[1])[:, : len(own)] * (own * scale)
        return result

    def _patches(self, traces: int) -> tuple[Integers, Reals]:
        """The first trace of each patch, and the weights of its traces. The last patch ends with the panel."""
        width, length = min(self._settings.patch_traces, traces), self._settings.length
        firsts, places = np.append(np.arange(0, traces - width, self._step), traces - width), np.arange(width)
        taper, covered = np.sin(np.pi * (places + 0.5) / width) ** 2, firsts[:, None] + places
        totals = np.bincount(covered.ravel(), np.tile(taper, len(firsts)))
        sides = 1 + ((places >= length) & (places < width - length))  # from which a trace is predicted
        return firsts, np.asarray(taper / sides / totals[covered])
