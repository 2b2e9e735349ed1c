"""Carries blocks through stages on any number of threads. Only reading, cutting panels and writing keep the order.

The way is cut into legs, at each stage that joins traces. A thread takes a block from the start of a leg, works on it,
waits for its turn, and delivers it. It then goes on with whatever is ready on the next leg. So a block stays in one
core's cache, and one thread's reading and writing overlap the others' arithmetic.
"""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from contextvars import copy_context
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..errors import HeliconError
from ..traces.block import Block
from .cores import usable_cores
from .steps.stage import Junction, Stage

# Fresh memory costs more than the arithmetic. Once it has freed so large an array, glibc keeps smaller ones for reuse.
np.empty(31 * 2**20, np.uint8)

_GRACE_SECONDS = 1.0
_WORTH_SHARING_BYTES = 2**15
"""Threads that share smaller blocks spend their time waking each other, so one does them all."""


class _Leg:
    def __init__(self, take: Callable[[], Block | None]) -> None:
        self.take, self.stages = take, list[Stage]()
        self.lock = threading.Lock()
        """Is held to take a block from this leg, or to hand one to it."""
        self.taken = self.delivered = 0
        self.is_fed = self.is_drained = self.is_abandoned = False
        """Nothing more will be handed to the leg; nothing more is to be taken; nothing more is to be delivered."""


class _Task(NamedTuple):
    leg: int
    ticket: int
    block: Block | Exception | None
    """None after the leg's last block."""


class Conveyor:
    """A failure also waits for its turn, so the one that is raised is the one that a single thread would meet."""

    def __init__(
        self,
        blocks: Iterator[Block],
        stages: Sequence[Stage],
        finish: Callable[[Block], Any],
        deliver: Callable[[Block, Any], None],
    ) -> None:
        """After the stages, any thread calls `finish`. What that returns is given to `deliver`, in order."""
        self._legs, self._junctions = [_Leg(partial(next, blocks, None))], list[Junction]()
        for stage in stages:
            if isinstance(stage, Junction):
                self._junctions.append(stage)
                self._legs.append(_Leg(stage.take))
            self._legs[-1].stages.append(stage)
        self._legs[0].is_fed, self._finish, self._deliver = True, finish, deliver
        self._turn, self._changes, self._stopped = threading.Condition(), 0, threading.Event()
        self._failure: Exception | None = None

    def run_here(self) -> None:
        self._work_through()
        if self._failure:
            raise self._failure

    def run(self, threads: int | None, cancel: Callable[[], None]) -> None:
        """The calling thread only waits, so it is free to take a signal. `cancel` ends a wait for input."""
        workers, threads = list[threading.Thread](), threads or usable_cores()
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
            if self._failure or not self._stopped.is_set():
                self._abandon(self._legs)
                cancel()
            # Only a write to a pipe that nobody reads, or a very long trace, can outlast this.
            deadline = time.monotonic() + _GRACE_SECONDS
            for worker in workers:
                worker.join(max(deadline - time.monotonic(), 0))
        if self._failure:
            raise self._failure

    def _work_through(self) -> None:
        """Later legs come first, so no more is read while there is other work."""
        while not self._stopped.is_set():
            seen = self._changes
            if not self._carry_ready() and not self._carry_read():
                with self._turn:
                    while self._changes == seen:
                        self._turn.wait()

    def _carry_ready(self) -> bool:
        for number in range(len(self._legs) - 1, 0, -1):
            if self._legs[number].lock.acquire(blocking=False):  # otherwise its holder takes what there is
                task = self._take(number)
                self._legs[number].lock.release()
                if task:
                    self._carry(task)
                    return True
        return False

    def _carry_read(self) -> bool:
        with self._legs[0].lock:
            task = self._take(0)
            while task and isinstance(task.block, Block) and task.block.stored_bytes < _WORTH_SHARING_BYTES:
                self._carry(task)
                while self._carry_ready():
                    pass
                task = self._take(0)
        self._carry(task)
        return task is not None

    def _take(self, number: int) -> _Task | None:
        """The leg's lock is held."""
        leg = self._legs[number]
        try:
            block: Block | Exception | None = None if leg.is_drained else leg.take()
        except Exception as failure:
            block = failure
        if leg.is_drained or (block is None and not leg.is_fed):
            return None
        leg.taken += 1
        if not isinstance(block, Block):
            leg.is_drained = True
        if number:
            self._announce()  # more may be ready
        return _Task(number, leg.taken - 1, block)

    def _carry(self, task: _Task | None) -> None:
        while task:
            number, ticket, block = task
            leg, junction = self._legs[number], self._junctions[number] if number < len(self._junctions) else None
            try:
                if not isinstance(block, Block):
                    task = self._end(number, ticket, block)
                    continue
                for stage in leg.stages:
                    stage.apply(block)
                result, task = junction.prepare(block) if junction else self._finish(block), None
                if not self._has_turn(leg, ticket):
                    return
                if junction:
                    # In one hold, since a block may still lie in this thread's buffers.
                    with self._legs[number + 1].lock:
                        junction.put(result)
                        task = self._take(number + 1)
                else:
                    self._deliver(block, result)
                leg.delivered += 1
                self._announce()
            except Exception as failure:
                task = self._end(number, ticket, failure)

    def _end(self, number: int, ticket: int, failure: Exception | None) -> _Task | None:
        """After a failure, the later legs still deliver what was complete before it."""
        if not self._has_turn(self._legs[number], ticket):
            return None
        self._failure = failure or self._failure
        if number < len(self._junctions) and not self._failure:
            with self._legs[number + 1].lock:
                self._junctions[number].end()
        self._abandon(self._legs[: number + 1])
        if number == len(self._junctions):
            return None
        with self._legs[number + 1].lock:
            self._legs[number + 1].is_fed = True
            return self._take(number + 1)

    def _abandon(self, legs: list[_Leg]) -> None:
        for leg in legs:
            leg.is_drained = leg.is_abandoned = True
        if len(legs) == len(self._legs):
            self._stopped.set()
        self._announce()

    def _announce(self) -> None:
        with self._turn:
            self._changes += 1
            self._turn.notify_all()

    def _has_turn(self, leg: _Leg, ticket: int) -> bool:
        with self._turn:
            self._turn.wait_for(lambda: leg.delivered == ticket or leg.is_abandoned)
        return not leg.is_abandoned
