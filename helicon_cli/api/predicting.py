"""Prediction-error filters from Python, on arrays and on files."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import DataError, Findings, UsageError
from ..filters.arrays import as_numbers, check_axis, on_traces
from ..filters.design.box import Box
from ..filters.design.helix_prediction import NormalEquations
from ..filters.design.prediction import REAL_ONLY, Prediction, Predictor
from ..filters.design.summing import Sums
from ..filters.design.windows import Window, Words
from ..filters.terms import Terms, recast
from ..kernels import Integers, Numbers
from ..pipeline import designing
from ..pipeline.designing_helix import check_for_box, design_on_helix
from ..traces.headers.words import PLACE, Word, is_auxiliary, is_dead
from ..traces.options import ReadOptions
from ..units import Time, Times, check_interval
from .filter import Filter
from .steps import Where, conditions, prediction

Headers = Mapping[str, ArrayLike]
"""Header words by name, each with a value for every trace of an array."""


def predictive_decon(
    x: ArrayLike,
    length: Time,
    *,
    gap: Time = 1,
    window: Times = (None, None),
    velocity: float | None = None,
    windows: str | os.PathLike[str] | None = None,
    prewhitening: float = 0.001,
    dt: float | None = None,
    headers: Headers | None = None,
    axis: int = -1,
) -> NDArray[Any]:
    """Deconvolve each trace of an array with its own prediction-error filter.

    A time such as "160ms" needs `dt`, and `velocity` needs `headers={"offset": ...}`. With `trid` among the
    headers, dead traces pass unchanged.
    """
    array = as_numbers(x)
    predictor = _predictor(array, axis, prediction(length, gap, window, prewhitening, velocity, windows), dt)

    def deconvolve(traces: Numbers) -> None:
        passing = ~_finite(traces) | is_dead(_kinds(headers, len(traces)))
        predictor.deconvolve(traces, _words(headers, len(traces)), passing)

    return on_traces(deconvolve, array, axis)


def design(
    x: ArrayLike | os.PathLike[str],
    length: Time | None = None,
    *,
    gap: Time = 1,
    window: Times = (None, None),
    velocity: float | None = None,
    windows: str | os.PathLike[str] | None = None,
    prewhitening: float = 0.001,
    shape: Sequence[int] | None = None,
    traces_per_line: int | None = None,
    balance: bool = False,
    per: str | None = None,
    where: Where = (),
    dt: float | None = None,
    headers: Headers | None = None,
    axis: int = -1,
    read: ReadOptions | None = None,
) -> Filter:
    """One prediction-error filter for all traces of an array or a file, or one `per` value of a header word.

    With a `shape` of samples, traces and perhaps lines in place of a `length`, it is a helix filter. The
    other axes of an array are then (lines, traces), and traces that are all zero are holes.
    """
    box = None if shape is None else Box.parse(shape)
    wanted = prediction(length, gap, window, prewhitening, velocity, windows)
    choice = designing.Choice(conditions(where), None if per is None else Word.named(per), balance)
    if isinstance(x, str | os.PathLike):
        options = read or ReadOptions()
        options = replace(options, dt=dt or options.dt)
        if box:
            made = design_on_helix(os.fsdecode(x), options, box, wanted, choice, traces_per_line, lambda done: None)
        else:
            made = designing.design(os.fsdecode(x), options, wanted, choice, None, lambda done: None)
        return recast(made.terms, Filter)

    if choice.where:
        raise UsageError("--where chooses among the traces of a file. Index an array instead.")
    array = as_numbers(x)
    if box:
        check_for_box(wanted, choice)
        return recast(_on_helix(array, axis, box, wanted, traces_per_line, dt, headers), Filter)
    predictor = _predictor(array, axis, wanted, dt)
    sums = Sums(predictor, choice.per.name if choice.per else None, balance)

    def add(traces: Numbers) -> None:
        words, chosen = _words(headers, len(traces)), _finite(traces)
        keys = words(per) if per else np.zeros(len(traces), np.int64)
        auxiliary = is_auxiliary(_kinds(headers, len(traces)))
        sums.add(predictor.correlate(traces, words, ~chosen), keys, chosen, auxiliary)

    on_traces(add, array, axis)
    return recast(sums.filters(dt), Filter)


def _on_helix(
    array: NDArray[Any],
    axis: int,
    box: Box,
    wanted: Prediction,
    per_line: int | None,
    dt: float | None,
    headers: Headers | None,
) -> Terms:
    _check(array, axis, dt)
    per_line = per_line or (np.moveaxis(array, axis, -1).shape[-2] if array.ndim > 2 else None)
    if box.lines > 1 and not per_line:
        raise UsageError(f"--shape {box} crosses lines. Pass an array with three axes, or set --traces-per-line.")
    window = Window.fitted(wanted.window, None, None, array.shape[axis] or 1, dt)
    rows = slice(window.start, window.stop)
    equations = NormalEquations(box, len(range(array.shape[axis])[rows]), per_line)

    def add(traces: Numbers) -> None:
        equations.add(traces[:, rows], _finite(traces) & ~is_auxiliary(_kinds(headers, len(traces))))

    on_traces(add, array, axis)
    return equations.solve(wanted.prewhitening, dt)[0]


def _predictor(array: NDArray[Any], axis: int, wanted: Prediction, dt: float | None) -> Predictor:
    _check(array, axis, dt)
    return wanted.for_traces(array.shape[axis], dt, Findings().note)


def _check(array: NDArray[Any], axis: int, dt: float | None) -> None:
    check_axis(array.shape, axis)
    check_interval(dt)
    if array.dtype.kind == "c":
        raise DataError(REAL_ONLY)


def _finite(traces: Numbers) -> NDArray[np.bool_]:
    return np.asarray(np.isfinite(traces).all(axis=1))


def _kinds(headers: Headers | None, traces: int) -> Integers:
    """Each trace's identification code; 0, for unknown, where none is given."""
    is_given = any(Word.named(name).field == Word.named("trid").field for name in headers or {})
    return _words(headers, traces)("trid") if is_given else np.zeros(traces, np.int64)


def _words(headers: Headers | None, traces: int) -> Words:
    def values(name: str) -> Integers:
        if name.lower() == PLACE:
            return np.arange(1, traces + 1)
        given = [value for key, value in (headers or {}).items() if Word.named(key).field == Word.named(name).field]
        column = np.ravel(given[0]) if given else np.empty(0)
        if len(column) != traces or column.dtype.kind not in "iuf" or not np.isfinite(column).all():
            raise UsageError(f"this needs a number for each of the {traces:,} traces in headers={{{name!r}: ...}}.")
        return np.rint(column).astype(np.int64)

    return values
