"""A two-dimensional convolution within a gather: y(k, j) = Σ a · x(k − lag, j − trace_lag).

Beyond the gather's first and last traces, as beyond a trace's ends, the samples are zero. The adjoint is the mirrored
stencil with conjugate coefficients.
"""

import numpy as np

from ... import kernels
from ...errors import FilterError
from ...kernels import Numbers
from ...kernels.fourier import fast_size
from ..terms import Terms, members_of
from .matrix import stationary
from .operator import MOST_ALWAYS_DIRECT, Method

FARTHEST_TRACE_LAG = 512
_MOST_SPECTRA_BYTES = 2**25


class Stencil:
    """A function on panels of traces."""

    name = "a filter across traces"
    fewest_traces, too_few = 2, "Such a trace has no neighbours, and the filter takes them as zeros."

    def __init__(self, terms: Terms, adjoint: bool, method: Method = "auto") -> None:
        assert terms.trace_lags is not None
        used, sign = terms.coefficients != 0, -1 if adjoint else 1
        self._values = terms.coefficients[used].conj() if adjoint else terms.coefficients[used]
        self._lags, self._trace_lags = sign * terms.lags[used], sign * terms.trace_lags[used]
        self.reach, self._longest_lag = (int(np.abs(lags).max(initial=0)) for lags in (self._trace_lags, self._lags))
        if self.reach > FARTHEST_TRACE_LAG:
            raise FilterError(f"a trace_lag of {self.reach:,} is beyond the limit of {FARTHEST_TRACE_LAG} in a gather.")
        self._bands = None
        if method == "direct" or (method == "auto" and len(self._values) <= MOST_ALWAYS_DIRECT):
            columns = filter(len, members_of(self._trace_lags, rows=len(self._values)))
            self._bands = {int(self._trace_lags[c[0]]): stationary(self._values[c], self._lags[c]) for c in columns}
        self._spectra: dict[tuple[int, int, bool], Numbers] = {}

    @np.errstate(all="ignore")
    def __call__(self, panel: Numbers, wanted: slice) -> Numbers:
        if self._bands is None:
            return self._by_fft(panel, wanted)
        result = np.zeros_like(panel[wanted])
        for trace_lag, band in self._bands.items():
            first, stop = max(wanted.start - trace_lag, 0), max(wanted.stop - trace_lag, 0)
            if len(neighbours := panel[first:stop].copy()):
                kernels.sweep(neighbours, band)
                result[first + trace_lag - wanted.start :][: len(neighbours)] += neighbours
        return result

    def _by_fft(self, panel: Numbers, wanted: slice) -> Numbers:
        """Padded so that nothing wraps around into what is wanted."""
        is_complex, samples = panel.dtype.kind == "c", panel.shape[1]
        width = max(wanted.stop, len(panel) - wanted.start)
        across, along = fast_size(width + min(self.reach, width)), fast_size(samples + min(self._longest_lag, samples))
        there, back = (np.fft.fft, np.fft.ifft) if is_complex else (np.fft.rfft, np.fft.irfft)
        gains = self._spectrum(across, along, is_complex)
        spectrum = np.zeros_like(gains)
        there(panel, along, out=spectrum[: len(panel)])
        np.fft.fft(spectrum, axis=0, out=spectrum)
        spectrum *= gains
        np.fft.ifft(spectrum, axis=0, out=spectrum)
        return back(spectrum[wanted], along)[:, :samples]

    def _spectrum(self, across: int, along: int, is_complex: bool) -> Numbers:
        """Terms that would wrap around at this size reach nothing in the panel."""
        if (gains := self._spectra.get(key := (across, along, is_complex))) is None:
            felt = (2 * np.abs(self._trace_lags) < across) & (2 * np.abs(self._lags) < along)
            wrapped = np.zeros((across, along), self._values.dtype)
            wrapped[self._trace_lags[felt], self._lags[felt]] = self._values[felt]
            gains = np.fft.fft2(wrapped) if is_complex else np.fft.rfft2(wrapped)
            has_room = sum(one.nbytes for one in self._spectra.values()) < _MOST_SPECTRA_BYTES
            self._spectra = (self._spectra if has_room else {}) | {key: gains}  # a new dict, as threads read the old
        return gains
