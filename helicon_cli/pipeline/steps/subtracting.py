"""`subtract`: takes a second input's traces from the first's. They are paired by their place, dead ones too."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NoReturn

import numpy as np

from ...account import CHANGED, Account
from ...errors import DataError
from ...traces.block import Block
from ...traces.source import name_of
from ...units import ON_SAMPLE, same_interval, time_text
from .kinds import Kinds
from .stage import Applying, Fitted, Needs, Scope, Traces
from .step import Step, StepOptions

if TYPE_CHECKING:
    from ...filters.nonlinear.adaptive import AdaptiveSettings

_SAMPLES_FOR_A_TERM = 20


def unlike_files(first: Traces, second: Traces, name: str) -> Iterator[str]:
    """What keeps two inputs from pairing up, as far as it is known before they are read. `name` is the second's."""
    intervals = first.time.interval or 0, second.time.interval or 0
    if not same_interval(*intervals):
        own, other = (time_text(interval) if interval else "unknown (set --dt)" for interval in intervals)
        yield f"the sample interval is {own}, and in {name} {other}."
    if first.total is not None and second.total not in (None, first.total) and not first.may_vary:
        yield unlike_counts(first.total, second.total or 0, name)


def unlike_counts(own: int, other: int, name: str) -> str:
    return f"the count of traces is {own:,}, and in {name} {other:,}."


def unlike_traces(block: Block, first: Traces, second: Traces, name: str) -> Iterator[str]:
    """What keeps a block's traces from pairing up with their partners."""
    assert block.partner
    if block.length != block.partner.length:
        yield f"trace {block.first + 1:,} has the length {block.length:,}, and in {name} {block.partner.length:,}."
    own, other = first.headers.starts(block), second.headers.starts(block.partner)
    for row in np.flatnonzero(np.abs(own - other) > ON_SAMPLE * (first.time.interval or 0))[:1]:
        number = block.indices[row] + 1
        yield f"trace {number:,} starts at {time_text(own[row])}, and in {name} {time_text(other[row])}."


def refuse_pairing(finding: str) -> NoReturn:
    raise DataError(
        f"{finding} subtract pairs traces by their place, so give both files the same traces and times, as "
        "`helicon resample` and --output-length can."
    )


def refuse_unlike_counts(name: str, own: int, other: int) -> None:
    if own != other:
        refuse_pairing(unlike_counts(own, other, name))


class Subtraction(Step):
    def __init__(self, path: str, adaptive: "AdaptiveSettings | None", reject: bool, common: StepOptions) -> None:
        """`path` is the second input's. With `adaptive` settings, its traces are matched to the first's."""
        self.crosses_traces = bool(adaptive and adaptive.patch.traces > 1)
        super().__init__(common, Needs(interval=True, total=True))
        self.other_inputs, self.files = (path,), ("/dev/stdin" if path == "-" else path,)
        self._adaptive, self._reject = adaptive, reject

    def _stages(self, traces: Traces, account: Account, scope: Scope) -> Fitted:
        second, name = traces.second, name_of(self.other_inputs[0])
        assert second
        for finding in unlike_files(traces, second, name):
            refuse_pairing(finding)

        def check(block: Block) -> None:
            for finding in unlike_traces(block, traces, second, name):
                refuse_pairing(finding)

        @np.errstate(all="ignore")
        def subtract(block: Block) -> None:
            assert block.partner
            block.samples -= block.partner.samples
            block.may_be_nonfinite = block.may_be_nonfinite | bool(np.any(block.partner.may_be_nonfinite))
            account.count(CHANGED, block.indices)

        def clear_unusable_models(block: Block) -> None:
            assert block.partner
            kinds = Kinds.of(block.partner, second.headers, ())
            cure = "Set --nonfinite zero to use the rest of such a model."
            account.count(
                "with NaN or infinity in the model, which is left out", kinds.indices[kinds.damaged & ~kinds.dead], cure
            )
            block.partner.samples[~kinds.usable] = 0

        if not self._adaptive:
            leaving = traces._replace(is_complex=traces.is_complex or second.is_complex)
            return Fitted([Applying(check), Applying(subtract)], leaving)
        from ...filters.nonlinear.adaptive import AdaptiveSubtraction
        from .denoising import stage_of

        function = AdaptiveSubtraction(self._adaptive, traces.time.interval)
        stage = stage_of(function, self._reject, traces, account, scope)
        stage.samples_held = function.terms**2  # each trace's normal equations
        samples = min(function.patch_samples, traces.samples) * self._adaptive.patch.traces
        if samples < _SAMPLES_FOR_A_TERM * function.terms and traces.total != 0:
            account.warn(
                f"a patch has {samples:,} samples, under {_SAMPLES_FOR_A_TERM} for each of the filter's "
                f"{function.terms} terms. So the filter fits the signal too, and takes it out. Enlarge --patch, or "
                "shorten --adaptive."
            )
        return Fitted([Applying(check), Applying(clear_unusable_models), stage], traces)
