"""`helicon design`"""

from functools import partial
from typing import get_args

import click

from ...api.designs import design_request
from ...api.filter_files import check_filter_name, write_filter
from ...filters.design.box import Box
from ...filters.design.estimating import WaveletPhase
from ...filters.design.prediction import Prediction
from ...pipeline.batch import without_records
from ...pipeline.designs.files import design_on_files, name_of_all
from ...pipeline.designs.matching import MatchRequest
from ...pipeline.designs.prediction import TraceChoice
from ...pipeline.inputs import open_input, refuse_two_pipes
from ...pipeline.steps.detrending import Trend
from ...traces.headers.words import Condition, Word, words_named
from ...traces.options import ReadOptions
from ...traces.output import refuse_overwriting
from ...traces.source import name_of
from ...units import Span, time_text
from .. import console
from ..command import PATH, Command, is_typed, option, parsed, takes, typed_options
from ..command import choice as one_of
from ..options.filters import filter_output_option, line_option
from ..options.prediction import prediction_options
from ..options.running import Running, running_options
from ..options.steps import detrend_option, where_option
from ..options.traces import read_options


@option(
    "--per",
    section="Traces",
    **parsed("WORD[,WORD]", words_named),
    help="Design a filter for each value of these header words: fldr for shots, gx,gy for receivers, or trace.",
    daily="A filter for each shot (fldr) or receiver (gx,gy).",
)
@where_option("Design only on traces whose header word has one of these values. If it is repeated, all must hold.")
@option("--balance", section="Traces", is_flag=True, daily=True, help="Give each trace the same weight.")
@detrend_option
def choice_options(
    per: tuple[Word, ...] | None, where: tuple[Condition, ...], balance: bool, detrend: Trend | None
) -> TraceChoice:
    return TraceChoice(where, per or (), balance, detrend)


@click.command(cls=Command)
@click.argument("inputs", nargs=-1, type=PATH, metavar="[INPUT]...")
@takes("prediction", prediction_options)
@option(
    "--wavelet",
    section="Prediction",
    type=one_of(*get_args(WaveletPhase)),
    help="Write the data's wavelet, with this phase, in place of the filter that removes it.",
    daily="Write the wavelet: zero-phase or minimum-phase.",
)
@option(
    "--match",
    section="Matching",
    type=PATH,
    metavar="OTHER",
    help="Design the filter that makes INPUT look like this file. Traces are paired by their place in the files, and "
    "an INPUT of one trace with all of OTHER's.",
    daily="Design the filter that makes INPUT like this file.",
)
@option(
    "--lags",
    section="Matching",
    **parsed("FIRST:LAST", partial(Span.parse, signed=True)),
    help="Required with --match: the filter's lags, as counts or times, both included.",
    daily="The new filter's lags, as in -40ms:100ms.",
)
@takes("choice", choice_options)
@option(
    "--shape",
    section="Helix",
    **parsed("A,B[,C]", Box.parse),
    help="In place of --length: a helix filter in a box of A samples, B traces and C lines, as sfhpef makes.",
)
@line_option("Helix", "The traces in each line of the cube. Default: from its headers.")
@takes("read", read_options)
@filter_output_option
@takes("running", running_options)
def design(
    inputs: tuple[str, ...],
    prediction: Prediction,
    wavelet: WaveletPhase | None,
    match: str | None,
    lags: Span | None,
    choice: TraceChoice,
    shape: Box | None,
    traces_per_line: int | None,
    read: ReadOptions,
    output: str,
    running: Running,
) -> None:
    """Design a decon filter, a wavelet or a matching filter from the data.

    By default it is the prediction-error filter of the traces' summed autocorrelation, written as a table. `filter`
    applies it, and `deconvolve` undoes that. Dead and auxiliary traces are left out. Several inputs count as one.

    \b
    Examples:
      helicon design line.sgy --length 120ms --window 1s:4s -o spiking.txt
      helicon design line.sgy --gap 160ms --length 80ms --window 400ms:3s -o multiples.txt
      helicon design line.sgy --length 120ms --per fldr --window 200ms:3s --velocity 2000 -o shots.txt
      helicon design shots/*.sgy --length 120ms --per gx,gy --window 1s:4s -o receivers.txt
      helicon design stack.sgy --wavelet zero-phase --length 100ms -o wavelet.txt
      helicon design new.sgy --match old.sgy --lags -40ms:100ms --window 500ms:2s -o match.txt
      helicon design cube.sgy --shape 5,3,2 -o helix.txt
    """
    per_line = traces_per_line if shape or is_typed("traces_per_line") else None
    sources = without_records(list(inputs)) or ["-"]
    wanted = design_request(prediction, choice, shape, per_line, wavelet, match is not None, lags, len(sources))
    refuse_overwriting(output, *sources, match, *prediction.files)
    check_filter_name(output)
    refuse_two_pipes(*sources, match)
    with console.progress_bar([*sources, *filter(None, [match])], running.progress) as progress:
        if isinstance(wanted, MatchRequest):
            with open_input(sources[0], read, peeks=True) as one, open_input(match or "", read, peeks=True) as other:
                made = wanted.run(one, other, running.threads, progress)
        else:
            made = design_on_files(wanted, sources, read, running.threads, progress)
    interval = f" at {time_text(made.terms.dt)}" if made.terms.dt else ""
    chosen = [word for parameter, typed in typed_options() if parameter.section == "Traces" for word in typed]
    kind = f"{wavelet.capitalize()} wavelet" if wavelet else "Prediction-error filter"
    if match:
        kind = f"Filter that matches {name_of(match)},"
    comments = [
        f"{kind} by helicon design, from {made.traces:,} traces{interval} of {name_of_all(sources)}",
        " ".join([made.settings, *chosen]),
    ]
    write_filter(made.terms, comments, output)
