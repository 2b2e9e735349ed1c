"""Many files through one job."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import chain
from typing import NamedTuple

from ..account import Account, open_account, warn
from ..errors import ClusterError, HeliconError, UsageError, system_errors
from ..traces.output import deferred_outputs
from .job import Job, Progress

SMALL_FILE = 2**23
"""The bytes up to which files are run side by side. A larger file has blocks enough to keep the threads busy."""
_FEWEST_FOR_A_PROCESS = 4
_LARGEST_GROUP = 32
"""The most small files whose outputs wait for the disk together."""

Runner = Callable[[Job, str, str, Progress], None]
"""Runs a job from a source to a target, here or on a cluster."""


class Pair(NamedTuple):
    source: str
    target: str


def size_of(path: str) -> int | None:
    """The file's size in bytes; None for a pipe, and for a file that cannot be seen."""
    with suppress(OSError):
        return os.stat(0 if path == "-" else path).st_size or None
    return None


def without_records(sources: list[str]) -> list[str]:
    """Leaves out the record of any other input, so that a finished folder can feed the next job."""
    records = {f"{source}.json" for source in sources}.intersection(sources)
    if records and (listener := open_account().listener):
        listener(f"{len(records):,} of the inputs are the records of others, and are passed over")
    return [source for source in sources if source not in records]


def pairs_in_folder(sources: list[str], folder: str, suffix: str | None = None) -> list[Pair]:
    """Each source under its own name in the folder, which is made if need be. A `suffix` replaces the name's ending."""
    by_name: dict[str, str] = {}
    for source in sources:
        if source == "-":
            raise UsageError("--output-dir keeps each input's name, and standard input has none. Use -o.")
        name = os.path.basename(os.path.normpath(source))
        if suffix:
            name = os.path.splitext(name)[0] + suffix
        if name in by_name:
            raise UsageError(
                f"two inputs would be written as {name}: {by_name[name]} and {source}. "
                "Rename one, or run them with different --output-dir."
            )
        by_name[name] = source
    pairs = [Pair(source, os.path.join(folder, name)) for name, source in by_name.items()]

    existing = [pair for pair in pairs if os.path.exists(pair.target)]
    inputs = {os.path.realpath(source) for source in sources} if existing else set()
    for pair in existing:
        # After an interruption nobody could tell which of the files had been filtered.
        if os.path.realpath(pair.target) in inputs:
            raise UsageError(
                f"--output-dir would replace the input {pair.target}. "
                "Choose another folder; to replace one file, use -o."
            )
    with system_errors(folder, "make the folder"):
        os.makedirs(folder, exist_ok=True)
    return pairs


def not_yet_done(pairs: list[Pair], job: Job) -> list[Pair]:
    """The pairs whose output does not exist, or is stale by its record. An output that exists is complete."""
    left = []
    for pair in pairs:
        if pair.target == "-" or not os.path.isfile(pair.target):
            left.append(pair)
        elif _is_same_file(*pair):
            warn(
                f"nothing was done to {pair.target}: it is its own output, so --skip-existing takes it as done. "
                "Leave out --skip-existing, or name another output."
            )
        elif job.recorder and not job.recorder.is_up_to_date(*pair):
            left.append(pair)
    return left


def _is_same_file(source: str, target: str) -> bool:
    with suppress(OSError):
        is_input = os.path.samestat(os.stat(0 if source == "-" else source), os.stat(target))
        return is_input and (source == "-" or os.path.realpath(source) == os.path.realpath(target))
    return False


class _Messages(NamedTuple):
    """What a helper has to say about one file."""

    warnings: list[str]
    reported: list[str]


def run_batch(run: Runner, job: Job, pairs: list[Pair], progress: Progress, processes: int = 1) -> list[str]:
    """Runs the job on each pair. A bad file does not stop the others. Returns a message for each file that failed."""
    sizes = {pair: size_of(pair.source) for pair in pairs}
    # The first is run here, so that the other processes begin with what it has imported and worked out.
    small = [pair for pair in pairs[1:] if 0 < (sizes[pair] or 0) <= SMALL_FILE]
    processes = min(processes, len(small) // _FEWEST_FOR_A_PROCESS)
    is_shared = set(small) if processes > 1 else set()
    failures = []
    with ExitStack() as stack:
        outcomes = None
        for pair in pairs:
            if pair not in is_shared:
                failures.append(_run_here(run, job, pair, progress))
                continue
            if outcomes is None:
                outcomes = stack.enter_context(_shared_out(run, job, small, processes))
            failures.append(next(outcomes))
            progress(sizes[pair] or 0)
    return list(filter(None, failures))


@contextmanager
def _shared_out(run: Runner, job: Job, pairs: list[Pair], processes: int) -> Iterator[Iterator[str | None]]:
    """For each file in turn, the message of its failure or None."""
    from .helpers import with_helpers

    size = min(len(pairs) // (processes * _FEWEST_FOR_A_PROCESS), _LARGEST_GROUP)
    groups = [pairs[first : first + size] for first in range(0, len(pairs), size)]
    with with_helpers(partial(_run_group, run, job._replace(threads=1)), groups, processes, _show) as results:
        yield chain.from_iterable(results)


def _failure(pair: Pair, action: Callable[[], None]) -> str | None:
    try:
        action()
    except ClusterError:
        raise
    except HeliconError as error:
        return str(error.args[0]) if error.args[0].startswith(pair.source) else f"{pair.source}: {error.args[0]}"
    except MemoryError:
        return f"{pair.source}: out of memory. Try fewer --threads."
    return None


def _run_here(run: Runner, job: Job, pair: Pair, progress: Progress) -> str | None:
    left = size_of(pair.source) or 0

    def count(done: int) -> None:
        nonlocal left
        left -= done
        progress(done)

    with Account().opened():  # each file answers for its own warnings
        failure = _failure(pair, partial(run, job, *pair, count))
    progress(max(left, 0))
    return failure


def _run_group(run: Runner, job: Job, pairs: list[Pair], show: Callable[[list[_Messages]], None]) -> list[str | None]:
    """Runs a helper's group of files.

    No output gets its name before its warnings are shown, or --skip-existing would hide them for good.
    """
    with deferred_outputs() as held:
        failures, messages = map(list, zip(*(_run_quietly(run, job, pair) for pair in pairs), strict=True))
        if any(map(any, messages)):
            show(messages)
        for place, pair in enumerate(pairs):
            if pair.target in held and not failures[place]:
                failures[place] = _failure(pair, held[pair.target].commit)
    return failures


def _run_quietly(run: Runner, job: Job, pair: Pair) -> tuple[str | None, _Messages]:
    reported: list[str] = []
    with Account(forwards=False).opened() as account:
        account.listener = account.listener and reported.append
        failure = _failure(pair, partial(run, job, *pair, lambda done: None))
    return failure, _Messages(list(account.entries.warnings.values()), reported)


def _show(group: list[_Messages]) -> None:
    for messages in group:
        for warning in messages.warnings:
            warn(warning)
        if listener := open_account().listener:
            for line in messages.reported:
                listener(line)
