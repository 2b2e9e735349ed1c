"""The commands that judge a filter without any data."""

from typing import Any

import click

from ..errors import UsageError, about, extra
from ..filters.matrix import crosses_lines
from ..filters.terms import Terms
from . import console, options
from .command import Command, option
from .values import Values, recipe_from, refuse_overwriting


def _named_terms(values: Values) -> tuple[str, Terms]:
    recipe = recipe_from(values)
    terms = recipe.terms(values["dt"])
    if values["samples"] is None and (terms.trace_lags is not None or terms.line_lags is not None):
        raise UsageError("the delays of a helix filter depend on the length of a trace. Set --samples.")
    if crosses_lines(terms) and values["traces_per_line"] is None:
        raise UsageError("the delay of a line_lag depends on the length of a line. Set --traces-per-line.")
    return recipe.table.name, terms


@click.command(cls=Command)
@options.filter_options
@options.filter_interval_option
@options.samples_option("Filter", "The trace length to judge it on. Default: 1000, or enough for its lags and starts.")
@option("--json", "as_json", is_flag=True, help="Print JSON.")
@option("--plot", type=options.PATH, metavar="PNG", help="Draw coefficients, spectrum, zeros and inverse.")
def inspect(as_json: bool, plot: str | None, **values: Any) -> None:
    """Report a filter's phase, nearest zero and stability.

    \b
    Examples:
      helicon inspect -f ghost.txt -n 2000
      helicon inspect -f pef.txt --dt 4ms --plot pef.png
    """
    from ..filters.stability.report import Report

    name, terms = _named_terms(values)
    with about(name):
        report = Report(terms, values["samples"], values["traces_per_line"])
    if plot is not None:
        refuse_overwriting(plot, values["filter_file"])
        with extra("plot", "--plot"):
            from ..plots.filter_figure import plot_filter
        plot_filter(report, name if values["taps"] is None else f"{name} {values['taps']}", values["dt"], plot)
    if plot == "-":
        return
    if as_json:
        console.say_json(report.facts())
    else:
        console.say_table(report.sentences())


@click.command(cls=Command)
@options.filter_options
@options.filter_interval_option
@options.samples_option("Filter", "The trace length to test on.", required=True)
def dottest(**values: Any) -> None:
    """Test that the operators are adjoints and inverses of each other.

    On seeded random traces, it compares <Ax, y> with <x, A'y> for both pairs, and runs both round
    trips. The exit status is 1 if one fails, as the round trips do for an unstable filter.

    \b
    Example:
      helicon dottest -f ghost.txt -n 1000
    """
    from ..filters.dottest import dot_tests

    name, terms = _named_terms(values)
    with about(name):
        outcomes = dot_tests(terms, values["samples"], values["traces_per_line"])
    console.say_table(
        {
            o.name: f"error {o.error:<8.2g} limit {o.tolerance:<6g} {'passed' if o.passed else 'FAILED'}"
            for o in outcomes
        }
    )
    if failed := sum(not outcome.passed for outcome in outcomes):
        console.complain(
            f"{name}: {failed} of {len(outcomes)} tests failed. "
            "An unstable inverse magnifies rounding, and a_0 = 0 has none; see `helicon inspect`."
        )
        click.get_current_context().exit(1)
