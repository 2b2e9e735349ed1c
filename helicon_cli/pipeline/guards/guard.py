"""The form of a guard on work along time."""

from collections.abc import Sequence

import numpy as np

from ...kernels import Integers
from ...traces.block import Block
from ..steps.stage import Stage

_EXAMINED_IN_FULL, _THEN_EVERY = 340, 17
"""The first traces are all examined, so that one odd trace cannot speak for a small file."""


class Guard:
    """Is made when a step is fitted, and may warn then. It changes no sample.

    Several threads may show it blocks at once. What it finds goes into the account, since on a cluster `finish` is
    called on a machine that has seen no block.
    """

    sees_blocks = True
    """False if the guard has said all that it has to say."""

    def before(self, block: Block) -> None:
        """Looks at a block that the work is about to change."""

    def after(self, block: Block) -> None:
        """Looks at the result."""

    def finish(self) -> None:
        """Gives the warnings that are due after the last block."""


def guarded(stage: Stage, guards: Sequence[Guard | None]) -> Stage:
    """A stage between its guards."""
    return _Guarded(stage, left) if (left := [guard for guard in guards if guard and guard.sees_blocks]) else stage


class _Guarded(Stage):
    def __init__(self, stage: Stage, guards: list[Guard]) -> None:
        self._stage, self._guards, self.allows_padding = stage, guards, stage.allows_padding

    def apply(self, block: Block) -> None:
        for guard in self._guards:
            guard.before(block)
        self._stage.apply(block)
        for guard in self._guards:
            guard.after(block)

    def finish(self) -> None:
        for guard in self._guards:
            guard.finish()
        self._stage.finish()


def traces_represented(block: Block) -> Integers:
    """For a guard that examines only some of a large file's traces: how many each stands for, which may be 0."""
    indices = block.indices
    return np.where(indices < _EXAMINED_IN_FULL, 1, _THEN_EVERY * (indices % _THEN_EVERY == 0))
