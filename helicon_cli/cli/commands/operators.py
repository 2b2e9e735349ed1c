"""The four operator commands."""

from collections.abc import Callable
from typing import get_args

from ...account import warn
from ...filters.operators.operator import Method, Operation, Operator, Share
from ...filters.written.source import FilterSource
from ...pipeline.steps.filtering import Filtering
from ...pipeline.steps.step import Step, StepOptions
from ..command import Decorator, choice, is_typed, option, takes
from ..options.filters import filter_options, line_option, prewhitening_option
from ..options.steps import common_options

_HELP = {
    Operator.FILTER: """Convolve each trace with a filter or a wavelet.

    y[k] = sum of a[i] x[k-i], cut to the length of the trace. Lags may be negative, so a zero-phase
    filter keeps events in place.

    \b
    Examples:
      helicon filter --butterworth 8,80 shot.sgy -o clean.sgy
      helicon filter --dip=-8ms,-4ms,4ms,8ms --gather fldr shots.sgy -o clean.sgy
      helicon filter --bandpass 1s:10,15,60,80 --bandpass 3s:5,10,30,40 in.su > out.su
      helicon filter -f pef.txt line.sgy -o whitened.sgy
      helicon filter --ricker 30 reflectivity.sgy -o synthetic.sgy
    """,
    Operator.ADJOINT_FILTER: """Correlate each trace with a filter, as for vibroseis.

    x[k] = sum of conj(a[i]) y[k+i]. This is the adjoint of `filter`. The headers' "correlated" flags
    stay as they are.

    \b
    Example:
      helicon adjoint-filter -f sweep.sgy raw.sgy --output-length 4s -o correlated.sgy
    """,
    Operator.DECONVOLVE: """Remove a known filter or wavelet: undo `filter`.

    x[k] = (y[k] - a[1] x[k-1] - ...) / a[0], with k rising. That is exact, and needs a causal,
    minimum-phase filter. With --prewhitening it is damped least squares, which suits any filter.
    Recorded data needs that for almost any wavelet, since the exact inverse magnifies its noise.

    \b
    Examples:
      helicon deconvolve -f ghost.txt shot.sgy -o deghosted.sgy
      helicon deconvolve --ricker 30 --prewhitening 0.01 stack.sgy -o sharp.sgy
      helicon deconvolve -f ghost.txt shots/*.sgy --output-dir deghosted
    """,
    Operator.ADJOINT_DECONVOLVE: """Undo `adjoint-filter`: the adjoint of `deconvolve`.

    y[k] = (x[k] - conj(a[1]) y[k+1] - ...) / conj(a[0]), with k falling. It is stable when
    `deconvolve` is, and takes --prewhitening too.

    \b
    Example:
      helicon adjoint-deconvolve -f ghost.txt residual.su -o gradient.su
    """,
}

_damping = prewhitening_option(
    "Inverse",
    None,
    "Damp the inverse with this much white noise, such as 0.001 or 0.1%. 0 says that the exact one is meant.",
)
_method = option(
    "--method",
    section="Filter",
    type=choice(*get_args(Method)),
    default="auto",
    help="Sum directly, or use an FFT. Default: whichever costs less; direct for up to 256 terms.",
    daily=False,
)
_before_decon = option(
    "--before-decon",
    section="Filter",
    is_flag=True,
    help="In a chain: this filter is meant to come before predictive-decon, although decon will try to undo it.",
    daily=False,
)


def _step_of(operator: Operator) -> Callable[..., Step]:
    """The function that makes this operator's step of its options."""
    own_options: Decorator = _damping if operator.inverse else lambda function: _method(_before_decon(function))

    @takes("source", filter_options)
    @line_option(
        "Filter", "The traces in each line of a cube, for a filter with a line_lag. Default: from the cube's headers."
    )
    @own_options
    @option(  # all four accept it, so that one set of flags can serve a whole flow
        "--allow-unstable",
        section="Inverse",
        is_flag=True,
        env=True,
        hidden=not operator.inverse,
        help="Run the exact inverse however much it grows.",
        daily=False,
    )
    @takes("common", common_options)
    def step(
        source: FilterSource,
        traces_per_line: int | None,
        allow_unstable: bool,
        common: StepOptions,
        prewhitening: Share | None = None,
        method: Method = "auto",
        before_decon: bool = False,
    ) -> Step:
        if not source.crosses_lines and not is_typed("traces_per_line"):
            traces_per_line = None
        if source.resample and source.is_formula:
            warn(
                "--resample has no effect: it acts on a filter from a file, and a formula is made at the data's "
                "interval. Leave it out. To change the interval of the traces, use `helicon resample --to TIME`."
            )
        operation = Operation.of(operator, prewhitening, method)
        return Filtering(source, operation, common, allow_unstable, traces_per_line, before_decon)

    step.__doc__ = _HELP[operator]
    return step


filter, adjoint_filter, deconvolve, adjoint_deconvolve = map(_step_of, Operator)
