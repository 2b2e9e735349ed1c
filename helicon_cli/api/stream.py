"""The public call that runs a file through an operator."""

import os
from typing import Literal

from ..errors import UsageError
from ..filters.operator import Operation, Operator
from ..filters.source import FilterSource
from ..pipeline.job import Job
from ..pipeline.run import run_locally
from ..pipeline.steps.filtering import Filtering
from ..pipeline.steps.step import Common
from ..traces.options import ReadOptions, WriteOptions
from ..units import Duration, Time
from .filter import Filter


def stream(
    filter: Filter,
    operator: Literal["filter", "adjoint-filter", "deconvolve", "adjoint-deconvolve"],
    source: str | os.PathLike[str],
    target: str | os.PathLike[str],
    *,
    read: ReadOptions | None = None,
    write: WriteOptions | None = None,
    prewhitening: float = 0,
    output_length: Time | None = None,
    allow_unstable: bool = False,
    traces_per_line: int | None = None,
    threads: int | None = None,
) -> None:
    """Do what the command of the operator's name does, in constant memory.

    The target appears complete or not at all. `-` stands for standard input or standard output.

        stream(Filter.read("ghost.txt"), "deconvolve", "shot.sgy", "deghosted.sgy")
    """
    if not isinstance(filter, Filter):
        raise UsageError(
            f"stream takes a Filter, not {type(filter).__name__}. Make one with Filter(...) or Filter.read."
        )
    process = Filtering(
        FilterSource.of(filter),
        Operation(Operator.named(operator), prewhitening),
        Common(None if output_length is None else Duration.parse(output_length)),
        allow_unstable=allow_unstable,
        traces_per_line=traces_per_line,
    )
    job = Job(process, read or ReadOptions(), write or WriteOptions(), threads)
    run_locally(job, os.fsdecode(source), os.fsdecode(target), lambda done: None)
