"""The Ricker wavelet and the band-pass filter, both with zero phase."""

import math
from collections.abc import Sequence

import numpy as np

from ...account import warn
from ...errors import FilterError, UsageError
from ...kernels import Reals
from ...units import milliseconds
from ..provenance import Provenance
from ..terms import Terms, with_provenance

Corners = tuple[float, float, float, float]

LONGEST_HALF = 2**17
_RICKER_CUT = 1e-7
_RIPPLE = 0.009
"""Within the 0.01 that is promised, also between the frequencies that are examined."""


def _two_sided(half: Reals, interval: float) -> Terms:
    terms = Terms(np.append(half[:0:-1], half), np.arange(1 - len(half), len(half)), dt=interval)
    return with_provenance(terms, Provenance(insists=True))


def _nyquist(interval: float) -> str:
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
        raise FilterError(f"--ricker {frequency:g} is not below {_nyquist(interval)}. Lower it.")
    if cycles * LONGEST_HALF < 1.5:
        raise FilterError(f"--ricker {frequency:g} is too long at {milliseconds(interval)}. Raise it, or check --dt.")
    if cycles > 0.25:
        warn(f"--ricker {frequency:g} is aliased: it peaks above half {_nyquist(interval)}. Lower it.")
    u = (np.pi * cycles * np.arange(1.5 / cycles + 1)) ** 2
    half = (1 - 2 * u) * np.exp(-u)
    return _two_sided(half[: np.flatnonzero(np.abs(half) >= _RICKER_CUT)[-1] + 1], interval)


def bandpass_corners(given: str | Sequence[float]) -> Corners:
    try:
        f1, f2, f3, f4 = map(float, given.split(",") if isinstance(given, str) else given)
        if 0 <= f1 <= f2 <= f3 <= f4 < math.inf and f4 > f1:
            return f1, f2, f3, f4
    except (TypeError, ValueError):
        pass
    raise UsageError(f"--bandpass takes four rising frequencies in Hz, such as 5,10,60,80, not {given!r}.")


def bandpass(corners: Corners, interval: float) -> Terms:
    """The shortest cut of the ideal filter's impulse response that has its gain, within the ripple."""
    f1, f2, f3, f4 = (corner * interval for corner in corners)
    name = "--bandpass " + ",".join(f"{corner:g}" for corner in corners)
    if f2 > 0.5 or f1 >= 0.5:
        raise FilterError(f"{name} passes nothing below {_nyquist(interval)}. Lower it, or check --dt.")
    has_low_cut, has_high_cut = f2 > 0, f3 < 0.5 * (1 - 1e-12)
    if not has_low_cut and not has_high_cut:
        warn(f"{name} changes nothing, since it cuts only above {_nyquist(interval)}. Lower it, or check --dt.")
    steepest = min(f2 - f1 if has_low_cut else 0.5, min(f4, 0.5) - f3 if has_high_cut else 0.5)
    too_steep = FilterError(f"{name} has a ramp too steep for any filter of finite length. Move its corners apart.")
    if steepest * LONGEST_HALF < 2:
        raise too_steep

    size = 2 ** math.ceil(math.log2(128 / steepest))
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
    return _two_sided(ideal[: enough + 1], interval)
