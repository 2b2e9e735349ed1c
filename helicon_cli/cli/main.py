"""The command group, and the turning of errors into messages and exit statuses."""

import signal
import warnings
from contextlib import suppress
from typing import TYPE_CHECKING

import click

from .. import kernels
from ..account import Account
from ..commands import COMMANDS, GROUPS
from ..errors import HeliconError, HeliconWarning, UsageError
from ..version import __version__
from . import console
from .command import Command, function_of, takes

if TYPE_CHECKING:
    from ..pipeline.steps.step import Step


def _show_version(context: click.Context, parameter: click.Parameter, wanted: bool) -> None:
    if wanted and not context.resilient_parsing:
        slow = "; the C extension is not built, so this is slow" if kernels.available() == ["numpy"] else ""
        console.say(f"helicon {__version__} (kernel: {kernels.name()}{slow})")
        context.exit()


class _Group(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        for name in [cmd_name] if cmd_name in COMMANDS else COMMANDS:  # all, so that Click can suggest one
            if name not in self.commands:
                self.add_command(_step_command(name) if COMMANDS[name].step else function_of(name))
        return self.commands.get(cmd_name)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, COMMANDS))
        for heading, rows in GROUPS.items():
            with formatter.section(heading):
                formatter.write_dl([(name.ljust(width), row.line) for name, row in rows.items()])

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        self.format_commands(ctx, formatter)
        click.Command.format_options(self, ctx, formatter)


def _step_command(name: str) -> click.Command:
    """The command that runs one step on files. The step's function has its options and its help."""
    from .options.files import file_options
    from .running import Files

    build = function_of(name)

    @click.command(name, Command, help=build.__doc__)
    @takes("step", build, is_own=True)
    @takes("files", file_options)
    def command(step: "Step", files: Files) -> None:
        files.run(step)

    return command


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.option(
    "--version",
    is_flag=True,
    expose_value=False,
    is_eager=True,
    callback=_show_version,
    help="Show the version and the kernel in use.",
)
def helicon() -> None:
    """Filter and deconvolve seismic traces: SEG-Y, SU, RSF or raw, in files or pipes of any size.

    \b
    Examples:
      echo 1 0 0 -0.8 > ghost.txt
      helicon filter -f ghost.txt shot.sgy -o ghosted.sgy
      helicon deconvolve -f ghost.txt ghosted.sgy -o restored.sgy

    `helicon COMMAND -h` shows a command's daily options, and --help all.
    """


def run() -> int:
    """Run the command line of this process, and return its exit status."""
    warnings.simplefilter("always", HeliconWarning)
    warnings.filterwarnings("ignore", "The global interpreter lock")  # segyio turns it on in a free-threaded Python
    warnings.showwarning = console.show_warning
    try:
        with Account().opened():
            return int(helicon.main(prog_name="helicon", standalone_mode=False) or 0)
    except click.ClickException as error:
        with suppress(OSError):
            error.show()
        return error.exit_code
    except HeliconError as error:
        if isinstance(error.__cause__, BrokenPipeError):
            return 128 + signal.SIGPIPE
        console.complain(error.args[0])
        return 2 if isinstance(error, UsageError) else 1
    except OSError as error:  # from Click's own writing, of help for one
        if isinstance(error, BrokenPipeError):
            return 128 + signal.SIGPIPE
        console.complain(f"cannot write to standard output: {error.strerror or error}.")
        return 1
    except MemoryError:
        console.complain("out of memory. Try fewer --threads; one trace, or the helix's longest delay, has to fit.")
        return 1
    finally:
        console.drop_output()
