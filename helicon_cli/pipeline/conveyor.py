"""Spreads blocks over threads, and keeps them in order."""

import math
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Generic, TypeVar

from ..errors import HeliconError

Item = TypeVar("Item")
Result = TypeVar("Result")

_GRACE_SECONDS = 1.0


def usable_cores() -> int:
    """What the scheduler or the container allows, which may be fewer than the machine has."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError), open("/sys/fs/cgroup/cpu.max", "rb") as limit:
        quota, period = map(int, limit.read().split())
        cores = min(cores, math.ceil(quota / period))
    return cores


class _Exhausted(Exception):
    """The end of the items, which waits for its turn as a failure does."""


class Conveyor(Generic[Item, Result]):
    """Each thread takes an item, works on it, and waits for its turn to deliver.

    A block thus stays in one core's cache from reading to writing, while one thread's reading and
    writing overlap the others' arithmetic. A failure also waits for its turn, so the one reported
    is the first in the file.
    """

    def __init__(self, items: Iterator[Item], work: Callable[[Item], Result], deliver: Callable[[Result], None]):
        self._items, self._work, self._deliver = items, work, deliver
        self._taking = threading.Lock()
        self._turn = threading.Condition()
        self._taken = self._delivered = 0
        self._stopped = threading.Event()
        self._ending: BaseException | None = None

    def run(self, threads: int, cancel: Callable[[], None]) -> None:
        """The calling thread only waits, so it is free to take a signal. `cancel` ends a wait for input."""
        carriers: list[threading.Thread] = []
        try:
            with suppress(RuntimeError):  # where the system allows fewer threads, fewer do the work
                while len(carriers) < threads and not self._stopped.is_set():
                    carrier = threading.Thread(target=self._carry, name="helicon", daemon=True)
                    carrier.start()
                    carriers.append(carrier)
            if not carriers:
                raise HeliconError("cannot start a thread. Raise the limit on memory or processes (ulimit).")
            while not self._stopped.wait(0.2):
                pass  # a signal that the system gave to another thread is noticed only on waking
        finally:
            self._stop()
            if not isinstance(self._ending, _Exhausted):
                cancel()
            # Only a write to a pipe that nobody reads, or a very long trace, can outlast this.
            deadline = time.monotonic() + _GRACE_SECONDS
            for carrier in carriers:
                carrier.join(max(deadline - time.monotonic(), 0))
        if self._ending and not isinstance(self._ending, _Exhausted):
            raise self._ending

    def _stop(self) -> None:
        with self._turn:
            self._stopped.set()
            self._turn.notify_all()

    def _carry(self) -> None:
        while not self._stopped.is_set():
            try:
                with self._taking:
                    ticket, self._taken = self._taken, self._taken + 1
                    if self._stopped.is_set() or (item := next(self._items, None)) is None:
                        raise _Exhausted
                result = self._work(item)
                if self._wait_for_turn(ticket):
                    self._deliver(result)
            except BaseException as ending:
                if self._wait_for_turn(ticket):
                    self._ending = ending
                    self._stop()
                return
            with self._turn:
                self._delivered += 1
                self._turn.notify_all()

    def _wait_for_turn(self, ticket: int) -> bool:
        with self._turn:
            self._turn.wait_for(lambda: self._delivered == ticket or self._stopped.is_set())
            return not self._stopped.is_set()
