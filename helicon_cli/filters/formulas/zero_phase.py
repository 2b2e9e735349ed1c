"""The Ricker wavelet and the band-pass filter, both with zero phase."""

import math
from functools import partial

import numpy as np

from ...account import warn
from ...errors import FilterError, UsageError
from ...kernels import Integers, Reals
from ...units import Frequency, Hertz, Listed, frequency_text, parse_frequencies, time_text
from ..provenance import Passband, Provenance
from ..terms import Terms, with_provenance
from .formula import AtInterval, Formula, Given
from .timed import once_or_timed

LONGEST_HALF = 2**20
"""How far a filter that is made from a formula may reach, in samples."""
_FINELY_RESOLVED = 2.0**-16
"""In cycles per sample. A ramp that is narrower still is worked out on a coarser grid, to bound the memory."""
_RICKER_CUT = 1e-7
_RIPPLE = 0.009
"""The error allowed in a band-pass's gain. It keeps the 0.01 that is promised between the frequencies examined too."""


def from_formula(option: str, coefficients: Reals, lags: Integers, interval: float, band: Passband | None) -> Terms:
    provenance = Provenance(requires_own_interval=True, formula=option, passband=band)
    return with_provenance(Terms(coefficients, lags, dt=interval), provenance)


def mirrored(half: Reals) -> tuple[Reals, Integers]:
    """The coefficients and lags of the zero-phase filter that has these coefficients from lag 0 up."""
    return np.append(half[:0:-1], half), np.arange(1 - len(half), len(half))


def passband(top: float, frequencies: list[Frequency]) -> Passband:
    return Passband(top, any(frequency.unit for frequency in frequencies))


def too_long(name: str, interval: float, cure: str, limit: int = LONGEST_HALF) -> FilterError:
    if interval < 0.99e-4:
        cure += " A frequency without a unit is in Hz; if kHz or MHz is meant, write that."
    return FilterError(
        f"{name} is too long at {time_text(interval)}: it would exceed the limit of {limit:,} samples each way. {cure}"
    )


def nyquist(interval: float) -> str:
    return f"the Nyquist frequency, which is {frequency_text(0.5 / interval)} at {time_text(interval)}"


def above_nyquist(finding: str, interval: float) -> str:
    """`finding` ends with the word that leads to the Nyquist frequency, as in "--notch 300 is not below"."""
    return (
        f"{finding} {nyquist(interval)}. Lower it; or, if the data's headers have the wrong interval, set --force-dt."
    )


def warning_if_identity(make: AtInterval, option: str, interval: float) -> Terms:
    terms = make(interval)
    if not terms.lags.any():
        warn(above_nyquist(f"the band of {option} holds every frequency, since it ends above", interval))
    return terms


def ricker(given: Hertz) -> Formula:
    frequencies, _ = parse_frequencies([given], 1)
    if not frequencies or frequencies[0].hertz <= 0:
        raise UsageError(f"--ricker takes a peak frequency above 0, such as 30 or 3.5kHz, not {given!r}.")
    return Formula("--ricker", partial(_ricker, frequencies[0]))


def _ricker(frequency: Frequency, interval: float) -> Terms:
    """(1 - 2u) exp(-u), with u = (π f t)²"""
    cycles = frequency.hertz * interval
    if cycles >= 0.5:
        raise FilterError(above_nyquist(f"--ricker {frequency} is not below", interval))
    if cycles * LONGEST_HALF < 1.5:
        raise too_long(f"--ricker {frequency}", interval, "Raise it.")
    if cycles > 0.25:
        warn(f"--ricker {frequency} is aliased: it peaks above half {nyquist(interval)}. Lower it.")
    u = (np.pi * cycles * np.arange(1.5 / cycles + 1)) ** 2
    half = (1 - 2 * u) * np.exp(-u)
    half = half[: np.flatnonzero(np.abs(half) >= _RICKER_CUT)[-1] + 1]
    return from_formula("--ricker", *mirrored(half), interval, passband(2 * frequency.hertz, [frequency]))


def bandpass(given: Given) -> Formula:
    at = once_or_timed(given, "--bandpass", lambda one: partial(_bandpass, _corners(one)))
    return Formula("--bandpass", partial(warning_if_identity, at, "--bandpass"))


def _corners(given: Listed) -> list[Frequency]:
    corners, more = parse_frequencies(given, 4, allows_inf=True)
    if len(corners) == 4 and not more:
        f1, f2, f3, f4 = (corner.hertz for corner in corners)
        if 0 <= f1 <= f2 <= f3 <= f4 and f4 > f1:
            return corners
    raise UsageError(f"--bandpass takes four rising frequencies in Hz, such as 5,10,60,80, not {given!r}.")


def _bandpass(corners: list[Frequency], interval: float) -> Terms:
    """The shortest cut of the ideal filter's impulse response that has its gain, within the ripple."""
    f1, f2, f3, f4 = (corner.hertz * interval for corner in corners)
    name = "--bandpass " + ",".join(map(str, corners))
    if f2 > 0.5 or f1 >= 0.5:
        raise FilterError(above_nyquist(f"{name} passes nothing below", interval))
    has_low_cut, has_high_cut = f2 > 0, f3 < 0.5 * (1 - 1e-12) and f4 < math.inf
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
    return from_formula("--bandpass", *mirrored(ideal[: enough + 1]), interval, passband(corners[3].hertz, corners))
