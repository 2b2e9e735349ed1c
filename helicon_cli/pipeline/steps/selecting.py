"""--where: works on some traces, and passes the others."""

from ...traces.block import Block
from ...traces.headers.words import Condition, meeting
from .stage import Stage, Traces


class Where(Stage):
    def __init__(self, conditions: tuple[Condition, ...], stages: list[Stage], traces: Traces) -> None:
        self._conditions, self._stages, self._traces = conditions, stages, traces
        for condition in conditions:
            condition.word.check(traces.reader.layout)

    def apply(self, block: Block) -> None:
        chosen = meeting(self._conditions, block, self._traces.reader.layout)
        if chosen.any():
            self._traces.note("chosen")
            part = block if chosen.all() else block.only(chosen)
            for stage in self._stages:
                stage.apply(part)
            if part is not block:
                block.samples[chosen] = part.samples

    def finish(self) -> None:
        if self._traces.noted("chosen"):
            for stage in self._stages:
                stage.finish()
        elif not (reader := self._traces.reader).is_empty:
            self._traces.note("none chosen", f"{reader.source.name}: no trace meets --where, so none was changed.")
