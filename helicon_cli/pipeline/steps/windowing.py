"""Places the design window in each trace, and warns where a header word does not move it as was meant."""

from collections.abc import Sequence

import numpy as np

from ...account import Account
from ...filters.design.prediction import Prediction
from ...filters.design.window import Window
from ...kernels import Integers
from ...traces.block import Block
from ...traces.headers.words import Word
from ..guards.designs import PickCheck
from .delays import Delays
from .stage import Mask, Traces

_MOVEOUT, _LENGTH = "moveout", "length"


def ends_late(stop: int) -> str:
    return (
        f"the window ends at {stop:,}, past the end of every trace. Numbers without a unit count samples. "
        "For a time add its unit, as in 2000ms; for the end of the trace, leave the end out."
    )


class Windowing:
    def __init__(self, prediction: Prediction, gates: Sequence[Window], traces: Traces, account: Account) -> None:
        self._gates, self._headers, self._account = gates, traces.headers, account
        self._word = Word.named(word) if (word := gates[0].word) else None
        if self._word:
            traces.headers.check(self._word)
        self._pick_check = prediction.picks and PickCheck(prediction.picks, traces.headers, account)
        subject = "the window" if self._word or any(map(any, prediction.gates)) else ""
        self.delays = Delays(traces, account, subject, any(gate.is_timed for gate in gates))
        self._counted_stop = max(gate.counted_stop for gate in gates)

    def bounds(self, block: Block, may_warn: Mask) -> list[tuple[Integers, Integers]]:
        """Each gate's starts and stops, for each trace or once for all.

        Only traces in `may_warn` can draw a warning.
        """
        values, delays = self._headers.values(self._word, block) if self._word else None, self.delays.of(block)
        if values is not None and self._gates[0].slowness:
            self._account.track_range(_MOVEOUT, self._gates[0].moveout(values[may_warn]))
        if self._pick_check:
            self._pick_check.look(block, may_warn)
        if self._counted_stop:
            self._account.track_range(_LENGTH, np.array(block.samples.shape[1]))
        return [gate.bounds(values, delays) for gate in self._gates]

    def finish(self) -> None:
        if self._account.range_of(_MOVEOUT) == (0, 0):
            self._account.warn_of_input(
                "--velocity does not move the window, since offset is 0, or next to it, in every trace. Fill in that "
                "header word, or pick windows by another, such as trace; or give one --window for all."
            )
        if self._pick_check:
            self._pick_check.finish()
        if (lengths := self._account.range_of(_LENGTH)) and lengths[1] < self._counted_stop:
            self._account.warn_of_input(ends_late(self._counted_stop))
