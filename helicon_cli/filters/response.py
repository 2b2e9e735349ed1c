"""The frequency response of a filter along time."""

import numpy as np

from ..kernels import Integers, Numbers, Reals
from ..units import rounded_frequency
from .terms import Terms, damping_power, single_filters


def response_of(terms: Terms, points: int) -> Numbers:
    """One real filter's response, at points // 2 + 1 frequencies from 0 to Nyquist. It is exact at any length."""
    return np.fft.rfft(np.bincount(terms.lags % points, terms.coefficients, points))


def whole_response(coefficients: Numbers, lags: Integers, points: int) -> Numbers:
    """A real or complex filter's response at this many frequencies, in the FFT's order. It is exact at any length."""
    wrapped = np.zeros(points, complex)
    np.add.at(wrapped, lags % points, coefficients)
    return np.fft.fft(wrapped)


def gains_of(terms: Terms) -> Reals:
    """One filter's gains, evenly from 0 Hz to Nyquist; for a complex filter, on through the negative frequencies."""
    points = 2 ** min(max((2 * int(np.ptp(terms.lags))).bit_length(), 13), 20)
    if terms.coefficients.dtype.kind != "c":
        return np.abs(response_of(terms, points))
    return np.abs(whole_response(terms.coefficients, terms.lags, points))


@np.errstate(all="ignore")
def greatest_damped_gain(terms: Terms, prewhitening: float) -> float:
    """The greatest gain of the damped inverse of a filter or a bank, away from the ends of the trace."""
    damping = prewhitening * damping_power(terms)
    return max(float((gain / (gain**2 + damping)).max()) for gain in map(gains_of, single_filters(terms, 8)))


def gain_in_words(terms: Terms, interval: float) -> str:
    """A real filter's greatest gain, and the half-power edges of the band that it passes, or else stops."""
    gain = gains_of(terms)
    is_passed = gain**2 >= gain.max() ** 2 / 2
    is_stop_band = is_passed[0] and is_passed[-1] and not is_passed.all()
    band = np.linspace(0, 0.5 / interval, len(gain))[is_passed != is_stop_band]
    low, high = (rounded_frequency(hertz) for hertz in band[[0, -1]])
    return f"greatest gain {gain.max():.3g}, and {'under ' * bool(is_stop_band)}half power from {low} to {high}"
