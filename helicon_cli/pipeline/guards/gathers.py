"""Guards on work across traces: whether the gathers are the ones that were meant."""

from itertools import product
from typing import NamedTuple

import numpy as np

from ...account import Account
from ...filters.panels import PanelFunction
from ...kernels import Integers
from ...traces.block import Block
from ...traces.headers.words import PLACE, Word
from ..steps.stage import Mask, Scope, Traces

GATHER_SIZE = "the traces in a gather"
_OUTER_WORDS, _INNER_WORDS = ("fldr", "cdp", "iline"), ("tracf", "offset", "xline")
"""The words that usually number gathers, and those that usually run through each gather."""
_TIME_WORDS = "delrt", "ns"
"""These keep apart traces that cannot be filtered together, but say nothing of shots."""


class FittedPanels(NamedTuple):
    """What these guards are shown of a step."""

    function: PanelFunction
    traces: Traces
    scope: Scope
    account: Account


class GatherGuard:
    """Sees the blocks in order. What it finds goes into the account, since a cluster cuts a file between gathers."""

    def __init__(self, step: FittedPanels) -> None:
        self._headers, self._gather, self._account = step.traces.headers, step.scope.gather, step.account
        self._step = step

    @property
    def _widest(self) -> int:
        """The traces in the widest gather so far."""
        return int((self._account.range_of(GATHER_SIZE) or (0, 0))[1])

    def look(self, block: Block, is_live: Mask, numbers: Integers) -> None:
        """`numbers` has one for each live trace, and is the same for those of one gather."""

    def finish(self) -> None:
        """Gives the warning that is due after the last block."""


class EmptyWords(GatherGuard):
    """Notices a word of --gather that is not filled in."""

    def look(self, block: Block, is_live: Mask, numbers: Integers) -> None:
        for word in self._gather or ():
            self._account.track_range(f"--gather {word.name}", self._headers.values(word, block))

    def finish(self) -> None:
        for word in self._gather or ():
            if self._account.range_of(f"--gather {word.name}") == (0, 0) and word.name not in _TIME_WORDS:
                self._account.warn_of_input(
                    f"{word.name} is 0 in every trace, so it parts no gathers. Give --gather a header word that is "
                    "filled in, which `helicon info --ranges` lists; or --gather none for one panel."
                )


class Restarts(GatherGuard):
    """Notices a file of several gathers: a word that runs through a gather starts afresh where another changes."""

    def __init__(self, step: FittedPanels) -> None:
        super().__init__(step)
        self._given = [word.name for word in self._gather or ()]
        self._may_hold_several = self._gather != () and set(self._given) <= set(_TIME_WORDS) and self._headers.size
        self._ends: dict[str, Integers] = {}
        """For each outer word: the values at the first and the latest trace of its present run."""

    def look(self, block: Block, is_live: Mask, numbers: Integers) -> None:
        if not self._may_hold_several:
            return
        given = self._headers.keys([Word.named(name) for name in (*_OUTER_WORDS, PLACE, *_INNER_WORDS)], block)[is_live]
        for column, outer in enumerate(_OUTER_WORDS):
            values = np.vstack([self._ends.get(outer, given[[0, 0]]), given])
            runs = np.append(0, np.flatnonzero(np.diff(values[:, column])) + 1)
            self._ends[outer] = values[[runs[-1], -1]]
            first, last, new = (values[rows, len(_OUTER_WORDS) :] for rows in (runs[:-1], runs[1:] - 1, runs[1:]))
            self._account.add_up(f"runs of {outer}", int(np.count_nonzero(first[:, 0] != last[:, 0])))
            restarts = np.count_nonzero(np.abs(new - first) < np.abs(new - last), axis=0)[1:]
            for inner, count in zip(_INNER_WORDS, restarts.tolist(), strict=True):
                self._account.add_up(f"runs of {outer} that restart {inner}", count)

    def finish(self) -> None:
        """A word that merely wobbles goes back now and then, and one that runs through gathers nearly always."""
        total = self._account.total
        for outer, inner in product(_OUTER_WORDS, _INNER_WORDS):
            if total(f"runs of {outer} that restart {inner}") > 0.6 * total(f"runs of {outer}"):
                finding = "the file is taken as one panel"
                cure = f"Set --gather {outer}; or --gather none, if one panel is meant."
                if self._given:
                    finding, cure = f"{outer} parts no gathers", f"Set --gather {','.join([outer, *self._given])}."
                return self._account.warn_of_input(
                    f"{inner} starts afresh where {outer} changes, but {finding}, so each gather leaks into the next. "
                    + cure
                )
