"""`helicon dottest`"""

import click

from ...errors import about
from ...filters.fk import FkResponse
from ...filters.stability.dottest import dot_tests, stencil_dot_tests
from ...filters.stability.report import Report
from .. import console
from ..command import Command, takes
from ..options.traces import samples_option
from ..options.trial import ShapedFilter, trial_options


@click.command(cls=Command)
@takes("trial", trial_options)
@samples_option("Filter", "The trace length to test on.", required=True)
def dottest(trial: ShapedFilter, samples: int) -> None:
    """Test that the operators are adjoints and inverses of each other.

    On seeded random traces, it compares <Ax, y> with <x, A'y> for both pairs, and runs both round
    trips; a damped inverse is held to its normal equations. The exit status is 1 if a test fails, as
    the round trips do for an unstable filter.

    \b
    Examples:
      helicon dottest -f ghost.txt -n 1000
      helicon dottest --ricker 30 --dt 4ms --prewhitening 0.01 -n 1000
    """
    given = trial.response or trial.terms(samples)
    with about(trial.source.name):
        if isinstance(given, FkResponse) or given.in_gathers:
            outcomes = stencil_dot_tests(given, samples, trial.prewhitening)
        else:
            terms = Report(given, samples).terms if given.word else given  # the least stable member
            outcomes = dot_tests(terms, samples, trial.traces_per_line, trial.prewhitening)
    console.say_table(
        {
            o.name: f"error {o.error:<8.2g} limit {o.tolerance:<6g} {'passed' if o.passed else 'FAILED'}"
            for o in outcomes
        }
    )
    if failed := sum(not outcome.passed for outcome in outcomes):
        console.complain(
            f"{trial.source.name}: {failed} of {len(outcomes)} tests failed. Set --prewhitening, or raise it: "
            "the exact inverse needs a causal, minimum-phase filter. See `helicon inspect`."
        )
        click.get_current_context().exit(1)
