"""The commands that make filters."""

from typing import Any

import click

from ..errors import UsageError, about
from ..filters.text import format_filter
from ..traces.options import FORMAT_OF_ENDING, ending
from ..traces.source import name_of
from ..units import milliseconds
from . import console, options
from .command import Command, option
from .jobs import job_options, run_job
from .values import prediction_from, progress_wanted, read_options_from, recipe_from, refuse_overwriting

_filter_output = option(
    "-o", "--output", section="Output", type=options.PATH, metavar="FILE", default="-", help="Default: standard output."
)


def _refuse_trace_name(output: str) -> None:
    if ending(output) in FORMAT_OF_ENDING:
        raise UsageError(f"{output} is the name of a trace file, but the output is a filter. End the name in .txt.")


@click.command(cls=Command)
@click.argument("source", type=options.PATH, default="-", metavar="[INPUT]")
@options.prediction_options
@options.input_options
@options.nonfinite_option
@_filter_output
@options.running_options
def design(source: str, output: str, **values: Any) -> None:
    """Design one prediction-error filter for all traces.

    It comes from their summed autocorrelation, and is written as a table. `filter` applies it, and
    `deconvolve` undoes that.

    \b
    Examples:
      helicon design line.sgy --length 120ms -o spiking.txt
      helicon design line.sgy --gap 160ms --length 80ms --window 400ms:3s -o multiples.txt
    """
    from ..pipeline import predicting

    refuse_overwriting(output, source)
    _refuse_trace_name(output)
    with console.progress_bar([source], progress_wanted(values)) as progress:
        made = predicting.design(
            source, read_options_from(values), prediction_from(values), values["threads"], progress
        )
    predictor = made.predictor
    interval = f" at {milliseconds(made.interval)}" if made.interval else ""
    comments = [
        f"Prediction-error filter by helicon design, from {made.traces:,} traces{interval} of {name_of(source)}",
        f"In samples: --length {predictor.length} --gap {predictor.gap} "
        f"--window {predictor.window.start}:{predictor.window.stop or ''} --prewhitening {predictor.prewhitening}",
    ]
    console.say(format_filter(made.terms, comments), output)


@click.command(cls=Command)
@options.prediction_options
@job_options
def predictive_decon(**values: Any) -> None:
    """Deconvolve each trace with its own prediction-error filter.

    This is what supef does, with minlag = gap and maxlag = gap + length - 1. Dead traces pass through.

    \b
    Examples:
      helicon predictive-decon --length 120ms shot.sgy -o spiked.sgy
      helicon predictive-decon --gap 24ms --length 200ms < shot.su > gapped.su
    """
    from ..pipeline.predicting import PredictiveDeconvolution

    run_job(PredictiveDeconvolution(prediction_from(values)), values)


@click.command(cls=Command)
@options.filter_source_options
@option("--autocorrelation", section="Filter", is_flag=True, help="The values are an autocorrelation, from lag 0 up.")
@option("--normalize", "unit", section="Filter", is_flag=True, help="Scale the result to 1 at lag 0.")
@options.filter_interval_option
@_filter_output
def minphase(autocorrelation: bool, unit: bool, dt: float | None, output: str, **values: Any) -> None:
    """Find the minimum-phase filter with the same amplitude spectrum.

    Its inverse is stable. The phase changes, so it does not undo the original filter exactly.

    \b
    Examples:
      helicon minphase -f wavelet.txt -o stable.txt
      helicon minphase --taps 1334,867,242,24 --autocorrelation
    """
    from ..filters.design.minphase import minimum_phase

    _refuse_trace_name(output)
    recipe = recipe_from(values)
    terms = recipe.terms(dt)
    with about(recipe.table.name):
        factor = minimum_phase(terms, is_autocorrelation=autocorrelation)
    given = values["filter_file"] or f"--taps {values['taps']}"
    kept = "autocorrelation" if autocorrelation else "amplitude spectrum"
    comment = f"Minimum-phase filter by helicon minphase, with the {kept} of {given}{', then normalized' * unit}"
    console.say(format_filter(factor.normalized() if unit else factor, [comment]), output)
