"""The one small interface between the steps of a job and what carries blocks through them."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from ...filters.stability.chains import Link
from ...filters.stability.verdict import Precision
from ...traces.block import Block
from ...traces.headers.words import Headers
from ...traces.time_axis import TimeAxis


class Traces(NamedTuple):
    """All that a step knows of the traces that will reach it, from a file or an array."""

    samples: int
    """In the first trace."""
    is_complex: bool
    precision: Precision
    time: TimeAxis
    headers: Headers
    may_vary: bool = False
    """Later traces may have other lengths."""
    total: int | None = None
    traces_per_line: int | None = None
    """These two are looked for only if a step `Needs` them, but a total of 0 is always known."""
    all_cut: bool = False
    """A step has given every trace that length."""
    links: tuple[Callable[[], Link], ...] = ()
    """The exact operators that they have been through."""


class Needs(NamedTuple):
    """What a step has to be told of its input, beyond what is known at a glance."""

    interval: bool = False
    total: bool = False
    lines: bool = False

    def union(self, other: "Needs") -> "Needs":
        return Needs(*map(any, zip(self, other, strict=True)))


class Stage:
    """A piece of work on blocks. As it stands, it passes them through."""

    joins_traces = False
    """A trace's result depends on others, so blocks must come `in_order`, and the file cannot be cut into ranges."""
    bears_padding = False
    """Zeros after the end of a trace change nothing, so traces of several lengths can share a block."""
    room = 0
    """The samples that it holds for each trace, if that may be more than the trace has. Blocks allow for it."""

    def apply(self, block: Block) -> None:
        """Overwrite or replace the block's samples. Several threads may be here at once."""

    def in_order(self, blocks: Iterator[Block]) -> Iterator[Block]:
        for block in blocks:
            self.apply(block)
            yield block

    def finish(self) -> None:
        """After the last block. On a cluster only the account has seen the blocks."""


class Fitted(NamedTuple):
    stages: list[Stage]
    leaving: Traces
