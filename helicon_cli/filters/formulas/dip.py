"""--dip: an f-k fan. At frequency f and wavenumber k the slope is k / f, and the gain is a trapezoid in slope."""

import math
import re
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...account import warn
from ...errors import FilterError, UsageError
from ...kernels import Numbers, Reals
from ...units import Duration, Listed, rounded_frequency, time_text
from ..fk import SPARE_LAGS, FkResponse, parse_reach
from .distances import metres, metres_per_second
from .formula import Formula

STEEPEST = 1024
"""The steepest corner, in samples per trace. The stencil's length in time grows with the slope."""
_RESOLVED_CYCLES = 5.12
"""The gain is right to 0.03 where each ramp, and the band between them, spans this many cycles over the reach."""


@dataclass(frozen=True)
class Fan(FkResponse):
    option = "--dip"
    slopes: tuple[float, ...]
    """The four corners, in samples per trace. A side is open if its outer corner is infinite."""

    @property
    def steepest(self) -> float:
        s1, s2, s3, s4 = self.slopes
        return max(abs(slope) for ramp in [(s1, s2), (s4, s3)] if math.isfinite(ramp[0]) for slope in ramp)

    @property
    def longest_lag(self) -> int:
        return math.ceil(self.reach * self.steepest) + SPARE_LAGS

    def gain(self, frequencies: Reals, wavenumbers: Reals) -> Numbers:
        (s1, s2, s3, s4), slopes = self.slopes, wavenumbers / np.maximum(frequencies, 1e-12)
        rise = (slopes - s1) / max(s2 - s1, 1e-12) if math.isfinite(s1) else 1
        fall = (s4 - slopes) / max(s4 - s3, 1e-12) if math.isfinite(s4) else 1
        return np.asarray(np.clip(np.minimum(rise, fall), 0, 1))

    def band_between_ramps(self) -> float | None:
        s1, s2, s3, s4 = self.slopes
        return (s3 + s4 - s1 - s2) / 2 if math.isfinite(s1 + s4) else None

    def limits(self) -> list[str]:
        s1, s2, s3, s4 = self.slopes
        widths = [s2 - s1, s3 - s2, s4 - s3] if self.band_between_ramps() else [s2 - s1 if s1 > -math.inf else s4 - s3]
        resolved = _RESOLVED_CYCLES / self.reach / max(min(widths), 1e-12)
        found = ["two of its corners are so close that they are blurred at every frequency"]
        if resolved < 0.4:
            found = [f"its gain is right to 0.03 from {rounded_frequency(resolved / self.interval)}"]
        if slope := self.steepest * self.interval:
            aliased = rounded_frequency(0.5 / slope)
            found.append(
                f"an event with the steepest corner's slope, {time_text(slope)} a trace, aliases from {aliased}"
            )
        return found


def dip(given: Listed, dx: float | str | None = None, reach: int | str | None = None) -> Formula:
    corners = given.split(",") if isinstance(given, str) else list(np.ravel(np.array(given, object)))
    if len(corners) != 4:
        raise UsageError(f"--dip takes four slopes, such as -8ms,-4ms,4ms,8ms, not {given!r}.")
    if dx is not None and not any("/" in str(corner) for corner in corners):
        warn("--dx has no effect, since --dip has no velocity among its corners. Leave it out.")
    s1, s2, s3, s4 = slopes = [_slope(corner, dx, corners) for corner in corners]
    if not (s1 <= s2 <= s3 <= s4 and s1 < s4 and s2 < math.inf and s3 > -math.inf):
        listed = ", ".join(time_text(slope) if math.isfinite(slope) else str(slope) for slope in slopes)
        raise UsageError(
            f"the slopes of --dip must rise, and {listed} a trace do not. A slow velocity is a steep slope, so "
            "velocities of one sign must fall, as in -1000m/s,-1500m/s,1500m/s,1000m/s."
        )
    if math.isinf(s1) and math.isinf(s4):
        raise UsageError("--dip passes every slope, since both its sides are open. Give one side its two corners.")
    return Formula.of_response("--dip", partial(_fan, slopes, parse_reach(reach)))


def _slope(corner: object, dx: float | str | None, corners: object) -> float:
    """A corner in seconds per trace. A float from Python is in that unit already."""
    text = str(corner).strip().lower().removeprefix("+")
    if isinstance(corner, float | np.floating) and not math.isnan(corner):
        return float(corner)
    if re.fullmatch(r"-?(inf(inity)?|0+\.?0*)", text):
        return float(text)
    if (velocity := metres_per_second(text)) is not None:
        if dx is None:
            raise UsageError("a velocity in --dip needs the distance between traces. Set --dx, in metres.")
        return metres(dx, "--dx", corners) / velocity if velocity else math.copysign(math.inf, velocity)
    if text[-1:].isalpha() and "/" not in text:
        return Duration.parse(text, signed=True).amount
    raise UsageError(f"a slope of --dip needs its unit, as in 4ms (per trace) or 1500m/s, and cannot be {text!r}.")


def _fan(seconds: list[float], reach: int | None, interval: float) -> Fan:
    fan = Fan(tuple(slope / interval for slope in seconds), interval=interval, given_reach=reach)
    if fan.steepest > STEEPEST:
        raise FilterError(
            f"a corner of --dip is {time_text(fan.steepest * interval)} a trace, and the limit is {STEEPEST:,} "
            f"samples, or {time_text(STEEPEST * interval)}. Check its unit and --dx; or first lengthen the interval "
            "with `helicon resample`."
        )
    return fan
