"""Options become small frozen values here, at the edge."""

import os
from typing import Any

from ..errors import UsageError
from ..filters.design.prediction import Prediction
from ..filters.recipe import Recipe
from ..filters.text import read_table, table_from_taps
from ..traces.options import ReadOptions, WriteOptions

Values = dict[str, Any]
"""A command's options, by name."""


def recipe_from(values: Values) -> Recipe:
    path, taps = values["filter_file"], values["taps"]
    if (path is None) == (taps is None):
        problem = "no filter is given" if path is None else "the filter is given twice"
        raise UsageError(f"{problem}. Use -f FILE, or --taps 1,-0.9.")
    table = table_from_taps(taps) if path is None else read_table("/dev/stdin" if path == "-" else path)
    return Recipe(
        table,
        **{name: values[name] for name in ("normalize", "helix", "interpolate", "nonstationary") if name in values},
    )


def read_options_from(values: Values) -> ReadOptions:
    return ReadOptions(
        format=values["input_format"],
        samples=values["samples"],
        dtype=values["dtype"],
        endian=values["endian"],
        dt=values["dt"],
        nonfinite=values.get("nonfinite", "error"),
    )


def write_options_from(values: Values) -> WriteOptions:
    return WriteOptions(format=values["output_format"], dtype=values["output_dtype"], endian=values["output_endian"])


def prediction_from(values: Values) -> Prediction:
    start, stop = values["window"] or (None, None)
    return Prediction(values["length"], values["gap"], start, stop, values["prewhitening"])


def progress_wanted(values: Values) -> bool | None:
    return False if values["quiet"] else values["progress"]


def refuse_overwriting(target: str | None, *sources: str | None) -> None:
    """For an output of another kind than its inputs, which could only destroy them."""
    for source in sources:
        if target and source and os.path.isfile(target) and os.path.exists(source) and os.path.samefile(source, target):
            raise UsageError(f"{target} is an input, and would be lost. Name another output.")
