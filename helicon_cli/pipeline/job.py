"""What to do to a file, as values that can be sent to another machine."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ..traces.headers.words import Word, words_named
from ..traces.options import ReadOptions, WriteOptions
from .steps.step import Step

if TYPE_CHECKING:
    from .record import Recorder

Progress = Callable[[int], None]
"""Is called with the number of further bytes of input that are done."""


class Job(NamedTuple):
    step: Step
    read: ReadOptions
    write: WriteOptions
    threads: int | None = None
    history: str = ""
    """The command, if the output is to record it."""
    as_sorted: tuple[Word, ...] = ()
    """The header words in whose order the steps get the traces."""
    recorder: "Recorder | None" = None
    rule: tuple[str, bytes] | None = None
    """The path and the content of a dependency file for make."""


def parse_order(given: str | Sequence[str] | None) -> tuple[Word, ...]:
    return () if given is None else words_named(given, "--as-sorted")
