"""Mains hum, by a weighted fit of sinusoids. Frequencies are in cycles per sample.

First breaks may be a thousand times as loud as the hum. So the trace is cut into pieces of a few cycles, and each is
weighted by the inverse of the power that the fit leaves around it. The weighted spectrum gives the frequency roughly,
and the fit corrects it.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ... import kernels
from ...kernels import Integers, Numbers, Reals
from ...kernels.fourier import fast_size
from ..mutes import mutes
from ..panels import with_neighbours

USUAL_HARMONICS, MOST_HARMONICS = 5, 50
_DRIFT = 0.01
_CYCLES_IN_A_PIECE = 3
_SEEN, _CERTAIN = 12, 40
"""A line's power over the median of the spectrum beside it. Those seen go, if one of the trace's is certain."""
_SAMPLES_AT_ONCE = 2**16


@np.errstate(all="ignore")
def remove_hum(traces: Reals, mains: float, harmonics: int, reject: bool) -> Reals:
    """Subtracts the hum in place, or with `reject` leaves only the hum. Returns its frequencies; 0 for none."""
    orders = np.arange(1, harmonics + 1)
    orders, frequencies = orders[orders * mains * (1 - _DRIFT) < 0.5], np.zeros(len(traces))
    at_once = max(_SAMPLES_AT_ONCE // traces.shape[1], 1)
    for first in range(0, len(traces), at_once):
        part = traces[first : first + at_once]
        rows, hum, found = _hum_in(part, mains, orders)
        frequencies[first + rows] = found
        if reject:
            part[...] = 0
        part[rows] += hum if reject else -hum
    return frequencies


def _hum_in(traces: Reals, mains: float, orders: Integers) -> tuple[Integers, Reals, Reals]:
    """The rows that have hum, the hum in each, and its frequency."""
    (count, samples), length = traces.shape, round(_CYCLES_IN_A_PIECE / mains)
    lead, muted = -samples % length, mutes(traces)
    scales = np.maximum(traces.max(axis=1), -traces.min(axis=1))[:, None] + 1e-300
    padded, is_whole = np.zeros((count, lead + samples)), np.ones((count, (lead + samples) // length), bool)
    np.divide(traces, scales, out=padded[:, lead:])
    if muted is not None:
        is_whole[...] = ~np.pad(muted, [(0, 0), (lead, 0)]).reshape(count, -1, length).any(axis=2)
    is_whole[:, 0] &= not lead

    pieces = padded.reshape(count, -1, length)
    means = np.einsum("ijk->ij", pieces) / length
    padded -= _medians(means, is_whole)  # an offset would rule the weights
    power = with_neighbours(np.add, np.einsum("ijk,ijk->ij", pieces, pieces) * is_whole, axis=1)
    weights = _capped(is_whole / (power / np.maximum(with_neighbours(np.add, 1.0 * is_whole, axis=1), 1) + 1e-20))
    spectra = _spectra(pieces, weights)
    size = 2 * (spectra.shape[1] - 1)
    trials = mains * np.linspace(1 - _DRIFT, 1 + _DRIFT, 2 * math.ceil(_DRIFT * mains * size * orders[-1]) + 1)
    bins = np.minimum(np.rint(trials[:, None] * orders * size).astype(int), size // 2)
    ratios = np.abs(spectra[:, bins]) ** 2 / _noise(spectra, mains, orders, samples)[:, None]
    rows = np.flatnonzero(ratios.max(axis=(1, 2)) > _SEEN)
    if not len(rows):
        return rows, traces[:0], trials[:0]

    frequencies, residuals, weights = trials[ratios[rows].sum(axis=2).argmax(axis=1)], padded[rows], weights[rows]
    limits = mains * (1 - 1.5 * _DRIFT), mains * (1 + 1.5 * _DRIFT)  # a step of the fit may overshoot
    amplitudes = kernels.fit_waves(residuals, frequencies, len(orders), weights, limits).view(complex)
    weights = _capped(weights)
    noise = _noise(_spectra(residuals.reshape(len(rows), -1, length), weights), mains, orders, samples)
    lines = np.abs(amplitudes * (weights.sum(axis=1, keepdims=True) * length / 2)) ** 2 / noise
    has_hum = lines.max(axis=1) > _CERTAIN
    rows, frequencies, amplitudes = rows[has_hum], frequencies[has_hum], (amplitudes * (lines > _SEEN))[has_hum]
    hum = np.zeros((len(rows), lead + samples))
    kernels.subtract_waves(hum, frequencies, (-scales[rows] * amplitudes).view(float))
    if muted is not None:
        hum[:, lead:][muted[rows]] = 0
    return rows, hum[:, lead:], frequencies


def _capped(weights: Reals) -> Reals:
    """Weights for a spectrum, which are alike in the quietest fifth of the trace. A short stretch blurs a line."""
    ranks = np.count_nonzero(weights, axis=1, keepdims=True) // 5
    return np.minimum(weights, np.take_along_axis(np.sort(weights), -1 - ranks, axis=1))


def _medians(values: Reals, is_counted: NDArray[np.bool_]) -> Reals:
    """A middle value of each row, as a column; 0 where none counts."""
    ranks = np.count_nonzero(is_counted, axis=1, keepdims=True) // 2
    return np.asarray(np.nan_to_num(np.take_along_axis(np.sort(np.where(is_counted, values, np.nan)), ranks, axis=1)))


def _spectra(pieces: Reals, weights: Reals) -> Numbers:
    """The spectra of the weighted traces, at twice their resolution."""
    padded = np.zeros((len(pieces), fast_size(2 * pieces[0].size)))
    np.multiply(pieces, weights[..., None], out=padded[:, : pieces[0].size].reshape(pieces.shape))
    return np.fft.rfft(padded)


def _noise(spectra: Numbers, mains: float, orders: Integers, samples: int) -> Reals:
    """The median power beside each harmonic: within a fifth of the mains' frequency, or more in a short trace."""
    last = spectra.shape[1] - 1
    reach = round(2 * last * min(max(0.2 * mains, 40 / samples), 0.5 * mains))
    bins = np.rint(orders * mains * 2 * last).astype(int)[:, None] + np.arange(-reach, reach + 1)
    beside = np.abs(spectra[:, last - np.abs(last - bins)])  # the spectrum is mirrored at the Nyquist frequency
    return np.asarray(np.partition(beside, reach, axis=2)[..., reach] ** 2 + 1e-300)
