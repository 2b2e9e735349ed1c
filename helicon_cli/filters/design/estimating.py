"""The wavelet of traces whose reflectivity is white, from their autocorrelation."""

from typing import Literal

import numpy as np

from ...kernels import Reals
from ..terms import Terms
from .minphase import factor_of_smooth

WaveletPhase = Literal["zero-phase", "minimum-phase"]


def wavelet_of(correlation: Reals, phase: WaveletPhase, prewhitening: float) -> Terms:
    """From lags 0 to the wavelet's length. Bohman's taper keeps the spectrum from going negative."""
    length = len(correlation) - 1
    x = np.arange(length) / length
    r = correlation[:length] / correlation[0] * ((1 - x) * np.cos(np.pi * x) + np.sin(np.pi * x) / np.pi)
    r[0] += prewhitening
    if phase == "minimum-phase":
        factor = factor_of_smooth(r)
        return Terms(factor / np.abs(factor).max())
    power = 2 * np.fft.rfft(r, 2 ** (16 * length).bit_length()).real - r[0]
    half = np.fft.irfft(np.sqrt(np.maximum(power, 0)))[: length // 2 + 1]
    return Terms(np.append(half[:0:-1], half) / half[0], np.arange(1 - len(half), len(half)))
