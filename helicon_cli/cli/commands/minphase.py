"""`helicon minphase`"""

import click

from ...api.filter_files import check_filter_name, write_filter
from ...errors import about
from ...filters.design.minphase import minimum_phase, warn_of_holes
from ...filters.source import FilterSource
from ..command import Command, option, takes
from ..options.filters import described, filter_interval_option, filter_output_option, wavelet_options


@click.command(cls=Command)
@takes("source", wavelet_options)
@option("--autocorrelation", section="Filter", is_flag=True, help="The values are an autocorrelation, from lag 0 up.")
@option("--normalize", section="Filter", is_flag=True, help="Scale the result to 1 at lag 0.")
@filter_interval_option
@filter_output_option
def minphase(source: FilterSource, autocorrelation: bool, normalize: bool, dt: float | None, output: str) -> None:
    """Find the minimum-phase filter with the same amplitude spectrum.

    Its inverse does not grow. The phase changes, so it does not undo the original filter; `deconvolve
    --prewhitening` does that.

    \b
    Examples:
      helicon minphase -f wavelet.txt -o stable.txt
      helicon minphase --taps 1334,867,242,24 --autocorrelation
    """
    check_filter_name(output)
    terms = source.without_data(dt)
    with about(source.name):
        factor = minimum_phase(terms, is_autocorrelation=autocorrelation)
    warn_of_holes(factor)
    kept = "autocorrelation" if autocorrelation else "amplitude spectrum"
    comments = [
        f"Minimum-phase filter by helicon minphase, with the {kept} of {described(source)}"
        + ", then normalized" * normalize
    ]
    if factor.noise:
        comments.append(f"White noise of {factor.noise:g} of its power was added")
    write_filter(factor.terms.normalized() if normalize else factor.terms, comments, output)
