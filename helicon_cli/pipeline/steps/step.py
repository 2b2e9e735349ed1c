"""What all steps have in common."""

from abc import ABC, abstractmethod
from typing import NamedTuple, get_args

from ...account import Account
from ...errors import UsageError, check_choice
from ...traces.block import Block
from ...traces.headers.words import Condition
from ...traces.options import MOST_SAMPLES
from ...units import Duration
from .detrending import Detrending, Trend
from .selecting import Where
from .stage import Fitted, Needs, Stage, Traces
from .trimming import NoteMutes, Resize, RestoreMutes, ToComplex


class Common(NamedTuple):
    """The options that every step has."""

    where: tuple[Condition, ...] = ()
    keep_mute: bool = False
    output_length: Duration | None = None
    detrend: Trend | None = None


class Scope(NamedTuple):
    """What is settled around a step's own work."""

    where: tuple[Condition, ...] = ()
    """Its own conditions, and those of its chain."""
    kept: int = 0
    """How many samples of the result are kept, if it is cut."""
    may_cancel: bool = False
    """Its chain has a filter that may take back the noise that an inverse adds, so the chain judges that."""


_ALONE = Scope()


class Step(ABC):
    """What to do to traces, as a value that can be sent to another machine."""

    files: tuple[str, ...] = ()
    """What it was read from, which no output may replace."""
    runs_backward = False
    """It needs the blocks from the last to the first."""
    is_product = False
    """It multiplies by a filter."""
    copies_dead_traces = False
    """Dead and dummy traces leave the step unchanged, so --detrend leaves them alone too."""

    def __init__(self, common: Common, needs: Needs) -> None:
        check_choice(common.detrend, get_args(Trend), "detrend")
        self._common = common
        is_timed = bool(common.output_length and common.output_length.in_seconds)
        self.needs = needs.union(Needs(interval=is_timed, choice=bool(common.where)))

    def fit(self, traces: Traces, account: Account, outer: Scope = _ALONE) -> Fitted:
        """Raises, before anything is written, if the step cannot run on these traces."""
        length = self._length_for(traces)
        scope = outer._replace(where=outer.where + self._common.where, kept=length)
        if trend := self._common.detrend:
            traces = traces._replace(is_detrended=True)
        stages, leaving = self._fit_inside(traces.padded_to(length), account, scope)
        if length:  # padding comes first, so that it keeps the tail of a convolution
            stages = [Resize(length, cuts=False), *stages, Resize(length, cuts=True)]
            leaving = leaving._replace(samples=length, may_vary=False, all_cut=True)
        if trend in ("mean", "linear"):
            stages = [Detrending(trend, scope.where, traces.headers, self.copies_dead_traces), *stages]
        if self._common.keep_mute:
            stages = [NoteMutes(), *stages, RestoreMutes()]
        return Fitted(stages, leaving)

    @abstractmethod
    def _fit_inside(self, traces: Traces, account: Account, scope: Scope) -> Fitted:
        """All but --output-length, --detrend and --keep-mute."""

    def _length_for(self, traces: Traces) -> int:
        if (wanted := self._common.output_length) is None:
            return 0
        length = wanted.nearest(traces.time.interval, "--output-length")
        if not 0 < length <= MOST_SAMPLES:
            raise UsageError(f"--output-length {wanted} must be from one sample to the limit of 100 million.")
        return length


class SingleStep(Step):
    """A step that is no chain."""

    @abstractmethod
    def _fit_work(self, traces: Traces, account: Account, scope: Scope) -> Fitted:
        """Its own work, on the traces that --where chooses."""

    def _fit_inside(self, traces: Traces, account: Account, scope: Scope) -> Fitted:
        stages, leaving = self._fit_work(traces.among(scope.where), account, scope)
        if scope.where:
            if any(stage.joins_traces for stage in stages):
                raise UsageError("the helix joins all traces, so --where cannot leave any out.")
            stages = [Where(scope.where, stages, traces.headers, account)]
        if leaving.is_complex and not traces.is_complex:
            stages = [ToComplex(), *stages]
        return Fitted(stages, leaving._replace(samples=traces.samples))


class Copying(SingleStep):
    def __init__(self, common: Common) -> None:
        super().__init__(common, Needs())

    def _fit_work(self, traces: Traces, account: Account, scope: Scope) -> Fitted:
        return Fitted([_Counting(account)], traces)


class _Counting(Stage):
    bears_padding = True

    def __init__(self, account: Account) -> None:
        self._account = account

    def apply(self, block: Block) -> None:
        self._account.count("copied", block.indices)
