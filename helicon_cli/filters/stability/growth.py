"""Measures how much an inverse grows, by running it."""

import math
from typing import NamedTuple

import numpy as np

from ... import kernels
from ...kernels import Band, History, Numbers

MOST_GROWTH = 1e6
_CHUNK = 2**16
_MOST_PRODUCTS = 2**30
"""How much work a check may do: about half a second's.

It is a count and not a clock, so that the verdict is repeatable.
"""
_MOST_SAMPLES_IN_NUMPY = 2**17


class Growth(NamedTuple):
    factor: float
    """The peak of the inverse's impulse response over its first value."""
    samples: int
    """For how many samples the response was followed."""
    peak_at: int = 0
    noise_gain: float = math.inf
    """‖a‖ ‖h‖, for the filter a and that response h: how much the inverse magnifies white noise beside the signal."""
    stable_samples: int | None = None
    """After how many samples the inverse has grown too much, if it was seen to."""

    def __str__(self) -> str:
        factor = f"{self.factor:.3g} times" if math.isfinite(self.factor) else "more than 1e308 times"
        return f"{'does not grow' if factor == '1 times' else f'grows {factor}'} over {self.samples:,} samples"


def _peak(response: Numbers) -> tuple[float, int]:
    """The largest size in the response, and its place. NaN comes of overflow, and so counts as infinite."""
    size = np.nan_to_num(np.abs(response), nan=math.inf, posinf=math.inf)
    return float(size.max()), int(size.argmax())


def norm(values: Numbers) -> float:
    """The root of the sum of squares, without overflow."""
    peak = _peak(values)[0]
    return peak * float(np.linalg.norm(values / peak)) if 0 < peak < math.inf else peak


@np.errstate(all="ignore")
def stationary_growth(band: Band, samples: int | None, *, extrapolate: bool = False) -> Growth:
    """Follow the impulse response for this many samples, or as far as is quick and then at the same rate."""
    quick = _MOST_PRODUCTS // max(len(band.lags), 32)
    if kernels.name() == "numpy":
        quick = min(quick // 16, _MOST_SAMPLES_IN_NUMPY)
    followed = min(samples or quick, max(quick, 1))
    band = band.within(followed)
    history = History(band.reach, band.values.dtype)
    chunk = min(_CHUNK, followed // 4 + 1)
    growth, halfway, last_alive = Growth(1.0, followed), Growth(1.0, 0), 0
    size, stable_samples = 0.0, None
    for start in range(0, followed, chunk):
        response = np.zeros(min(chunk, followed - start), band.values.dtype)
        if start == 0:
            response[0] = band.values[-1]
        kernels.sweep(response, band, solve=True, history=history)
        peak, at = _peak(response)
        size = math.hypot(size, norm(response))
        if stable_samples is None and peak >= MOST_GROWTH:
            stable_samples = start + int((np.abs(response) < MOST_GROWTH).argmin())
        if peak > growth.factor:
            growth = Growth(peak, followed, start + at)
        if 2 * start < followed:
            halfway = growth._replace(samples=start + len(response))
        if peak > 1e-30:
            last_alive = start + len(response)
        if math.isinf(growth.factor) or start > last_alive + band.reach:
            followed = samples if extrapolate and samples else followed
            break
    gain = size * norm(band.values / band.values[-1])
    if extrapolate and samples and samples > followed > halfway.samples:
        steps = (samples - followed) / (followed - halfway.samples)
        factor = float(growth.factor * np.float64(growth.factor / halfway.factor) ** steps)
        peak_at = samples if factor > growth.factor else growth.peak_at
        return Growth(factor, samples, peak_at, gain * factor / growth.factor)
    return Growth(growth.factor, followed, growth.peak_at, gain, stable_samples)


@np.errstate(all="ignore")
def bank_growth(band: Band, adjoint: Band, samples: int) -> Growth:
    """A bank answers each impulse differently, so look for the largest entry of its inverse.

    The response to random signs peaks in a row that holds large entries. The adjoint inverse gives
    that row, whose largest entry lies in the column of the impulse that grows most.
    """
    import random

    diagonal = band.diagonal(len(band.lags) - 1, np.arange(samples))[0]
    signs = np.frombuffer(random.Random(0).randbytes(samples), np.int8) + 0.5

    def peak_after(signal: Numbers, backward: bool = False) -> tuple[float, int]:
        kernels.sweep(signal, adjoint if backward else band, solve=True, backward=backward)
        return _peak(signal * diagonal if backward else signal)

    def impulse(at: int) -> Numbers:
        return np.eye(1, samples, at, diagonal.dtype)[0, :]

    peak, row = peak_after(signs * diagonal)
    if not math.isfinite(peak):
        return Growth(peak, samples)
    column = peak_after(impulse(row), backward=True)[1]
    peak = peak_after(response := impulse(column) * diagonal)[0]
    a = np.ravel([band.diagonal(term, column + band.lags[term : term + 1]) for term in range(len(band.lags))])
    return Growth(peak, samples, noise_gain=norm(response) * norm(a / diagonal[column]))
