"""The frequency response of a filter along time."""

import numpy as np

from ..kernels import Numbers
from ..units import frequency_text
from .terms import Terms


def response_of(terms: Terms, points: int) -> Numbers:
    """Of one real filter, at points // 2 + 1 frequencies from 0 to Nyquist. It is exact, however long the lags."""
    return np.fft.rfft(np.bincount(terms.lags % points, terms.coefficients, points))


def gain_in_words(terms: Terms, interval: float) -> str:
    """A filter's greatest gain, and the lowest and highest frequencies at which it has half that power."""
    points = 2 ** max((4 * int(np.ptp(terms.lags))).bit_length(), 14)
    gain = np.abs(response_of(terms, points))
    passed = np.flatnonzero(gain**2 >= gain.max() ** 2 / 2) / (points * interval)
    low, high = (frequency_text(float(f"{hertz:.3g}")) for hertz in passed[[0, -1]])
    return f"greatest gain {gain.max():.3g}, and half power from {low} to {high}"
