"""Several steps as one."""

from collections.abc import Sequence
from functools import reduce

from ...account import Account
from ...errors import HeliconError, UsageError, about
from ...filters.stability.chains import check_noise
from ...traces.block import Block
from .stage import Fitted, Needs, Stage, Traces
from .step import Scope, Step, StepOptions

_EVERY_ERROR = (HeliconError,)


class Chain(Step):
    def __init__(self, steps: Sequence[Step], common: StepOptions, names: Sequence[str] = ()) -> None:
        self.crosses_traces = any(step.crosses_traces for step in steps)
        super().__init__(common, reduce(Needs.union, (step.needs for step in steps), Needs()))
        self._steps = dict(zip(names or [f"step {number}" for number in range(1, len(steps) + 1)], steps, strict=True))
        self.files = tuple(path for step in steps for path in step.files)
        self.runs_backward = any(step.runs_backward for step in steps)

    def copies_dead_traces(self, outer: Scope) -> bool:
        return bool(self._steps) and all(step.copies_dead_traces(outer) for step in self._steps.values())

    def _fit_inside(self, traces: Traces, account: Account, scope: Scope) -> Fitted:
        inner = scope._replace(kept=0, may_cancel=any(step.is_product for step in self._steps.values()))
        stages: list[Stage] = []
        for name, step in self._steps.items():
            with about(name, _EVERY_ERROR):
                fitted, traces = step.fit(traces, account.of_step(name), inner)
                joining = [stage.name for stage in fitted if stage.joins_traces]
                if self.runs_backward and not step.runs_backward and joining:
                    raise UsageError(
                        f"{joining[0]} runs from the first trace to the last, and adjoint-deconvolve on the helix "
                        "the other way, so they cannot share a chain. Pipe one command into the other."
                    )
            stages += [stage if stage.joins_traces else _Named(stage, name) for stage in fitted]
        if inner.may_cancel and traces.total != 0:
            stages.append(_NoiseCheck(traces, account))
        return Fitted(stages, traces)


class _Named(Stage):
    """Puts the step's name in front of its errors."""

    def __init__(self, stage: Stage, name: str) -> None:
        self._stage, self._name = stage, name
        self.allows_padding, self.samples_held = stage.allows_padding, stage.samples_held

    def apply(self, block: Block) -> None:
        with about(self._name, _EVERY_ERROR):
            self._stage.apply(block)

    def finish(self) -> None:
        with about(self._name, _EVERY_ERROR):
            self._stage.finish()


class _NoiseCheck(Stage):
    """Judges the noise that the exact operators add: before the first byte, and again if longer traces came."""

    allows_padding = True

    def __init__(self, traces: Traces, account: Account) -> None:
        self._traces, self._account = traces, account
        self._lengths: list[int] = []
        self.finish()

    def finish(self) -> None:
        exact_operators = [link() for link in self._traces.exact_operators]
        if self._lengths != (lengths := [link.samples for link in exact_operators]):
            self._lengths = lengths
            if warning := check_noise(exact_operators, self._traces.precision):
                self._account.warn(warning, "noise")
