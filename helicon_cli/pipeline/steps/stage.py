"""The one small interface between the steps of a job and what carries blocks through them."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...filters.stability.verdict import Precision
from ...kernels import Integers
from ...traces.block import Block
from ...traces.headers.fields import Field
from ...traces.headers.words import Condition, Headers, Word, meets_conditions, words_named
from ...traces.time_axis import TimeAxis
from ..guards.earlier import EarlierSteps

Mask = NDArray[np.bool_]
"""A flag for each trace of a block."""
Gather = tuple[Word, ...]
"""The header words whose values stay the same through a gather. With none, all traces are one gather."""


def parse_gather(given: str | Sequence[str]) -> Gather:
    return () if str(given).strip().lower() == "none" else words_named(given, "--gather")


class Traces(NamedTuple):
    """All that a step knows of the traces that will reach it, from a file or an array.

    Those that leave the last step are the one description of the output.
    """

    samples: int
    """The samples in the first trace."""
    is_complex: bool
    precision: Precision
    time: TimeAxis
    headers: Headers
    may_vary: bool = False
    """Later traces may have other lengths."""
    total: int | None = None
    traces_per_line: int | None = None
    """`total` and `traces_per_line` are looked for only if a step `Needs` them, but a total of 0 is always known."""
    traces_per_gather: int | None = None
    """The traces in each gather of an array or an RSF file, by its shape; otherwise None."""
    stated_samples: int = 0
    """The length that a file header gives, which the first trace need not have."""
    before_padding: int | None = None
    """What `samples` was before an --output-length padded the traces."""
    has_set_length: bool = False
    """An earlier --output-length has given every trace the length `samples`."""
    first_headers: Block | None = None
    """The first block's headers. Set only if the step was refused for the first trace, which --where may leave out."""
    second: "Traces | None" = None
    """The traces of the step's second input."""
    rewritten: Mapping[Field | None, Callable[[Integers], Integers]] = MappingProxyType({})
    """For --where: what earlier steps have made of the values of dt and ns. The headers change only when written."""

    def rewriting(self, field: Field, change: Callable[[Integers], Integers]) -> "Traces":
        earlier = self.rewritten.get(field, np.asarray)
        return self._replace(rewritten={**self.rewritten, field: lambda values: change(earlier(values))})

    def padded_to(self, samples: int) -> "Traces":
        first_headers = copy.copy(self.first_headers)
        if first_headers and first_headers.lengths is not None:
            first_headers.lengths = np.maximum(first_headers.lengths, samples)
        before = self.before_padding or (self.samples if samples > self.samples else None)
        return self._replace(samples=max(self.samples, samples), first_headers=first_headers, before_padding=before)

    def among(self, where: tuple[Condition, ...]) -> "Traces":
        """The same, with the length of the longest of the first traces that meets these conditions."""
        if not self.may_vary or self.first_headers is None or self.first_headers.lengths is None or self.total == 0:
            return self
        chosen = self.first_headers.lengths[meets_conditions(where, self.first_headers, self.headers)]
        return self._replace(samples=int((chosen if len(chosen) else self.first_headers.lengths).max()))


class Needs(NamedTuple):
    """What a step has to be told of its input, beyond what is known at a glance."""

    interval: bool = False
    total: bool = False
    lines: bool = False
    may_skip_first_trace: bool = False
    """The step has a --where, so the first trace may say nothing about the traces that it works on."""

    def union(self, other: "Needs") -> "Needs":
        return Needs(*map(any, zip(self, other, strict=True)))


class Scope(NamedTuple):
    """What a step's own work has to know of its options, and of the chain that it is in."""

    earlier: EarlierSteps
    where: tuple[Condition, ...] = ()
    """The step's own conditions, and those of its chain."""
    kept: int = 0
    """How many samples of the result are kept, if it is cut."""
    gather: Gather | None = None
    """The step's own --gather, or else its chain's."""


class Stage:
    """A piece of work on blocks. This base class leaves them as they are."""

    allows_padding = False
    """Zeros after the end of a trace change nothing, so traces of several lengths can share a block."""
    samples_held = 0
    """The samples that the stage holds for each trace, if that may be more than the trace has. Blocks allow for it."""

    def apply(self, block: Block) -> None:
        """Overwrite or replace the block's samples. Several threads may be here at once."""

    def finish(self) -> None:
        """Gives the warnings that are due after the last block. On a cluster only the account has seen the blocks."""


class Junction(Stage, ABC):
    """A stage whose result for a trace depends on other traces. It takes in every block, and gives out others.

    `put`, `end` and `take` are called by one thread at a time. The blocks that `take` gives then go to `apply`.
    """

    name: str
    """What refusals call the stage."""
    gather: Gather | None = None
    """Set if the stage joins traces only within gathers. It then heeds --where, and a file can be cut between them."""
    is_gather_given = False
    where: tuple[Condition, ...] = ()

    def prepare(self, block: Block) -> Any:
        """The part of taking a block in that any thread may do. Its result goes to `put`."""
        return block

    @abstractmethod
    def put(self, prepared: Any) -> None:
        """Takes in the next block. Unless `take` gives it back at once, what is kept of it has to be copied."""

    def end(self) -> None:
        """No more blocks will come."""

    @abstractmethod
    def take(self) -> Block | None:
        """The next block, if it is ready."""


def junctions(stages: Sequence[Stage]) -> list[Junction]:
    return [stage for stage in stages if isinstance(stage, Junction)]


class Applying(Stage):
    """A stage that is one function of a block."""

    def __init__(self, function: Callable[[Block], object], *, allows_padding: bool = False) -> None:
        self._function, self.allows_padding = function, allows_padding

    def apply(self, block: Block) -> None:
        self._function(block)


class Fitted(NamedTuple):
    stages: list[Stage]
    leaving: Traces
