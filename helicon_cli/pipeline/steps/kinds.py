"""Gives each trace its kind. Every step that treats dead, auxiliary or damaged traces apart asks here."""

from typing import NamedTuple

import numpy as np

from ...account import Account
from ...kernels import Integers
from ...traces.block import Block
from ...traces.headers.words import Condition, Headers, chooses_by_trid, is_auxiliary, is_dead, meets_conditions
from .stage import Mask


class Kinds(NamedTuple):
    """A flag for each trace of a block."""

    indices: Integers
    chosen: Mask
    """The trace meets --where."""
    dead: Mask
    """Its identification code marks it as dead or as a dummy."""
    auxiliary: Mask
    """Its code marks it as no seismic trace, and --where has not asked for it by trid. That includes dead ones."""
    damaged: Mask
    """It has NaN or infinity."""

    @classmethod
    def of(cls, block: Block, headers: Headers, where: tuple[Condition, ...]) -> "Kinds":
        codes = headers.trace_codes(block)
        auxiliary = is_auxiliary(codes) & (not chooses_by_trid(where))
        return cls(block.indices, meets_conditions(where, block, headers), is_dead(codes), auxiliary, is_damaged(block))

    @property
    def usable(self) -> Mask:
        return self.chosen & ~self.dead & ~self.damaged

    def report(self, account: Account, used: Mask, if_damaged: str, if_auxiliary: str) -> None:
        """Counts the doubtful traces. The two texts say what became of such traces, and both end in a warning."""
        cure = "Set --nonfinite zero to work on the rest of such a trace."
        account.count(if_damaged, self.indices[self.chosen & ~self.dead & self.damaged], cure)
        cure = "Leave such traces out by their code: --where trid=1, or trid=:1,11:17 for every seismic kind."
        account.count(if_auxiliary, self.indices[used & self.auxiliary], cure)


def is_damaged(block: Block) -> Mask:
    if not np.any(block.may_be_nonfinite):
        return np.zeros(len(block.samples), bool)
    return np.asarray(block.may_be_nonfinite & ~np.isfinite(block.samples).all(axis=1))


def is_live(block: Block, among: Mask) -> Mask:
    """Which of these traces have a sample that is not zero."""
    found = among.copy()
    found[among] = block.samples[among].any(axis=1)
    return found
