"""Whether a filter may come before predictive decon, which tries to undo it. That is judged by trial.

The model earth is white reflectivity under a one-pole wavelet. Its spectra are known, so the trial needs no traces.
"""

from typing import NamedTuple

import numpy as np

from ..kernels import Numbers
from .design.minphase import minimum_phase_response
from .design.prediction import Predictor
from .response import response_of
from .terms import Terms, provenance_of, single_filters

_LEAST_CORRELATION = 0.85
_MOST_FILTERS_TRIED = 32
_CYCLES_IN_THE_DECON = 1.28
"""Decon has little hold on a frequency with fewer cycles in its length. That is 8 Hz for 160 ms."""
_WIDEST_BAND = 10
"""The highest frequency of the trial over the lowest."""


class OrderVerdict(NamedTuple):
    is_harmless: bool
    is_harmless_as_minimum_phase: bool


def try_before_decon(terms: Terms, predictor: Predictor, adjoint: bool) -> OrderVerdict:
    """A bank or a table is judged by its worst filter."""
    filters = single_filters(terms, _MOST_FILTERS_TRIED)
    span = min(max(int(np.ptp(one.lags)) for one in filters), 2**16) + predictor.gap + predictor.length
    points = 2 ** max((8 * span).bit_length(), 12)
    responses = [response_of(one, points) for one in filters]
    if all(_is_harmless(response.conj() if adjoint else response, predictor) for response in responses):
        return OrderVerdict(True, True)
    if adjoint or any(np.abs(response.imag).max() > 1e-6 * np.abs(response).max() for response in responses):
        return OrderVerdict(False, False)
    power = 0.5 if provenance_of(terms).row.has_two_passes else 1
    return OrderVerdict(
        False, all(_is_harmless(minimum_phase_response(np.abs(one) ** power), predictor) for one in responses)
    )


@np.errstate(all="ignore")
def _is_harmless(response: Numbers, predictor: Predictor) -> bool:
    """The filter is harmless if the result is that of the other order, or else that of decon alone."""
    frequencies, gain = np.linspace(0, 0.5, len(response)), np.abs(response)
    passed = frequencies[gain >= gain.max() / 2]
    low = min(max(passed[0], _CYCLES_IN_THE_DECON / predictor.length), passed[-1] / 2)
    band = (frequencies >= low) & (frequencies <= min(passed[-1], _WIDEST_BAND * low))
    wavelet = 1 / (1 - np.exp(-2 * np.pi * (1.1 * low + 1j * frequencies)))

    def deconvolved(spectrum: Numbers) -> Numbers:
        autocorrelation = np.fft.irfft(np.abs(spectrum) ** 2)
        error_filter = np.zeros(len(autocorrelation))
        lags = predictor.gap + predictor.length
        error_filter[predictor.lags] = predictor.error_filters(autocorrelation[None, :lags])[0]
        return np.asarray(spectrum * np.fft.rfft(error_filter))[band]

    def correlation(one: Numbers, other: Numbers) -> float:
        return float(np.vdot(one, other).real / np.linalg.norm(one) / np.linalg.norm(other))

    filter_first, alone = deconvolved(wavelet * response), deconvolved(wavelet)
    return any(correlation(filter_first, good) >= _LEAST_CORRELATION for good in (alone * response[band], alone))
