"""`helicon export`"""

import click

from ...api.filter_files import write_filter
from ...filters.written.source import FilterSource
from ...traces.output import refuse_overwriting
from ..command import Command, takes
from ..options.filters import described, filter_interval_option, filter_output_option, sized_filter_options


@click.command(cls=Command)
@takes("source", sized_filter_options)
@filter_interval_option
@filter_output_option
def export(source: FilterSource, dt: float | None, output: str) -> None:
    """Write any filter as a table of lags and coefficients.

    The table shows what the other commands apply, after --origin, --resample and --normalize.

    \b
    Examples:
      helicon export --ricker 30 --dt 4ms -o ricker.txt
      helicon export -f signature.sgy --origin peak --dt 4ms --resample
    """
    refuse_overwriting(output, *source.files)
    write_filter(source.with_checked_origin(dt), [f"Filter by helicon export, from {described(source)}"], output)
