"""Whether the times in a table are those of a sampled wavelet, however few digits they were printed with."""

import numpy as np

from ...kernels import Reals
from ...units import ON_SAMPLE
from .table import Positions

_FEWEST_SAMPLED = 8
"""This many evenly spaced times are a sampled wavelet, and fewer are spikes."""
_MOST_ROUNDING = 0.55
"""The coarsest rounding of times, as a share of the interval, that still tells a wavelet from spikes."""


@np.errstate(all="ignore")
def even_spacing(column: Positions) -> float | None:
    """The interval between the times, if they are evenly spaced and enough for a sampled wavelet; otherwise None."""
    if not column.in_seconds.any() or (~column.in_seconds & (column.values != 0)).any():
        return None
    times = np.unique(column.values)
    if len(times) < _FEWEST_SAMPLED or not 1e-15 <= (step := (times[-1] - times[0]) / (len(times) - 1)) < 1e15:
        return None
    if not _is_exact(times, step):
        step = np.polyfit(np.arange(len(times)), times, 1)[0]
    return float(f"{step:.10g}") if has_spacing(column, step) else None


def has_spacing(column: Positions, step: float) -> bool:
    times = np.unique(column.values)
    return _is_exact(times, step) or bool(np.ptp(_offsets(times, step)) <= 1.25 * _rounding(times, step))


def evened(column: Positions, step: float) -> Positions:
    """The times that these were rounded from."""
    times, numbers = np.unique(column.values, return_inverse=True)
    if _is_exact(times, step):
        return column
    first = float(np.mean(_offsets(times, step)))
    if abs(first - round(first / step) * step) <= _rounding(times, step) / 2:
        first = round(first / step) * step
    return Positions.of(first + step * numbers, in_seconds=True)


def _offsets(times: Reals, step: float) -> Reals:
    return times - step * np.arange(len(times))


def _is_exact(times: Reals, step: float) -> bool:
    return bool(np.abs(_offsets(times, step) - times[0]).max() <= ON_SAMPLE * step)


def _rounding(times: Reals, step: float) -> float:
    """The worth of the last digit of the larger times, as printed or in float32."""
    larger = np.sort(np.abs(times))[len(times) * 3 // 4 :]
    digits = (10.0**-power for power in range(3, 13))
    printed = next((digit for digit in digits if np.allclose(larger / digit, np.rint(larger / digit), 0, 1e-4)), 0)
    return (printed if printed <= _MOST_ROUNDING * step else 0) + 2.0**-22 * float(larger[-1])
