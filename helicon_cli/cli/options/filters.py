"""Where a filter comes from, how it is meant, and where a new one goes."""

from collections.abc import Callable
from functools import partial
from typing import Any, get_args

import click
import numpy as np

from ...account import warn
from ...api.filter_files import read_table
from ...commands import COMMANDS
from ...errors import UsageError
from ...filters.formulas.formula import Formula
from ...filters.formulas.listed import FORMULAS, SETTINGS, FormulaOption, keyword_of
from ...filters.operators.operator import Share
from ...filters.terms import Interpolation, Nonstationarity
from ...filters.written.comments import Settings
from ...filters.written.origin import Origin, parse_origin
from ...filters.written.reading import table_from_taps
from ...filters.written.source import FilterSource
from ...filters.written.table import Table
from ...pipeline.steps.stage import Gather, parse_gather
from ..command import PATH, Decorator, choice, option, parsed, takes
from .traces import interval_option, samples_option

_filter_option = partial(option, section="Filter")
_REJECTED = " or ".join(row.option for row in FORMULAS.values() if row.takes_reject)


def _formula_options(function: Callable[..., Any]) -> Callable[..., Any]:
    waiting = dict(SETTINGS)
    for row in reversed(FORMULAS.values()):
        for own in reversed(row.settings):
            if waiting.pop(own.option, None):
                function = _filter_option(
                    own.option, metavar=own.metavar, help=own.help, daily=own.brief, daily_in=["deconvolve"]
                )(function)
        add = _filter_option(
            row.option, metavar=row.metavar, multiple=row.repeats, help=row.help, daily=row.brief, daily_in=row.daily_in
        )
        function = add(function)
    return function


@_filter_option(
    "-f",
    "--filter",
    "filter_file",
    type=PATH,
    metavar="FILE",
    help="A list or table of coefficients, a spectrum table, a trace file, or another program's wavelet.",
    daily="Coefficients as text, a trace, or a saved wavelet.",
)
@_filter_option("--taps", metavar="A0,A1,...", help="The coefficients from lag 0, in place of a file.")
@_formula_options
@_filter_option("--reject", is_flag=True, help=f"Take out what {_REJECTED} would pass, and keep the rest.")
@_filter_option(
    "--minimum-phase",
    is_flag=True,
    help="Make the filter causal and minimum phase.",
    daily=True,
    daily_in=("filter", "export"),
)
@_filter_option(
    "--filter-trace", type=click.IntRange(min=1), metavar="K", help="Which trace of the file is the filter, from 1."
)
@_filter_option(
    "--origin",
    **parsed("WHERE", parse_origin),
    help="The coefficient at time zero: center, peak, or a count or time from the first.",
    daily="The wavelet's time zero: peak, center, or a time.",
)
@_filter_option(
    "--resample",
    is_flag=True,
    help="Interpolate the filter to the data's sample interval.",
    daily="Bring the filter to the data's sample interval.",
    daily_in=COMMANDS.keys() - {"filter", "deconvolve"},
)
def wavelet_options(
    filter_file: str | None,
    taps: str | None,
    reject: bool,
    minimum_phase: bool,
    filter_trace: int | None,
    origin: Origin | None,
    resample: bool,
    **values: Any,
) -> FilterSource:
    """`values` are those of the options in `FORMULAS`."""
    asked = [row for row in FORMULAS.values() if values[keyword_of(row.option)] not in (None, ())]
    formulas = [row for row in asked if not row.is_factor]
    count = len(formulas) + (filter_file is not None) + (taps is not None)
    if count > 1:
        raise UsageError("the filter is given twice. To apply two filters, use `helicon chain`.")
    for own in SETTINGS.values():
        if values[keyword_of(own.option)] is not None and not any(own in row.settings for row in asked):
            owners = " or ".join(row.option for row in FORMULAS.values() if own in row.settings)
            raise UsageError(f"{own.option} belongs to {owners}. Give that too, or leave it out.")
    if not count and not asked:
        raise UsageError(
            "no filter is given. Use -f FILE, --taps 1,-0.9, --bandpass 5,10,60,80 or another from --help. "
            "For a filter that changes nothing, use --taps 1."
        )
    if reject and not any(row.takes_reject for row in formulas):
        raise UsageError(f"--reject works on {_REJECTED}. Give one of those, or leave it out.")
    if filter_trace is not None and filter_file is None:
        raise UsageError("--filter-trace chooses from the trace file that -f names. Leave it out.")
    if minimum_phase and values["rotate"] is not None:
        raise UsageError("a rotated filter is not minimum phase. Leave out --rotate or --minimum-phase.")

    given: Table | Formula
    if filter_file is not None:
        given = read_table(filter_file, filter_trace)
    elif taps is not None:
        given = table_from_taps(taps)
    elif formulas:
        given = _formula(formulas[0], values)
    else:
        given = Table.listing("", np.ones(1))
    factors = [Formula.of(row.option, word) for row in asked if row.is_factor for word in _words(row, values)]
    return FilterSource(given, origin, resample, minimum_phase=minimum_phase, reject=reject, factors=tuple(factors))


def _words(row: FormulaOption, values: dict[str, Any]) -> tuple[str, ...]:
    value = values[keyword_of(row.option)]
    return value if row.repeats else (value,)


def _formula(row: FormulaOption, values: dict[str, Any]) -> Formula:
    """The formula that the options give. Its name is those options as they were typed."""
    from ...filters.formulas.timed import from_words

    words = _words(row, values)
    settings = {own.option: value for own in row.settings if (value := values[keyword_of(own.option)]) is not None}
    given = from_words(words, row.option) if row.repeats else words[0]
    formula = Formula.of(row.option, given, **{keyword_of(name): value for name, value in settings.items()})
    typed = [*((row.option, word) for word in words), *settings.items()]
    return formula._replace(name=" ".join(map(" ".join, typed)))


@takes("source", wavelet_options)
@_filter_option("--normalize", is_flag=True, help="Divide by the coefficient at lag 0.")
@_filter_option(
    "--interpolate",
    type=choice(*get_args(Interpolation)),
    help="Between the starts of a time-variant filter (a bank): step holds each filter, and linear blends them. "
    "Default: as the file says, or step.",
)
@_filter_option(
    "--nonstationary",
    type=choice(*get_args(Nonstationarity)),
    help="Use convolution to model a wavelet that changes with time, and combination to filter each part of the "
    "trace differently. Default: as the file says, or convolution.",
)
@_filter_option(
    "--helix/--no-helix",
    default=None,
    help="Lay all traces end to end, and filter them as one long trace. Default: as the file says.",
)
def filter_options(
    source: FilterSource,
    normalize: bool,
    interpolate: Interpolation | None,
    nonstationary: Nonstationarity | None,
    helix: bool | None,
) -> FilterSource:
    return source._replace(normalize=normalize, settings=Settings(interpolate, nonstationary, helix))


@takes("source", filter_options)
@_filter_option(
    "--gather",
    **parsed("WORD", parse_gather),
    help="With any word: a table with a trace_lag is a stencil, not a helix.",
)
def lone_filter_options(source: FilterSource, gather: Gather | None) -> FilterSource:
    """The filter of a command that reads no traces, where --gather only tells a stencil from a helix filter."""
    if gather is not None and not (source := source.for_gathers()).in_gathers:
        warn(f"--gather has no effect, since {source.name} has no trace_lag. Leave it out.")
    return source


@takes("source", lone_filter_options)
@samples_option("Filter", "For --q: the length of a trace, counted from time zero.")
def sized_filter_options(source: FilterSource, samples: int | None) -> FilterSource:
    if samples and not source.needs_length:
        warn(f"--samples has no effect, since {source.name} does not depend on the trace's length. Leave it out.")
    return source.for_length(samples)


def line_option(section: str, help: str) -> Decorator:
    return option(
        "--traces-per-line",
        section=section,
        type=click.IntRange(1, 2**31 - 1),
        metavar="M",
        env=True,
        help=help,
        daily=False,
    )


def _number_or_percentage(text: str) -> Share:
    try:
        return float(text)
    except ValueError:
        return text


def prewhitening_option(section: str, default: str | None, help: str) -> Decorator:
    return option(
        "--prewhitening",
        section=section,
        **parsed("P", _number_or_percentage),
        default=default,
        show_default=bool(default),
        help=help,
        daily="White noise to add, as in 0.1%.",
    )


filter_interval_option = interval_option(
    "Filter", "The data's sample interval, such as 4ms. Default: the filter's own.", daily=True
)
filter_output_option = option(
    "-o",
    "--output",
    section="Output",
    type=PATH,
    metavar="FILE",
    default="-",
    help="The filter file to write. Default: standard output.",
    daily=True,
)


def described(source: FilterSource) -> str:
    """The filter as it was given, for a comment or a title."""
    taps = click.get_current_context().params.get("taps")
    changes = {
        "--minimum-phase": source.minimum_phase,
        f"--origin {source.origin}": source.origin,
        "--resample": source.resample,
        "--normalize": source.normalize,
    }
    name = source.name.replace("--taps", f"--taps {taps}") if taps else source.name
    return " ".join([name, *(words for words, is_set in changes.items() if is_set)])
