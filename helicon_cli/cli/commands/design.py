"""`helicon design`"""

import click

from ...api.filter_files import check_filter_name, write_filter
from ...filters.design.prediction import Prediction
from ...pipeline.steps import predicting
from ...traces.options import ReadOptions
from ...traces.output import refuse_overwriting
from ...traces.source import name_of
from ...units import milliseconds
from .. import console
from ..command import PATH, Command, takes
from ..options.filters import filter_output_option
from ..options.prediction import prediction_options
from ..options.running import Running, running_options
from ..options.traces import read_options


@click.command(cls=Command)
@click.argument("source", type=PATH, default="-", metavar="[INPUT]")
@takes("prediction", prediction_options)
@takes("read", read_options)
@filter_output_option
@takes("running", running_options)
def design(source: str, prediction: Prediction, read: ReadOptions, output: str, running: Running) -> None:
    """Design one prediction-error filter for all traces.

    It comes from their summed autocorrelation, and is written as a table. `filter` applies it, and
    `deconvolve` undoes that.

    \b
    Examples:
      helicon design line.sgy --length 120ms -o spiking.txt
      helicon design line.sgy --gap 160ms --length 80ms --window 400ms:3s -o multiples.txt
    """
    refuse_overwriting(output, source)
    check_filter_name(output)
    with console.progress_bar([source], running.progress) as progress:
        made = predicting.design(source, read, prediction, running.threads, progress)
    predictor = made.predictor
    interval = f" at {milliseconds(made.interval)}" if made.interval else ""
    comments = [
        f"Prediction-error filter by helicon design, from {made.traces:,} traces{interval} of {name_of(source)}",
        f"In samples: --length {predictor.length} --gap {predictor.gap} "
        f"--window {predictor.window.start}:{predictor.window.stop or ''} --prewhitening {predictor.prewhitening}",
    ]
    write_filter(made.terms, comments, output)
