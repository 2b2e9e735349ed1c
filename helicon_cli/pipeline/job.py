"""What to do to a file, as values that can be sent to another machine."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Protocol

from ..errors import UsageError
from ..kernels import Numbers
from ..traces.block import Block
from ..traces.options import ReadOptions, WriteOptions
from ..traces.reader import TraceReader

Progress = Callable[[int], None]
"""Told each time how many more bytes of input are done."""


class Plan:
    """A process fitted to one input. As it stands, it passes traces through."""

    makes_complex = False
    joins_traces = False
    """A trace's result depends on others, so the file cannot be cut into ranges."""

    def in_order(self, blocks: Iterator[Block]) -> Iterator[Block]:
        """The part of the work that must see one block after another."""
        return blocks

    def apply(self, block: Block, samples: Numbers) -> None:
        """The part that threads can share: overwrite the samples."""

    def finish(self) -> None:
        """After the last block."""


class Process(Protocol):
    @property
    def runs_backward(self) -> bool:
        """It needs the blocks from the last to the first."""

    def plan(self, reader: TraceReader) -> Plan:
        """Raises, before anything is written, if the process cannot run on this input."""


@dataclass(frozen=True)
class Job:
    process: Process
    read: ReadOptions = field(default_factory=ReadOptions)
    write: WriteOptions = field(default_factory=WriteOptions)
    threads: int | None = None

    def __post_init__(self) -> None:
        if self.threads is not None and self.threads < 1:
            raise UsageError(f"threads must be 1 or more, not {self.threads}.")
