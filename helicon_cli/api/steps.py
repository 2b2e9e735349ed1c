"""The steps of a chain, as Python makes them."""

import os
from collections.abc import Sequence
from typing import Literal

from ..errors import UsageError
from ..filters.design import despiking
from ..filters.design.fx import USUAL_LENGTH, USUAL_PATCH, USUAL_PREWHITENING, FxSettings
from ..filters.design.prediction import LIKELY_A_PERCENTAGE, Prediction
from ..filters.operators.operator import Fraction, Method, Operation, Operator, fraction_of
from ..filters.panels import PatchSize
from ..filters.written.source import FilterSource
from ..pipeline.steps.denoising import Despiking, FxDeconvolution, MedianAcross
from ..pipeline.steps.detrending import Trend
from ..pipeline.steps.filtering import Filtering
from ..pipeline.steps.predicting import PredictiveDeconvolution
from ..pipeline.steps.resampling import Resampling
from ..pipeline.steps.stage import parse_gather
from ..pipeline.steps.step import StepOptions
from ..python_names import users_path
from ..traces.headers.words import Conditions, conditions
from ..units import Duration, Listed, Time, Times, check_interval, parse_gates, parse_interval
from .filter import Filter
from .filter_files import read_picks

OperatorName = Literal["filter", "adjoint-filter", "deconvolve", "adjoint-deconvolve"]
Gates = Times | Sequence[Times]
"""One design window or several: "1s:2s,2s:4s", or a list."""
GatherWords = str | Sequence[str]
"""Header words, as "fldr", "gx,gy" or a list."""


def common(
    where: Conditions, keep_mute: bool, output_length: Time | None, detrend: Trend | None, gather: GatherWords | None
) -> StepOptions:
    length = None if output_length is None else Duration.parse(output_length)
    return StepOptions(conditions(where), keep_mute, length, detrend, None if gather is None else parse_gather(gather))


def prediction(
    length: Time | None,
    gap: Time,
    window: Gates,
    prewhitening: Fraction,
    velocity: float | None,
    windows: str | os.PathLike[str] | None,
) -> Prediction:
    picks = None if windows is None else read_picks(users_path(windows))
    wanted = None if length is None else Duration.parse(length)
    fraction = fraction_of(prewhitening, LIKELY_A_PERCENTAGE)
    return Prediction(wanted, Duration.parse(gap), parse_gates(window), fraction, velocity, picks).checked()


class FilterStep(Filtering):
    """One of a filter's four operators, for `stream`. The keywords are the command's options."""

    def __init__(
        self,
        filter: Filter,
        operator: OperatorName = "filter",
        *,
        prewhitening: Fraction | None = None,
        method: Method = "auto",
        allow_unstable: bool = False,
        traces_per_line: int | None = None,
        before_decon: bool = False,
        where: Conditions = (),
        keep_mute: bool = False,
        output_length: Time | None = None,
        detrend: Trend | None = None,
        gather: GatherWords | None = None,
    ) -> None:
        if not isinstance(filter, Filter):
            raise UsageError(
                f"this takes a Filter, not {type(filter).__name__}. Make one with Filter(...) or Filter.read."
            )
        operation = Operation.of(Operator.named(operator), prewhitening, method)
        super().__init__(
            FilterSource.of(filter),
            operation,
            common(where, keep_mute, output_length, detrend, gather),
            allow_unstable,
            traces_per_line,
            before_decon,
        )


class PredictiveDeconStep(PredictiveDeconvolution):
    """`helicon predictive-decon`, for `stream`. The keywords are the command's options."""

    def __init__(
        self,
        length: Time,
        *,
        gap: Time = 1,
        window: Gates = (None, None),
        velocity: float | None = None,
        windows: str | os.PathLike[str] | None = None,
        prewhitening: Fraction = 0.001,
        where: Conditions = (),
        keep_mute: bool = False,
        output_length: Time | None = None,
        detrend: Trend | None = None,
        gather: GatherWords | None = None,
    ) -> None:
        super().__init__(
            prediction(length, gap, window, prewhitening, velocity, windows),
            common(where, keep_mute, output_length, detrend, gather),
        )


class FxDeconStep(FxDeconvolution):
    """`helicon fx-decon`, for `stream`. The keywords are the command's options."""

    def __init__(
        self,
        length: int = USUAL_LENGTH,
        *,
        patch: PatchSize = USUAL_PATCH,
        prewhitening: Fraction = USUAL_PREWHITENING,
        reject: bool = False,
        where: Conditions = (),
        keep_mute: bool = False,
        output_length: Time | None = None,
        detrend: Trend | None = None,
        gather: GatherWords | None = None,
    ) -> None:
        settings = FxSettings.of(length, patch, fraction_of(prewhitening))
        super().__init__(settings, reject, common(where, keep_mute, output_length, detrend, gather))


class ResampleStep(Resampling):
    """`helicon resample`, for `stream`. `to` is a time such as "4ms", or a float in seconds."""

    def __init__(
        self,
        to: float | str,
        *,
        keep_mute: bool = False,
        output_length: Time | None = None,
        detrend: Trend | None = None,
    ) -> None:
        check_interval(interval := to if isinstance(to, float) else parse_interval(str(to)))
        super().__init__(interval, common((), keep_mute, output_length, detrend, None))


class DespikeStep(Despiking):
    """`helicon despike`, for `stream`. The keywords are the command's options."""

    def __init__(
        self,
        *,
        patch: PatchSize = despiking.USUAL_PATCH,
        threshold: float = despiking.USUAL_THRESHOLD,
        band: Listed | None = None,
        reject: bool = False,
        where: Conditions = (),
        keep_mute: bool = False,
        output_length: Time | None = None,
        detrend: Trend | None = None,
        gather: GatherWords | None = None,
    ) -> None:
        settings = despiking.DespikeSettings.of(patch, threshold, band)
        super().__init__(settings, reject, common(where, keep_mute, output_length, detrend, gather))


class MedianStep(MedianAcross):
    """`helicon median`, for `stream`. The keywords are the command's options."""

    def __init__(
        self,
        width: int,
        *,
        reject: bool = False,
        where: Conditions = (),
        keep_mute: bool = False,
        output_length: Time | None = None,
        detrend: Trend | None = None,
        gather: GatherWords | None = None,
    ) -> None:
        super().__init__(width, reject, common(where, keep_mute, output_length, detrend, gather))
