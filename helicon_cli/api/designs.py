"""The public function `design`."""

import os
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, cast, get_args

from numpy.typing import ArrayLike

from ..account import warn
from ..errors import UsageError, check_choice
from ..filters.design.box import Box
from ..filters.design.estimating import WaveletPhase
from ..filters.design.prediction import Prediction
from ..filters.operators.operator import Share
from ..filters.terms import recast
from ..pipeline.arrays import as_numbers
from ..pipeline.designs.files import design_on_files
from ..pipeline.designs.helix import HelixRequest
from ..pipeline.designs.matching import MatchRequest
from ..pipeline.designs.prediction import DesignedFilter, DesignRequest, PredictionRequest, TraceChoice
from ..pipeline.inputs import open_input
from ..pipeline.pairing import Input
from ..pipeline.steps.detrending import Trend
from ..python_names import users_path
from ..traces.headers.words import Conditions, conditions, words_named
from ..traces.options import ReadOptions, RecordingDelay
from ..units import Duration, Span, Time, Times
from .arrays import HeaderValues, described
from .filter import Filter
from .steps import Gates, prediction


def design(
    x: ArrayLike | os.PathLike[str] | Sequence[str | os.PathLike[str]],
    length: Time | None = None,
    *,
    gap: Time = 1,
    window: Gates = (None, None),
    velocity: float | None = None,
    windows: str | os.PathLike[str] | None = None,
    prewhitening: Share = 0.001,
    shape: Sequence[int] | None = None,
    traces_per_line: int | None = None,
    balance: bool = False,
    per: str | Sequence[str] | None = None,
    wavelet: WaveletPhase | None = None,
    match: ArrayLike | os.PathLike[str] | None = None,
    lags: Times | None = None,
    where: Conditions = (),
    detrend: Trend | None = None,
    dt: float | None = None,
    headers: HeaderValues | None = None,
    recording_delay: RecordingDelay | None = None,
    axis: int = -1,
    read: ReadOptions | None = None,
) -> Filter:
    """One prediction-error filter for an array, a file or a list of files; or one `per` value of a header word.

    Several windows give a bank, and `wavelet` gives the wavelet in place of its prediction-error filter.
    With a `shape` of samples, traces and perhaps lines in place of a `length`, it is a helix filter. The
    other axes of an array are then (lines, traces), and traces that are all zero are holes.

    With `match`, an array or a file, it is the filter with these `lags` that makes the traces look like those.
    `headers`, and so the start times in them, then describe both arrays; but an `x` of one trace starts at time zero.
    """
    predicted = prediction(length, gap, window, prewhitening, velocity, windows)
    choice = TraceChoice(conditions(where), () if per is None else words_named(per), balance, detrend)
    box, span = None if shape is None else Box.parse(shape), None if lags is None else Span.parse(lags, signed=True)
    listed: Sequence[Any] = x if isinstance(x, list | tuple) else [x]
    paths = list(map(users_path, listed)) if all(isinstance(one, str | os.PathLike) for one in listed) else []
    wanted = design_request(predicted, choice, box, traces_per_line, wavelet, match is not None, span, len(paths))
    options = read or ReadOptions()
    options = replace(options, dt=dt or options.dt, recording_delay=recording_delay or options.recording_delay)
    if isinstance(wanted, MatchRequest):
        assert match is not None
        made = _match(wanted, paths[0] if paths else cast(ArrayLike, x), match, options, axis, headers)
    elif paths:
        if headers is not None or axis != -1:
            warn("headers= and axis= describe an array, and have no effect on a file. Leave them out.")
        made = design_on_files(wanted, paths, options, None, lambda done: None)
    else:
        array = as_numbers(cast(ArrayLike, x))
        if read is not None:
            warn("read= is for a file, and has no effect on an array. Leave it out; dt= gives the interval.")
        if isinstance(wanted, HelixRequest) and wanted.box.lines > 1 and array.ndim < 3 and not traces_per_line:
            raise UsageError(
                f"--shape {wanted.box} crosses lines. Pass an array with three axes, or set --traces-per-line."
            )
        made = described(array, axis, dt, headers, recording_delay).design(wanted, array)
    return recast(made.terms, Filter)


def _match(
    wanted: MatchRequest,
    source: ArrayLike | os.PathLike[str],
    target: ArrayLike | os.PathLike[str],
    read: ReadOptions,
    axis: int,
    headers: HeaderValues | None,
) -> DesignedFilter:
    """Designs a matching filter. `headers` describe both arrays, but not a source of one trace, which starts at 0."""
    inputs: list[Input] = []
    with ExitStack() as stack:
        for given in source, target:
            if isinstance(given, str | os.PathLike):
                inputs.append(stack.enter_context(open_input(users_path(given), read, peeks=True)))
            else:
                array = as_numbers(given)
                own_axis = axis if array.ndim > 1 else -1
                is_single = not array.ndim or array.size == array.shape[own_axis]
                own_headers = None if is_single and not inputs else headers
                arrays = described(array, own_axis, read.dt, own_headers, read.recording_delay)
                inputs.append(stack.enter_context(arrays.matched(array)))
        return wanted.run(inputs[0], inputs[1], None, lambda done: None)


def design_request(
    predicted: Prediction,
    choice: TraceChoice,
    box: Box | None,
    traces_per_line: int | None,
    wavelet: WaveletPhase | None,
    matches: bool,
    lags: Span | None,
    inputs: int,
) -> DesignRequest | MatchRequest:
    check_choice(choice.detrend, get_args(Trend), "detrend")
    check_choice(wavelet, get_args(WaveletPhase), "the wavelet")
    if picks := predicted.picked("gaps"):
        raise UsageError(
            f"{picks.name} gives each trace its own gap, and a designed filter serves many traces. "
            "Remove the gap column and set --gap; or use `helicon predictive-decon`."
        )
    if wavelet and (box or predicted.gap != Duration(1)):
        raise UsageError(f"{'--shape' if box else '--gap'} is for a prediction filter. Leave it out, or --wavelet.")
    if lags is not None and not matches:
        raise UsageError("--lags belongs to --match. A prediction filter takes --length and --gap.")
    if matches and (box or wavelet):
        raise UsageError(f"--match and {'--shape' if box else '--wavelet'} make different filters. Leave out one.")
    if inputs > 1 and (matches or box or any(word.field is None for word in choice.per)):
        option = "--match" if matches else "--shape" if box else "--per trace"
        raise UsageError(f"{option} goes by each trace's place in one file, so it takes one input, and not {inputs:,}.")
    if box:
        return HelixRequest(box, predicted, choice, traces_per_line)
    if traces_per_line:
        warn("--traces-per-line has no effect without --shape. Leave it out.")
    return (
        MatchRequest(lags or Span(), predicted, choice).checked()
        if matches
        else PredictionRequest(predicted, choice, wavelet)
    )
