"""A weighted fit of a sinusoid and its harmonics. Time counts samples from the trace's middle."""

import numpy as np

from ..band import Reals

_MOST_ROUNDS, _LEAST_PROGRESS = 10, 0.02


def _waves(frequency: float, times: Reals, count: int) -> Reals:
    """The cosine and the sine of each order in turn, as columns. Those from the Nyquist frequency up are zero."""
    orders = np.arange(1, count // 2 + 1)
    is_sampled = (orders * frequency < 0.5) | (orders == 1)
    return np.asarray((np.exp(2j * np.pi * frequency * np.outer(times, orders)) * is_sampled).view(float))


def subtract_waves(traces: Reals, frequencies: Reals, amplitudes: Reals) -> None:
    times = np.arange(traces.shape[1]) - traces.shape[1] / 2
    for trace, frequency, own in zip(traces, frequencies, amplitudes, strict=True):
        trace -= _waves(frequency, times, len(own)) @ own


@np.errstate(all="ignore")
def fit_waves(
    traces: Reals, frequencies: Reals, amplitudes: Reals, weights: Reals, limits: tuple[float, float]
) -> None:
    """Gauss and Newton's method for the amplitudes, an offset and the frequency, which stays at a limit that it meets.

    A piece's next weight is the inverse of the residual's power in it and its neighbours, unless its weight is 0.
    """
    times, count = np.arange(traces.shape[1]) - traces.shape[1] / 2, amplitudes.shape[1]
    for row, (trace, own, weight) in enumerate(zip(traces, amplitudes, weights, strict=True)):
        given, is_free, is_used = trace.copy(), False, weight > 0
        for number in range(_MOST_ROUNDS):
            waves, turned = (
                _waves(frequencies[row], times, count),
                -1j * np.arange(1, count // 2 + 1) * own.view(complex),
            )
            columns = np.column_stack(
                [waves, np.ones(len(times)), is_free * 2 * np.pi * times * (waves @ turned.view(float))]
            )
            weighted = columns.T * np.repeat(weight, len(times) // len(weight))
            normal = weighted @ columns
            *own[:], offset, error = np.linalg.solve(
                normal + np.diag(1e-12 * np.diag(normal) + 1e-100), weighted @ given
            )
            frequencies[row] = np.clip(wanted := frequencies[row] + error, *limits)
            is_free = (is_free or not number) and frequencies[row] == wanted
            trace[:] = given - offset - _waves(frequencies[row], times, count) @ own
            if number and frequencies[row] == wanted:
                power = (trace.reshape(len(weight), -1) ** 2).sum(axis=1) * is_used
                sums, counts = (np.convolve(values, np.ones(3), "same")[is_used] for values in (power, is_used))
                old, weight[is_used] = weight[is_used], 1 / (sums / counts + 1e-20)
                if np.log(weight[is_used] / old).sum() < _LEAST_PROGRESS * len(weight) and number > 1:
                    break
