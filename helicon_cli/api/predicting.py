"""Prediction-error filters from Python, on arrays and on files."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, get_args

from numpy.typing import ArrayLike, NDArray

from ..account import warn
from ..errors import UsageError, check_choice
from ..filters.design.box import Box
from ..filters.design.estimating import WaveletPhase
from ..filters.design.prediction import Prediction
from ..filters.passes.operator import Fraction
from ..filters.terms import recast
from ..pipeline.arrays import Arrays, as_numbers
from ..pipeline.run import design_on_file
from ..pipeline.steps.designing import AlongTime, Choice, Designing
from ..pipeline.steps.designing_helix import InBox
from ..pipeline.steps.detrending import Trend
from ..traces.headers.words import words_named
from ..traces.options import ReadOptions, RecordingDelay
from ..traces.time_axis import TimeAxis
from ..units import Duration, Time
from .filter import Filter
from .steps import Gates, PredictiveDeconStep, Where, conditions, prediction

Headers = Mapping[str, ArrayLike]
"""Header words by name, each with a value for every trace of an array."""


def predictive_decon(
    x: ArrayLike,
    length: Time,
    *,
    gap: Time = 1,
    window: Gates = (None, None),
    velocity: float | None = None,
    windows: str | os.PathLike[str] | None = None,
    prewhitening: Fraction = 0.001,
    where: Where = (),
    detrend: Trend | None = None,
    dt: float | None = None,
    headers: Headers | None = None,
    recording_delay: RecordingDelay | None = None,
    axis: int = -1,
) -> NDArray[Any]:
    """Deconvolve each trace of an array with its own prediction-error filter.

    A time such as "160ms" needs `dt`, and `velocity` needs `headers={"offset": ...}`. With `trid` among the
    headers, dead traces pass unchanged.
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
    return _described(array, axis, dt, headers, recording_delay).run(step, array)


def design(
    x: ArrayLike | os.PathLike[str],
    length: Time | None = None,
    *,
    gap: Time = 1,
    window: Gates = (None, None),
    velocity: float | None = None,
    windows: str | os.PathLike[str] | None = None,
    prewhitening: Fraction = 0.001,
    shape: Sequence[int] | None = None,
    traces_per_line: int | None = None,
    balance: bool = False,
    per: str | Sequence[str] | None = None,
    wavelet: WaveletPhase | None = None,
    where: Where = (),
    detrend: Trend | None = None,
    dt: float | None = None,
    headers: Headers | None = None,
    recording_delay: RecordingDelay | None = None,
    axis: int = -1,
    read: ReadOptions | None = None,
) -> Filter:
    """One prediction-error filter for all traces of an array or a file, or one `per` value of a header word.

    Several windows give a bank, and `wavelet` gives the wavelet in place of its prediction-error filter.
    With a `shape` of samples, traces and perhaps lines in place of a `length`, it is a helix filter. The
    other axes of an array are then (lines, traces), and traces that are all zero are holes.
    """
    predicted = prediction(length, gap, window, prewhitening, velocity, windows)
    choice = Choice(conditions(where), () if per is None else words_named(per), balance, detrend)
    wanted = designing(predicted, choice, None if shape is None else Box.parse(shape), traces_per_line, wavelet)
    if isinstance(x, str | os.PathLike):
        if headers is not None or axis != -1:
            warn("headers= and axis= describe an array, and have no effect on a file. Leave them out.")
        options = read or ReadOptions()
        options = replace(options, dt=dt or options.dt, recording_delay=recording_delay or options.recording_delay)
        made = design_on_file(wanted, os.fsdecode(x), options, None, lambda done: None)
    else:
        array = as_numbers(x)
        if read is not None:
            warn("read= is for a file, and has no effect on an array. Leave it out; dt= gives the interval.")
        if isinstance(wanted, InBox) and wanted.box.lines > 1 and array.ndim < 3 and not traces_per_line:
            raise UsageError(
                f"--shape {wanted.box} crosses lines. Pass an array with three axes, or set --traces-per-line."
            )
        made = _described(array, axis, dt, headers, recording_delay).design(wanted, array)
    return recast(made.terms, Filter)


def designing(
    predicted: Prediction, choice: Choice, box: Box | None, traces_per_line: int | None, wavelet: WaveletPhase | None
) -> Designing:
    check_choice(choice.detrend, get_args(Trend), "detrend")
    check_choice(wavelet, get_args(WaveletPhase), "the wavelet")
    if picks := predicted.picked("gaps"):
        raise UsageError(
            f"{picks.name} gives each trace its own gap, and a designed filter serves many traces. "
            "Remove the gap column and set --gap; or use `helicon predictive-decon`."
        )
    if wavelet and (box or predicted.gap != Duration(1)):
        raise UsageError(f"{'--shape' if box else '--gap'} is for a prediction filter. Leave it out, or --wavelet.")
    if box:
        return InBox(box, predicted, choice, traces_per_line)
    if traces_per_line:
        warn("--traces-per-line has no effect without --shape. Leave it out.")
    return AlongTime(predicted, choice, wavelet)


def _described(
    array: NDArray[Any], axis: int, dt: float | None, headers: Headers | None, recording_delay: RecordingDelay | None
) -> Arrays:
    checked = ReadOptions(dt=dt, recording_delay=recording_delay)
    return Arrays(
        array.shape, array.dtype, axis, TimeAxis(checked.dt, recording_delay=checked.recording_delay), headers
    )
