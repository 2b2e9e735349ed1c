"""Many files through one job."""

import os
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from ..account import Account
from ..errors import ClusterError, HeliconError, UsageError, system_errors
from .job import Job, Progress

Runner = Callable[[Job, str, str, Progress], None]
"""Runs a job from a source to a target, here or on a cluster."""


class Pair(NamedTuple):
    source: str
    target: str


def size_of(path: str) -> int | None:
    """None for a pipe, and for what cannot be seen."""
    with suppress(OSError):
        return os.stat(0 if path == "-" else path).st_size or None
    return None


def pairs_in_folder(sources: list[str], folder: str) -> list[Pair]:
    """Each source under its own name in the folder, which is made if need be."""
    by_name: dict[str, str] = {}
    for source in sources:
        if source == "-":
            raise UsageError("--output-dir keeps each input's name, and standard input has none. Use -o.")
        name = os.path.basename(os.path.normpath(source))
        if name in by_name:
            raise UsageError(
                f"two inputs have the name {name}: {by_name[name]} and {source}. "
                "Rename one, or run them with different --output-dir."
            )
        by_name[name] = source
    pairs = [Pair(source, os.path.join(folder, name)) for name, source in by_name.items()]

    inputs = {os.path.realpath(source) for source in sources}
    for pair in pairs:
        # After an interruption nobody could tell which of the files had been filtered.
        if os.path.realpath(pair.target) in inputs:
            raise UsageError(
                f"--output-dir would replace the input {pair.target}. "
                "Choose another folder; to replace one file, use -o."
            )
    with system_errors(folder, "make the folder"):
        os.makedirs(folder, exist_ok=True)
    return pairs


def not_yet_done(pairs: list[Pair]) -> list[Pair]:
    """An output that exists is complete, because it appears only when it is."""
    return [pair for pair in pairs if pair.target == "-" or not os.path.isfile(pair.target)]


def run_batch(run: Runner, job: Job, pairs: list[Pair], progress: Progress) -> list[str]:
    """A bad file does not stop the others. Returns a message for each that failed."""
    failures = []
    for source, target in pairs:
        left = size_of(source) or 0

        def count(done: int) -> None:
            nonlocal left
            left -= done
            progress(done)

        try:
            with Account().opened():  # each file answers for its own doubts
                run(job, source, target, count)
        except ClusterError:
            raise
        except HeliconError as error:
            failures.append(error.args[0] if error.args[0].startswith(source) else f"{source}: {error.args[0]}")
        except MemoryError:
            failures.append(f"{source}: out of memory. Try fewer --threads.")
        progress(max(left, 0))
    return failures
