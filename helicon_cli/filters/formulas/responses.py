"""From a frequency response to the shortest filter that has it. Frequencies are in cycles per sample.

A gain g and a phase θ turn cos(2πft) into g cos(2πft + θ).
"""

import math
from bisect import bisect_left
from collections.abc import Callable

import numpy as np

from ...errors import FilterError
from ...kernels import Integers, Numbers, Reals
from ..tapers import ramp

LONGEST_FIT = 2**18
"""How far a filter that is fitted to a response may reach, in samples."""
_POINTS_FOR_A_LAG = 16
"""The response is examined at this many frequencies for each lag that the filter may reach on either side."""


def fit_response(
    response: Callable[[Reals], Numbers],
    band: tuple[float, float],
    tolerance: Callable[[Numbers], Reals | float],
    detail: float,
    refusal: FilterError,
    tapered: bool = False,
) -> tuple[Reals, Integers]:
    """Coefficients and lags whose response is within the `tolerance` of the given one, inside the `band`.

    `detail` is the width of the response's narrowest feature. `refusal` is raised if the filter would be too long.
    A filter that is cut abruptly leaks a little at every frequency; a `tapered` one does not.
    """
    points = 2 ** max(math.ceil(math.log2(16 / detail)), 10)
    while points <= _POINTS_FOR_A_LAG * LONGEST_FIT:
        frequencies = np.arange(points // 2 + 1) / points
        wanted = response(frequencies)
        allowed = np.where((frequencies >= band[0]) & (frequencies <= band[1]), tolerance(wanted), np.inf)
        ideal = np.fft.irfft(_real_at_the_ends(wanted, frequencies, band))
        if (found := _shortest_cut(ideal, wanted, allowed, tapered)) is not None:
            return found
        points *= 2
    raise refusal


def _real_at_the_ends(response: Numbers, frequencies: Reals, band: tuple[float, float]) -> Numbers:
    """A real filter's response is real at 0 Hz and at Nyquist. Outside the band it is bent to that, without a jump."""
    imaginary = response.imag.copy()
    for end, distance, width in (0, frequencies, band[0]), (-1, 0.5 - frequencies, 0.5 - band[1]):
        if abs(imaginary[end]) > 1e-12 * np.abs(response).max():
            imaginary *= ramp(distance / width)
    return np.asarray(response.real + 1j * imaginary)


def _shortest_cut(ideal: Reals, wanted: Numbers, allowed: Reals, tapered: bool) -> tuple[Reals, Integers] | None:
    """What to keep of an impulse response whose negative lags wrap around; None if too many are needed."""
    is_zero_phase, reach = not wanted.imag.any(), len(ideal) // _POINTS_FOR_A_LAG

    def cut(before: int, after: int) -> tuple[Reals, Integers]:
        lags = np.arange(-before, after + 1)
        to_the_end = 1 - np.abs(lags) / (np.where(lags < 0, before, after) + 1)
        return ideal[lags] * (ramp(2 * to_the_end) if tapered else 1), lags

    def fits(before: int, after: int, share: float) -> bool:
        coefficients, lags = cut(before, after)
        wrapped = np.zeros(len(ideal))
        wrapped[lags] = coefficients
        return bool((np.abs(np.fft.rfft(wrapped) - wanted) <= share * allowed).all())

    if not fits(reach, reach, 0.7):
        return None
    if is_zero_phase:
        before = after = bisect_left(range(reach), True, key=lambda lag: fits(lag, lag, 1))
    else:
        after = bisect_left(range(reach), True, key=lambda lag: fits(reach, lag, 0.7))
        before = bisect_left(range(reach), True, key=lambda lag: fits(lag, after, 1))
    return cut(before, after)
