"""Processes that run a batch's small files. Such a file is mostly Python's work, which threads cannot share."""

import os
import pickle
import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import BinaryIO, NoReturn, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


@contextmanager
def in_processes(work: Callable[[Item], Result], items: Sequence[Item], count: int) -> Iterator[Iterator[Result]]:
    """The results, in order. The share of a process that dies, or cannot be started, is done here."""
    with ExitStack() as stack:
        pipes: list[BinaryIO | None] = []
        for number in range(count):
            pipes.append(_start(work, items[number::count], pipes, stack))

        def results() -> Iterator[Result]:
            for index, item in enumerate(items):
                if pipe := pipes[index % count]:
                    with suppress(EOFError, pickle.UnpicklingError):
                        yield pickle.load(pipe)
                        continue
                yield work(item)

        yield results()


def _start(
    work: Callable[[Item], Result], share: Sequence[Item], earlier: list[BinaryIO | None], stack: ExitStack
) -> BinaryIO | None:
    # A signal in between would unwind the parent's stack in the child, or lose the child to the parent.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
    try:
        reading, writing = os.pipe()
        pipe = stack.enter_context(open(reading, "rb"))  # noqa: SIM115
        with open(writing, "wb", buffering=0) as report:
            if not (child := os.fork()):
                _serve(work, share, report, [pipe, *filter(None, earlier)], mask)
        stack.callback(_stop, child, pipe)
        return pipe
    except OSError:
        return None
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _serve(
    work: Callable[[Item], Result], share: Sequence[Item], report: BinaryIO, inherited: list[BinaryIO], mask: set[int]
) -> NoReturn:
    """It ends with its share, with a signal, or when nobody reads its reports."""
    try:
        for pipe in inherited:
            pipe.close()
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        for item in share:
            report.write(pickle.dumps(work(item)))
    finally:
        os._exit(0)


def _stop(child: int, pipe: BinaryIO) -> None:
    """Waits until it has removed its temporary files."""
    pipe.close()
    with suppress(ProcessLookupError, ChildProcessError):
        os.kill(child, signal.SIGTERM)
        os.waitpid(child, 0)
