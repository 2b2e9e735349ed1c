"""The public call that runs a file through an operator."""

import os
from typing import Literal

from ..errors import UsageError
from ..filters.filter import Filter
from ..filters.operator import Operator
from ..traces.options import ReadOptions, WriteOptions
from .filtering import Filtering
from .job import Job
from .run import run_locally


def stream(
    filter: Filter,
    operator: Literal["filter", "adjoint-filter", "deconvolve", "adjoint-deconvolve"],
    source: str | os.PathLike[str],
    target: str | os.PathLike[str],
    *,
    read: ReadOptions | None = None,
    write: WriteOptions | None = None,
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
        Operator.named(operator),
        lambda interval: filter,
        helix=filter.helix,
        allow_unstable=allow_unstable,
        traces_per_line=traces_per_line,
    )
    job = Job(process, read or ReadOptions(), write or WriteOptions(), threads)
    run_locally(job, os.fsdecode(source), os.fsdecode(target), lambda done: None)
