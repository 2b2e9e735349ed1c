"""Helpers that run a batch's small files side by side.

Such a file is mostly Python's work, which threads cannot share, so a helper is a process wherever forking is safe.
"""

import os
import pickle
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import copy_context
from functools import partial
from typing import Any, NoReturn, TypeVar

from ..traces.output import remove_temporaries

Item = TypeVar("Item")
Result = TypeVar("Result")
_LINGERING_SECONDS = 0.1

Show = Callable[[Any], None]
"""Shows the user a notice, and returns only once the user has it."""


def can_fork() -> bool:
    """Whether forking is safe.

    A child may inherit a lock that another thread holds, and on macOS the system's libraries start such threads.
    `threading` does not know every thread, so the system is asked too. One that has been joined may linger there.
    """
    if sys.platform == "darwin" or len(sys._current_frames()) > 1:
        return False
    deadline = time.monotonic() + _LINGERING_SECONDS
    with suppress(OSError):
        while len(os.listdir("/proc/self/task")) > 1:
            if time.monotonic() > deadline:
                return False
            time.sleep(0.001)
    return True


@contextmanager
def with_helpers(
    work: Callable[[Item, Show], Result], items: Sequence[Item], count: int, show: Show
) -> Iterator[Iterator[Result]]:
    """Shares the items among helpers, and gives the results in order.

    The share of a helper that dies, or cannot be started, is done here.
    """
    start = _fork if can_fork() else _start_thread
    with ExitStack() as stack:
        lines: list[socket.socket | None] = []
        for number in range(count):
            try:
                ours, theirs = map(stack.enter_context, socket.socketpair())
                start(partial(_serve, work, items[number::count], theirs), theirs, [*filter(None, lines), ours], stack)
                lines.append(ours)
            except (OSError, RuntimeError):
                lines.append(None)

        def results() -> Iterator[Result]:
            for index, item in enumerate(items):
                if line := lines[index % count]:
                    with suppress(EOFError, ConnectionError):
                        while (message := _receive(line))[0] == "notice":
                            show(message[1])
                            _send(line, "shown")
                        yield message[1]
                        continue
                yield work(item, show)

        yield results()


def _send(line: socket.socket, message: object) -> None:
    data = pickle.dumps(message)
    line.sendall(len(data).to_bytes(8) + data)


def _receive(line: socket.socket) -> Any:
    def exactly(size: int) -> bytes:
        data = b""
        while len(data) < size:
            if not (part := line.recv(size - len(data))):
                raise EOFError
            data += part
        return data

    return pickle.loads(exactly(int.from_bytes(exactly(8))))


def _serve(work: Callable[[Item, Show], Result], share: Sequence[Item], line: socket.socket) -> None:
    """A helper ends with its share, with a signal, or when nobody listens. The caller redoes what it leaves."""

    def show(notice: object) -> None:
        _send(line, ("notice", notice))
        _receive(line)

    with line, suppress(Exception):
        for item in share:
            _send(line, ("result", work(item, show)))


def _start_thread(
    serve: Callable[[], None], theirs: socket.socket, ours: list[socket.socket], stack: ExitStack
) -> None:
    helper = threading.Thread(target=copy_context().run, args=[serve], name="helicon", daemon=True)
    helper.start()
    stack.callback(helper.join)  # until it has removed its temporary files
    stack.callback(ours[-1].close)


def _fork(serve: Callable[[], None], theirs: socket.socket, ours: list[socket.socket], stack: ExitStack) -> None:
    # A signal in between would unwind the parent's stack in the child, or lose the child to the parent.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
    try:
        if not (child := os.fork()):
            _be_the_child(serve, ours, mask)
        theirs.close()
        stack.callback(_stop, child, ours[-1])
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _be_the_child(serve: Callable[[], None], inherited: list[socket.socket], mask: set[int]) -> NoReturn:
    try:
        for line in inherited:
            line.close()
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        serve()
    finally:
        try:
            remove_temporaries()
        finally:
            os._exit(0)


def _stop(child: int, line: socket.socket) -> None:
    """Waits until the child has removed its temporary files. It is told first, so that it is cleaning up only once."""
    with suppress(ProcessLookupError, ChildProcessError):
        os.kill(child, signal.SIGTERM)
        line.close()
        os.waitpid(child, 0)
