"""A filter that is given by its response in frequency and wavenumber, and the stencil that has that response.

The stencil is the response's inverse Fourier transform, cut with a taper. It may have more terms than memory holds, so
a job asks only for those that its gathers have room for. Frequencies are in cycles per sample, and wavenumbers in
cycles per trace.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import lru_cache
from importlib import import_module
from typing import Any, ClassVar

import numpy as np

from ..errors import UsageError
from ..kernels import Integers, Numbers, Reals
from .tapers import ramp

USUAL_REACH, SHORTEST_REACH, FARTHEST_REACH = 128, 8, 4096
SPARE_LAGS = 48
"""A stencil reaches this much farther in time than its slopes need, which keeps it right to 80% of Nyquist."""
_TAPERED_SHARE = 0.2
_ALWAYS_WHOLE = 10_922
"""A stencil with no longer lags is worked out whole. A longer one is cut to twice the lags that are asked for."""
_POINTS_AT_ONCE = 2**17


def parse_reach(given: int | str | None) -> int | None:
    text = str(given).strip()
    if given is not None and not (text.isdecimal() and len(text) < 9 and SHORTEST_REACH <= int(text) <= FARTHEST_REACH):
        raise UsageError(f"--reach counts traces, from {SHORTEST_REACH} to {FARTHEST_REACH:,}, not {given!r}.")
    return None if given is None else int(text)


@dataclass(frozen=True, kw_only=True)
class FkResponse(ABC):
    """Pickled filters hold one, so its subclasses keep the names of their fields."""

    option: ClassVar[str]
    interval: float
    given_reach: int | None = None
    is_rejected: bool = False
    """The filter is 1 minus the response."""

    @classmethod
    def of_option(cls, option: str, fields: dict[str, Any]) -> "FkResponse":
        import_module(f".formulas.{option.removeprefix('--')}", __package__)  # which defines the subclass
        return next(kind for kind in cls.__subclasses__() if kind.option == option)(**fields)

    @property
    def reach(self) -> int:
        """How many traces the stencil reaches each way."""
        return self.given_reach or USUAL_REACH

    @property
    @abstractmethod
    def longest_lag(self) -> int:
        """How many samples the stencil reaches each way."""

    @abstractmethod
    def gain(self, frequencies: Reals, wavenumbers: Reals) -> Numbers:
        """A positive wavenumber is that of an event which is later on later traces."""

    @abstractmethod
    def limits(self) -> list[str]:
        """For -v and `inspect`: the frequencies beyond which the stencil does not do as it was asked."""

    @property
    def fade(self) -> int:
        """Over how many traces a gather is continued at each end, with fading copies of its last live trace."""
        return 0

    def damped_inverse(self, prewhitening: float) -> "FkResponse | None":
        """None for a filter that has none."""
        return None

    def band_between_ramps(self) -> float | None:
        """For a fan with two sides: the slopes between the middles of its ramps, in samples per trace."""
        return None

    def coefficients(self, trace_lag: int, lag: int) -> Reals:
        """The stencil, at least as far as these lags. Rows are trace lags, and both axes have 0 in the middle."""
        longest = self.longest_lag if self.longest_lag <= _ALWAYS_WHOLE else min(self.longest_lag, 2 * lag)
        return _coefficients(self, min(self.reach, max(trace_lag, USUAL_REACH)), longest)


@lru_cache(maxsize=2)
def _coefficients(response: FkResponse, farthest: int, longest: int) -> Reals:
    lags, trace_lags = np.arange(-longest, longest + 1), np.arange(-farthest, farthest + 1)
    points, size = 1 << (8 * max(farthest, USUAL_REACH) - 1).bit_length(), 1 << (3 * longest).bit_length()
    wavenumbers = -np.fft.fftfreq(points).astype(float)[:, None]  # the FFT gives a later event a negative one
    frequencies, step = np.arange(size // 2 + 1) / size, max(_POINTS_AT_ONCE // points, 1)
    spectra = np.empty((len(trace_lags), len(frequencies)), complex)
    for first in range(0, len(frequencies), step):
        gains = response.gain(frequencies[first : first + step], wavenumbers)
        spectra[:, first : first + step] = np.fft.ifft(gains, axis=0)[trace_lags]
    stencil = np.array([np.fft.irfft(spectrum, size)[lags] for spectrum in spectra])
    stencil *= _taper(trace_lags, response.reach)[:, None] * _taper(lags, response.longest_lag)
    if response.is_rejected:
        stencil = np.outer(trace_lags == 0, lags == 0) - stencil
    stencil.flags.writeable = False
    return stencil


def _taper(lags: Integers, end: int) -> Reals:
    to_the_end = 1 - np.abs(lags) / (end + 1)
    return ramp(to_the_end / _TAPERED_SHARE)
