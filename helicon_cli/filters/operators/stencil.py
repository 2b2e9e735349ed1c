"""A two-dimensional convolution within a gather: y(k, j) = Σ a · x(k − lag, j − trace_lag).

Beyond the gather's first and last traces, as beyond a trace's ends, the samples are zero. The adjoint is the mirrored
stencil with conjugate coefficients. The inverse of a ghost first continues the gather, and its adjoint ends by
adding that continuation back to the traces that it was made of.
"""

import threading
from functools import cached_property

import numpy as np

from ... import kernels
from ...account import CHANGED
from ...errors import FilterError
from ...kernels import Integers, Numbers, Reals
from ...kernels.fourier import AcrossGains, fast_size
from ..fk import FARTHEST_REACH, SPARE_LAGS, FkResponse
from ..panels import Panel, PanelResult
from ..tapers import ramp
from ..terms import Terms, provenance_of
from .matrix import stationary
from .operator import MOST_ALWAYS_DIRECT, Method

_MOST_GAIN_BYTES = 2**25
_ROWS_IN_THE_CACHE = 32
_ROUNDING = 1e-12
"""The FFT's error is far below this share of the greatest result that the samples could give."""


class Stencil:
    """A stencil or its adjoint, as a function on panels of traces."""

    name = "a filter across traces"
    fewest_traces, too_few = 2, "Such a trace has no neighbours, so the filter cannot tell its slopes."

    def __init__(self, given: Terms | FkResponse, adjoint: bool, method: Method = "auto") -> None:
        self._given, self._sign = given, -1 if adjoint else 1
        self._known_gains: dict[tuple[int, int, bool, bool], tuple[AcrossGains, float]] = {}
        self._lock = threading.Lock()
        self.response = given if isinstance(given, FkResponse) else provenance_of(given).in_fk
        self._fade = self.response.fade if self.response else 0
        if isinstance(given, FkResponse):
            self.reach, self._longest_lag = given.reach + self._fade, given.longest_lag
            self._is_direct, self._has_centre = False, True
            return
        values, trace_lags, lags = self._terms(0, 0)
        self.reach, self._longest_lag = (int(np.abs(column).max(initial=0)) for column in (trace_lags, lags))
        if self.reach > FARTHEST_REACH:
            raise FilterError(f"a trace_lag of {self.reach:,} is beyond the limit of {FARTHEST_REACH:,} in a gather.")
        self._is_direct = method == "direct" or (method == "auto" and len(values) <= MOST_ALWAYS_DIRECT)
        self._has_centre = bool(((trace_lags == 0) & (lags == 0)).any())

    def _terms(self, trace_lag: int, lag: int) -> tuple[Numbers, Integers, Integers]:
        """Coefficients, trace lags and lags, at least as far as these. The three broadcast together."""
        given, sign = self._given, self._sign
        if isinstance(given, FkResponse):
            values = given.coefficients(trace_lag, lag)
            trace_lags, lags = (np.arange(size) - size // 2 for size in values.shape)
            return values, sign * trace_lags[:, None], sign * lags
        assert given.trace_lags is not None
        values = given.coefficients[used := given.coefficients != 0]
        return values.conj() if sign < 0 else values, sign * given.trace_lags[used], sign * given.lags[used]

    @cached_property
    def _energies(self) -> Reals:
        """By the distance in traces."""
        values, trace_lags, _ = self._terms(self.reach, SPARE_LAGS)
        energies = np.abs(values / np.abs(values).max(initial=0)) ** 2
        return np.bincount(np.broadcast_to(np.abs(trace_lags), values.shape).ravel(), energies.ravel()).astype(float)

    def share_beyond(self, traces: int) -> float:
        """How much of the stencil's energy lies this many traces away, or farther."""
        return float(self._energies[traces:].sum() / (self._energies.sum() or 1)) if traces <= self.reach else 0

    @np.errstate(all="ignore")
    def __call__(self, panel: Panel) -> PanelResult:
        result = self._with_continued_ends(panel) if self._fade else self._convolve(panel.samples, panel.wanted)
        return PanelResult(result, {CHANGED: np.ones(len(result), bool)})

    def _with_continued_ends(self, panel: Panel) -> Numbers:
        """An end is a live trace with none in the next `fade` places, so a panel's margin is enough to find it."""
        fade = self._fade
        traces, is_live = np.pad(panel.samples, [(fade, fade), (0, 0)]), np.pad(panel.is_live, fade)
        first, stop = panel.wanted.start + fade, panel.wanted.stop + fade
        distances = np.arange(1, fade + 1)
        weights, live = ramp(1 - distances / (fade + 1)), np.flatnonzero(is_live)
        ends = [
            (end, end + side * distances)
            for side in (-1, 1)
            for end in live[~is_live[live[:, None] + side * distances].any(axis=1)]
        ]
        if self._sign > 0:
            for end, beyond in ends:
                traces[beyond] += weights[:, None] * traces[end]
            return self._convolve(traces, slice(first, stop))
        traces[first - fade : stop + fade] = self._convolve(traces, slice(first - fade, stop + fade))
        for end, beyond in ends:
            traces[end] += (weights[:, None] * traces[beyond]).sum(axis=0)
        return traces[first:stop]

    def _convolve(self, panel: Numbers, wanted: slice) -> Numbers:
        if self._is_direct:
            return self._on_a_helix(panel, wanted)
        result, greatest_gain = self._by_fft(panel, wanted)
        if self._has_centre and panel.all():
            return result
        # Where all inputs are zero the FFT leaves its rounding. The same convolution of ones finds those places.
        if np.abs(result).min() <= _ROUNDING * greatest_gain * np.abs(panel).max():
            result[self._by_fft((panel != 0).astype(float), wanted, of_ones=True)[0] < 0.5] = 0
        return result

    def _on_a_helix(self, panel: Numbers, wanted: slice) -> Numbers:
        """The traces are laid end to end, with enough zeros between them that no lag reaches from one to the next."""
        samples, (values, trace_lags, lags) = panel.shape[1], self._terms(0, 0)
        in_reach = np.abs(lags) < samples
        padded = np.empty((len(panel), samples + 2 * min(self._longest_lag, samples)), panel.dtype)
        padded[:, :samples], padded[:, samples:] = panel, 0
        delays = lags[in_reach] + padded.shape[1] * trace_lags[in_reach]
        kernels.sweep(padded.reshape(-1), stationary(values[in_reach], delays))
        return padded[wanted, :samples]

    def _by_fft(self, panel: Numbers, wanted: slice, of_ones: bool = False) -> tuple[Numbers, float]:
        """The result, and the sum of the coefficients' sizes. Nothing wraps around into what is wanted."""
        is_complex, samples = panel.dtype.kind == "c", panel.shape[1]
        width = max(wanted.stop, len(panel) - wanted.start)
        fewest = max(width + min(self.reach - self._fade, width), len(panel), 8)
        across = 1 << (fewest - 1).bit_length()
        along = fast_size(samples + min(self._longest_lag, samples))
        there, back = (np.fft.fft, np.fft.ifft) if is_complex else (np.fft.rfft, np.fft.irfft)
        spectra = np.empty((len(panel), along if is_complex else along // 2 + 1), complex)
        padded = np.zeros((_ROWS_IN_THE_CACHE, along), panel.dtype)  # NumPy's own padding is twice as slow
        for first in range(0, len(panel), len(padded)):
            rows = panel[first : first + len(padded)]
            padded[: len(rows), :samples] = rows
            there(padded[: len(rows)], out=spectra[first : first + len(rows)])
        gains, greatest_gain = self._gains(across, along, is_complex, of_ones)
        kernels.convolve_across(spectra, gains)
        return back(spectra[wanted], along)[:, :samples], greatest_gain

    def _gains(self, across: int, along: int, is_complex: bool, of_ones: bool) -> tuple[AcrossGains, float]:
        """Terms that would wrap around at this size reach nothing in the panel."""
        with self._lock:
            if (key := (across, along, is_complex, of_ones)) not in self._known_gains:
                if sum(known.gains.nbytes for known, _ in self._known_gains.values()) > _MOST_GAIN_BYTES:
                    self._known_gains = {old: known for old, known in self._known_gains.items() if old[:2] == key[:2]}
                values, trace_lags, lags = np.broadcast_arrays(*self._terms(across // 2, along // 2))
                in_reach = (2 * np.abs(trace_lags) < across) & (2 * np.abs(lags) < along)
                wrapped = np.zeros((across, along), float if of_ones else values.dtype)
                wrapped[trace_lags[in_reach], lags[in_reach]] = values[in_reach] != 0 if of_ones else values[in_reach]
                gains = AcrossGains.of(np.fft.fft(wrapped) if is_complex else np.fft.rfft(wrapped))
                self._known_gains[key] = gains, float(np.abs(wrapped).sum())
            return self._known_gains[key]
