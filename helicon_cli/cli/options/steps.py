"""The options that every step has."""

from typing import get_args

from ...commands import COMMANDS
from ...pipeline.steps.detrending import Trend
from ...pipeline.steps.stage import Gather, parse_gather
from ...pipeline.steps.step import StepOptions
from ...traces.headers.words import Condition
from ...units import Duration
from ..command import Decorator, choice, option, parsed

length_option = option(
    "--output-length",
    section="Traces",
    **parsed("TIME", Duration.parse),
    help="Cut or pad each result to this time, or to this many samples.",
    daily="Cut or pad the traces.",
)
detrend_option = option(
    "--detrend",
    section="Traces",
    type=choice(*get_args(Trend)),
    help="First take from each trace its mean, or its least-squares line. none says that an offset is meant.",
    daily="First take out an offset: mean or linear.",
)


gather_option = option(
    "--gather",
    section="Traces",
    **parsed("WORD[,WORD]", parse_gather),
    help="For filters across traces: each run of traces with the same values of these header words is a gather, as "
    "with fldr for shots. none makes the file one panel.",
    daily="The header word of each gather, or none.",
    daily_in=[name for name, row in COMMANDS.items() if row.takes_gathers],
)


def where_option(help: str) -> Decorator:
    return option(
        "--where",
        section="Traces",
        multiple=True,
        **parsed("WORD=A[:B],...", Condition.parse),
        help=help,
        daily="Work only on these traces, as in trid=1.",
        daily_in=COMMANDS.keys() - {"resample"},
    )


@where_option(
    "Work only on traces whose header word has one of these values; copy the others. If it is repeated, all must hold."
)
@option(
    "--keep-mute",
    section="Traces",
    is_flag=True,
    help="Set the input's mutes back to zero: zeros at either end of a trace, and runs of 10 or more.",
    daily="Leave the muted samples at zero.",
)
@length_option
@detrend_option
@gather_option
def common_options(
    where: tuple[Condition, ...],
    keep_mute: bool,
    output_length: Duration | None,
    detrend: Trend | None,
    gather: Gather | None,
) -> StepOptions:
    return StepOptions(where, keep_mute, output_length, detrend, gather)
