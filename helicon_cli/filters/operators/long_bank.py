"""A product with a blended bank of very long filters, by FFT. The absorption of a long trace is such a bank.

Under convolution, each filter acts on the input times a triangle, which is 1 at its start and 0 at its neighbours'.
"""

import numpy as np

from ...kernels import Numbers
from ...kernels.fourier import fast_size
from ..terms import Terms, members_of


class LongBank:
    def __init__(self, bank: Terms, adjoint: bool) -> None:
        assert bank.starts is not None
        self._bank, self._adjoint, self._members = bank, adjoint, members_of(bank.starts, rows=len(bank.lags))
        self._starts, self.nbytes = np.unique(bank.starts), bank.lags.nbytes

    @np.errstate(all="ignore")
    def __call__(self, traces: Numbers) -> None:
        there, back = (np.fft.fft, np.fft.ifft) if traces.dtype.kind == "c" else (np.fft.rfft, np.fft.irfft)
        given, samples = traces.copy(), traces.shape[1]
        edges, traces[...] = np.clip([0, *self._starts, samples], 0, samples), 0
        for number, rows in enumerate(self._members):
            lags, near = self._bank.lags[rows], np.arange(edges[number], edges[number + 2])
            if not len(near):
                continue
            triangle = np.interp(near, self._starts, np.arange(len(self._starts)) == number)
            first, size = near[0] + lags.min(), fast_size(len(near) + int(np.ptp(lags)))
            far = np.arange(max(first, 0), min(first + size, near[-1] + lags.max() + 1, samples))
            member, part = np.zeros(size, traces.dtype), np.zeros((len(traces), size), traces.dtype)
            member[lags - lags.min()] = self._bank.coefficients[rows]
            if self._adjoint:
                part[:, far - first] = given[:, far]
                traces[:, near] += back(there(part) * there(member).conj(), size)[:, : len(near)] * triangle
            else:
                part[:, : len(near)] = given[:, near] * triangle
                traces[:, far] += back(there(part) * there(member), size)[:, far - first]
