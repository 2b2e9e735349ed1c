"""A two-dimensional convolution within a gather: y(k, j) = Σ a · x(k − lag, j − trace_lag).

Beyond the gather's first and last traces, as beyond a trace's ends, the samples are zero. The adjoint is the mirrored
stencil with conjugate coefficients.
"""

import threading

import numpy as np

from ... import kernels
from ...errors import FilterError
from ...kernels import Numbers
from ...kernels.fourier import AcrossGains, fast_size
from ..terms import Terms
from .matrix import stationary
from .operator import MOST_ALWAYS_DIRECT, Method

FARTHEST_TRACE_LAG = 512
_MOST_GAIN_BYTES = 2**25
_ROWS_IN_THE_CACHE = 16


class Stencil:
    """A stencil or its adjoint, as a function on panels of traces."""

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
        self._is_direct = method == "direct" or (method == "auto" and len(self._values) <= MOST_ALWAYS_DIRECT)
        self._known_gains: dict[tuple[int, int, bool], AcrossGains] = {}
        self._lock = threading.Lock()

    def share_beyond(self, traces: int) -> float:
        energies = np.abs(self._values / np.abs(self._values).max(initial=0)) ** 2
        return float(energies[np.abs(self._trace_lags) >= traces].sum() / (energies.sum() or 1))

    @np.errstate(all="ignore")
    def __call__(self, panel: Numbers, wanted: slice) -> Numbers:
        return self._on_a_helix(panel, wanted) if self._is_direct else self._by_fft(panel, wanted)

    def _on_a_helix(self, panel: Numbers, wanted: slice) -> Numbers:
        """The traces are laid end to end, with enough zeros between them that no lag reaches from one to the next."""
        samples, in_reach = panel.shape[1], np.abs(self._lags) < panel.shape[1]
        padded = np.empty((len(panel), samples + 2 * min(self._longest_lag, samples)), panel.dtype)
        padded[:, :samples], padded[:, samples:] = panel, 0
        delays = self._lags[in_reach] + padded.shape[1] * self._trace_lags[in_reach]
        kernels.sweep(padded.reshape(-1), stationary(self._values[in_reach], delays))
        return padded[wanted, :samples]

    def _by_fft(self, panel: Numbers, wanted: slice) -> Numbers:
        """Padded so that nothing wraps around into what is wanted."""
        is_complex, samples = panel.dtype.kind == "c", panel.shape[1]
        width = max(wanted.stop, len(panel) - wanted.start)
        across = max(1 << (width + min(self.reach, width) - 1).bit_length(), 8)
        along = fast_size(samples + min(self._longest_lag, samples))
        there, back = (np.fft.fft, np.fft.ifft) if is_complex else (np.fft.rfft, np.fft.irfft)
        spectra = np.empty((len(panel), along if is_complex else along // 2 + 1), complex)
        padded = np.zeros((_ROWS_IN_THE_CACHE, along), panel.dtype)  # NumPy's own padding is twice as slow
        for first in range(0, len(panel), len(padded)):
            rows = panel[first : first + len(padded)]
            padded[: len(rows), :samples] = rows
            there(padded[: len(rows)], out=spectra[first : first + len(rows)])
        kernels.convolve_across(spectra, self._gains(across, along, is_complex))
        return back(spectra[wanted], along)[:, :samples]

    def _gains(self, across: int, along: int, is_complex: bool) -> AcrossGains:
        """Terms that would wrap around at this size reach nothing in the panel."""
        with self._lock:
            if (key := (across, along, is_complex)) not in self._known_gains:
                if sum(known.gains.nbytes for known in self._known_gains.values()) > _MOST_GAIN_BYTES:
                    self._known_gains.clear()
                in_reach = (2 * np.abs(self._trace_lags) < across) & (2 * np.abs(self._lags) < along)
                wrapped = np.zeros((across, along), self._values.dtype)
                wrapped[self._trace_lags[in_reach], self._lags[in_reach]] = self._values[in_reach]
                self._known_gains[key] = AcrossGains.of(np.fft.fft(wrapped) if is_complex else np.fft.rfft(wrapped))
            return self._known_gains[key]
