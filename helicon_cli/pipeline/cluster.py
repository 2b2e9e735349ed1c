"""Runs a job on a Dask cluster. Only the job, and the ends of each range, pass through the scheduler."""

import logging
import os
import pickle
import queue
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

import distributed
import numpy as np

from ..account import fail_if_strict
from ..errors import ClusterError, HeliconError, UsageError
from ..traces.reader import InputPath
from ..traces.target import format_for
from ..version import __version__
from .batch import Runner
from .job import Job, Progress
from .ranges import CANNOT_BE_CUT, PageJoiner, RangeJob, RangeResult, fingerprint, rounding
from .run import opened_files
from .steps.gathers import GatherKeys
from .transfer import Transfer

CONNECT_SECONDS = 5
WORKER_SECONDS = 30
"""How long a cluster may be without any worker."""
SMALLEST_RANGE, LARGEST_RANGE = 2**22, 2**28
"""A range's bytes. A range should outlast the cost of a task, and be cheap to do again."""
_RANGES_PER_THREAD = 4


def _task() -> Callable[[str, bytes, int, int], bytes | str]:
    """The function that a worker runs. A nested one is sent as code, so it can say where helicon is missing.

    Its argument and result are bytes, which the scheduler passes on without importing anything.
    """

    def helicon_range(version: str, order: bytes, first: int, stop: int) -> bytes | str:
        import pickle
        import platform

        try:
            from helicon_cli.version import __version__ as installed
        except ImportError:
            return f"a worker on {platform.node()} does not have helicon"
        if installed != version:
            return f"a worker on {platform.node()} has helicon version {installed}"
        from helicon_cli.errors import HeliconError
        from helicon_cli.pipeline.ranges import fill_range, unpack

        try:
            return pickle.dumps(fill_range(unpack(order), first, stop))
        except HeliconError as error:
            return pickle.dumps(error)

    return helicon_range


@contextmanager
def connect(address: str) -> Iterator[Runner]:
    """Yields a function like `run_locally`."""
    logging.disable()  # each failure is reported once, by us
    warnings.filterwarnings("ignore", module="distributed")
    client = _client(address)
    try:
        yield _Cluster(client, address).run
    finally:
        with suppress(Exception):  # the outcome is settled; a scheduler that has gone cannot change it
            client.close(timeout=2)


def _client(address: str) -> Any:
    """Dask's own timeout does not cover a port that accepts and then says nothing, so a thread is timed."""
    outcome: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def attempt() -> None:
        try:
            outcome.put(distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False))
        except Exception as error:
            outcome.put(error)

    threading.Thread(target=attempt, daemon=True).start()
    try:
        client = outcome.get(timeout=CONNECT_SECONDS + 2)
    except queue.Empty:
        client = TimeoutError("it accepts the connection and stays silent")
    if isinstance(client, Exception):
        raise ClusterError(
            f"the scheduler at {address} does not answer ({client}). Check the address, and that `dask scheduler` runs."
        )
    return client


def _next_edge(transfer: Transfer, index: int, traces: int) -> int:
    """The first trace from this one on at which every stage begins a gather; `traces` if there is none."""
    headers = transfer.reader.headers
    finders = [GatherKeys(stage.gather, stage.where, headers) for stage in transfer.joining if stage.gather]
    if index >= traces or len(finders) < len(transfer.joining):
        return traces
    if not finders:
        return index
    for block in transfer.blocks_between(index - 1, traces, CANNOT_BE_CUT):
        if (can_cut := np.all([finder.edges(block)[1] for finder in finders], axis=0)).any():
            return block.first + int(can_cut.argmax())
    return traces


class _Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address

    def run(self, job: Job, source: str, target: str, progress: Progress) -> None:
        job = job._replace(write=format_for(source, target, job.write), threads=job.threads or 1)
        if source == "-" or (os.path.exists(source) and not os.path.isfile(source)):
            raise UsageError("a pipe cannot be cut into ranges. Name an input file, or run without --scheduler.")
        if job.step.other_inputs:
            raise UsageError(
                "two inputs are read side by side, and cannot be cut into ranges. Run without --scheduler."
            )
        with opened_files(job, source, target) as (reader, _, output):
            if output.temporary is None:
                raise UsageError("workers cannot write to a pipe. Name a file with -o, or run without --scheduler.")
            place = InputPath(os.path.realpath(source), source, reader.data_file and os.path.realpath(reader.data_file))
            order = RangeJob(job, place, fingerprint(reader), output.temporary, target, rounding())
            transfer = Transfer(job, reader, target)
            if names := [stage.name for stage in transfer.joining if stage.gather is None]:
                raise UsageError(
                    f"{names[0]} joins all traces, so it cannot be cut into ranges. Run without --scheduler."
                )
            if transfer.as_sorted:
                raise UsageError("--as-sorted needs the whole file, and not ranges of it. Run without --scheduler.")
            traces = transfer.count(CANNOT_BE_CUT)
            reader.seek(traces)
            trailer, joiner = transfer.trailer(traces), PageJoiner(output, transfer.head(traces))
            trace_bytes = reader.layout.trace_bytes(reader.first_length)
            for first, stop, filled in self._fill(order, self._ranges(transfer, traces, trace_bytes)):
                joiner.add(filled, transfer.offset_of(stop))
                reader.account.merge(filled.entries)
                fail_if_strict()
                progress((stop - first) * trace_bytes)
            joiner.finish(trailer)
            transfer.finish()

    def _ranges(self, transfer: Transfer, traces: int, trace_bytes: int) -> Iterator[tuple[int, int]]:
        """The first trace of each range, and the one after its last. A gather is never cut."""
        share = traces * trace_bytes // (_RANGES_PER_THREAD * self._threads())
        step, first = max(min(max(share, SMALLEST_RANGE), LARGEST_RANGE) // max(trace_bytes, 1), 1), 0
        while first < traces:
            stop = _next_edge(transfer, first + step, traces)
            yield first, stop
            first = stop

    def _fill(self, order: RangeJob, ranges: Iterator[tuple[int, int]]) -> Iterator[tuple[int, int, RangeResult]]:
        """Ranges are collected in order, so the failure that is raised is the first in the file."""
        threads = self._threads()
        task, payload = _task(), pickle.dumps(order)
        running: deque[tuple[int, int, Any]] = deque()
        try:
            while True:
                for first, stop in islice(ranges, max(2 * _RANGES_PER_THREAD * threads - len(running), 0)):
                    future = self._client.submit(task, __version__, payload, first, stop, pure=False)
                    running.append((first, stop, future))
                if not running:
                    return
                first, stop, future = running.popleft()
                outcome = self._outcome(future)
                if isinstance(outcome, HeliconError):  # the worker has put its name for the file in front
                    outcome.args = (outcome.args[0].removeprefix(f"{order.source.name}: "),)
                    raise outcome
                yield first, stop, outcome
                threads = self._threads()  # workers may come and go
        except (OSError, CancelledError, distributed.client.ClosedClientError):
            raise self._lost() from None

    def _outcome(self, future: Any) -> RangeResult | HeliconError:
        # A finished range is lost again if its worker dies, so no wait here may be without an end.
        patience = 1.0
        while True:
            try:
                answer = future.result(timeout=patience)
                break
            except TimeoutError:
                self._threads()  # raises if nobody is left to do it
                patience = min(2 * patience, 10) if future.done() else 1.0  # fetching the answer may be slow
            except (OSError, CancelledError):
                raise
            except Exception as error:
                raise ClusterError(f"a range failed on the cluster: {error!r}. See the workers' logs.") from None
        if isinstance(answer, str):
            raise ClusterError(f"{answer}. Install version {__version__}, as here, wherever workers run.")
        outcome: RangeResult | HeliconError = pickle.loads(answer)
        return outcome

    def _threads(self) -> int:
        """How many threads the cluster has. It waits for a worker if there is none."""
        deadline = time.monotonic() + WORKER_SECONDS
        while time.monotonic() < deadline:
            try:
                if self._client.status != "running":
                    raise OSError("connection closed")
                workers = self._client.sync(self._client.scheduler.ncores, callback_timeout=WORKER_SECONDS)
            except (OSError, AttributeError, CancelledError):
                raise self._lost() from None
            if workers:
                return int(sum(workers.values()))
            time.sleep(0.2)
        raise ClusterError(
            f"the scheduler at {self._address} has had no worker for {WORKER_SECONDS} seconds. "
            "Start some with `dask worker`, and run again."
        )

    def _lost(self) -> ClusterError:
        return ClusterError(f"the scheduler at {self._address} stopped answering. Restart it, and run again.")
