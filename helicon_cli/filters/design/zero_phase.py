"""The Ricker wavelet and the band-pass filter, both with zero phase."""

import math
from collections.abc import Sequence

import numpy as np

from ...account import warn
from ...errors import FilterError, UsageError
from ...kernels import Integers, Reals
from ...units import milliseconds
from ..provenance import Provenance
from ..terms import Terms, with_provenance

Corners = tuple[float, float, float, float]

LONGEST_HALF = 2**20
"""How far a filter that is made from a formula may reach, in samples."""
_FINELY_RESOLVED = 2.0**-16
"""In cycles per sample. A ramp that is narrower still is worked out on a coarser grid, to bound the memory."""
_RICKER_CUT = 1e-7
_RIPPLE = 0.009
"""Within the 0.01 that is promised, also between the frequencies that are examined."""


def formula(coefficients: Reals, lags: Integers, interval: float) -> Terms:
    return with_provenance(Terms(coefficients, lags, dt=interval), Provenance(insists=True))


def two_sided(half: Reals, interval: float) -> Terms:
    return formula(np.append(half[:0:-1], half), np.arange(1 - len(half), len(half)), interval)


def numbers_in(given: str | Sequence[float]) -> list[float]:
    """None at all, unless every one is finite."""
    try:
        numbers = [float(number) for number in (given.split(",") if isinstance(given, str) else given)]
    except (TypeError, ValueError):
        return []
    return numbers if all(map(math.isfinite, numbers)) else []


def too_long(name: str, interval: float, cure: str) -> FilterError:
    return FilterError(
        f"{name} is too long at {milliseconds(interval)}: it would pass the limit of {LONGEST_HALF:,} samples "
        f"each way. {cure}"
    )


def nyquist(interval: float) -> str:
    return f"the Nyquist frequency, which is {0.5 / interval:g} Hz at {milliseconds(interval)}"


def ricker_frequency(given: float | str) -> float:
    try:
        if 0 < (frequency := float(given)) < math.inf:
            return frequency
    except (TypeError, ValueError):
        pass
    raise UsageError(f"--ricker takes a peak frequency in Hz, above 0, not {given!r}.")


def ricker(frequency: float, interval: float) -> Terms:
    """(1 - 2u) exp(-u), with u = (π f t)²"""
    cycles = frequency * interval
    if cycles >= 0.5:
        raise FilterError(f"--ricker {frequency:g} is not below {nyquist(interval)}. Lower it.")
    if cycles * LONGEST_HALF < 1.5:
        raise too_long(f"--ricker {frequency:g}", interval, "Raise it, or check --dt.")
    if cycles > 0.25:
        warn(f"--ricker {frequency:g} is aliased: it peaks above half {nyquist(interval)}. Lower it.")
    u = (np.pi * cycles * np.arange(1.5 / cycles + 1)) ** 2
    half = (1 - 2 * u) * np.exp(-u)
    return two_sided(half[: np.flatnonzero(np.abs(half) >= _RICKER_CUT)[-1] + 1], interval)


def bandpass_corners(given: str | Sequence[float]) -> Corners:
    if len(numbers := numbers_in(given)) == 4:
        f1, f2, f3, f4 = numbers
        if 0 <= f1 <= f2 <= f3 <= f4 and f4 > f1:
            return f1, f2, f3, f4
    raise UsageError(f"--bandpass takes four rising frequencies in Hz, such as 5,10,60,80, not {given!r}.")


def bandpass(corners: Corners, interval: float) -> Terms:
    """The shortest cut of the ideal filter's impulse response that has its gain, within the ripple."""
    f1, f2, f3, f4 = (corner * interval for corner in corners)
    name = "--bandpass " + ",".join(f"{corner:g}" for corner in corners)
    if f2 > 0.5 or f1 >= 0.5:
        raise FilterError(f"{name} passes nothing below {nyquist(interval)}. Lower it, or check --dt.")
    has_low_cut, has_high_cut = f2 > 0, f3 < 0.5 * (1 - 1e-12)
    high_ramp = min(f4, 0.5) - f3
    if high_ramp < 2.0**-12:  # it may only begin below the Nyquist frequency, and not be steep at all
        high_ramp = min(f4 - f3, 0.5)
    steepest = min(f2 - f1 if has_low_cut else 0.5, high_ramp if has_high_cut else 0.5)
    too_steep = too_long(name, interval, "A ramp is too steep, so move its corners apart.")
    if steepest * LONGEST_HALF < 2:
        raise too_steep

    size = 2 ** math.ceil(math.log2((128 if steepest >= _FINELY_RESOLVED else 16) / steepest))
    frequencies = np.fft.rfftfreq(size)
    gain = np.ones(len(frequencies))
    for is_there, zero, one in (has_low_cut, f1, f2), (has_high_cut, f4, f3):
        if is_there:
            gain *= np.sin(np.pi / 2 * np.clip((frequencies - zero) / (one - zero), 0, 1)) ** 2
    ideal = np.fft.irfft(gain)

    def fits(half: int) -> bool:
        return bool(np.abs(2 * np.fft.rfft(ideal[: half + 1], size).real - ideal[0] - gain).max() <= _RIPPLE)

    too_short, enough = -1, size // 8
    if not fits(enough):
        raise too_steep
    while enough - too_short > 1:
        middle = (too_short + enough) // 2
        too_short, enough = (too_short, middle) if fits(middle) else (middle, enough)
    return two_sided(ideal[: enough + 1], interval)
