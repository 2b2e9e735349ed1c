"""The steps as public functions on arrays."""

import os
from collections.abc import Mapping
from typing import Any

from numpy.typing import ArrayLike, NDArray

from ..errors import UsageError
from ..filters.nonlinear.despiking import USUAL_THRESHOLD
from ..filters.nonlinear.fx import USUAL_LENGTH, USUAL_PATCH, USUAL_PREWHITENING
from ..filters.nonlinear.hum import USUAL_HARMONICS
from ..filters.operators.operator import Share
from ..filters.panels import PatchSize
from ..pipeline.arrays import Arrays, as_numbers
from ..pipeline.steps.detrending import Trend
from ..pipeline.steps.step import StepOptions
from ..traces.headers.words import Conditions
from ..traces.options import ReadOptions, RecordingDelay
from ..traces.time_axis import TimeAxis
from ..units import Hertz, Listed, Time, Times
from .steps import DehumStep, DespikeStep, FxDeconStep, GainStep, Gates, MedianStep, PredictiveDeconStep, ResampleStep
from .two_files import subtraction

HeaderValues = Mapping[str, ArrayLike]
"""Header words by name, each with a value for every trace of an array."""


def predictive_decon(
    x: ArrayLike,
    length: Time,
    *,
    gap: Time = 1,
    window: Gates = (None, None),
    velocity: float | None = None,
    windows: str | os.PathLike[str] | None = None,
    prewhitening: Share = 0.001,
    where: Conditions = (),
    detrend: Trend | None = None,
    dt: float | None = None,
    headers: HeaderValues | None = None,
    recording_delay: RecordingDelay | None = None,
    axis: int = -1,
) -> NDArray[Any]:
    """Deconvolve each trace of an array with its own prediction-error filter.

    A time such as "160ms" needs `dt`, and `velocity` needs `headers={"offset": ...}`. With `trid` among the
    headers, dead traces are copied unchanged.
    """
    step = PredictiveDeconStep(
        length,
        gap=gap,
        window=window,
        velocity=velocity,
        windows=windows,
        prewhitening=prewhitening,
        where=where,
        detrend=detrend,
    )
    array = as_numbers(x)
    return described(array, axis, dt, headers, recording_delay).run(step, array)


def fx_decon(
    x: ArrayLike,
    length: int = USUAL_LENGTH,
    *,
    patch: PatchSize = USUAL_PATCH,
    prewhitening: Share = USUAL_PREWHITENING,
    reject: bool = False,
    dt: float | None = None,
    axis: int = -1,
) -> NDArray[Any]:
    """Take out random noise by f-x prediction. A patch that is given as a time, as by default, needs `dt`.

    The last two axes are traces and time, and each index of the others is a gather.
    """
    step, array = FxDeconStep(length, patch=patch, prewhitening=prewhitening, reject=reject), as_numbers(x)
    return described(array, axis, dt).run(step, array)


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


def gain(
    x: ArrayLike,
    *,
    tpow: float | None = None,
    agc: Time | None = None,
    balance: bool = False,
    window: Times | None = None,
    dt: float | None = None,
    headers: HeaderValues | None = None,
    recording_delay: RecordingDelay | None = None,
    axis: int = -1,
) -> NDArray[Any]:
    """Scale by a power of time, AGC and trace balance, in that order. `headers` may give `delrt` and `trid`."""
    step, array = GainStep(tpow=tpow, agc=agc, balance=balance, window=window), as_numbers(x)
    return described(array, axis, dt, headers, recording_delay).run(step, array)


def dehum(
    x: ArrayLike,
    mains: Hertz,
    *,
    harmonics: int = USUAL_HARMONICS,
    reject: bool = False,
    dt: float | None = None,
    axis: int = -1,
) -> NDArray[Any]:
    """Take out hum within 1% of `mains` Hz, and its multiples, from traces that are sampled every `dt` seconds."""
    step, array = DehumStep(mains, harmonics=harmonics, reject=reject), as_numbers(x)
    return described(array, axis, dt).run(step, array)


def subtract_adaptively(
    data: ArrayLike,
    model: ArrayLike,
    reach: Time,
    *,
    patch: PatchSize | None = None,
    prewhitening: Share | None = None,
    reject: bool = False,
    dt: float | None = None,
    axis: int = -1,
) -> NDArray[Any]:
    """The data less the model, once filters with lags up to `reach` each way have matched it in patches.

    The last two axes are traces and time, and each index of the others is a gather.
    """
    array, second = as_numbers(data), as_numbers(model)
    if array.shape != second.shape:
        raise UsageError(f"the data has the shape {array.shape}, and the model {second.shape}. Give both the same.")
    step = subtraction("the model", StepOptions(), reach, patch, prewhitening, reject)
    return described(array, axis, dt).run(step, array, second=second)


def described(
    array: NDArray[Any],
    axis: int,
    dt: float | None,
    headers: HeaderValues | None = None,
    recording_delay: RecordingDelay | None = None,
) -> Arrays:
    checked = ReadOptions(dt=dt, recording_delay=recording_delay)
    return Arrays(
        array.shape, array.dtype, axis, TimeAxis(checked.dt, recording_delay=checked.recording_delay), headers
    )
