"""IBM floats: a sign bit, a 7-bit exponent e and a 24-bit fraction f stand for f · 16^(e - 70)."""

import numpy as np
from numpy.typing import NDArray

from ..band import Reals

IBM_LIMIT = (2**24 - 0.5) * 16.0**57
"""The least magnitude that rounds to more than the format holds."""


def from_ibm(words: NDArray[np.uint32]) -> Reals:
    """Exact, for unnormalised words too."""
    exponent = (words >> 24 & 127).astype(np.int32)
    magnitude = np.ldexp((words & 0xFFFFFF).astype(np.float64), 4 * (exponent - 70))
    return np.where(words >> 31, -magnitude, magnitude)


def to_ibm(values: Reals) -> NDArray[np.uint32]:
    """Rounds to nearest, ties to even. Below 16^-65 the fraction is left unnormalised."""
    exponent = np.maximum((np.frexp(values)[1] + 3) // 4 + 64, 0) * (values != 0)
    fraction = np.rint(np.ldexp(np.abs(values), 4 * (70 - exponent))).astype(np.int64)
    carry = fraction >> 24  # a fraction of 2^24 becomes 2^20, with the next exponent
    word = (np.signbit(values).astype(np.int64) << 31) + ((exponent + carry) << 24) + (fraction >> 4 * carry)
    return np.asarray(word).astype(np.uint32)
