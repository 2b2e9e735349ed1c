"""Several steps as one."""

from collections.abc import Sequence

from ...errors import HeliconError, UsageError, about
from ...filters.stability.chains import check_rounding
from ...filters.stability.verdict import Link
from ...traces.block import Block
from .stage import Fitted, Stage, Traces
from .step import Common, Step

_ALL = (HeliconError,)


class Chain(Step):
    def __init__(self, steps: Sequence[Step], common: Common, names: Sequence[str] = ()) -> None:
        super().__init__(common._replace(where=()))
        self._where = common.where
        self._steps = dict(zip(names or [f"step {number}" for number in range(1, len(steps) + 1)], steps, strict=True))
        self.files = tuple(path for step in steps for path in step.files)
        self.runs_backward = any(step.runs_backward for step in steps)

    def _fit_work(self, traces: Traces) -> Fitted:
        stages: list[Stage] = []
        links: list[Link] = []
        leaving = traces._replace(where=self._where, links=links)
        for name, step in self._steps.items():
            with about(name, _ALL):
                fitted, leaving = step.fit(leaving._replace(step=name))
                if self.runs_backward and not step.runs_backward and any(stage.joins_traces for stage in fitted):
                    raise UsageError(
                        "a helix step runs from the first trace to the last, and adjoint-deconvolve on the helix "
                        "the other way, so they cannot share a chain. Pipe one command into the other."
                    )
            stages += [stage if stage.joins_traces else _Named(stage, name) for stage in fitted]
        if not traces.reader.is_empty and (warning := check_rounding(links, traces.samples, traces.precision)):
            traces.note("rounding", warning)
        return Fitted(stages, leaving._replace(step=traces.step, where=traces.where, links=traces.links))


class _Named(Stage):
    """Puts the step's name in front of its errors."""

    def __init__(self, stage: Stage, name: str) -> None:
        self._stage, self._name, self.bears_padding = stage, name, stage.bears_padding

    def apply(self, block: Block) -> None:
        with about(self._name, _ALL):
            self._stage.apply(block)

    def finish(self) -> None:
        self._stage.finish()
