"""The command group, and the turning of errors into messages and exit statuses."""

import signal
import warnings
from contextlib import suppress
from importlib import import_module

import click

from .. import kernels
from ..account import Account
from ..errors import HeliconError, HeliconWarning, UsageError
from ..version import __version__
from . import console


def _show_version(context: click.Context, parameter: click.Parameter, wanted: bool) -> None:
    if wanted and not context.resilient_parsing:
        slow = "; the C extension is not built, so this is slow" if kernels.available() == ["numpy"] else ""
        console.say(f"helicon {__version__} (kernel: {kernels.name()}{slow})")
        context.exit()


COMMANDS = (
    *("filter", "adjoint-filter", "deconvolve", "adjoint-deconvolve", "predictive-decon"),
    *("resample", "despike", "median", "fx-decon"),
    *("chain", "convert"),
    *("design", "shape", "minphase", "export"),
    *("inspect", "dottest", "info", "plot", "compare", "subtract"),
)
"""The commands, in the order of the help. A run imports only the one that it needs."""
_IN_ONE_FILE = dict.fromkeys(COMMANDS[:4], "operators") | dict.fromkeys(["compare", "subtract"], "two_files")
_IN_ONE_FILE |= dict.fromkeys(["despike", "median", "fx-decon"], "denoising")


class _Group(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        for name in [cmd_name] if cmd_name in COMMANDS else COMMANDS:  # all, so that Click can suggest one
            function = name.replace("-", "_")
            module = import_module(f".commands.{_IN_ONE_FILE.get(name, function)}", __package__)
            self.add_command(getattr(module, function))
        return self.commands.get(cmd_name)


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
      helicon predictive-decon --length 160ms shot.sgy -o spiked.sgy
      helicon deconvolve -f ghost.txt shot.sgy -o deghosted.sgy
    """


def run() -> int:
    """Run the command line of this process, and return its exit status."""
    warnings.simplefilter("always", HeliconWarning)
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
