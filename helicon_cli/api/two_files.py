"""The public functions on two trace files."""

from dataclasses import replace
from typing import Any

from ..account import Account
from ..errors import UsageError
from ..pipeline.job import Job, Progress
from ..pipeline.run import run_locally
from ..pipeline.two_files import Comparison, Subtraction, second_file
from ..python_names import Path, users_path
from ..traces.options import ReadOptions, WriteOptions
from ..traces.reader import open_traces

USUAL_TOLERANCE = 1e-6


def compare(
    a: Path, b: Path, *, tolerance: float | str = USUAL_TOLERANCE, read: ReadOptions | None = None
) -> dict[str, Any]:
    """What `helicon compare --json` reports. The tolerance is a share of the peak of `a`, such as 1e-6 or "1%"."""
    with Account().opened():
        return compared(users_path(a), users_path(b), tolerance, read or ReadOptions(), None, lambda done: None)[0]


def compared(
    a: str, b: str, tolerance: float | str, read: ReadOptions, threads: int | None, progress: Progress
) -> tuple[dict[str, Any], Comparison]:
    try:
        share = float(str(tolerance).removesuffix("%")) / (100 if str(tolerance).endswith("%") else 1)
    except ValueError:
        share = -1
    if not 0 <= share <= 1e100:
        raise UsageError(f"--tolerance is a share of the peak, such as 1e-6 or 1%, and not {tolerance!r}.")
    read = replace(read, nonfinite="keep")  # or NaN could pass for a zero
    with second_file(a, b, read) as second, open_traces(a, read) as first:
        comparison = Comparison(first, second, threads, progress)
    return comparison.facts(share), comparison


def subtract(
    a: Path, b: Path, target: Path, *, read: ReadOptions | None = None, write: WriteOptions | None = None
) -> None:
    """Write the traces of `a` less those of `b`, under the headers of `a`."""
    read, (first, second) = read or ReadOptions(), map(users_path, (a, b))
    with Account().opened(), second_file(first, second, read) as other:
        job = Job(Subtraction(other, second), read, write or WriteOptions())
        run_locally(job, first, users_path(target), lambda done: None)
