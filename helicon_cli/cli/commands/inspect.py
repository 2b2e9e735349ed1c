"""`helicon inspect`"""

import click

from ...account import warn
from ...errors import about, extra
from ...filters.checks import description, time_zero_warning
from ...filters.stability.report import Report, stencil_facts
from ...filters.terms import provenance_of, spans_traces
from ...traces.output import refuse_overwriting
from .. import console
from ..command import PATH, Command, option, takes
from ..options.filters import described
from ..options.traces import samples_option
from ..options.trial import ShapedFilter, trial_options


@click.command(cls=Command)
@takes("trial", trial_options)
@samples_option("Filter", "The trace length to judge it on. Default: 1000, or enough for its lags and starts.")
@option(
    "--traces",
    section="Filter",
    type=click.IntRange(1, 2**48),
    metavar="T",
    help="On the helix: the traces in the file. Default: no end.",
)
@option("--json", "as_json", is_flag=True, help="Print JSON.", daily=True)
@option("--plot", type=PATH, metavar="PNG", help="Draw coefficients, spectra, zeros and inverse.", daily=True)
def inspect(trial: ShapedFilter, samples: int | None, traces: int | None, as_json: bool, plot: str | None) -> None:
    """Report a filter's phase, and what its inverse would do.

    \b
    Examples:
      helicon inspect -f ghost.txt -n 2000
      helicon inspect --ricker 30 --dt 4ms --prewhitening 0.01 --plot ricker.png
    """
    terms = trial.terms(samples)
    if warning := time_zero_warning(terms):
        warn(warning)
    if traces and not terms.helix:
        warn("--traces has no effect on a filter that is not on the helix. Leave it out.")
    if as_json and plot == "-":
        warn("--json has no effect, since the picture takes standard output. Give --plot a file name.")
    with about(trial.source.name):
        report = None if terms.in_gathers else Report(terms, samples, trial.traces_per_line, traces, trial.prewhitening)
        facts = report.facts() if report else stencil_facts(terms)
    if plot is not None:
        refuse_overwriting(plot, *trial.source.files)
        with extra("plot", "--plot"):
            from ...plots.filter_figure import plot_filter
            from ...plots.helix_figure import plot_helix_filter, plot_stencil
        if report:
            (plot_helix_filter if spans_traces(terms) else plot_filter)(report, described(trial.source), plot)
        else:
            plot_stencil(terms, described(trial.source), plot)
    if plot == "-":
        return
    if as_json:
        console.say_json(facts)
    elif report:
        console.say_table(report.sentences())
    else:
        response = provenance_of(terms).in_fk
        inverse = "damped only, with --prewhitening" if response and response.damped_inverse(1) else "none"
        console.say_table({"filter": description(terms, None), "inverse": inverse})
