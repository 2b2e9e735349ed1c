"""The four operators as a process."""

from collections.abc import Callable, Iterator

from ..errors import DataError, UnstableFilterError, UsageError, warn
from ..filters.matrix import band_of, crosses_lines
from ..filters.operator import Operator
from ..filters.stability.verdict import Stability
from ..filters.terms import Terms
from ..kernels import Band, Numbers
from ..traces.block import Block
from ..traces.reader import TraceReader
from .helix import HelixPlan
from .job import Plan

Shape = tuple[int, int | None, int | None]
"""Samples in a trace and, on the helix, traces in a line and in the file."""
_SHORT_PIPE = 2**24


class Filtering:
    """It remembers its verdicts, so that a batch of like files is judged, and warned about, once."""

    def __init__(
        self,
        operator: Operator,
        terms_at: Callable[[float | None], Terms],
        *,
        helix: bool,
        allow_unstable: bool = False,
        traces_per_line: int | None = None,
    ) -> None:
        """`terms_at` gives the filter for a sample interval."""
        if traces_per_line is not None and traces_per_line < 1:
            raise UsageError(f"traces per line must be 1 or more, not {traces_per_line}.")
        self.operator = operator
        self.runs_backward = helix and operator is Operator.ADJOINT_DECONVOLVE
        self._terms_at = terms_at
        self._allow_unstable = allow_unstable
        self._traces_per_line = traces_per_line
        self._terms: dict[float | None, Terms] = {}
        self._judged: set[tuple[float | None, Shape]] = set()
        self._warned: set[float | None] = set()

    def plan(self, reader: TraceReader) -> Plan:
        interval = reader.layout.interval
        if interval not in self._terms:
            self._terms[interval] = self._terms_at(interval)
        terms = self._terms[interval]
        samples, adjoint = reader.first_length or 1, self.operator.adjoint

        def judge_length(length: int) -> None:
            self._judge(interval, (length, None, None))

        plan: Plan
        if terms.helix:
            per_line = self._line_length(terms, reader)
            self._judge_helix(reader, samples, per_line)
            plan = HelixPlan(self.operator, band_of(terms, samples, per_line, adjoint=adjoint), reader)
        else:
            judge_length(1 if reader.is_empty else samples)  # an empty file's length is only its header's word
            plan = _TracePlan(self.operator, band_of(terms, samples, adjoint=adjoint), samples, judge_length)
        plan.makes_complex = terms.coefficients.dtype.kind == "c"
        return plan

    def _line_length(self, terms: Terms, reader: TraceReader) -> int | None:
        if self._traces_per_line is not None or not crosses_lines(terms):
            return self._traces_per_line
        from ..traces.geometry import find_geometry

        if (geometry := find_geometry(reader, verify=True)) is None:
            raise DataError(
                "the filter has a line_lag, but "
                + ("a pipe shows no geometry" if reader.source.size is None else "the traces are no regular cube")
                + " (by the line numbers at bytes 189 and 193). Set --traces-per-line; if lines differ in "
                "length, first pad them with dead traces."
            )
        return geometry.traces_per_line

    def _judge_helix(self, reader: TraceReader, samples: int, per_line: int | None) -> None:
        """A helix of unknown length is taken to be long, but a short pipe deserves the verdict of its file."""
        interval, traces = reader.layout.interval, reader.count_by_size()
        try:
            self._judge(interval, (samples, per_line, traces))
        except UnstableFilterError:
            if traces is not None or (left := reader.source.available(_SHORT_PIPE)) == _SHORT_PIPE:
                raise
            self._judge(interval, (samples, per_line, max(left // reader.layout.trace_bytes(samples), 1)))

    def _judge(self, interval: float | None, shape: Shape) -> None:
        if not self.operator.inverse or (interval, shape) in self._judged:
            return
        warning = Stability(self._terms[interval], *shape).check(self._allow_unstable)
        self._judged.add((interval, shape))
        if warning and interval not in self._warned:
            self._warned.add(interval)
            warn(warning)


class _TracePlan(Plan):
    def __init__(self, operator: Operator, band: Band, judged: int, judge: Callable[[int], None]) -> None:
        self._operator, self._band = operator, band
        self._judged, self._judge = judged, judge

    def in_order(self, blocks: Iterator[Block]) -> Iterator[Block]:
        for block in blocks:
            if block.length > self._judged:  # a longer trace gives an inverse more room to grow
                self._judge(block.length)
                self._judged = block.length
            yield block

    def apply(self, block: Block, samples: Numbers) -> None:
        self._operator.apply(self._band, samples)
