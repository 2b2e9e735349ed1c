"""The steps of a chain, as Python makes them."""

import os
from collections.abc import Sequence
from typing import Any, Literal

from ..account import Account
from ..errors import UsageError
from ..filters.design.prediction import LIKELY_A_PERCENTAGE, Prediction
from ..filters.design.window import Picks
from ..filters.nonlinear import despiking
from ..filters.nonlinear.fx import USUAL_LENGTH, USUAL_PATCH, USUAL_PREWHITENING, FxSettings
from ..filters.nonlinear.hum import USUAL_HARMONICS
from ..filters.operators.operator import Method, Operation, Operator, Share, fraction_of
from ..filters.panels import PatchSize
from ..filters.written.source import FilterSource
from ..filters.written.table import Positions
from ..pipeline.steps.dehumming import Dehumming
from ..pipeline.steps.denoising import Despiking, FxDeconvolution, MedianAcross
from ..pipeline.steps.detrending import Trend
from ..pipeline.steps.filtering import Filtering
from ..pipeline.steps.gaining import Gaining
from ..pipeline.steps.predicting import PredictiveDeconvolution
from ..pipeline.steps.resampling import Resampling
from ..pipeline.steps.stage import parse_gather
from ..pipeline.steps.step import StepOptions
from ..python_names import users_path
from ..traces.headers.words import Conditions, conditions
from ..units import Duration, Hertz, Listed, Span, Time, Times, check_interval, parse_gates, parse_interval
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


def _picks(given: str | os.PathLike[str] | tuple[Any, ...]) -> Picks:
    """Reads a picks file. A pickle has the file's content in place of its path."""
    if not isinstance(given, tuple):
        return read_picks(users_path(given))
    name, word, values, columns = given
    return Picks(name, word, values, {key: Positions(*column) for key, column in columns.items()})


def prediction(
    length: Time | None,
    gap: Time,
    window: Gates,
    prewhitening: Share,
    velocity: float | None,
    windows: str | os.PathLike[str] | None,
) -> Prediction:
    picks = None if windows is None else _picks(windows)
    wanted = None if length is None else Duration.parse(length)
    fraction = fraction_of(prewhitening, LIKELY_A_PERCENTAGE)
    return Prediction(wanted, Duration.parse(gap), parse_gates(window), fraction, velocity, picks).checked()


class _Public:
    """A step is pickled as its public name and its arguments, so that what is private may change."""

    _arguments: dict[str, Any]

    def __init_subclass__(cls) -> None:
        if cls.__module__ == __name__:
            cls.__module__ = "helicon_cli"

    def _keep(self, arguments: dict[str, Any]) -> None:
        """Takes the `locals()` of a constructor that has not yet made any of its own."""
        given = {name: value for name, value in arguments.items() if name not in ("self", "__class__")}
        self._arguments = {name: list(value) if isinstance(value, list) else value for name, value in given.items()}

    def __getstate__(self) -> dict[str, Any]:
        return self._arguments

    def __setstate__(self, state: dict[str, Any]) -> None:
        from .old_steps import arguments_in

        public: Any = next(kind for kind in type(self).__mro__ if kind.__module__ == "helicon_cli")
        with Account(forwards=False).opened():  # its warnings were given when it was first made
            public.__init__(self, **(arguments_in(state) if "_common" in state else state))


class FilterStep(_Public, Filtering):
    """One of a filter's four operators, for `stream`. The keywords are the command's options."""

    def __init__(
        self,
        filter: Filter,
        operator: OperatorName = "filter",
        *,
        prewhitening: Share | None = None,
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
        self._keep(locals())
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


class PredictiveDeconStep(_Public, PredictiveDeconvolution):
    """`helicon predictive-decon`, for `stream`. The keywords are the command's options."""

    def __init__(
        self,
        length: Time,
        *,
        gap: Time = 1,
        window: Gates = (None, None),
        velocity: float | None = None,
        windows: str | os.PathLike[str] | None = None,
        prewhitening: Share = 0.001,
        where: Conditions = (),
        keep_mute: bool = False,
        output_length: Time | None = None,
        detrend: Trend | None = None,
        gather: GatherWords | None = None,
    ) -> None:
        self._keep(locals())
        super().__init__(
            prediction(length, gap, window, prewhitening, velocity, windows),
            common(where, keep_mute, output_length, detrend, gather),
        )
        if picks := self._prediction.picks:
            self._arguments["windows"] = *picks[:3], {name: tuple(column) for name, column in picks.columns.items()}


class FxDeconStep(_Public, FxDeconvolution):
    """`helicon fx-decon`, for `stream`. The keywords are the command's options."""

    def __init__(
        self,
        length: int = USUAL_LENGTH,
        *,
        patch: PatchSize = USUAL_PATCH,
        prewhitening: Share = USUAL_PREWHITENING,
        reject: bool = False,
        where: Conditions = (),
        keep_mute: bool = False,
        output_length: Time | None = None,
        detrend: Trend | None = None,
        gather: GatherWords | None = None,
    ) -> None:
        self._keep(locals())
        settings = FxSettings.of(length, patch, fraction_of(prewhitening))
        super().__init__(settings, reject, common(where, keep_mute, output_length, detrend, gather))


class ResampleStep(_Public, Resampling):
    """`helicon resample`, for `stream`. `to` is a time such as "4ms", or a float in seconds."""

    def __init__(
        self,
        to: float | str,
        *,
        keep_mute: bool = False,
        output_length: Time | None = None,
        detrend: Trend | None = None,
    ) -> None:
        self._keep(locals())
        check_interval(interval := to if isinstance(to, float) else parse_interval(str(to)))
        super().__init__(interval, common((), keep_mute, output_length, detrend, None))


class DespikeStep(_Public, Despiking):
    """`helicon despike`, for `stream`. The keywords are the command's options."""

    def __init__(
        self,
        *,
        patch: PatchSize | None = None,
        threshold: float = despiking.USUAL_THRESHOLD,
        band: Listed | None = None,
        reject: bool = False,
        where: Conditions = (),
        keep_mute: bool = False,
        output_length: Time | None = None,
        detrend: Trend | None = None,
        gather: GatherWords | None = None,
    ) -> None:
        self._keep(locals())
        settings = despiking.DespikeSettings.of(patch, threshold, band)
        super().__init__(settings, reject, common(where, keep_mute, output_length, detrend, gather))


class MedianStep(_Public, MedianAcross):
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
        self._keep(locals())
        super().__init__(width, reject, common(where, keep_mute, output_length, detrend, gather))


class GainStep(_Public, Gaining):
    """`helicon gain`, for `stream`. The keywords are the command's options."""

    def __init__(
        self,
        *,
        tpow: float | None = None,
        agc: Time | None = None,
        balance: bool = False,
        window: Times | None = None,
        where: Conditions = (),
        keep_mute: bool = False,
        output_length: Time | None = None,
        detrend: Trend | None = None,
    ) -> None:
        self._keep(locals())
        length, span = None if agc is None else Duration.parse(agc), None if window is None else Span.parse(window)
        super().__init__(tpow, length, balance, span, common(where, keep_mute, output_length, detrend, None))


class DehumStep(_Public, Dehumming):
    """`helicon dehum`, for `stream`. The keywords are the command's options."""

    def __init__(
        self,
        mains: Hertz,
        *,
        harmonics: int = USUAL_HARMONICS,
        reject: bool = False,
        where: Conditions = (),
        keep_mute: bool = False,
        output_length: Time | None = None,
        detrend: Trend | None = None,
    ) -> None:
        self._keep(locals())
        super().__init__(mains, harmonics, reject, common(where, keep_mute, output_length, detrend, None))
