"""`helicon minphase`"""

import click

from ...account import warn
from ...api.filter_files import check_filter_name, write_filter
from ...errors import about
from ...filters.design.box import Box
from ...filters.design.factoring import factor
from ...filters.operators.operator import Share, fraction_of
from ...filters.terms import spans_traces
from ...filters.written.source import FilterSource
from ...pipeline.steps.filtering import warn_of_unused_line_length
from ..command import Command, is_typed, option, parsed, takes
from ..options.filters import (
    described,
    filter_interval_option,
    filter_output_option,
    line_option,
    prewhitening_option,
    wavelet_options,
)
from ..options.traces import samples_option


@click.command(cls=Command)
@takes("source", wavelet_options)
@option(
    "--autocorrelation",
    section="Filter",
    is_flag=True,
    help="The values are an autocorrelation, from lag 0 up.",
    daily="The values are an autocorrelation.",
)
@prewhitening_option("Filter", None, "White noise to add first, as in 1%. A band-limited wavelet needs some.")
@option("--normalize", section="Filter", is_flag=True, help="Scale the result to 1 at lag 0.")
@filter_interval_option
@option(
    "--shape",
    section="Helix",
    **parsed("A,B[,C]", Box.parse),
    help="The box of samples, traces and lines that the factor has. Default: a few times the filter's width.",
)
@samples_option("Helix", "The trace length of the data, on which the inverse is checked.")
@line_option("Helix", "The traces in each line of the data, on which the inverse is checked.")
@filter_output_option
def minphase(
    source: FilterSource,
    autocorrelation: bool,
    prewhitening: Share | None,
    normalize: bool,
    dt: float | None,
    shape: Box | None,
    samples: int | None,
    traces_per_line: int | None,
    output: str,
) -> None:
    """Find the minimum-phase filter with the same amplitude spectrum.

    Its inverse does not grow. The phase changes, so it does not undo the original filter; `deconvolve
    --prewhitening` does that.

    \b
    Examples:
      helicon minphase -f wavelet.txt -o stable.txt
      helicon minphase -f klauder.txt --prewhitening 1% -o target.txt
      helicon minphase --taps 1334,867,242,24 --autocorrelation
      helicon minphase -f laplacian.txt --autocorrelation --shape 41,2 -n 500 -o derivative.txt
    """
    check_filter_name(output)
    terms = source.for_length(samples).without_data(dt)
    if source.origin is not None and not autocorrelation:
        warn("--origin has no effect on an amplitude spectrum. Leave it out.")
    if is_typed("traces_per_line") and not spans_traces(terms):
        warn_of_unused_line_length(source, traces_per_line)
    with about(source.name):
        found = factor(terms, autocorrelation, noise := fraction_of(prewhitening or 0), shape, samples, traces_per_line)
    kept = "autocorrelation" if autocorrelation else "amplitude spectrum"
    comments = [
        f"Minimum-phase filter by helicon minphase, with the {kept} of {described(source)}"
        + ", then normalized" * normalize
    ]
    if noise := noise + found.noise:
        comments.append(f"White noise of {noise:g} of its power was added")
    if found.misfit is not None:
        comments.append(f"Misfit of the power spectrum: {100 * found.misfit:.3g}% RMS")
    write_filter(found.terms.normalized() if normalize else found.terms, comments, output)
