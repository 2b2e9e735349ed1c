"""f-x decon, after Canales (1984). At one frequency a straight event is a sinusoid across traces, which a short filter
predicts. Random noise is not predicted, so the prediction is the output.

Events are straight only locally, so the work is done in patches that overlap by half in time and across traces.
A prediction from a dead trace, which is all zero, would weaken its neighbours. So a first pass predicts the dead traces
from the live ones, and the second uses those predictions in their place.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ... import kernels
from ...errors import UsageError
from ...kernels import Integers, Numbers, Reals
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


class _Pass(NamedTuple):
    """The patches of a panel, for one pass of prediction."""

    live: Integers
    firsts: Integers
    """The first trace of each patch."""
    weights: Reals
    """For each patch, the weight of each of its predictions."""
    is_predicted: NDArray[np.bool_]
    """Some patch predicts the trace."""


class FxDecon:
    """f-x decon, as a function on panels of traces."""

    name = "fx-decon"
    too_few = "That is too narrow to predict in, so they are copied unchanged. A shorter --length needs fewer traces."

    def __init__(self, settings: FxSettings, interval: float | None) -> None:
        self._settings, self.patch_samples = settings, settings.patch_time.nearest(interval, "--patch")
        if self.patch_samples < SHORTEST_PATCH:
            raise UsageError(f"--patch {settings.patch_time} is under {SHORTEST_PATCH} samples long. Lengthen it.")
        self._step = settings.patch_traces // 2
        steps_in_a_patch = -(-settings.patch_traces // self._step)
        self.reach = (2 * steps_in_a_patch - 1) * self._step  # each of the two passes reaches across a patch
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
        peaks = np.maximum(panel.max(axis=1), -panel.min(axis=1))
        scale = 2.0 ** np.clip(np.frexp(peaks.max())[1], -1000, 1000)  # so that no square overflows
        is_dead = peaks == 0
        first_pass = self._pass(~is_dead)
        second_pass = self._pass(~is_dead | first_pass.is_predicted)
        padded, result = np.zeros((traces, fast_size(4 * hop))), np.zeros_like(panel[wanted])
        for start in range(-hop, samples, hop):
            times = slice(max(start, 0), min(start + 2 * hop, samples))
            own = taper[times.start - start : times.stop - start]
            np.multiply(panel[:, times], own / scale, out=padded[:, : len(own)])
            padded[:, len(own) : 2 * hop] = 0
            spectra = np.fft.rfft(padded)
            if is_dead.any():
                spectra[is_dead] = self._predict(spectra.copy(), first_pass)[is_dead]
            self._predict(spectra, second_pass)
            result[:, times] += np.fft.irfft(spectra[wanted], padded.shape[1])[:, : len(own)] * (own * scale)
        is_copied = (is_dead | ~second_pass.is_predicted)[wanted]
        result[is_copied] = panel[wanted][is_copied]
        return result

    def _predict(self, spectra: Numbers, patches: _Pass) -> Numbers:
        """Overwrites the spectra."""
        length, prewhitening = self._settings.length, max(self._settings.prewhitening, _LEAST_PREWHITENING)
        kernels.predict_across(spectra, patches.live, patches.firsts, patches.weights, length, prewhitening)
        return spectra

    def _pass(self, is_live: NDArray[np.bool_]) -> _Pass:
        """The last patch ends with the panel. A trace is predicted from each side that has `length` live neighbours."""
        traces, length = len(is_live), self._settings.length
        width = min(self._settings.patch_traces, traces)
        firsts, places = np.append(np.arange(0, traces - width, self._step), traces - width), np.arange(width)
        taper, covered = np.sin(np.pi * (places + 0.5) / width) ** 2, firsts[:, None] + places
        runs = sliding_window_view(is_live[covered], length + 1, axis=1)
        sides = np.zeros(covered.shape)
        sides[:, length:] += runs[:, :, :-1].all(axis=2)
        sides[:, :-length] += runs[:, :, 1:].all(axis=2)
        sides *= np.any(runs.all(axis=2), axis=1, keepdims=True)  # a patch without an equation has no filter
        shares = taper * (sides > 0)
        totals = np.bincount(covered.ravel(), shares.ravel())
        weights = shares / np.maximum(sides, 1) / np.where(totals > 0, totals, 1)[covered]
        return _Pass(is_live.astype(np.int64), firsts, weights, totals > 0)
