"""The four operator commands."""

from typing import Any

import click

from ..filters.operator import Operator
from ..pipeline.filtering import Filtering
from . import options
from .command import Command, option
from .jobs import job_options, run_job
from .values import recipe_from

_HELP = {
    Operator.FILTER: """Convolve each trace with a causal filter.

    y[k] = a[0] x[k] + a[1] x[k-1] + ..., cut to the length of the trace. With --taps 1 it copies,
    and so converts between formats.

    \b
    Examples:
      helicon filter -f pef.txt line.sgy -o whitened.sgy
      helicon filter --taps 1,-0.9 < shot.su > filtered.su
      helicon filter --taps 1 line.sgy -o line.su
    """,
    Operator.ADJOINT_FILTER: """Correlate each trace with a filter: the adjoint.

    x[k] = conj(a[0]) y[k] + conj(a[1]) y[k+1] + ...

    \b
    Example, a filter with zero phase:
      helicon filter -f wavelet.txt line.sgy | helicon adjoint-filter -f wavelet.txt -o smooth.sgy
    """,
    Operator.DECONVOLVE: """Undo `filter` exactly, by recursion.

    x[k] = (y[k] - a[1] x[k-1] - ...) / a[0], with k rising. It is stable for a minimum-phase filter;
    one whose inverse grows a million times across the trace is refused.

    \b
    Examples:
      helicon deconvolve -f ghost.txt shot.sgy -o deghosted.sgy
      helicon deconvolve -f ghost.txt shots/*.sgy --output-dir deghosted
    """,
    Operator.ADJOINT_DECONVOLVE: """Undo `adjoint-filter` exactly, by recursion.

    y[k] = (x[k] - conj(a[1]) y[k+1] - ...) / conj(a[0]), with k falling. It is also the adjoint of
    `deconvolve`, and is stable when that is.

    \b
    Example:
      helicon adjoint-deconvolve -f ghost.txt residual.su -o gradient.su
    """,
}


def _command(operator: Operator) -> Command:
    def run(**values: Any) -> None:
        recipe = recipe_from(values)
        process = Filtering(
            operator,
            recipe.terms,
            helix=recipe.on_helix,
            allow_unstable=values["allow_unstable"],
            traces_per_line=values["traces_per_line"],
        )
        run_job(process, values)

    # All four accept it, so that one set of flags can serve a whole flow.
    unstable = option(
        "--allow-unstable",
        section="Filter",
        is_flag=True,
        env=True,
        hidden=not operator.inverse,
        help="Run an inverse however much it grows.",
    )
    return click.command(operator.value, Command, help=_HELP[operator])(
        options.filter_options(unstable(job_options(run)))
    )


filter, adjoint_filter, deconvolve, adjoint_deconvolve = map(_command, Operator)
