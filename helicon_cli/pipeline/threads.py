"""Spreads blocks over threads, and keeps them in order."""

import math
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from contextvars import copy_context
from typing import Generic, TypeVar

from ..errors import HeliconError

Item = TypeVar("Item")
Result = TypeVar("Result")

_GRACE_SECONDS = 1.0


def usable_cores() -> int:
    """The cores that the scheduler or the container allows, which may be fewer than the machine has."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([cores, *map(math.ceil, cpu_quotas())])


def cpu_quotas(root: str = "") -> Iterator[float]:
    """In cores: the quota of each control group that holds this process, in cgroup v2 and v1."""

    def words_in(path: str) -> list[bytes]:
        with open(root + path, "rb") as file:
            return file.read().split()

    groups = {"", "/cpu"}  # a container sees its own group at the top
    with suppress(OSError, ValueError):
        for line in words_in("/proc/self/cgroup"):
            _, controllers, path = os.fsdecode(line).split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                folder = ",".join(sorted(controllers.split(",")))  # the kernel may list them in the other order
                parts = (f"/{folder}" * bool(folder) + path).rstrip("/").split("/")
                groups.update("/".join(parts[:depth]) for depth in range(1, len(parts) + 1))
    for group in groups:
        for names in ["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]:
            with suppress(OSError, ValueError):
                quota, period = (int(word) for name in names for word in words_in(f"/sys/fs/cgroup{group}/{name}"))
                if quota > 0:
                    yield quota / period


class OrderedThreads(Generic[Item, Result]):
    """Each thread takes an item, works on it, and waits for its turn to deliver.

    A block thus stays in one core's cache from reading to writing, while one thread's reading and
    writing overlap the others' arithmetic. A failure also waits for its turn, so the one reported
    is the first in the file.
    """

    def __init__(
        self,
        items: Iterator[Item],
        work: Callable[[Item], Result],
        deliver: Callable[[Item, Result], None],
        worth_sharing: Callable[[Item], bool],
    ) -> None:
        """Threads that share very small items spend their time waking each other, so one does them all."""
        self._items, self._work, self._deliver, self._worth_sharing = items, work, deliver, worth_sharing
        self._taking = threading.Lock()
        self._turn = threading.Condition()
        self._taken = self._delivered = 0
        self._stopped = threading.Event()
        self._finished = False
        self._failure: BaseException | None = None

    def run(self, threads: int, cancel: Callable[[], None]) -> None:
        """The calling thread only waits, so it is free to take a signal. `cancel` ends a wait for input."""
        workers: list[threading.Thread] = []
        try:
            with suppress(RuntimeError):  # where the system allows fewer threads, fewer do the work
                while len(workers) < threads and not self._stopped.is_set():
                    worker = threading.Thread(
                        target=copy_context().run, args=[self._work_through], name="helicon", daemon=True
                    )
                    worker.start()
                    workers.append(worker)
            if not workers:
                raise HeliconError("cannot start a thread. Raise the limit on memory or processes (ulimit).")
            while not self._stopped.wait(0.2):
                pass  # a signal that the system gave to another thread is noticed only on waking
        finally:
            self._stop()
            if not self._finished:
                cancel()
            # Only a write to a pipe that nobody reads, or a very long trace, can outlast this.
            deadline = time.monotonic() + _GRACE_SECONDS
            for worker in workers:
                worker.join(max(deadline - time.monotonic(), 0))
        if self._failure:
            raise self._failure

    def _stop(self) -> None:
        with self._turn:
            self._stopped.set()
            self._turn.notify_all()

    def _work_through(self) -> None:
        while not self._stopped.is_set():
            try:
                with self._taking:
                    while True:
                        ticket, self._taken = self._taken, self._taken + 1
                        item = None if self._stopped.is_set() else next(self._items, None)
                        if item is None or self._worth_sharing(item):
                            break
                        self._handle(ticket, item)
                if item is None:
                    return self._end(ticket, None)
                self._handle(ticket, item)
            except BaseException as failure:
                return self._end(ticket, failure)

    def _handle(self, ticket: int, item: Item) -> None:
        result = self._work(item)
        if self._wait_for_turn(ticket):
            self._deliver(item, result)
            with self._turn:
                self._delivered += 1
                self._turn.notify_all()

    def _end(self, ticket: int, failure: BaseException | None) -> None:
        if self._wait_for_turn(ticket):
            self._finished, self._failure = failure is None, failure
            self._stop()

    def _wait_for_turn(self, ticket: int) -> bool:
        with self._turn:
            self._turn.wait_for(lambda: self._delivered == ticket or self._stopped.is_set())
            return not self._stopped.is_set()
