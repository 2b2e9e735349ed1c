"""The stage for a function that needs no trace's neighbours, and how the outcome of any function is counted."""

from collections.abc import Callable
from functools import partial

from ...account import Account
from ...filters.panels import PanelResult
from ...kernels import Integers
from ...traces.block import Block
from .kinds import Kinds
from .stage import Scope, Stage, Traces

_ENERGIES = "the energy of the traces", "the energy that is left"
_LOSSES, _LEAST_LOSS = "the greatest losses of energy", 0.001


class EachTrace(Stage):
    """Hands the live traces of each block to a function. Dead traces, and those with NaN, are copied."""

    def __init__(
        self,
        work: Callable[[Block], PanelResult],
        traces: Traces,
        account: Account,
        scope: Scope,
        finish: Callable[[], None] | None = None,
    ) -> None:
        self._finish = finish or partial(report_losses, account)
        self._work, self._headers, self._account, self._where = work, traces.headers, account, scope.where

    def apply(self, block: Block) -> None:
        kinds = Kinds.of(block, self._headers, self._where)
        usable = kinds.usable
        self._account.count("dead, and copied", block.indices[kinds.dead])
        kinds.report(self._account, usable, "copied, with NaN or infinity", "worked on though marked as auxiliary")
        if not usable.any():
            return
        part = block if usable.all() else block.only(usable)
        outcome = self._work(part)
        count_outcome(self._account, outcome, slice(None), part.indices)
        if part is block:
            block.samples = outcome.samples
        else:
            block.samples[usable] = outcome.samples

    def finish(self) -> None:
        self._finish()


def count_outcome(account: Account, outcome: PanelResult, rows: Integers | slice, indices: Integers) -> None:
    """Writes into the account what a function says of these rows, which are the traces with these indices."""
    for reason, is_marked in outcome.marks.items():
        account.count(reason, indices[is_marked[rows]])
    for topic, energies in zip(_ENERGIES, outcome.energies or (), strict=False):
        account.add_up(topic, float(energies[rows].sum()))
    if outcome.losses is not None:
        losses = outcome.losses[rows]
        has_lost = losses > _LEAST_LOSS
        account.rank(_LOSSES, zip(losses[has_lost].tolist(), indices[has_lost].tolist(), strict=True))


def report_losses(account: Account) -> None:
    before, after = map(account.total, _ENERGIES)
    if before:
        account.report(f"{1 - after / before:.1%} of the energy was taken out")
    if losses := [f"trace {index + 1:,} ({loss:.1%})" for loss, index in account.leaders(_LOSSES)]:
        account.report(f"{_LOSSES}: {', '.join(losses)}")
