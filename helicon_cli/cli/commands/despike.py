"""`helicon despike`"""

from functools import partial

import click

from ...filters.design.despiking import USUAL_PATCH, USUAL_THRESHOLD, DespikeSettings
from ...pipeline.steps.denoising import Despiking
from ...pipeline.steps.step import Step, StepOptions
from ..command import Command, option, takes
from ..options.jobs import Files, file_options
from ..options.steps import common_options, reject_option

_option = partial(option, section="Noise", show_default=True)


@_option("--patch", metavar="TIME,TRACES", default=USUAL_PATCH, help="The window, and the traces that are compared.")
@_option(
    "--threshold", type=float, metavar="N", default=USUAL_THRESHOLD, help="How many times their median is too loud."
)
@_option("--band", metavar="LOW,HIGH", help="Work only on these frequencies, as in 0,20 for swell.")
@reject_option
@takes("common", common_options)
def despike_step(patch: str, threshold: float, band: str | None, reject: bool, common: StepOptions) -> Step:
    return Despiking(DespikeSettings.of(patch, threshold, band), reject, common)


@click.command(cls=Command)
@takes("step", despike_step)
@takes("files", file_options)
def despike(step: Step, files: Files) -> None:
    """Take out spikes, bursts, swell and bad channels.

    In short windows and at each frequency, what is far louder than on the neighbouring traces is brought down to their
    level. All else keeps its bits. Noise on over half of a patch's traces stays, so swell needs a wide patch. Run it
    before any filter or design; -v names the traces that lost the most.

    \b
    Examples:
      helicon despike --gather fldr shots.sgy -o clean.sgy
      helicon despike --gather fldr --patch 250ms,31 --band 0,20 marine.sgy -o clean.sgy
    """
    files.run(step)
