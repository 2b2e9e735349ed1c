"""f-x decon, after Canales (1984). At one frequency a straight event is a sinusoid across traces, which a short filter
predicts. Random noise is not predicted, so the prediction is the output.

Events are straight only locally, so the work is done in patches that overlap by half in time and across traces.
A prediction from a dead trace, which is all zero, would weaken its neighbours. So a first pass predicts the dead traces
from the live ones, and the second uses those predictions in their place. A spike or a burst would spoil the filter and
its neighbours' predictions, so within each patch a trace that is far too loud is taken as dead.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ... import kernels
from ...account import CHANGED
from ...errors import UsageError
from ...kernels import Integers, Numbers, Reals
from ...kernels.fourier import fast_size
from ..panels import UNPREDICTED, Panel, PanelResult, Patch, PatchSize, scale_of, with_neighbours
from ..tapers import sine_window

USUAL_LENGTH, USUAL_PATCH, USUAL_PREWHITENING = 4, "500ms,24", "1%"
LONGEST_FILTER, WIDEST_PATCH = 32, 512
_LEAST_PREWHITENING = 1e-10
"""Without any prewhitening, the equations of data without noise would be singular."""
_TOO_LOUD, _NEIGHBOURS = 4, 5
"""A trace is too loud at this many times the median RMS of itself and this many neighbours on each side."""

_REPLACED = "far louder than their neighbours in some part, which was replaced by its prediction"


class FxSettings(NamedTuple):
    length: int
    patch: Patch
    prewhitening: float

    @classmethod
    def of(cls, length: int | str, patch: PatchSize, prewhitening: float) -> "FxSettings":
        if not str(length).isdecimal() or len(str(length)) > 9 or not 0 < int(length) <= LONGEST_FILTER:
            raise UsageError(f"--length counts traces here, from 1 to {LONGEST_FILTER}, and cannot be {length!r}.")
        size = Patch.parse(patch, USUAL_PATCH)
        if not 2 * int(length) <= size.traces <= WIDEST_PATCH:
            raise UsageError(
                f"a patch must have from twice the filter's {length} traces to the limit of {WIDEST_PATCH}, and "
                f"not {size.traces}. Change --patch, or shorten --length."
            )
        return cls(int(length), size, prewhitening)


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
        self._settings, self._patch_samples = settings, settings.patch.samples(interval)
        self._step = settings.patch.traces // 2
        steps_in_a_patch = -(-settings.patch.traces // self._step)
        # Each of the two passes reaches across a patch, and the judging of loudness farther still.
        self.reach = (2 * steps_in_a_patch - 2 + -(-_NEIGHBOURS // self._step)) * self._step
        self.fewest_traces, self._passes = 2 * settings.length, lru_cache(8)(self._both_passes)

    def __str__(self) -> str:
        length, patch, prewhitening = self._settings
        return (
            f"a filter of {length} traces, in patches of {self._patch_samples:,} samples and {patch.traces} traces, "
            f"with --prewhitening {prewhitening:g}"
        )

    @np.errstate(all="ignore")
    def __call__(self, given: Panel) -> PanelResult:
        """Each patch is tapered in time by a sine, before and after, and the squares of those add up to 1."""
        panel, wanted = given.samples, given.wanted
        traces, samples = panel.shape
        if traces < self.fewest_traces:
            return PanelResult(panel[wanted], {}, is_copied=True)
        hop = min(self._patch_samples // 2, samples)
        peaks = np.maximum(panel.max(axis=1), -panel.min(axis=1))
        taper, scale = sine_window(2 * hop), scale_of(peaks.max())
        is_dead, loud_by_patch = peaks == 0, _too_loud(panel if 1e-100 < scale < 1e100 else panel / scale, hop)
        padded, result = np.zeros((traces, fast_size(4 * hop))), np.zeros_like(panel[wanted])
        spectra, back = np.empty((traces, padded.shape[1] // 2 + 1), complex), np.empty_like(padded[wanted])
        usual_pass = self._passes(is_dead.tobytes())[1]
        # Python between the calls keeps other threads waiting, so whatever can be is worked out before the loop.
        is_plain = np.asarray(~(loud_by_patch | is_dead | ~usual_pass.is_predicted).any(axis=1)).tolist()
        shrunk, restored = taper / scale, taper * scale
        for number, start in enumerate(range(-hop, samples, hop)):
            first, stop = max(start, 0), min(start + 2 * hop, samples)
            own, length = slice(first - start, stop - start), stop - first
            np.multiply(panel[:, first:stop], shrunk[own], out=padded[:, :length])
            if length < 2 * hop:
                padded[:, length : 2 * hop] = 0
            np.fft.rfft(padded, out=spectra)
            if is_plain[number]:
                self._predict(spectra, usual_pass)
            else:
                self._predict_around(spectra, is_dead, loud_by_patch[number])
            result[:, first:stop] += (
                np.fft.irfft(spectra[wanted], padded.shape[1], out=back)[:, :length] * restored[own]
            )
        is_copied = (is_dead | ~usual_pass.is_predicted)[wanted]
        result[is_copied] = panel[wanted][is_copied]
        is_replaced = loud_by_patch[:, wanted].any(axis=0) & ~is_copied
        marks = {CHANGED: ~is_copied, UNPREDICTED: is_copied & ~is_dead[wanted], _REPLACED: is_replaced}
        return PanelResult(result, marks, is_copied)

    def _predict_around(self, spectra: Numbers, is_dead: NDArray[np.bool_], is_loud: NDArray[np.bool_]) -> None:
        """Predicts the missing traces first, and then all. A trace that no patch predicts stays as it is."""
        is_missing = is_dead | is_loud
        first_pass, second_pass = self._passes(is_missing.tobytes())
        unpredicted = spectra[~second_pass.is_predicted]
        if is_missing.any():
            spectra[is_loud] = 0
            spectra[is_missing] = self._predict(spectra.copy(), first_pass)[is_missing]
        self._predict(spectra, second_pass)[~second_pass.is_predicted] = unpredicted

    def _both_passes(self, is_missing: bytes) -> tuple[_Pass, _Pass]:
        is_live = ~np.frombuffer(is_missing, bool)
        first = self._pass(is_live)
        return first, self._pass(is_live | first.is_predicted)

    def _predict(self, spectra: Numbers, patches: _Pass) -> Numbers:
        """Overwrites the spectra."""
        length, prewhitening = self._settings.length, max(self._settings.prewhitening, _LEAST_PREWHITENING)
        kernels.predict_across(spectra, patches.live, patches.firsts, patches.weights, length, prewhitening)
        return spectra

    def _pass(self, is_live: NDArray[np.bool_]) -> _Pass:
        """The last patch ends with the panel. A trace is predicted from each side that has `length` live neighbours."""
        traces, length = len(is_live), self._settings.length
        width = min(self._settings.patch.traces, traces)
        firsts, places = np.append(np.arange(0, traces - width, self._step), traces - width), np.arange(width)
        taper, covered = sine_window(width) ** 2, firsts[:, None] + places
        runs = sliding_window_view(is_live[covered], length + 1, axis=1)
        sides = np.zeros(covered.shape)
        sides[:, length:] += runs[:, :, :-1].all(axis=2)
        sides[:, :-length] += runs[:, :, 1:].all(axis=2)
        sides *= np.any(runs.all(axis=2), axis=1, keepdims=True)  # a patch without an equation has no filter
        shares = taper * (sides > 0)
        totals = np.bincount(covered.ravel(), shares.ravel())
        weights = shares / np.maximum(sides, 1) / np.where(totals > 0, totals, 1)[covered]
        return _Pass(is_live.astype(np.int64), firsts, weights, totals > 0)


def _too_loud(panel: Reals, hop: int) -> NDArray[np.bool_]:
    """By patch in time, and by trace. A dipping event is in a neighbour's patch before or after, so those count too."""
    whole, energies = panel.shape[1] // hop, np.zeros((-(-panel.shape[1] // hop) + 2, len(panel)))
    halves, rest = panel[:, : whole * hop].reshape(len(panel), whole, hop), panel[:, whole * hop :]
    energies[1 : whole + 1], energies[whole + 1] = np.vecdot(halves, halves).T, np.vecdot(rest, rest)
    levels = np.sqrt(energies[:-1] + energies[1:])  # a patch counts as zeros beyond the trace's ends
    greatest = with_neighbours(np.maximum, levels, axis=0)
    usual = kernels.running_median(np.where(greatest > 0, greatest, np.nan).T.copy(), 2 * _NEIGHBOURS + 1)
    return np.asarray(levels > _TOO_LOUD * usual.T)
