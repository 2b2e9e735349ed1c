"""What all steps have in common."""

from abc import ABC, abstractmethod
from functools import partial
from typing import NamedTuple, get_args

import numpy as np

from ...account import Account, warn
from ...errors import UsageError, check_choice
from ...traces.headers.fields import TRACE_SAMPLES
from ...traces.headers.words import Condition, chooses_by_trid
from ...traces.options import MOST_SAMPLES
from ...units import Duration
from ..guards.earlier import EarlierSteps
from ..guards.offsets import count_auxiliary_pulses
from .detrending import Trend, detrend
from .selecting import Where
from .stage import Applying, Fitted, Gather, Needs, Scope, Traces, junctions
from .trimming import Resize, note_mutes, restore_mutes, to_complex


class StepOptions(NamedTuple):
    """The options that every step has."""

    where: tuple[Condition, ...] = ()
    keep_mute: bool = False
    output_length: Duration | None = None
    detrend: Trend | None = None
    gather: Gather | None = None


Common = StepOptions  # as the pickles of releases 1.1.0 and 1.2.0 call it


class Step(ABC):
    """What to do to traces, as a value that can be sent to another machine."""

    files: tuple[str, ...] = ()
    """The files that the step was read from, which no output may replace."""
    other_inputs: tuple[str, ...] = ()
    """The path of a second input, if the step has one. The runner opens it, and gives each block its `partner`."""
    runs_backward = False
    """The step needs the blocks from the last to the first."""
    is_product = False
    """The step multiplies by a filter, as `filter` and `adjoint-filter` do."""
    crosses_traces = False
    """A trace's result depends on other traces, so --gather matters."""
    heeds_where = True
    """False for a chain, whose steps heed --where, and for resampling, which changes every trace."""
    new_interval: float | None = None
    """The sample interval that the step gives the traces, if it resamples them."""

    corrections: tuple[str, ...] = ()
    """What has changed in the step's result since a release that wrote records. It is part of the fingerprint."""

    def __init__(self, common: StepOptions, needs: Needs) -> None:
        if common.gather is not None and not self.crosses_traces:
            warn("--gather has no effect, since this works on one trace at a time. Leave it out.")
        check_choice(common.detrend, get_args(Trend), "detrend")
        self._common = common
        is_timed = bool(common.output_length and common.output_length.in_seconds)
        self.needs = needs.union(Needs(interval=is_timed, may_skip_first_trace=bool(common.where)))

    def fit(self, traces: Traces, account: Account, outer: Scope | None = None) -> Fitted:
        """Raises, before anything is written, if the step cannot run on these traces."""
        length, outer = self._length_for(traces), outer or Scope(EarlierSteps())
        where = tuple(one._replace(seen_as=traces.rewritten.get(one.word.field)) for one in self._common.where)
        scope = outer._replace(where=outer.where + where, kept=length, gather=self._gather(outer))
        if trend := self._common.detrend:
            scope.earlier.has_detrend = True
        # Padding comes first, so that it keeps the tail of a convolution. But resampling has to see a trace's true end.
        padded = 0 if self.new_interval else length
        own_stages = self._among_chosen if self.heeds_where else self._stages
        stages, leaving = own_stages(traces.padded_to(padded), account, scope)
        if length:
            stages = [Resize(padded, cuts=False), *stages, Resize(length, cuts=True)]
            leaving = leaving._replace(samples=length, stated_samples=length, may_vary=False, has_set_length=True)
            leaving = leaving.rewriting(TRACE_SAMPLES, partial(np.full_like, fill_value=length))
        if trend in ("mean", "linear"):
            skips_dead = self.copies_dead_traces(scope)
            stages = [Applying(partial(detrend, trend, scope.where, traces.headers, skips_dead)), *stages]
            if not chooses_by_trid(scope.where):
                stages = [Applying(partial(count_auxiliary_pulses, scope.where, traces.headers, account)), *stages]
        if self._common.keep_mute:
            stages = [Applying(note_mutes), *stages, Applying(restore_mutes)]
        return Fitted(stages, leaving)

    def _gather(self, outer: Scope) -> Gather | None:
        return outer.gather if self._common.gather is None else self._common.gather

    def copies_dead_traces(self, outer: Scope) -> bool:
        """Whether dead and dummy traces leave the step unchanged. If so, --detrend leaves them alone too."""
        return False

    @abstractmethod
    def _stages(self, traces: Traces, account: Account, scope: Scope) -> Fitted:
        """The step's own work. `fit` puts the stages of the options that every step has around it."""

    def _among_chosen(self, traces: Traces, account: Account, scope: Scope) -> Fitted:
        """The step's own work on the traces that --where chooses. The others are copied."""
        stages, leaving = self._stages(traces.among(scope.where), account, scope)
        joining = junctions(stages)
        if scope.where and joining and joining[0].gather is None:
            raise UsageError(f"{joining[0].name} joins all traces, so --where cannot leave any out.")
        if scope.where and joining:
            stages = [Where(scope.where, [], traces.headers, account), *stages]  # only to count the traces
        elif scope.where:
            stages = [Where(scope.where, stages, traces.headers, account)]
        if leaving.is_complex and not traces.is_complex:
            stages = [Applying(to_complex), *stages]
        return Fitted(stages, leaving._replace(samples=traces.samples))

    def _length_for(self, traces: Traces) -> int:
        if (wanted := self._common.output_length) is None:
            return 0
        length = wanted.nearest(self.new_interval or traces.time.interval, "--output-length")
        if not 0 < length <= MOST_SAMPLES:
            raise UsageError(f"--output-length {wanted} must be from one sample to the limit of 100 million.")
        return length


class Copying(Step):
    def __init__(self, common: StepOptions) -> None:
        super().__init__(common, Needs())

    def _stages(self, traces: Traces, account: Account, scope: Scope) -> Fitted:
        return Fitted([Applying(lambda block: account.count("copied", block.indices), allows_padding=True)], traces)
