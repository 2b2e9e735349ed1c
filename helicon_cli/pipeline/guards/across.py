"""Guards on work across traces: whether a stencil or f-x decon can do in these gathers what was asked."""

import math
from typing import TYPE_CHECKING, cast

import numpy as np

from ...account import CHANGED
from ...filters.fk import FARTHEST_REACH
from ...filters.panels import UNPREDICTED
from ...traces.block import Block
from ...units import rounded_frequency
from ..steps.stage import Mask
from .gathers import FittedPanels, GatherGuard
from .guard import traces_represented

if TYPE_CHECKING:
    from ...filters.operators.stencil import Stencil

_FEWEST_CYCLES, _ENOUGH_CYCLES = 2.5, 10.24
"""How many cycles the band of a fan spans over its reach: the fewest that are believed, and what is advised."""


class NarrowFan(GatherGuard):
    """Notices a fan whose band is too narrow for its reach at the data's frequencies, as on close channels."""

    def __init__(self, step: FittedPanels) -> None:
        super().__init__(step)
        self._fan = fan = cast("Stencil", step.function).response
        self._band = fan.band_between_ramps() if fan and not fan.given_reach else None

    @np.errstate(all="ignore")
    def examine(self, block: Block, is_live: Mask) -> None:
        if self._band:
            stands_for = traces_represented(block) * is_live
            traces = block.samples[stands_for > 0]
            for topic, values in ("energy", traces), ("energy of differences", np.diff(traces)):
                self._account.add_up(topic, float(np.vecdot(values, values).real @ stands_for[stands_for > 0]))

    def finish(self) -> None:
        fan, energy = self._fan, self._account.total("energy")
        if not (fan and self._band and self._widest > fan.reach and 0 < energy < math.inf):
            return
        # A difference has the gain 2 sin πf, which gives the RMS frequency without a transform.
        frequency = math.asin(min(math.sqrt(self._account.total("energy of differences") / energy) / 2, 1)) / math.pi
        if 0 < (cycles := self._band * frequency) < _FEWEST_CYCLES / fan.reach:
            reach = min(100 * math.ceil(min(_ENOUGH_CYCLES / cycles, 1.25 * self._widest) / 100), FARTHEST_REACH)
            self._account.warn_of_input(
                f"at the data's {rounded_frequency(frequency / fan.interval)} the fan is too narrow for its reach of "
                f"{fan.reach} traces, so it weakens what it should pass. Set --reach {reach}."
            )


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
