"""The public functions for the start of a flow, on arrays."""

from typing import Any

from numpy.typing import ArrayLike, NDArray

from ..pipeline.arrays import as_numbers
from .predicting import described
from .steps import ResampleStep


def resample(x: ArrayLike, to: float | str, *, dt: float | None = None, axis: int = -1) -> NDArray[Any]:
    """Traces that are sampled every `dt` seconds, at the interval `to`: a time such as "4ms", or a float in seconds."""
    step, array = ResampleStep(to), as_numbers(x)
    return described(array, axis, dt).run(step, array)
