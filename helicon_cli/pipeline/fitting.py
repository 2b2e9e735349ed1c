"""Describes an open file's traces, so that a step or a design can be fitted to them without seeing the file."""

from collections.abc import Callable
from typing import TypeVar

from ..account import Account
from ..errors import ShortTraceError, UnstableFilterError
from ..filters.stability.verdict import Precision
from ..traces.counting import count_by_size, peek_headers
from ..traces.geometry import traces_per_line
from ..traces.reader import TraceReader
from .steps.stage import Needs, Traces

Result = TypeVar("Result")


def describe(reader: TraceReader, total: int | None, per_line: int | None = None) -> Traces:
    layout = reader.layout
    return Traces(
        reader.first_length,
        layout.sample_type.is_complex,
        Precision.of(layout.sample_type.name),
        layout.time,
        reader.headers,
        may_vary=not layout.fixed_length,
        total=0 if reader.is_empty else total,
        traces_per_line=per_line,
        stated_samples=layout.samples,
        traces_per_gather=layout.traces_per_line,
    )


def fit_to_file(
    fit: Callable[[Traces, Account], Result], needs: Needs, reader: TraceReader, second: Traces | None = None
) -> Result:
    total = count_by_size(reader) if needs.total and not reader.is_empty else None
    traces = describe(reader, total, traces_per_line(reader) if needs.lines else None)._replace(second=second)
    try:
        return fit(traces, reader.account)
    except ShortTraceError:
        if not traces.may_vary:
            raise
    except UnstableFilterError:
        # The first trace may not be meant. And a helix of unknown length is taken to be long, but may be a short pipe.
        if not (traces.may_vary and needs.may_skip_first_trace) and not (needs.total and traces.total is None):
            raise
    first_headers, is_all = peek_headers(reader)
    total = len(first_headers.records) if is_all else traces.total
    return fit(traces._replace(first_headers=first_headers, total=total), reader.account)
