"""--ghost: a wave, and its reflection in the sea's surface.

For a source or a cable at depth z, the reflection r comes later by 2 z cos θ / v, where θ is the wave's angle from the
vertical. In f-k, f cos θ / v is √(f²/v² − k²). Here times count samples.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...account import warn
from ...errors import FilterError, UsageError
from ...kernels import Numbers, Reals
from ...units import ON_SAMPLE, Listed, rounded_frequency
from ..design.resampling import interpolated
from ..fk import SPARE_LAGS, FkResponse, parse_reach
from ..terms import Terms
from .distances import has_feet, metres, metres_per_second
from .formula import Formula
from .zero_phase import LONGEST_HALF, from_formula

USUAL_REFLECTION, USUAL_VELOCITY = -0.95, 1500
_SLOWEST = 100
"""In m/s. A lower velocity was meant in another unit."""
_FADE = 16
_DECAYS = 7
"""The inverse rings, and is followed until it has fallen by e to this power."""


@dataclass(frozen=True)
class Ghost(FkResponse):
    option = "--ghost"
    delay: float
    """The delay for a vertical wave."""
    reflection: float
    slope: float
    """The slope of a wave along the cable, in samples per trace."""
    prewhitening: float = 0
    """Above 0, the response is that of the damped inverse."""

    @property
    def _damping(self) -> float:
        return self.prewhitening * (1 + self.reflection**2)

    @property
    def longest_lag(self) -> int:
        size, echoes = abs(self.reflection), 1.0
        if self.prewhitening:  # the narrower and deeper a notch, the longer the inverse rings
            echoes += _DECAYS * math.sqrt(size / ((1 - size) ** 2 + self._damping))
        return math.ceil(min(self.reach * self.slope + echoes * self.delay, 2**40)) + SPARE_LAGS

    def gain(self, frequencies: Reals, wavenumbers: Reals) -> Numbers:
        decay = np.sqrt((wavenumbers / self.slope) ** 2 - frequencies**2 + 0j)  # imaginary for a wave that travels
        ghost = 1 + self.reflection * np.exp(-2 * np.pi * self.delay * decay)
        return np.asarray(ghost.conj() / (np.abs(ghost) ** 2 + self._damping) if self.prewhitening else ghost)

    @property
    def fade(self) -> int:
        """The inverse would turn the step at a gather's end into straight events across the whole gather."""
        return _FADE if self.prewhitening else 0

    def damped_inverse(self, prewhitening: float) -> "Ghost":
        return replace(self, prewhitening=prewhitening)

    def limits(self) -> list[str]:
        aliased = rounded_frequency(0.5 / (self.slope * self.interval))
        return [f"steep arrivals alias, and get the wrong ghost, from {aliased}"]


def ghost(given: Listed, dx: float | str | None = None, reach: int | str | None = None) -> Formula:
    values = given.split(",") if isinstance(given, str) else list(given)
    if not 0 < len(values) <= 3:
        raise UsageError(f"--ghost takes a depth, and perhaps a reflection and a velocity, as 15,-0.9, not {given!r}.")
    depth = metres(values[0], "the depth of --ghost", [values, dx])
    reflection = _number(values[1]) if len(values) > 1 else USUAL_REFLECTION
    if not 0 < abs(reflection) <= 1:
        raise UsageError(f"the reflection of --ghost lies from -1 to 1, such as -0.95, and cannot be {values[1]!r}.")
    velocity = USUAL_VELOCITY if len(values) < 3 else metres_per_second(values[2])
    if velocity is None and not has_feet([values, dx]):
        velocity = _number(values[2])
    if velocity is None or not _SLOWEST <= velocity < math.inf:
        raise UsageError(f"write the velocity of --ghost with its unit, as 1500m/s or 4900ft/s, and not {values[2]!r}.")
    if dx is None:
        if reach is not None:
            warn("--reach has no effect on --ghost without --dx. Leave it out, or set --dx for a ghost by angle.")
        return Formula("--ghost", partial(_vertical, 2 * depth / velocity, reflection))
    seconds = 2 * depth / velocity, metres(dx, "--dx", values) / velocity
    return Formula.of_response("--ghost", partial(_by_angle, *seconds, reflection, parse_reach(reach)))


def _number(given: float | str) -> float:
    try:
        return float(given)
    except (TypeError, ValueError):
        return math.nan


def _in_samples(delay: float, interval: float) -> float:
    if (samples := delay / interval) > LONGEST_HALF:
        raise FilterError(f"the delay of --ghost exceeds the limit of {LONGEST_HALF:,} samples. Check the depth.")
    return samples


def _vertical(delay: float, reflection: float, interval: float) -> Terms:
    place = _in_samples(delay, interval)
    places = np.array([0.0, round(place) if abs(place - round(place)) < ON_SAMPLE else place])
    coefficients, lags = interpolated(np.array([1, reflection]), places, 1)
    return from_formula("--ghost", coefficients, lags, interval, None)


def _by_angle(delay: float, slope: float, reflection: float, reach: int | None, interval: float) -> Ghost:
    return Ghost(_in_samples(delay, interval), reflection, slope / interval, interval=interval, given_reach=reach)
