"""The public functions for the start of a flow, on arrays."""

from typing import Any

from numpy.typing import ArrayLike, NDArray

from ..filters.nonlinear.despiking import USUAL_THRESHOLD
from ..filters.panels import PatchSize
from ..pipeline.arrays import as_numbers
from ..units import Listed
from .predicting import described
from .steps import DespikeStep, MedianStep, ResampleStep


def resample(x: ArrayLike, to: float | str, *, dt: float | None = None, axis: int = -1) -> NDArray[Any]:
    """Traces that are sampled every `dt` seconds, at the interval `to`: a time such as "4ms", or a float in seconds."""
    step, array = ResampleStep(to), as_numbers(x)
    return described(array, axis, dt).run(step, array)


def despike(
    x: ArrayLike,
    *,
    patch: PatchSize | None = None,
    threshold: float = USUAL_THRESHOLD,
    band: Listed | None = None,
    reject: bool = False,
    dt: float | None = None,
    axis: int = -1,
) -> NDArray[Any]:
    """Take out what is far louder than on the neighbouring traces. A patch that is a time, as by default, needs `dt`.

    The last two axes are traces and time, and each index of the others is a gather.
    """
    step, array = DespikeStep(patch=patch, threshold=threshold, band=band, reject=reject), as_numbers(x)
    return described(array, axis, dt).run(step, array)


def median(x: ArrayLike, width: int, *, reject: bool = False, axis: int = -1) -> NDArray[Any]:
    """The median of `width` traces around each sample. The last two axes are traces and time."""
    step, array = MedianStep(width, reject=reject), as_numbers(x)
    return described(array, axis, None).run(step, array)
