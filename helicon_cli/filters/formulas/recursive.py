"""The Butterworth filter and the notch. Their impulse responses die away, so they are terms like any others."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ...account import warn
from ...errors import FilterError, UsageError
from ...kernels import Integers, Numbers, Reals
from ...units import Frequency, Listed, frequency_text, parse_frequencies
from ..provenance import USUAL_NOTCH_WIDTH
from ..terms import Terms, provenance_of, with_provenance
from .formula import Formula, Given
from .timed import once_or_timed
from .zero_phase import LONGEST_HALF, above_nyquist, from_formula, mirrored, passband, too_long, warning_if_identity

HIGHEST_ORDER = 32
_USUAL_ORDER, _HIGHEST_LIKELY_ORDER = 4, 12
_LOWEST_LIKELY_GAIN = 0.8
_TAIL = 4e-7
"""What the terms that are left out may sum to. That bounds the error of the gain at every frequency."""
_DECAYS = 20
"""The response is worked out until it has fallen by e to this power."""


def butterworth(given: Given) -> Formula:
    at = once_or_timed(given, "--butterworth", lambda one: Butterworth.parse(one).terms)
    both_ways = partial(warning_if_identity, at, "--butterworth")
    one_way = partial(warning_if_identity, partial(at, minimum_phase=True), "--butterworth")
    return Formula("--butterworth", both_ways, one_way)


def notch(given: Listed) -> Formula:
    parsed = Notch.parse(given)
    return Formula(str(parsed), parsed.terms, partial(parsed.terms, minimum_phase=True))


class Butterworth(NamedTuple):
    low: Frequency
    high: Frequency
    orders: tuple[int, ...] = ()
    """The orders as they were given: none, one for both sides, or one for each."""

    @classmethod
    def parse(cls, given: Listed) -> "Butterworth":
        corners, orders = parse_frequencies(given, 2, allows_inf=True)
        if len(corners) != 2 or len(orders) > 2 or not 0 <= corners[0].hertz < corners[1].hertz:
            raise UsageError(
                f"--butterworth takes two rising frequencies in Hz and perhaps orders, such as 8,80 or 8,80,3, "
                f"not {given!r}. For four corners, use --bandpass."
            )
        low, high = corners
        if not all(order in range(1, HIGHEST_ORDER + 1) for order in orders):
            raise UsageError(
                f"an order of --butterworth is a whole number from 1 to {HIGHEST_ORDER}: see {given!r}. "
                "For four corners, use --bandpass."
            )
        are_like_corners = len(orders) == 2 and high.hertz < orders[0] < orders[1] > _HIGHEST_LIKELY_ORDER
        if are_like_corners and not (low.unit or high.unit):
            warn(
                f"in --butterworth {low},{high},{orders[0]:g},{orders[1]:g} the last two numbers are orders, so it "
                f"passes {low} to {high} Hz. For four corners, use --bandpass; if orders are meant, write {high}Hz."
            )
        return cls(low, high, tuple(map(int, orders)))

    def terms(self, interval: float, minimum_phase: bool = False) -> Terms:
        name = f"--butterworth {self.low},{self.high}"
        low_cycles, high_cycles = self.low.hertz * interval, self.high.hertz * interval
        if low_cycles >= 0.5:
            raise FilterError(above_nyquist(f"{name} passes nothing below", interval))
        orders = self.orders or (_USUAL_ORDER,)
        # The poles of the analogue filter, with the corners warped as the bilinear transform needs.
        low = _poles(low_cycles, orders[0]) if low_cycles else []
        high = _poles(high_cycles, orders[-1]) if high_cycles < 0.5 * (1 - 1e-12) else []
        if low and high and not self.orders:
            _warn_of_low_gain(name, math.tan(math.pi * low_cycles) / math.tan(math.pi * high_cycles), minimum_phase)

        def response(angles: Reals) -> Numbers:
            s, gain = 1j * np.tan(angles / 2), np.ones(len(angles), complex)
            for pole in low:
                gain *= s / (s - pole)
            for pole in high:
                gain *= pole / (pole - s)
            return gain

        radius = max((abs((1 + pole) / (1 - pole)) for pole in [*low, *high]), default=0)
        cure = "Move its corners away from 0 and the Nyquist frequency, or lower its order."
        impulse_response = _impulse_response(response, radius, minimum_phase, too_long(name, interval, cure))
        band = passband(self.high.hertz, [self.low, self.high])
        return from_formula("--butterworth", *impulse_response, interval, band)


def _warn_of_low_gain(name: str, corner_ratio: float, minimum_phase: bool) -> None:
    """Where the corners lie close together, the two sides overlap. The gain is greatest at their geometric mean."""

    def greatest_gain(order: int) -> float:
        return float((1 + corner_ratio**order) ** (-1 if minimum_phase else -2))

    if (gain := greatest_gain(_USUAL_ORDER)) < _LOWEST_LIKELY_GAIN:
        order = next((n for n in range(_USUAL_ORDER, HIGHEST_ORDER) if greatest_gain(n) >= 0.9), HIGHEST_ORDER)
        warn(
            f"{name} has a gain of {gain:.2f} at best, since its corners are close. Give an order: "
            f"{name},{order} raises the gain to {greatest_gain(order):.2f}, and {name},{_USUAL_ORDER} keeps it."
        )


def _poles(cycles: float, order: int) -> list[complex]:
    angles = np.pi * (0.5 + (np.arange(order) + 0.5) / order)
    return list(math.tan(math.pi * cycles) * np.exp(1j * angles))


class Notch(NamedTuple):
    frequency: Frequency
    width: Frequency
    """The distance between the frequencies at which the one-way filter halves the power."""
    is_width_given: bool

    @classmethod
    def parse(cls, given: Listed) -> "Notch":
        numbers, more = parse_frequencies(given, 2)
        if not numbers or more or min(number.hertz for number in numbers) <= 0:
            raise UsageError(
                f"--notch takes a frequency in Hz and perhaps a width, both above 0, such as 50 or 50,2, not {given!r}."
                " Repeat it for each harmonic."
            )
        frequency, width = [*numbers, Frequency(USUAL_NOTCH_WIDTH)][:2]
        notch = cls(frequency, width, len(numbers) == 2)
        if notch.is_width_given and width.hertz >= frequency.hertz / 2 and not width.unit:
            warn(
                f"{notch} is one notch, {frequency_text(width.hertz)} wide. For two notches, repeat the option: "
                f"--notch {frequency} --notch {width}. If that width is meant, write it as {width}Hz."
            )
        return notch

    def __str__(self) -> str:
        return f"--notch {self.frequency},{self.width}"

    def terms(self, interval: float, minimum_phase: bool = False) -> Terms:
        cycles, width = self.frequency.hertz * interval, self.width.hertz * interval
        if max(cycles, width) >= 0.5:
            raise FilterError(above_nyquist(f"{self} is not below", interval))
        center, spread = math.cos(2 * math.pi * cycles), math.tan(math.pi * width)

        def response(angles: Reals) -> Numbers:
            distance = np.cos(angles) - center
            return np.asarray(distance / (distance + 1j * spread * np.sin(angles)))

        radius = float(np.abs(np.roots([1 + spread, -2 * center, 1 - spread])).max())
        cure = "Widen it, or move it away from 0 and the Nyquist frequency."
        impulse_response = _impulse_response(response, radius, minimum_phase, too_long(str(self), interval, cure))
        band = passband(self.frequency.hertz, [self.frequency, self.width])
        terms = from_formula("--notch", *impulse_response, interval, band)
        usual_notch = 0 if self.is_width_given else self.frequency.hertz
        return with_provenance(terms, provenance_of(terms)._replace(usual_notch=usual_notch))


def _impulse_response(
    response: Callable[[Reals], Numbers], radius: float, minimum_phase: bool, refusal: FilterError
) -> tuple[Reals, Integers]:
    """The impulse response, one way or both ways. It falls by the `radius` of its slowest pole with every sample."""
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
    return (half, np.arange(len(half))) if minimum_phase else mirrored(half)
