"""A filter with the shape of the data that it is to be judged on, for the commands that read no data."""

from typing import NamedTuple

from ...errors import UsageError
from ...filters.fk import FkResponse
from ...filters.operators.matrix import crosses_lines
from ...filters.operators.operator import Share, fraction_of, inverse_stencil
from ...filters.stability.report import USUAL_SAMPLES
from ...filters.terms import Terms, spans_traces
from ...filters.written.source import FilterSource
from ...pipeline.steps.filtering import warn_of_unused_line_length
from ..command import is_typed, takes
from .filters import filter_interval_option, line_option, lone_filter_options, prewhitening_option


class ShapedFilter(NamedTuple):
    source: FilterSource
    dt: float | None
    traces_per_line: int | None
    prewhitening: float

    @property
    def response(self) -> FkResponse | None:
        """The response in f-k of a fan or a ghost, whose terms may be too many to work out."""
        response = self.source.response(self.dt)
        if response and self.prewhitening:
            inverse_stencil(self.source.name, response, self.prewhitening)  # which may be refused
        return response

    def terms(self, samples: int | None) -> Terms:
        terms = self.source.for_length(samples or USUAL_SAMPLES).without_data(self.dt)
        if terms.in_gathers and self.prewhitening:
            inverse_stencil(self.source.name, self.source.response(terms.dt), self.prewhitening)  # which may be refused
        if samples is None and terms.helix and spans_traces(terms):
            raise UsageError("the delays of a helix filter depend on the length of a trace. Set --samples.")
        if crosses_lines(terms) and self.traces_per_line is None:
            raise UsageError("the delay of a line_lag depends on the length of a line. Set --traces-per-line.")
        return terms


@takes("source", lone_filter_options)
@filter_interval_option
@line_option("Filter", "The traces in each line of a cube, for a filter with a line_lag.")
@prewhitening_option("Filter", None, "Judge the damped inverse, in place of the exact one.")
def trial_options(
    source: FilterSource, dt: float | None, traces_per_line: int | None, prewhitening: Share | None
) -> ShapedFilter:
    warn_of_unused_line_length(source, traces_per_line if is_typed("traces_per_line") else None)
    return ShapedFilter(source, dt, traces_per_line, fraction_of(prewhitening or 0))
