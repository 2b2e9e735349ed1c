"""The Butterworth filter and the notch. Their impulse responses die away, so they are terms like any others."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...errors import FilterError, UsageError
from ...kernels import Numbers, Reals
from ..terms import Terms
from .zero_phase import LONGEST_HALF, formula, numbers_in, nyquist, too_long, two_sided

HIGHEST_ORDER = 32
_TAIL = 4e-7
"""What the terms that are left out may sum to. That bounds the error of the gain at every frequency."""
_DECAYS = 20
"""The response is worked out until it has fallen by e to this power."""


class Butterworth(NamedTuple):
    low: float
    high: float
    low_order: int
    high_order: int

    @classmethod
    def parse(cls, given: str | Sequence[float]) -> "Butterworth":
        if not 2 <= len(numbers := numbers_in(given)) <= 4 or not 0 <= numbers[0] < numbers[1]:
            raise UsageError(
                f"--butterworth takes two rising frequencies in Hz and perhaps orders, such as 8,80 or 8,80,3, "
                f"not {given!r}."
            )
        low, high, *orders = numbers
        orders = orders or [4]
        if not all(order in range(1, HIGHEST_ORDER + 1) for order in orders):
            raise UsageError(f"an order of --butterworth is a whole number from 1 to {HIGHEST_ORDER}: see {given!r}.")
        return cls(low, high, int(orders[0]), int(orders[-1]))

    def terms(self, interval: float, minimum_phase: bool = False) -> Terms:
        name = f"--butterworth {self.low:g},{self.high:g}"
        if self.low * interval >= 0.5:
            raise FilterError(f"{name} passes nothing below {nyquist(interval)}. Lower it, or check --dt.")
        # The poles of the analogue filter, with the corners warped as the bilinear transform needs.
        low = _poles(self.low * interval, self.low_order) if self.low else []
        high = _poles(self.high * interval, self.high_order) if self.high * interval < 0.5 * (1 - 1e-12) else []

        def response(angles: Reals) -> Numbers:
            s, gain = 1j * np.tan(angles / 2), np.ones(len(angles), complex)
            for pole in low:
                gain *= s / (s - pole)
            for pole in high:
                gain *= pole / (pole - s)
            return gain

        radius = max((abs((1 + pole) / (1 - pole)) for pole in [*low, *high]), default=0)
        cure = "Move its corners away from 0 and the Nyquist frequency, or lower its order."
        return _terms(response, radius, interval, minimum_phase, too_long(name, interval, cure))


def _poles(cycles: float, order: int) -> list[complex]:
    angles = np.pi * (0.5 + (np.arange(order) + 0.5) / order)
    return list(math.tan(math.pi * cycles) * np.exp(1j * angles))


class Notch(NamedTuple):
    frequency: float
    width: float = 2
    """Between the frequencies at which one pass takes half the power."""

    @classmethod
    def parse(cls, given: str | Sequence[float]) -> "Notch":
        if not 1 <= len(numbers := numbers_in(given)) <= 2 or min(numbers) <= 0:
            raise UsageError(
                f"--notch takes a frequency in Hz and perhaps a width, both above 0, such as 50 or 50,2, not {given!r}."
                " Repeat it for each harmonic."
            )
        return cls(*numbers)

    def __str__(self) -> str:
        return f"--notch {self.frequency:g},{self.width:g}"

    def terms(self, interval: float, minimum_phase: bool = False) -> Terms:
        if max(self) * interval >= 0.5:
            raise FilterError(f"{self} is not below {nyquist(interval)}. Lower it, or check --dt.")
        center, spread = math.cos(2 * math.pi * self.frequency * interval), math.tan(math.pi * self.width * interval)

        def response(angles: Reals) -> Numbers:
            distance = np.cos(angles) - center
            return np.asarray(distance / (distance + 1j * spread * np.sin(angles)))

        radius = float(np.abs(np.roots([1 + spread, -2 * center, 1 - spread])).max())
        cure = "Widen it, or move it away from 0 and the Nyquist frequency."
        return _terms(response, radius, interval, minimum_phase, too_long(str(self), interval, cure))


def _terms(
    response: Callable[[Reals], Numbers], radius: float, interval: float, minimum_phase: bool, refusal: FilterError
) -> Terms:
    """Of one pass, or of one each way. The response falls by the `radius` of its slowest pole with every sample."""
    decay = -math.log(max(radius, 0.5))
    if decay * LONGEST_HALF < -math.log(_TAIL):
        raise refusal
    size = 2 ** max(math.ceil(math.log2(2 * _DECAYS / decay)), 10)
    gain = response(2 * np.pi * np.arange(size // 2 + 1) / size)
    half = np.fft.irfft(gain if minimum_phase else np.abs(gain) ** 2)[: size // 2]
    tails = np.cumsum(np.abs(half[::-1]))[::-1] * (1 if minimum_phase else 2)
    half = half[: np.count_nonzero(tails > _TAIL)]
    if len(half) > LONGEST_HALF:
        raise refusal
    return formula(half, np.arange(len(half)), interval) if minimum_phase else two_sided(half, interval)
