"""The guard on picks that miss the data."""

from ...account import Account
from ...filters.design.windows import Picks
from ...traces.block import Block
from ...traces.headers.words import Headers, Word, scalar_of
from ..steps.stage import Mask

_PICKED_WORD, _ITS_SCALAR = "the word of the picks", "that word's scalar"


class PickCheck:
    """Notices when every trace gets the same pick, as with picks in metres on headers in centimetres."""

    def __init__(self, picks: Picks, headers: Headers, account: Account) -> None:
        self._picks, self._headers, self._account, self._word = picks, headers, account, Word.named(picks.word)
        headers.check(self._word)
        scalar = scalar_of(self._word)
        self._scalar = scalar if scalar and headers.has(scalar) else None

    def look(self, block: Block, may_warn: Mask) -> None:
        self._account.track_range(_PICKED_WORD, self._headers.values(self._word, block)[may_warn])
        if self._scalar:
            self._account.track_range(_ITS_SCALAR, self._headers.values(self._scalar, block)[may_warn])

    def finish(self) -> None:
        picks, values = self._picks, self._account.range_of(_PICKED_WORD)
        scalar = max(self._account.range_of(_ITS_SCALAR) or [0], key=abs)
        if values == (0, 0):
            self._account.warn_of_input(
                f"--windows gives every trace the same pick, since {picks.word} is 0 in every trace. Fill in that "
                "header word, or pick by another, such as trace; or give one --window or --gap for all."
            )
        elif values and self._scalar and abs(scalar) > 1 and len(picks.values) > 1:
            first, last = picks.values[[0, -1]]
            if values[0] > last or values[1] < first:
                self._account.warn_of_input(
                    f"every trace gets the same pick, since {picks.word} runs from {first:.10g} to {last:.10g} in "
                    f"{picks.name}, and from {values[0]} to {values[1]} in the headers, where {self._scalar.name} is "
                    f"{scalar}. Picks are in the header's own numbers, with no scalar applied. Write them so, or add "
                    "a pick that covers the data."
                )
