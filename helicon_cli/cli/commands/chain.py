"""`helicon chain`"""

import re
import shlex
from functools import partial

import click

from ...commands import STEPS
from ...errors import HeliconError, UsageError, about
from ...filters.written.lines import decode
from ...filters.written.reading import LARGEST_FILE
from ...pipeline.steps.chain import Chain
from ...pipeline.steps.step import Step, StepOptions
from ...traces.source import open_job_file
from ..command import PATH, Command, Parsing, function_of, option, takes
from ..options.files import file_options
from ..options.steps import common_options
from ..running import Files

_option = partial(option, section="Steps", daily=True)
_BEFORE_COMMENT = r"""(?:\\.|'[^']*'|"(?:\\.|[^"\\])*"|(?<=\S)#|[^#])*+"""


@click.command(cls=Command)
@_option("-e", "--step", "texts", multiple=True, metavar="STEP", help="A command and its options, quoted. Repeat it.")
@_option("--steps", "steps_file", type=PATH, metavar="FILE", help="A step a line, with # comments.")
@takes("common", common_options)
@takes("files", file_options)
def chain(texts: tuple[str, ...], steps_file: str | None, common: StepOptions, files: Files) -> None:
    """Run several steps in one pass, with no rounding between them.

    A step is {steps}, with its own options. It is split into words as a shell would, but no shell runs it. Inside a
    step, --where, --detrend, --gather, --keep-mute and --output-length apply to that step; outside, to all.

    \b
    Example:
      helicon chain -e despike -e "predictive-decon --length 160ms --window 1s:4s" \\
          --gather fldr -e "filter --bandpass 5,10,60,80" in.sgy -o out.sgy
    """
    if bool(texts) == (steps_file is not None):
        raise UsageError("give the steps either with -e, or in a file with --steps.")
    named = {f"step {n}": text for n, text in enumerate(texts, 1)} if steps_file is None else _read_steps(steps_file)
    steps, chained = [], []
    for name, text in named.items():
        with about(name, (HeliconError,)):
            step, context = _parse_step(text)
        steps.append(step)
        chained.append((text, context))
    whole = Chain(steps, common, list(named))
    whole.files += () if steps_file is None else (steps_file,)
    files.run(whole, chained)


chain.help = (chain.help or "").format(steps=f"{', '.join(STEPS[:-1])} or {STEPS[-1]}")


def _read_steps(path: str) -> dict[str, str]:
    """The steps in a file, by the names that messages give them. A backslash at the end of a line continues it."""
    with open_job_file(path) as source:
        lines = decode(source.read(LARGEST_FILE), as_typed=True).splitlines()
    steps: dict[str, str] = {}
    begun, text = 1, ""
    for number, line in enumerate([*lines, ""], 1):
        text += next(re.finditer(_BEFORE_COMMENT, line))[0].strip()
        if text.endswith("\\"):
            text = text[:-1].rstrip() + " "
            continue
        if text:
            steps[f"step {len(steps) + 1} (line {begun} of {source.name})"] = text.strip()
        begun, text = number + 1, ""
    if not steps:
        raise UsageError(f"{source.name} holds no steps. Write one a line, such as: filter --bandpass 5,10,60,80")
    return steps


def _parse_step(text: str) -> tuple[Step, click.Context]:
    try:
        words = shlex.split(text)
    except ValueError as error:
        raise UsageError(f"{str(error).lower()} in: {text}") from None
    name, *arguments = words[words[:1] == ["helicon"] :] or [""]
    if name not in STEPS:
        raise UsageError(f"{name!r} is no step. A step begins with {', '.join(STEPS)}.")
    build = function_of(name)
    command = Parsing(name, params=vars(build)["__click_params__"], add_help_option=False)
    try:
        with command.make_context(name, arguments, click.get_current_context(), allow_extra_args=True) as context:
            if context.args:
                raise UsageError(f"{context.args[0]!r} is no option. Inputs belong to the chain, outside the step.")
            return build(**context.params), context
    except click.UsageError as error:
        outer = {word for parameter in chain.params for word in parameter.opts}
        if isinstance(error, click.NoSuchOption) and error.option_name in outer:
            further = " For a second order, pipe this command into another." * (error.option_name == "--as-sorted")
            raise UsageError(f"{error.option_name} belongs to the chain. Give it outside the step.{further}") from None
        raise UsageError(error.format_message()) from None
