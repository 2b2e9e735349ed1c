"""`helicon shape`"""

from functools import partial

import click

from ...account import warn
from ...api.filter_files import check_filter_name, read_table, write_filter
from ...errors import about
from ...filters.checks import time_zero_warning
from ...filters.design.shaping import NAMED_TARGETS, shaping
from ...filters.formulas.formula import Formula
from ...filters.operators.operator import Share, fraction_of
from ...filters.terms import Terms
from ...filters.written.source import FilterSource
from ...traces.output import refuse_overwriting
from ...units import Span
from ..command import PATH, Command, option, parsed, takes
from ..options.filters import (
    described,
    filter_interval_option,
    filter_output_option,
    prewhitening_option,
    sized_filter_options,
)


@click.command(cls=Command)
@takes("source", sized_filter_options)
@filter_interval_option
@option(
    "--to",
    section="Shaping",
    type=PATH,
    metavar="TARGET",
    required=True,
    help="spike; zero-phase or minimum-phase, with the wavelet's own amplitude spectrum; or a filter file.",
    daily="spike, zero-phase, minimum-phase, or a filter file.",
)
@option(
    "--lags",
    section="Shaping",
    **parsed("FIRST:LAST", partial(Span.parse, signed=True)),
    help="The lags of the result, as counts or times, both included. Default: the wavelet's length each way.",
    daily="The new filter's lags, as in -40ms:100ms.",
)
@prewhitening_option("Shaping", "0.001", "White noise to add, as a fraction of the wavelet's power.")
@filter_output_option
def shape(source: FilterSource, dt: float | None, to: str, lags: Span | None, prewhitening: Share, output: str) -> None:
    """Design the filter that turns a wavelet into another, as for designature.

    It is the least-squares filter, as in sushape. `filter` applies it. To take out an air gun's bubble,
    name the wavelet that you want: `--to zero-phase` keeps the bubble, and mirrors it ahead of every event.
    To match two surveys, or a synthetic to the seismic, use `helicon design --match`.

    \b
    Examples:
      helicon shape -f signature.txt --dt 4ms --resample --to wanted.txt -o designature.txt
      helicon shape -f wavelet.txt --to zero-phase --lags -100ms:200ms -o dephase.txt
    """
    refuse_overwriting(output, to, *source.files)
    check_filter_name(output)
    wavelet, prewhitening = source.with_checked_origin(dt), fraction_of(prewhitening)
    target = next((name for name in NAMED_TARGETS if name == to.lower()), None) or _read_target(to, wavelet, source)
    with about(source.name):
        made = shaping(wavelet, target, lags or Span(), prewhitening)
    comments = [
        f"Shaping filter by helicon shape, from {described(source)} to {to}, with --prewhitening {prewhitening:g}",
        f"Misfit: {100 * made.misfit:.3g}% of the target's RMS amplitude",
    ]
    write_filter(made.terms, comments, output)


def _read_target(path: str, wavelet: Terms, source: FilterSource) -> Terms:
    """Reads the file of --to. A target that only counts samples is taken to be at the wavelet's interval."""
    if isinstance(table := read_table(path), Formula):
        return FilterSource(table).terms(wavelet.dt)
    resample = source.resample and (table.has_times or table.interval is not None)
    terms = FilterSource(
        table.updating_provenance(requires_own_interval=table.interval is not None), resample=resample
    ).without_data(wavelet.dt)
    if warning := time_zero_warning(terms):
        warn(f"{warning} For a target, do that with `helicon export`.")
    return terms
