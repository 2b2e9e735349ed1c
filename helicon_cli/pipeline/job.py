"""What to do to a file, as values that can be sent to another machine."""

from collections.abc import Callable
from typing import NamedTuple

from ..traces.options import ReadOptions, WriteOptions
from .steps.step import Step

Progress = Callable[[int], None]
"""Is called with the number of further bytes of input that are done."""


class Job(NamedTuple):
    step: Step
    read: ReadOptions
    write: WriteOptions
    threads: int | None = None
    history: str = ""
    """The command, if the output is to record it."""
