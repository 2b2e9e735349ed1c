"""The public functions on two trace files."""

from dataclasses import replace
from typing import Any

from ..account import Account
from ..errors import UsageError
from ..pipeline.comparing import Comparison
from ..pipeline.inputs import open_input, refuse_two_pipes
from ..pipeline.job import Job, Progress
from ..pipeline.run import run_locally
from ..pipeline.steps.subtracting import Subtraction
from ..python_names import Path, users_path
from ..traces.options import ReadOptions, WriteOptions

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


def subtract(
    a: Path, b: Path, target: Path, *, read: ReadOptions | None = None, write: WriteOptions | None = None
) -> None:
    """Write the traces of `a` less those of `b`, under the headers of `a`."""
    job = Job(Subtraction(users_path(b)), read or ReadOptions(), write or WriteOptions())
    with Account().opened():
        run_locally(job, users_path(a), users_path(target), lambda done: None)
