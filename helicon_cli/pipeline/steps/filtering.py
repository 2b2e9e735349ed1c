"""The four operators as a step."""

from collections.abc import Callable

from ...errors import UsageError
from ...filters.operator import Operation
from ...filters.source import FilterSource
from ...filters.stability.verdict import Stability
from ...filters.sweep import Pass
from ...filters.terms import Terms
from ...traces.block import Block
from .memo import Memo
from .stage import Fitted, Stage, Traces
from .step import Common, Step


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
        self._passes: Memo[list[Pass]] = Memo()
        self._verdicts: Memo[str | None] = Memo()
        if not source.uses_interval:  # report a fault now, rather than after waiting for input
            self._terms_at(None)

    def _terms_at(self, interval: float | None) -> Terms:
        return self._terms.get(interval, lambda: self._source.terms(interval))

    def _fit_work(self, traces: Traces) -> Fitted:
        interval = traces.reader.interval() if self._source.uses_interval else None
        terms = self._terms_at(interval)

        def judge(samples: int, per_line: int | None = None, count: int | None = None) -> None:
            def verdict() -> str | None:
                return Stability(terms, samples, per_line, count).check(self._allow_unstable, traces.precision)

            key = interval, samples, per_line, count, traces.precision
            if self._operation.is_recursion and (warning := self._verdicts.get(key, verdict)):
                traces.note("stability", warning)

        def passes(samples: int) -> list[Pass]:
            return self._passes.get(
                (interval, samples),
                lambda: self._operation.sweeps(terms, samples),
                lambda made: sum(one.nbytes for one in made),
            )

        stage: Stage
        if terms.helix:
            from .helix import HelixStage

            stage = HelixStage(terms, self._operation.operator, traces, self._traces_per_line, judge)
        else:  # the length of an empty file is only its header's word
            stage = _TraceStage(1 if traces.reader.is_empty else traces.samples, judge, passes)
        return Fitted([stage], traces._replace(is_complex=traces.is_complex or terms.coefficients.dtype.kind == "c"))


class _TraceStage(Stage):
    def __init__(self, samples: int, judge: Callable[[int], None], passes: Callable[[int], list[Pass]]) -> None:
        self._judged, self._judge, self._passes = samples, judge, passes
        judge(samples)
        passes(samples)

    def apply(self, block: Block) -> None:
        samples = block.samples.shape[1]
        if samples > self._judged:  # a longer trace gives an inverse more room to grow
            self._judge(samples)
            self._judged = samples
        for sweep in self._passes(samples):
            sweep(block.samples)
