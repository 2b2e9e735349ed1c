"""Decides, before any trace is touched, whether an inverse may run."""

from functools import cached_property

import numpy as np

from ...errors import FilterError, UnstableFilterError
from ...kernels import Band
from ..matrix import band_of, stationary
from ..terms import Terms
from .growth import Growth, bank_growth, stationary_growth
from .zeros import Phase, leading, phase_of

MOST_GROWTH = 1e6
NOTABLE_GROWTH = 100
"""Where zeros cannot tell, this much growth counts as not minimum phase."""
_MOST_MEMBERS = 32


class Stability:
    """The inverse of one filter on data of one shape. `traces` matters only on the helix."""

    def __init__(self, terms: Terms, samples: int, traces_per_line: int | None = None, traces: int | None = None):
        self._terms = terms
        self._samples = samples
        self._span = (traces and traces * samples) if terms.helix else samples
        self.band = band_of(terms, samples, traces_per_line)

    @cached_property
    def singular_at(self) -> int | None:
        """The first sample at which a_0 is 0."""
        if self.band.varies is None or self.band.lags[-1] != 0:
            return None if leading(self.band) else 0
        zero = self.band.diagonal(len(self.band.lags) - 1, np.arange(self._samples))[0] == 0
        return int(zero.argmax()) if zero.any() else None

    @cached_property
    def growth(self) -> Growth:
        if self.singular_at is not None:
            return Growth(np.inf, self._span or 0)
        if self.band.varies is None:
            return stationary_growth(self.band, self._span, extrapolate=not self._terms.helix)
        return bank_growth(self.band, band_of(self._terms, self._samples, adjoint=True), self._samples)

    @cached_property
    def phase(self) -> Phase:
        """From the zeros where they can tell, and otherwise from the growth."""
        if self.band.varies is not None:
            if self.growth.factor >= NOTABLE_GROWTH:
                return Phase.NONMINIMUM
            phases = {phase_of(member) for member in self.members().values()}
            return next((p for p in (Phase.NONMINIMUM, Phase.MARGINAL) if p in phases), Phase.MINIMUM)
        if phase := phase_of(self.band):
            return phase
        still_growing = 2 * self.growth.peak_at > self.growth.samples
        return Phase.NONMINIMUM if still_growing or self.growth.factor >= NOTABLE_GROWTH else Phase.MINIMUM

    def members(self, most: int | None = None) -> dict[int, Band]:
        """Filters of a bank by their starts, spread over the trace: by default, as many as are quick to examine."""
        most = most or min(max(1000 // (self.band.reach + 1), 2), _MOST_MEMBERS)
        terms = self._terms
        if terms.starts is None:
            return {0: self.band}
        starts = np.unique(terms.starts)
        starts = starts[: max(int(np.searchsorted(starts, self._samples)), 1)]
        chosen = starts[np.unique(np.linspace(0, len(starts) - 1, most).round().astype(int))]
        rows = {int(start): terms.starts == start for start in chosen}
        return {start: stationary(terms.coefficients[own], terms.lags[own]) for start, own in rows.items()}

    def check(self, allow_unstable: bool) -> str | None:
        """Raise if the inverse may not run. Returns the warning that is due, if any."""
        is_bank = self._terms.starts is not None
        if self.singular_at is not None:
            where = f" at sample {self.singular_at + 1}" if is_bank else ""
            raise FilterError(
                f"the coefficient at lag 0 is 0{where}, so the filter has no inverse. "
                "Remove the delay by shifting the lags to begin at 0."
            )
        phases = {self.phase} if self.phase is Phase.MINIMUM else {self.phase, self._phase_within_trace()}
        if Phase.MINIMUM in phases:
            return None
        if Phase.MARGINAL in phases:
            return "the filter has zeros on the unit circle, so its inverse never dies away, as in integration."
        subject = "the bank does not act as minimum phase" if is_bank else "the filter is not minimum phase"
        finding = f"{subject}: its inverse grows {self.growth}."
        if self.growth.factor < MOST_GROWTH or allow_unstable:
            return finding
        cure = (
            "Make each filter minimum phase (`helicon minphase`, which changes its phase) and let them change "
            "more slowly, with --interpolate linear or starts farther apart"
            if is_bank
            else "`helicon minphase` makes a stable filter with the same amplitude spectrum, but changes the phase"
        )
        raise UnstableFilterError(f"{finding} {cure}; --allow-unstable runs it as it is.")

    def _phase_within_trace(self) -> Phase | None:
        """Lags beyond the trace have no effect, so they cannot be held against the filter."""
        if self.band.varies is not None or self._span is None or self.band.reach < self._span:
            return None
        return phase_of(self.band.within(self._span))
