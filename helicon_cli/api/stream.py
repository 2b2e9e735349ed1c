"""The public call that runs a file through an operator, or through a chain of steps."""

from collections.abc import Sequence

from ..account import Account
from ..errors import UsageError
from ..filters.operators.operator import Method, Share
from ..pipeline.job import Job, parse_order
from ..pipeline.run import run_locally
from ..pipeline.steps.chain import Chain
from ..pipeline.steps.detrending import Trend
from ..pipeline.steps.step import Step
from ..python_names import Path, users_path
from ..traces.headers.words import Conditions
from ..traces.options import ReadOptions, WriteOptions
from ..units import Time
from .filter import Filter
from .steps import FilterStep, GatherWords, OperatorName, common


def stream(
    filter: Filter | Sequence[Step],
    operator: OperatorName | Path | None = None,
    source: Path | None = None,
    target: Path | None = None,
    *,
    read: ReadOptions | None = None,
    write: WriteOptions | None = None,
    prewhitening: Share | None = None,
    method: Method = "auto",
    allow_unstable: bool = False,
    traces_per_line: int | None = None,
    where: Conditions = (),
    keep_mute: bool = False,
    output_length: Time | None = None,
    detrend: Trend | None = None,
    gather: GatherWords | None = None,
    as_sorted: GatherWords | None = None,
    history: str = "",
    threads: int | None = None,
) -> None:
    """Do what the command of the operator's name does, or with a list of steps what `chain` does.

    Memory is constant, and the target appears complete or not at all. `-` stands for standard input
    or standard output. `history` is a text for the blank lines of the text header.

        stream(ghost, "deconvolve", "shot.sgy", "deghosted.sgy")
        stream([FilterStep(ghost, "deconvolve"), PredictiveDeconStep("160ms", window="1s:4s")], "in.sgy", "out.sgy")
    """
    step: Step
    if isinstance(filter, list | tuple):
        if not all(isinstance(one, Step) for one in filter):
            raise UsageError("stream takes a Filter, or a list of steps such as FilterStep and PredictiveDeconStep.")
        if prewhitening or allow_unstable or traces_per_line or method != "auto":
            raise UsageError("in a chain, the options of an operator, such as --prewhitening, belong to each step.")
        paths = [path for path in (operator, source, target) if path is not None]
        step = Chain(filter, common(where, keep_mute, output_length, detrend, gather))
    else:
        paths = [path for path in (source, target) if path is not None]
        step = FilterStep(
            filter,  # type: ignore[arg-type]  # it checks both
            operator,  # type: ignore[arg-type]
            prewhitening=prewhitening,
            method=method,
            allow_unstable=allow_unstable,
            traces_per_line=traces_per_line,
            where=where,
            keep_mute=keep_mute,
            output_length=output_length,
            detrend=detrend,
            gather=gather,
        )
    if len(paths) != 2:
        raise UsageError("call it as stream(filter, operator, source, target), or as stream(steps, source, target).")
    job = Job(step, read or ReadOptions(), write or WriteOptions(), threads, history, parse_order(as_sorted))
    with Account().opened():
        run_locally(job, users_path(paths[0]), users_path(paths[1]), lambda done: None)
