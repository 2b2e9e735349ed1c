"""The public functions on two trace files."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..account import Account
from ..errors import UsageError
from ..filters.nonlinear.adaptive import USUAL_PATCH, USUAL_PREWHITENING, AdaptiveSettings
from ..filters.operators.operator import Share, fraction_of
from ..filters.panels import Patch, PatchSize
from ..pipeline.comparing import Comparison
from ..pipeline.inputs import open_input, refuse_two_pipes
from ..pipeline.job import Job, Progress, parse_order
from ..pipeline.run import run_locally
from ..pipeline.steps.stage import parse_gather
from ..pipeline.steps.step import StepOptions
from ..pipeline.steps.subtracting import Subtraction
from ..python_names import Path, users_path
from ..traces.headers.words import Conditions, conditions
from ..traces.options import ReadOptions, WriteOptions
from ..units import Duration, Time

USUAL_TOLERANCE = 1e-6


def compare(
    a: Path, b: Path, *, tolerance: float | str = USUAL_TOLERANCE, read: ReadOptions | None = None
) -> dict[str, Any]:
    """What `helicon compare --json` reports. The tolerance is a share of the peak of `a`, such as 1e-6 or "1%"."""
    with Account().opened():
        return compared(users_path(a), users_path(b), tolerance, read or ReadOptions(), None, lambda done: None).facts()


def compared(
    a: str, b: str, tolerance: float | str, read: ReadOptions, threads: int | None, progress: Progress
) -> Comparison:
    try:
        share = float(str(tolerance).removesuffix("%")) / (100 if str(tolerance).endswith("%") else 1)
    except ValueError:
        share = -1
    if not 0 <= share <= 1e100:
        raise UsageError(f"--tolerance is a share of the peak, such as 1e-6 or 1%, and not {tolerance!r}.")
    read = replace(read, nonfinite="keep")  # or NaN could pass for a zero
    refuse_two_pipes(a, b)
    with open_input(b, read, "paired with") as second, open_input(a, read) as first:
        comparison = Comparison(first, second, share)
        comparison.run(threads, progress)
    return comparison


def subtraction(
    path: str,
    common: StepOptions,
    adaptive: Time | None,
    patch: PatchSize | None,
    prewhitening: Share | None,
    reject: bool,
) -> Subtraction:
    """The step that takes the file at this path from its input."""
    if adaptive is None:
        given = {
            "--patch": patch,
            "--prewhitening": prewhitening,
            "--reject": reject or None,
            "--where": common.where or None,
            "--gather": common.gather,
        }
        if names := [name for name, value in given.items() if value is not None]:
            raise UsageError(f"{names[0]} belongs to --adaptive. Give that too, or leave it out.")
        return Subtraction(path, None, False, common)
    size = Patch.parse(USUAL_PATCH if patch is None else patch, USUAL_PATCH)
    share = fraction_of(USUAL_PREWHITENING if prewhitening is None else prewhitening)
    return Subtraction(path, AdaptiveSettings(Duration.parse(adaptive), size, share), reject, common)


def subtract(
    a: Path,
    b: Path,
    target: Path,
    *,
    adaptive: Time | None = None,
    patch: PatchSize | None = None,
    prewhitening: Share | None = None,
    reject: bool = False,
    where: Conditions = (),
    gather: str | Sequence[str] | None = None,
    as_sorted: str | Sequence[str] | None = None,
    read: ReadOptions | None = None,
    write: WriteOptions | None = None,
) -> None:
    """Write the traces of `a` less those of `b`, under the headers of `a`. The keywords are the command's options."""
    common = StepOptions(conditions(where), gather=None if gather is None else parse_gather(gather))
    step = subtraction(users_path(b), common, adaptive, patch, prewhitening, reject)
    job = Job(step, read or ReadOptions(), write or WriteOptions(), as_sorted=parse_order(as_sorted))
    with Account().opened():
        run_locally(job, users_path(a), users_path(target), lambda done: None)
