"""The four operators as a process."""

from collections.abc import Callable, Iterator

from ..errors import DataError, UnstableFilterError, UsageError, warn
from ..filters.matrix import band_of, crosses_lines
from ..filters.operator import Operator
from ..filters.stability import Stability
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
        shape = self._helix_shape(terms, reader) if terms.helix else (reader.first_length or 1, None, None)
        try:
            self._judge(interval, (1, None, None) if reader.is_empty and not terms.helix else shape)
        except UnstableFilterError:
            # A helix of unknown length was assumed to be long. A short pipe deserves the verdict of its file.
            left = reader.source.available(_SHORT_PIPE) if terms.helix and shape[2] is None else _SHORT_PIPE
            if left == _SHORT_PIPE:
                raise
            self._judge(interval, (*shape[:2], max(left // reader.layout.trace_bytes(shape[0]), 1)))

        band = band_of(terms, *shape[:2], adjoint=self.operator.adjoint)
        plan: Plan
        if terms.helix:
            plan = HelixPlan(self.operator, band, reader)
        else:
            plan = _TracePlan(
                self.operator, band, shape[0], lambda samples: self._judge(interval, (samples, None, None))
            )
        plan.makes_complex = terms.coefficients.dtype.kind == "c"
        return plan

    def _helix_shape(self, terms: Terms, reader: TraceReader) -> Shape:
        traces, per_line = reader.count_by_size(), self._traces_per_line
        if crosses_lines(terms) and per_line is None:
            from ..traces.geometry import find_geometry

            if (geometry := find_geometry(reader, verify=True)) is None:
                raise DataError(
                    "the filter has a line_lag, but "
                    + ("a pipe shows no geometry" if reader.source.size is None else "the traces are no regular cube")
                    + " (by the line numbers at bytes 189 and 193). Set --traces-per-line; if lines differ in "
                    "length, first pad them with dead traces."
                )
            per_line = geometry.traces_per_line
        return reader.first_length or 1, per_line, traces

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
