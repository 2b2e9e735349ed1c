"""`helicon convert`"""

import click

from ...pipeline.steps.step import Copying, StepOptions
from ...units import Duration
from ..command import Command, takes
from ..options.files import file_options
from ..options.steps import length_option
from ..running import Files


@click.command(cls=Command)
@length_option
@takes("files", file_options)
def convert(output_length: Duration | None, files: Files) -> None:
    """Copy traces to another format, sample type, byte order or length.

    \b
    Examples:
      helicon convert line.sgy -o line.su
      helicon convert cube.sgy --output-format rsf | sfbandpass fhi=60 | helicon convert -o smooth.sgy
    """
    files.run(Copying(StepOptions(output_length=output_length)))
