"""`helicon convert`"""

import click

from ...pipeline.steps.step import Common, Copying
from ..command import Command, takes
from ..options.jobs import Files, file_options
from ..options.steps import length_options


@click.command(cls=Command)
@takes("common", length_options)
@takes("files", file_options)
def convert(common: Common, files: Files) -> None:
    """Copy traces to another format, sample type, byte order or length.

    \b
    Examples:
      helicon convert line.sgy -o line.su
      helicon convert cube.sgy --output-format rsf | sfbandpass fhi=60 | helicon convert -o smooth.sgy
    """
    files.run(Copying(common))
