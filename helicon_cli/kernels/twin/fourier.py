"""A product by FFT: along time in overlapping segments, or across traces."""

import numpy as np

from ..band import Bytes, Numbers
from ..fourier import GROUPED, AcrossGains, Segments, bit_reversed


@np.errstate(all="ignore")
def convolve(traces: Numbers, results: Numbers, needs_care: Bytes, segments: Segments) -> None:
    """A trace needs care if it has a zero, or a sample that is huge or not finite."""
    hop, offset, spectrum = segments[:3]
    for row, trace in enumerate(traces):  # one at a time, since NumPy may round a batch in another way
        needs_care[row] = not np.abs(trace).max() < min(1e150, np.abs(trace).min() * 2**30)
        for start in range(0, results.shape[1], hop):
            at = start + offset
            segment = np.zeros(len(spectrum), traces.dtype)
            present = trace[max(at, 0) : max(at + len(segment), 0)]
            segment[max(-at, 0) :][: len(present)] = present
            product = np.fft.ifft(np.fft.fft(segment) * spectrum)[: min(hop, results.shape[1] - start)]
            results[row, start : start + hop] = product if results.dtype.kind == "c" else product.real


@np.errstate(all="ignore")
def convolve_across(spectra: Numbers, tables: AcrossGains) -> None:
    """Overwrites the spectra, a row for each trace."""
    points = len(tables.roots)
    gains = tables.gains.reshape(-1, points, GROUPED).swapaxes(0, 1).reshape(points, -1)[bit_reversed(points)]
    product = np.fft.fft(spectra, points, axis=0) * gains[:, : spectra.shape[1]]
    spectra[...] = np.fft.ifft(product, axis=0, norm="forward")[: len(spectra)]
