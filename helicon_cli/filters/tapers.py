"""The two tapers: one that keeps a response smooth, and one for windows that overlap."""

import numpy as np

from ..kernels import Reals


def ramp(positions: Reals) -> Reals:
    """A taper's sine-squared rise, from 0 at position 0 to 1 at position 1 and beyond."""
    return np.asarray(np.sin(np.pi / 2 * np.minimum(positions, 1)) ** 2)


def sine_window(length: int) -> Reals:
    """Where such windows overlap by half, their squares add up to 1."""
    return np.sin(np.pi * (np.arange(length) + 0.5) / length)
