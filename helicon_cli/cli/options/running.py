"""Threads, and what is shown meanwhile."""

from typing import NamedTuple

import click

from ...account import open_account
from .. import console
from ..command import is_typed, option


class Running(NamedTuple):
    threads: int | None
    progress: bool | None
    """Whether to show a progress bar; None shows it only on a terminal."""


@option(
    "--threads",
    section="Running",
    type=click.IntRange(1, 4096),
    metavar="N",
    env=True,
    help="How many threads share the work. Default: the cores that this process may use.",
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
@option(
    "-v",
    "--verbose",
    section="Running",
    is_flag=True,
    env=True,
    help="Tell what was understood, and how many traces each step changed or copied.",
    daily="Tell what was understood and done.",
)
def running_options(threads: int | None, progress: bool | None, quiet: bool, verbose: bool) -> Running:
    if verbose:
        open_account().listener = console.complain
    if is_typed("progress") and not is_typed("quiet"):
        quiet = False  # the command line beats the environment
    return Running(threads, False if quiet else progress)
