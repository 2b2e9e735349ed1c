"""Several steps as one."""

from collections.abc import Sequence
from functools import reduce

from ...account import Account
from ...errors import HeliconError, UsageError, about
from ...traces.block import Block
from ..guards.chains import NoiseCheck
from .stage import Fitted, Junction, Needs, Scope, Stage, Traces, junctions
from .step import Step, StepOptions
from .trimming import Resize

_EVERY_ERROR = (HeliconError,)


class Chain(Step):
    heeds_where = False

    def __init__(self, steps: Sequence[Step], common: StepOptions, names: Sequence[str] = ()) -> None:
        self.crosses_traces = any(step.crosses_traces for step in steps)
        super().__init__(common, reduce(Needs.union, (step.needs for step in steps), Needs()))
        self._steps = dict(zip(names or [f"step {number}" for number in range(1, len(steps) + 1)], steps, strict=True))
        self.files = tuple(path for step in steps for path in step.files)
        self.corrections = tuple(correction for step in steps for correction in step.corrections)
        self.runs_backward = any(step.runs_backward for step in steps)
        self.new_interval = next(filter(None, (step.new_interval for step in reversed(steps))), None)

    def copies_dead_traces(self, outer: Scope) -> bool:
        return bool(self._steps) and all(step.copies_dead_traces(outer) for step in self._steps.values())

    def _stages(self, traces: Traces, account: Account, scope: Scope) -> Fitted:
        inner = scope._replace(kept=0)
        scope.earlier.may_cancel = any(step.is_product for step in self._steps.values())
        stages: list[Stage] = []
        last_resampling = next((name for name in reversed(self._steps) if self._steps[name].new_interval), None)
        for name, step in self._steps.items():
            if step.new_interval:  # no filter cancels one at another interval
                stages += _noise_check(traces, scope, account)
            with about(name, _EVERY_ERROR):
                fitted, traces = step.fit(traces, account.of_step(name), inner)
                if self.runs_backward and not step.runs_backward and (joining := junctions(fitted)):
                    raise UsageError(
                        f"{joining[0].name} runs from the first trace to the last, and adjoint-deconvolve on the helix "
                        "the other way, so they cannot share a chain. Pipe one command into the other."
                    )
            stages += [stage if isinstance(stage, Junction) else _Named(stage, name) for stage in fitted]
            if scope.kept and name == last_resampling:
                stages, traces = [*stages, Resize(scope.kept, cuts=False)], traces.padded_to(scope.kept)
        return Fitted(stages + _noise_check(traces, scope, account), traces)


def _noise_check(traces: Traces, scope: Scope, account: Account) -> list[Stage]:
    return [NoiseCheck(traces, scope, account)] if scope.earlier.exact_operators and traces.total != 0 else []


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
