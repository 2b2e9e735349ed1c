"""--where: works on some traces, and copies the others."""

from ...account import Account
from ...traces.block import Block
from ...traces.headers.words import Condition, Headers, meets_conditions
from .stage import Stage

CHOSEN, LEFT_OUT = "chosen by --where", "left out by --where"


class Where(Stage):
    def __init__(self, conditions: tuple[Condition, ...], stages: list[Stage], headers: Headers, account: Account):
        self._conditions, self._stages, self._headers, self._account = conditions, stages, headers, account
        for condition in conditions:
            headers.check(condition.word)

    def apply(self, block: Block) -> None:
        chosen = meets_conditions(self._conditions, block, self._headers)
        self._account.count(CHOSEN, block.indices[chosen])
        self._account.count(LEFT_OUT, block.indices[~chosen])
        if self._stages and chosen.any():
            part = block if chosen.all() else block.only(chosen)
            for stage in self._stages:
                stage.apply(part)
            if part is not block:
                block.samples[chosen] = part.samples

    def finish(self) -> None:
        if self._account.counted(CHOSEN):
            for stage in self._stages:
                stage.finish()
        elif self._account.counted(LEFT_OUT):
            self._account.warn_of_input(
                "no trace meets --where, so none was changed. `helicon info --ranges` shows the values in use."
            )
