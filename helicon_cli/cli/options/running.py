"""Threads and the progress bar."""

from typing import NamedTuple

import click
from click.core import ParameterSource

from ..command import option


class Running(NamedTuple):
    threads: int | None
    progress: bool | None
    """None: only on a terminal."""


@option(
    "--threads",
    section="Running",
    type=click.IntRange(1, 4096),
    metavar="N",
    env=True,
    help="Default: the cores this process may use.",
)
@option(
    "--progress/--no-progress",
    section="Running",
    default=None,
    env=True,
    help="Show a progress bar. Default: on a terminal.",
)
@option(
    "-q",
    "--quiet",
    section="Running",
    is_flag=True,
    env=True,
    help="No progress bar. Warnings and errors still appear.",
)
def running_options(threads: int | None, progress: bool | None, quiet: bool) -> Running:
    typed = click.get_current_context().get_parameter_source
    if quiet and typed("progress") is ParameterSource.COMMANDLINE and typed("quiet") is not ParameterSource.COMMANDLINE:
        quiet = False  # the command line beats the environment
    return Running(threads, False if quiet else progress)
