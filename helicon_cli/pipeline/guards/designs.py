"""Guards on a design: picks that miss the data, and a match of traces that are not alike."""

import numpy as np

from ...account import Account
from ...filters.design.window import Picks
from ...traces.block import Block
from ...traces.headers.words import Headers, Word, is_auxiliary, scalar_of
from ..steps.stage import Mask

_IN_PATCHES = "To take out a model of noise, use `helicon subtract --adaptive`, which matches it in patches."
_PICKED_WORD, _ITS_SCALAR = "the word of the picks", "that word's scalar"
_FAR_LESS_NEAR = "the traces that miss the picks by far, less the others"


class PickCheck:
    """Notices when most traces get the same pick, as with picks in metres on headers in centimetres."""

    def __init__(self, picks: Picks, headers: Headers, account: Account) -> None:
        self._picks, self._headers, self._account, self._word = picks, headers, account, Word.named(picks.word)
        headers.check(self._word)
        self._scalar = scalar_of(self._word)
        self._first, self._last = picks.values[[0, -1]]

    def look(self, block: Block, may_warn: Mask) -> None:
        is_live = may_warn & block.samples.any(axis=1) & ~is_auxiliary(self._headers.trace_codes(block))
        values = self._headers.values(self._word, block)[is_live]
        self._account.track_range(_PICKED_WORD, values)
        if self._scalar and self._headers.has(self._scalar):
            scalars = self._headers.values(self._scalar, block)[is_live]
            self._account.track_range(_ITS_SCALAR, np.where(np.abs(scalars) > 1, scalars, 1))
        margin = (0.5 if self._scalar else 10) * (self._last - self._first)
        is_far = (values < self._first - margin) | (values > self._last + margin)
        self._account.add_up(_FAR_LESS_NEAR, 2 * int(is_far.sum()) - len(values))

    def finish(self) -> None:
        picks, values = self._picks, self._account.range_of(_PICKED_WORD)
        if values == (0, 0):
            return self._account.warn_of_input(
                f"--windows gives every trace the same pick, since {picks.word} is 0 in every trace. Fill in that "
                "header word, or pick by another, such as trace; or give one --window or --gap for all."
            )
        if not values or len(picks.values) == 1:
            return
        ranges = (
            f"{picks.word} runs from {self._first:.10g} to {self._last:.10g} in {picks.name}, and from {values[0]} to "
            f"{values[1]} in the headers"
        )
        if not self._scalar:
            if self._account.total(_FAR_LESS_NEAR) > 0:
                self._account.warn_of_input(
                    f"most traces get the first or the last pick, since {ranges}. Write the picks in the header's own "
                    "unit, with no mark between thousands; or add a pick that covers the data."
                )
            return
        name, (least, greatest) = self._scalar.name, self._account.range_of(_ITS_SCALAR) or (1, 1)
        ranges += f", where {name}"
        all_miss = least != 1 and (values[0] > self._last or values[1] < self._first)
        if least != greatest:
            self._account.warn_of_input(
                f"the traces count {picks.word} in different units: {ranges} runs from {least} to {greatest}. Picks "
                f"are in the header's own numbers, so give each scalar its own step and picks, by --where {name}=..."
            )
        elif all_miss or self._account.total(_FAR_LESS_NEAR) > 0:
            self._account.warn_of_input(
                f"most traces get the first or the last pick, since {ranges} is {least}. Picks are in the header's own "
                "numbers, with no scalar applied. Write them so, or add a pick that covers the data."
            )


def check_misfit(misfit: float, is_believed: bool, account: Account) -> None:
    """A user who has set --per or a window may well expect a poor match, but not none at all."""
    if misfit > 0.99:
        account.warn_of_input(
            f"the matching filter leaves a misfit of {misfit:.1%}, so it achieves next to nothing. Check that the "
            "traces are in the same order in both files, and that --lags covers the shift between them. " + _IN_PATCHES
        )
    elif misfit > 0.9 and not is_believed:
        account.warn_of_input(
            f"the matching filter leaves a misfit of {misfit:.1%}, so it does little but scale the traces down. They "
            "may not be the same ones in both files, or in the same order. If they are, give a --window where they "
            f"are alike. {_IN_PATCHES}"
        )
