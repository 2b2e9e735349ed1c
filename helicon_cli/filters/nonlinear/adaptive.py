"""Adaptive subtraction: in each patch, the short filter f that minimises ‖A − f * B‖², and then A less f * B.

Patches overlap by half in time and across traces, under squared sines that add up to 1. The same tapers weight the fit
and blend the filtered models.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ... import kernels
from ...account import CHANGED
from ...errors import UsageError
from ...kernels import Band, Reals
from ...units import Duration
from ..mutes import mutes
from ..panels import Panel, PanelResult, Patch, scale_of
from ..tapers import sine_window
from .fx import WIDEST_PATCH

USUAL_PATCH, USUAL_PREWHITENING = "1s,24", "0.1%"
_MOST_TERMS, _LEAST_PREWHITENING, _NUMBERS_AT_ONCE = 257, 1e-10, 2**17


class AdaptiveSettings(NamedTuple):
    longest_lag: Duration
    patch: Patch
    prewhitening: float


class AdaptiveSubtraction:
    """Adaptive subtraction, as a function on panels whose partners are the model."""

    name = "subtract --adaptive"
    too_few = "Such a trace is matched alone. If that is meant, give --patch one trace."

    def __init__(self, settings: AdaptiveSettings, interval: float | None) -> None:
        self._lag, self._prewhitening = settings.longest_lag.nearest(interval, "--adaptive"), settings.prewhitening
        self.terms, self.patch_samples = 2 * self._lag + 1, settings.patch.samples(interval)
        if self.terms > _MOST_TERMS:
            raise UsageError(f"--adaptive gives {self.terms:,} terms, and the limit is {_MOST_TERMS}. Shorten it.")
        if not 0 < settings.patch.traces <= WIDEST_PATCH:
            raise UsageError(f"--patch must have from 1 to {WIDEST_PATCH} traces, and not {settings.patch.traces}.")
        self.reach, self.fewest_traces = settings.patch.traces // 2, min(settings.patch.traces, 2)

    def __str__(self) -> str:
        patches = f"patches of {self.patch_samples:,} samples and {2 * self.reach or 1} traces"
        return f"a filter of {self.terms} terms, in {patches}, with --prewhitening {self._prewhitening:g}"

    @np.errstate(all="ignore")
    def __call__(self, panel: Panel) -> PanelResult:
        assert panel.partners is not None
        (traces, samples), lag, wanted = panel.samples.shape, self._lag, panel.wanted
        scale, model_scale = (scale_of(max(one.max(), -one.min())) for one in (panel.samples, panel.partners))
        data, model = panel.samples / scale, np.zeros((traces, samples + 2 * lag))
        np.divide(panel.partners, model_scale, out=model[:, lag : lag + samples])
        mean_powers, matched = np.vecdot(model, model) / samples, np.zeros_like(data[wanted])
        hop, muted = min(self.patch_samples // 2, samples), mutes(panel.samples)
        whole_taper = sine_window(2 * hop) ** 2
        for start in range(-hop, samples, hop):
            first, stop = max(start, 0), min(start + 2 * hop, samples)
            taper = whole_taper[first - start : stop - start]
            weights = np.broadcast_to(taper, (traces, len(taper))) if muted is None else taper * ~muted[:, first:stop]
            reached = model[:, first : stop + 2 * lag]
            filters = self._filters(data[:, first:stop], reached, weights, weights.sum(axis=1) * mean_powers)
            filtered = reached[wanted].copy()
            kernels.sweep(filtered, Band(np.arange(lag, -lag - 1, -1), filters[wanted]))
            matched[:, first:stop] += filtered[:, lag : lag + len(taper)] * weights[wanted]
        given = panel.samples[wanted]
        result = given - matched * scale
        return PanelResult(
            result,
            {CHANGED: np.asarray(matched.any(axis=1))},
            energies=(np.vecdot(given, given), np.vecdot(result, result)),
        )

    def _filters(self, data: Reals, model: Reals, weights: Reals, usual_energies: Reals) -> Reals:
        """Each trace's filter for one span of time, from its longest lag down."""
        traces, terms, step = len(data), self.terms, self.reach or 1
        # Each trace lies in two patches: in the later half of one, and in the earlier half of the next.
        shares = (sine_window(2 * step) ** 2).reshape(2, step)[::-1] if self.reach else np.ones((1, 1))
        sums = np.zeros((-(-traces // step) + len(shares) - 1, terms + 1, terms + 1))
        at_once, diagonal = (_NUMBERS_AT_ONCE // terms**2 // step + 1) * step, np.arange(terms)
        for first in range(0, traces, at_once):
            rows, count = slice(first, first + at_once), min(at_once, traces - first)
            products = np.zeros((count + -count % step, terms + 1, terms + 1))
            kernels.lag_products(data[rows], model[rows], weights[rows], own := products[:count])
            energies = own[:, self._lag, self._lag] + usual_energies[rows]
            own[:, diagonal, diagonal] += max(self._prewhitening, _LEAST_PREWHITENING) * energies[:, None]
            halves = shares @ products.reshape(-1, step, (terms + 1) ** 2)
            for side in range(len(shares)):
                sums[first // step + side :][: len(halves)] += halves[:, side].reshape(-1, terms + 1, terms + 1)
        sums[:, diagonal, diagonal] += sums[:, diagonal, diagonal] == 0  # where the model is zero, so is the filter
        filters = np.linalg.solve(sums[:, :terms, :terms], sums[:, :terms, terms:])[..., 0]
        sides = sliding_window_view(filters, len(shares), axis=0)
        return np.asarray((shares.T @ sides.mT).reshape(-1, terms)[:traces])
