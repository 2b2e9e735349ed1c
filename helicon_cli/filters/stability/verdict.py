"""Decides, before any trace is touched, whether an inverse may run."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...errors import FilterError, UnstableFilterError
from ...kernels import Band
from ..operators.matrix import band_of, stationary
from ..terms import Terms, provenance_of
from .growth import MOST_GROWTH, Growth, bank_growth, stationary_growth
from .zeros import Phase, leading, phase_of

NOTABLE_GROWTH = 100
"""Where zeros cannot tell, this much growth counts as not minimum phase."""
MOST_ERROR = 1e-3
"""Magnified rounding beyond this share of the result deserves a warning."""
_HARMLESS_GAIN = 10
"""A noise gain up to this draws no warning, since coarse samples, such as int8, are not the inverse's fault."""
_MOST_GAIN = 50
"""Recorded data has a percent or two of noise, which this much gain makes as large as the signal."""
_MOST_MEMBERS = 32
_OR_MEANT = "or --prewhitening 0 if the exact inverse is meant"
_DAMP = "Set --prewhitening, such as 0.001, for a least-squares inverse, which is stable for any filter"


class Precision(NamedTuple):
    """How finely a type of sample is rounded."""

    name: str
    rounding: float

    @classmethod
    def of(cls, name: str) -> "Precision":
        """The precision of the sample type of this name. Integers are taken to fill their range."""
        floats = {"ibm": 21, "float16": 11, "float32": 24, "complex64": 24}
        bits = int(name.lstrip("uint")) if "int" in name else floats.get(name, 53)
        return cls(name, 2.0 ** -min(bits, 53))

    def magnifies_rounding(self, noise_gain: float) -> bool:
        """Whether the rounding alone becomes an error that matters."""
        return noise_gain > _HARMLESS_GAIN and noise_gain * self.rounding > MOST_ERROR

    def magnifies_noise(self, noise_gain: float) -> bool:
        """Whether this noise gain deserves a warning.

        Samples of 32 bits or fewer may well be recorded, and so have more noise than their rounding.
        """
        return self.magnifies_rounding(noise_gain) or (noise_gain > _MOST_GAIN and self.rounding >= 2.0**-32)


SINGLE, DOUBLE = Precision.of("float32"), Precision.of("float64")


def noise_warning(noise_gain: float, precision: Precision, helix: bool = False, in_chain: bool = False) -> str | None:
    if not precision.magnifies_noise(noise_gain):
        return None
    finding = (
        f"the inverse has a noise gain of {noise_gain:.3g}, so noise in the data comes out that many times larger."
    )
    if not precision.magnifies_rounding(noise_gain):
        return f"{finding} {_cure(helix)}"
    error = noise_gain * precision.rounding
    effect = f"make the result {error:.1%} wrong" if error < 1 else "swamp the result"
    joined = (
        "" if in_chain else " If these traces come from another helicon command, join the two with `helicon chain`."
    )
    return f"{finding} Even the rounding of {precision.name} samples may {effect}. {_cure(helix)}{joined}"


def _cure(helix: bool) -> str:
    if helix:
        return "The helix has no damped inverse, so change the filter; or set --prewhitening 0 if this is meant."
    return f"Set --prewhitening, such as 0.001, to damp it; {_OR_MEANT}."


class Stability:
    """The inverse of one filter on data of one shape. `traces` matters only on the helix."""

    def __init__(self, terms: Terms, samples: int, traces_per_line: int | None = None, traces: int | None = None):
        self._terms = terms
        self._samples = samples
        self._span = (traces and traces * samples) if terms.helix else samples
        self.band = band_of(terms, samples, traces_per_line)
        if self.band.lead and not self.band.within(samples).lead:
            self.band = self.band.within(samples)

    @cached_property
    def singular_at(self) -> int | None:
        """The first sample at which there is no recursion: a_0 is 0, or lags are negative."""
        if self.band.varies is None or not len(self.band.lags) or self.band.lags[-1] != 0:
            return None if leading(self.band) else 0
        zero = self.band.diagonal(len(self.band.lags) - 1, np.arange(self._samples))[0] == 0
        return int(zero.argmax()) if zero.any() else None

    @cached_property
    def growth(self) -> Growth:
        if self.singular_at is not None:
            return Growth(np.inf, self._span or 0)
        if self.band.varies is None:
            return stationary_growth(self.band, self._span, extrapolate=not self._terms.helix)
        adjoint = band_of(self._terms, self._samples, adjoint=True)
        return bank_growth(self.band.within(self._samples), adjoint.within(self._samples), self._samples)

    @cached_property
    def phase(self) -> Phase:
        """The filter's phase: from its zeros where they can tell, and otherwise from the growth of its inverse."""
        if self.band.varies is not None:
            if self.growth.factor >= NOTABLE_GROWTH:
                return Phase.NONMINIMUM
            phases = {phase_of(member, self._samples) for member in self.members().values()}
            return next((p for p in (Phase.NONMINIMUM, Phase.MARGINAL) if p in phases), Phase.MINIMUM)
        if phase := phase_of(self.band, self._span):
            return phase
        still_growing = 2 * self.growth.peak_at > self.growth.samples
        return Phase.NONMINIMUM if still_growing or self.growth.factor >= NOTABLE_GROWTH else Phase.MINIMUM

    def members(self, most: int | None = None) -> dict[int, Band]:
        """Filters of a bank by their starts, spread over the trace: by default, as many as are quick to examine."""
        most = most or min(max(1000 // (self.band.reach + self.band.lead + 1), 2), _MOST_MEMBERS)
        terms = self._terms
        if terms.starts is None:
            return {0: self.band}
        starts = np.unique(terms.starts)
        starts = starts[: max(int(np.searchsorted(starts, self._samples)), 1)]
        chosen = starts[np.unique(np.linspace(0, len(starts) - 1, most).round().astype(int))]
        rows = {int(start): terms.starts == start for start in chosen}
        return {start: stationary(terms.coefficients[own], terms.lags[own]) for start, own in rows.items()}

    def check(self, allow_unstable: bool, precision: Precision = DOUBLE) -> str | None:
        """Raise if the inverse may not run. Returns the warning that is due, if any."""
        if provenance_of(self._terms).is_absorption:
            raise FilterError(
                "the exact inverse of absorption would magnify noise without bound. Set --prewhitening: 0.1% limits "
                "the gain to 24 dB, and 1% to 14 dB."
            )
        finding = self._phase_warning(allow_unstable)
        noise = (
            noise_warning(self.growth.noise_gain, precision, self._terms.helix)
            if self.magnifies_noise(precision)
            else None
        )
        if not noise:
            return finding and f"{finding} {_cure(self._terms.helix)}"
        return f"{finding} Also, {noise}" if finding else noise

    def magnifies_noise(self, precision: Precision) -> bool:
        """Whether the inverse turns the noise in such samples into an error that matters."""
        if self.band.varies is None:  # a bound spares most filters the impulse response
            others = np.abs(self.band.values[:-1] / self.band.values[-1]).sum()
            if others < 1 and not precision.magnifies_noise(2 / (1 - others)):
                return False
        return precision.magnifies_noise(self.growth.noise_gain)

    def _phase_warning(self, allow_unstable: bool) -> str | None:
        is_bank = self._terms.starts is not None
        if self.singular_at is not None:
            raise FilterError(self._no_recursion(f" at sample {self.singular_at + 1}" if is_bank else ""))
        phases = {self.phase} if self.phase is Phase.MINIMUM else {self.phase, self._phase_within_trace()}
        if Phase.MINIMUM in phases:
            return None
        if Phase.MARGINAL in phases:
            return "the filter has zeros on the unit circle, so its inverse never dies away, as in integration."
        subject = "the bank does not act as minimum phase" if is_bank else "the filter is not minimum phase"
        finding = f"{subject}: its inverse {self.growth}{', but may on longer data' * (self.growth.factor < 1.005)}."
        if self.growth.factor < MOST_GROWTH or allow_unstable:
            return finding
        cure = _DAMP
        if self._terms.helix:
            cure = (
                "--prewhitening does not work on the helix, but `helicon minphase` makes a stable filter with the "
                "same amplitude spectrum and another phase"
            )
        raise UnstableFilterError(f"{finding} {cure}. --allow-unstable runs the recursion, however it grows.")

    def _no_recursion(self, where: str) -> str:
        if self.band.lead:
            return f"the filter has negative lags, and the exact inverse needs a causal one. {_DAMP}."
        finding = f"the coefficient at lag 0 is 0{where}, so the filter has no exact inverse."
        if not self._terms.coefficients.any():
            return f"{finding} Every other coefficient is 0 too."
        return f"{finding} {'--prewhitening would give one, but not on the helix' if self._terms.helix else _DAMP}."

    def _phase_within_trace(self) -> Phase | None:
        """Lags beyond the trace have no effect, so they cannot be held against the filter."""
        if self.band.varies is not None or self._span is None or self.band.reach < self._span:
            return None
        return phase_of(self.band.within(self._span), self._span)
