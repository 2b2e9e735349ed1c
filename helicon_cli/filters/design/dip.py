"""--dip: an f-k fan, as one fixed stencil.

At frequency f and wavenumber k the slope is k / f. The gain is a trapezoid in slope, and the stencil is its inverse
Fourier transform, cut with a taper. Here slopes are in samples per trace, and frequencies in cycles per sample.
"""

import math
import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from ...account import warn
from ...errors import FilterError, UsageError
from ...kernels import Integers, Numbers, Reals
from ...units import UNIT, Duration, Listed, per_second, time_text
from ..formula import Formula
from ..provenance import Provenance
from ..response import ramp
from ..terms import Terms, with_provenance

REACH = 128
"""How many traces the stencil reaches each way."""
STEEPEST = 64
"""The steepest corner, in samples per trace. The stencil's length in time grows with the slope."""
_SPARE_LAGS, _TAPERED_SHARE = 48, 0.2
_WAVENUMBERS = 1024


def dip(given: Listed, dx: float | str | None = None) -> Formula:
    corners = given.split(",") if isinstance(given, str) else list(np.ravel(np.array(given, object)))
    if len(corners) != 4:
        raise UsageError(f"--dip takes four slopes, such as -8ms,-4ms,4ms,8ms, not {given!r}.")
    if dx is not None and not any("/" in str(corner) for corner in corners):
        warn("--dx has no effect, since --dip has no velocity among its corners. Leave it out.")
    s1, s2, s3, s4 = slopes = [_slope(corner, dx) for corner in corners]
    if not (s1 <= s2 <= s3 <= s4 and s1 < s4 and s2 < math.inf and s3 > -math.inf):
        listed = ", ".join(time_text(slope) if math.isfinite(slope) else str(slope) for slope in slopes)
        raise UsageError(
            f"the slopes of --dip must rise, and {listed} a trace do not. A slow velocity is a steep slope, so "
            "velocities of one sign must fall, as in -1000m/s,-1500m/s,1500m/s,1000m/s."
        )
    if math.isinf(s1) and math.isinf(s4):
        raise UsageError("--dip passes every slope, since both its sides are open. Give one side its two corners.")
    return Formula("--dip", partial(_fan, slopes), in_gathers=True)


def _slope(corner: object, dx: float | str | None) -> float:
    """A corner in seconds per trace. A float from Python is in that unit already."""
    text = str(corner).strip().lower().removeprefix("+")
    if isinstance(corner, float | np.floating) and not math.isnan(corner):
        return float(corner)
    if re.fullmatch(r"-?(inf(inity)?|0+\.?0*)", text):
        return float(text)
    if match := re.fullmatch(rf"(-?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?) *m/({UNIT})", text):
        velocity = float(match[1]) * (per_second(match[2]) or 1)
        return _spacing(dx) / velocity if velocity else math.copysign(math.inf, velocity)
    if text[-1:].isalpha() and "/" not in text:
        return Duration.parse(text, signed=True).amount
    raise UsageError(f"a slope of --dip needs its unit, as in 4ms (per trace) or 1500m/s, and cannot be {text!r}.")


def _spacing(dx: float | str | None) -> float:
    if dx is None:
        raise UsageError("a velocity in --dip needs the distance between traces. Set --dx, in metres.")
    try:
        if 0 < (metres := float(str(dx).removesuffix("m"))) < math.inf:
            return metres
    except ValueError:
        pass
    raise UsageError(f"--dx is the distance between traces in metres, such as 12.5, and not {dx!r}.")


def _fan(seconds: Sequence[float], interval: float) -> Terms:
    s1, s2, s3, s4 = (slope / interval for slope in seconds)
    ramps = [(zero, one) for zero, one in [(s1, s2), (s4, s3)] if math.isfinite(zero)]
    steepest = max(abs(slope) for corners in ramps for slope in corners)
    if steepest > STEEPEST:
        raise FilterError(
            f"a corner of --dip is {time_text(steepest * interval)} a trace, and the limit is {STEEPEST} samples, or "
            f"{time_text(STEEPEST * interval)}. Nearly all of so steep an event is aliased. Check the unit and --dx."
        )
    longest = math.ceil(REACH * steepest) + _SPARE_LAGS
    lags, trace_lags = np.arange(-longest, longest + 1), np.arange(-REACH, REACH + 1)
    wavenumbers = -np.fft.fftfreq(_WAVENUMBERS)[:, None]  # the FFT gives an event that is later a negative one

    def across_traces(frequencies: Reals) -> Numbers:
        slopes = wavenumbers / np.maximum(frequencies, 1e-12)
        rise = (slopes - s1) / max(s2 - s1, 1e-12) if math.isfinite(s1) else 1
        fall = (s4 - slopes) / max(s4 - s3, 1e-12) if math.isfinite(s4) else 1
        return np.fft.ifft(np.clip(np.minimum(rise, fall), 0, 1), axis=0)[trace_lags]

    parts = np.array_split(np.fft.rfftfreq(2 ** (3 * longest).bit_length()), longest // 64 + 1)
    stencil = np.fft.irfft(np.hstack([across_traces(part) for part in parts]))[:, lags]
    stencil *= _taper(trace_lags)[:, None] * _taper(lags)
    all_lags, all_trace_lags = np.tile(lags, len(trace_lags)), np.repeat(trace_lags, len(lags))
    terms = Terms(stencil.ravel(), all_lags, trace_lags=all_trace_lags, dt=interval, in_gathers=True)
    return with_provenance(
        terms, Provenance(requires_own_interval=True, formula="--dip", steepest_slope=steepest * interval)
    )


def _taper(lags: Integers) -> Reals:
    to_the_end = 1 - np.abs(lags) / (lags.max() + 1)
    return ramp(to_the_end / _TAPERED_SHARE)
