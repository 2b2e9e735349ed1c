"""The one small interface between the steps of a job and what carries blocks through them."""

from collections.abc import Iterator
from typing import NamedTuple

from ...filters.stability.verdict import Link, Precision
from ...traces.block import Block
from ...traces.headers.words import Condition
from ...traces.reader import TraceReader


class Stage:
    """A piece of work on blocks. As it stands, it passes them through."""

    joins_traces = False
    """A trace's result depends on others, so blocks must come `in_order`, and the file cannot be cut into ranges."""
    bears_padding = False
    """Zeros after the end of a trace change nothing, so traces of several lengths can share a block."""

    def apply(self, block: Block) -> None:
        """Overwrite or replace the block's samples. Several threads may be here at once."""

    def in_order(self, blocks: Iterator[Block]) -> Iterator[Block]:
        for block in blocks:
            self.apply(block)
            yield block

    def finish(self) -> None:
        """After the last block."""


class Traces(NamedTuple):
    """The traces as they reach a step, or leave it."""

    reader: TraceReader
    samples: int
    """In the first trace."""
    is_complex: bool
    precision: Precision
    all_cut: bool = False
    """A step has given every trace that length."""
    kept: int = 0
    """How many samples of its result the step keeps, if it cuts them."""
    step: str = ""
    """What messages call the step, in a chain."""
    where: tuple[Condition, ...] = ()
    """What the chain asks of a trace, for all its steps."""
    links: list[Link] | None = None
    """Where a chain collects its exact operators, to judge their rounding together."""

    @classmethod
    def of(cls, reader: TraceReader) -> "Traces":
        stored = reader.layout.sample_type
        return cls(reader, reader.first_length, stored.is_complex, Precision.of(stored.name))

    def note(self, topic: str, warning: str = "") -> None:
        """Remembers a fact about this step, and gives its warning once."""
        self.reader.findings.note(
            f"{self.step} {topic}", f"{self.step}: {warning}" if self.step and warning else warning
        )

    def noted(self, topic: str) -> bool:
        return f"{self.step} {topic}" in self.reader.findings.by_topic


class Fitted(NamedTuple):
    stages: list[Stage]
    leaving: Traces
