"""`helicon fx-decon`"""

from functools import partial

import click

from ...filters.design.fx import USUAL_LENGTH, USUAL_PATCH, USUAL_PREWHITENING, FxSettings
from ...filters.operators.operator import Fraction, fraction_of
from ...pipeline.steps.denoising import FxDeconvolution
from ...pipeline.steps.step import Step, StepOptions
from ..command import Command, option, takes
from ..options.filters import prewhitening_option
from ..options.jobs import Files, file_options
from ..options.steps import common_options, reject_option

_option = partial(option, section="Prediction", show_default=True)


@_option("--length", metavar="TRACES", default=str(USUAL_LENGTH), help="How many neighbours on a side predict a trace.")
@_option(
    "--patch", metavar="TIME,TRACES", default=USUAL_PATCH, help="The size within which events are nearly straight."
)
@prewhitening_option("Prediction", USUAL_PREWHITENING, "White noise to add, as a fraction of the power, or as in 1%.")
@reject_option
@takes("common", common_options)
def fx_step(length: str, patch: str, prewhitening: Fraction, reject: bool, common: StepOptions) -> Step:
    return FxDeconvolution(FxSettings.of(length, patch, fraction_of(prewhitening)), reject, common)


@click.command(cls=Command)
@takes("step", fx_step)
@takes("files", file_options)
def fx_decon(step: Step, files: Files) -> None:
    """Take out random noise, by predicting each trace from its neighbours.

    At each frequency, in overlapping patches, a short filter predicts across the traces in both directions. The output
    is that prediction. Events keep their time, sign and amplitude. Dead traces are copied. They do not weaken others,
    nor does a spike or a noisy trace.

    \b
    Examples:
      helicon fx-decon --gather none stack.sgy -o quiet.sgy
      helicon fx-decon --gather fldr --patch 300ms,16 shots.sgy -o quiet.sgy
    """
    files.run(step)
