"""Guards on work across traces: whether a stencil or f-x decon can do in these gathers what was asked."""

from typing import TYPE_CHECKING, cast

from ...account import CHANGED
from ...filters.panels import UNPREDICTED
from .gathers import GatherGuard

if TYPE_CHECKING:
    from ...filters.operators.stencil import Stencil


class WideStencil(GatherGuard):
    def finish(self) -> None:
        stencil, widest = cast("Stencil", self._step.function), self._widest
        if widest >= stencil.fewest_traces and (lost := stencil.share_beyond(widest)) > 0.1:
            self._account.warn_of_input(
                f"{lost:.0%} of the filter's energy reaches beyond even the widest gather, of {widest:,} traces, and "
                "has no effect. Check its trace lags, and the words of --gather."
            )


class Unpredicted(GatherGuard):
    def finish(self) -> None:
        copied = self._account.counted(UNPREDICTED)
        if 20 * copied > (live := copied + self._account.counted(CHANGED)):
            self._account.warn_of_input(
                f"{copied:,} of {live:,} live traces are copied with their noise, since too many around them are dead. "
                "A prediction needs more live traces in a row than the filter is long, so set a shorter --length."
            )
