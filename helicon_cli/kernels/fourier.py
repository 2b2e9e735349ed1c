"""The tables for a product by FFT: along time in overlapping segments, or across traces."""

from typing import NamedTuple

import numpy as np

from .band import Band, Integers, Numbers

SMALLEST_SEGMENT = 16
GROUPED = 8
"""Frequencies whose gains lie together, as in c/kernel.h."""


def bit_reversed(size: int) -> Integers:
    """The order in which the C leaves a spectrum."""
    return np.arange(size).reshape((2,) * (size.bit_length() - 1)).T.ravel()


def fast_size(least: int) -> int:
    """A length for NumPy's FFT. There are only five in an octave, so that what is worked out for one is used again."""
    unit = 1 << max(least.bit_length() - 4, 0)
    return min(unit * size for size in (2, 4, 6, 8, 9, 10, 12, 15, 16) if unit * size >= least)


class Segments(NamedTuple):
    """Results k to k + hop are the start of a circular convolution of the samples from k + offset on."""

    hop: int
    offset: int
    spectrum: Numbers
    """The spectrum of the filter, wrapped around a segment."""
    roots: Numbers
    gains: Numbers
    """The same spectrum for the C, which packs a real segment into half as many complex numbers."""

    @classmethod
    def of(cls, band: Band, size: int) -> "Segments":
        """`size` is a power of two, beyond the span of the lags."""
        wrapped = np.zeros(size, band.values.dtype)
        wrapped[band.lags - band.lags[0]] = band.values
        return cls.circular(np.fft.fft(wrapped))._replace(
            hop=size - int(band.lags[0] - band.lags[-1]), offset=-int(band.lags[0])
        )

    @classmethod
    def circular(cls, spectrum: Numbers) -> "Segments":
        """One segment that begins with the trace, and wraps around."""
        size, half = len(spectrum), len(spectrum) // 2

        # With z[n] = x[2n] + i x[2n + 1], the product is Z'[k] = own[k] Z[k] + mirrored[k] conj(Z[-k]).
        angle = 2 * np.pi * np.arange(half) / size
        mean, difference = (spectrum[:half] + spectrum[half:]) / 2, (spectrum[:half] - spectrum[half:]) / 2
        gains = np.column_stack([mean - difference * np.sin(angle), 1j * difference * np.cos(angle)]) / half
        return cls(size, 0, spectrum, np.exp(-2j * angle), gains[bit_reversed(half)].ravel())


class AcrossGains(NamedTuple):
    """For a circular convolution across traces, which has other coefficients at each frequency."""

    gains: Numbers
    """A row for each group of frequencies, by bit-reversed wavenumber and then by frequency."""
    roots: Numbers

    @classmethod
    def of(cls, wrapped: Numbers) -> "AcrossGains":
        """`wrapped` has a row for each trace lag, 8 or a higher power of two in all, and a column a frequency."""
        points, frequencies = wrapped.shape
        gains = np.zeros((-(-frequencies // GROUPED), points, GROUPED), complex)
        for group, own in enumerate(gains):
            part = wrapped[:, group * GROUPED : (group + 1) * GROUPED]
            own[:, : part.shape[1]] = np.fft.fft(part, axis=0, norm="forward")[bit_reversed(points)]
        return cls(gains.reshape(len(gains), -1), np.exp(-2j * np.pi * np.arange(points) / points))
