"""`helicon median`"""

import click

from ...pipeline.steps.denoising import MedianAcross
from ...pipeline.steps.step import Step, StepOptions
from ..command import Command, option, takes
from ..options.jobs import Files, file_options
from ..options.steps import common_options, reject_option


@option("--width", section="Median", metavar="TRACES", required=True, help="How many traces: an odd number.")
@reject_option
@takes("common", common_options)
def median_step(width: str, reject: bool, common: StepOptions) -> Step:
    return MedianAcross(width, reject, common)


@click.command(cls=Command)
@takes("step", median_step)
@takes("files", file_options)
def median(step: Step, files: Files) -> None:
    """Give each sample the median of the traces around it.

    That keeps what is flat across the traces. With --reject it takes that out: a radar's ringing, or the common mode of
    DAS. Dead and all-zero traces are left out, and stay as they are.

    \b
    Examples:
      helicon median --width 201 --reject --gather none radar.sgy -o clean.sgy
      helicon median --width 11 --gather cdp flattened.sgy -o smooth.sgy
    """
    files.run(step)
