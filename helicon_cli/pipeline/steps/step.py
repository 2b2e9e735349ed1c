"""What all steps have in common."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from ...errors import UsageError
from ...traces.headers.words import Condition
from ...traces.options import MOST_SAMPLES
from ...units import Duration
from .stage import Fitted, Traces
from .trimming import Cut, NoteMutes, Pad, RestoreMutes, ToComplex


class Common(NamedTuple):
    """The options that every step has."""

    where: tuple[Condition, ...] = ()
    keep_mute: bool = False
    output_length: Duration | None = None


class Step(ABC):
    """What to do to traces, as a value that can be sent to another machine."""

    files: tuple[str, ...] = ()
    """What it was read from, which no output may replace."""
    runs_backward = False
    """It needs the blocks from the last to the first."""

    def __init__(self, common: Common) -> None:
        self._common = common

    @abstractmethod
    def _fit_work(self, traces: Traces) -> Fitted:
        """The step's own work."""

    def fit(self, traces: Traces) -> Fitted:
        """Raises, before anything is written, if the step cannot run on these traces."""
        length = self._length_for(traces)
        stages, leaving = self._fit_work(traces._replace(samples=max(traces.samples, length), kept=length))
        if where := traces.where + self._common.where:
            if any(stage.joins_traces for stage in stages):
                raise UsageError("the helix joins all traces, so --where cannot leave any out.")
            from .selecting import Where

            stages = [Where(where, stages, traces)]
        if leaving.is_complex and not traces.is_complex:
            stages = [ToComplex(), *stages]
        if length:  # padding comes first, so that it keeps the tail of a convolution
            stages = [Pad(length), *stages, *[Pad(length)] * leaving.all_cut, Cut(length)]  # a step within may have cut
            leaving = leaving._replace(samples=length, all_cut=True)
            traces.reader.longest_result = max(traces.reader.longest_result, length)
        if self._common.keep_mute:
            stages = [NoteMutes(), *stages, RestoreMutes()]
        return Fitted(stages, leaving)

    def _length_for(self, traces: Traces) -> int:
        if (wanted := self._common.output_length) is None:
            return 0
        length = wanted.nearest(traces.reader.interval() if wanted.in_seconds else None, "--output-length")
        if not 0 < length <= MOST_SAMPLES:
            raise UsageError(f"--output-length {wanted} must be from one sample to the limit of 100 million.")
        return length


class Copying(Step):
    def _fit_work(self, traces: Traces) -> Fitted:
        return Fitted([], traces)
