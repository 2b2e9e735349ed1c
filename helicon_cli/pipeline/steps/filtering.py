"""The four operators as a step."""

from collections.abc import Callable, Hashable
from functools import lru_cache, partial
from typing import TYPE_CHECKING

import numpy as np

from ...errors import UsageError
from ...filters.passes.operator import Operation
from ...filters.passes.sweep import Pass, Sweep
from ...filters.stability.verdict import DOUBLE, Link, Precision, Stability
from ...filters.terms import Terms
from ...filters.written.source import FilterSource
from ...traces.block import Block
from .memo import Memo
from .stage import Fitted, Stage, Traces
from .step import Common, Step

if TYPE_CHECKING:
    from ...filters.members import Members


class Filtering(Step):
    """In a batch of like files the filter is read, judged and factored once."""

    def __init__(
        self,
        source: FilterSource,
        operation: Operation,
        common: Common,
        allow_unstable: bool = False,
        traces_per_line: int | None = None,
    ) -> None:
        super().__init__(common)
        if traces_per_line is not None and traces_per_line < 1:
            raise UsageError(f"--traces-per-line must be 1 or more, not {traces_per_line}.")
        operation.check(source.on_helix)
        self.files = source.files
        self.runs_backward = source.on_helix and operation.operator.inverse and operation.operator.adjoint
        self._source, self._operation = source, operation
        self._allow_unstable, self._traces_per_line = allow_unstable, traces_per_line
        self._terms: Memo[Terms] = Memo()
        self._members: Memo[Members] = Memo()
        self._passes: Memo[list[Pass]] = Memo()
        self._verdicts: Memo[str | None] = Memo()
        if not source.uses_interval:  # report a fault now, rather than after waiting for input
            self._terms_at(None)

    def _terms_at(self, interval: float | None) -> Terms:
        return self._terms.get(interval, lambda: self._source.terms(interval))

    def _fit_work(self, traces: Traces) -> Fitted:
        interval = traces.reader.interval() if self._source.uses_interval else None
        terms = self._terms_at(interval)
        samples = 1 if traces.reader.is_empty else traces.samples  # an empty file's length is only its header's word
        stages: list[Stage]
        if terms.helix:
            from .helix import HelixStage

            judge = partial(self._judge, traces, interval, traces.precision)
            stages = [HelixStage(terms, self._operation.operator, traces, self._traces_per_line, judge)]
        elif terms.keys is not None:
            stages = self._by_word(traces, interval, samples)
        else:
            precision = traces.precision
            if traces.links is not None and not self._operation.prewhitening:
                traces.links.append(Link(traces.step, terms, self._operation))
                precision = DOUBLE
            longer = _ForLongerTraces(samples, partial(self._judge, traces, interval, precision))
            passes = partial(self._passes_for, interval, traces.kept)
            passes(samples)  # whatever cannot be done is refused before the first byte
            stages = [_Sweeping(longer, passes, self._operation.is_one_sweep(len(terms.lags)))]
        return Fitted(stages, traces._replace(is_complex=traces.is_complex or terms.coefficients.dtype.kind == "c"))

    def _by_word(self, traces: Traces, interval: float | None, samples: int) -> list[Stage]:
        from ...filters.members import Members
        from ...filters.stability.tables import check_members
        from .by_word import ByWordStage

        members = self._members.get(interval, lambda: Members(self._terms_at(interval)))
        operation, (inverse, adjoint) = (
            self._operation,
            (self._operation.operator.inverse, self._operation.operator.adjoint),
        )
        is_plain = members.terms.starts is None and operation.is_one_sweep(members.most_terms)

        def judge(length: int) -> None:
            verdict = partial(check_members, members, length, self._allow_unstable, traces.precision)
            self._heed((interval, length, traces.precision), verdict, traces)

        def passes(length: int, number: int) -> list[Pass]:
            if is_plain and not (inverse and members.band(number).lead):
                return [Sweep(members.band(number, adjoint), inverse, adjoint)]
            return self._remembered(
                (interval, length, number), lambda: operation.sweeps(members.member(number), length)
            )

        if not is_plain:  # the longest filter is the one that may pass the limit
            passes(samples, max(range(len(members.values)), key=lambda n: np.ptp(np.append(members.band(n).lags, 0))))
        return [ByWordStage(members, traces.reader.layout, _ForLongerTraces(samples, judge), passes)]

    def _judge(
        self,
        traces: Traces,
        interval: float | None,
        precision: Precision,
        samples: int,
        per_line: int | None = None,
        count: int | None = None,
    ) -> None:
        def verdict() -> str | None:
            return Stability(self._terms_at(interval), samples, per_line, count).check(self._allow_unstable, precision)

        self._heed((interval, samples, per_line, count, precision), verdict, traces)

    def _heed(self, case: Hashable, verdict: Callable[[], str | None], traces: Traces) -> None:
        if self._operation.is_recursion and (warning := self._verdicts.get(case, verdict)):
            traces.note("stability", warning)

    def _passes_for(self, interval: float | None, kept: int, samples: int) -> list[Pass]:
        make = partial(self._operation.sweeps, self._terms_at(interval), samples, kept=kept)
        return self._remembered((interval, samples, kept), make)

    def _remembered(self, case: Hashable, make: Callable[[], list[Pass]]) -> list[Pass]:
        return self._passes.get(case, make, lambda made: sum(one.nbytes for one in made))


class _ForLongerTraces:
    """Judges before the first byte, and again for a longer trace, which gives an inverse more room to grow."""

    def __init__(self, samples: int, judge: Callable[[int], None]) -> None:
        self._judged, self._judge = samples, judge
        judge(samples)

    def __call__(self, samples: int) -> None:
        if samples > self._judged:
            self._judge(samples)
            self._judged = samples


class _Sweeping(Stage):
    def __init__(self, judge: Callable[[int], None], passes: Callable[[int], list[Pass]], is_one_sweep: bool) -> None:
        self._judge, self._passes, self.bears_padding = judge, lru_cache(1)(passes), is_one_sweep

    def apply(self, block: Block) -> None:
        self._judge(block.samples.shape[1])
        for sweep in self._passes(block.samples.shape[1]):
            sweep(block.samples)
        block.clear_padding()
