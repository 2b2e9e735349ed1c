"""What helicon adds to Click: headings, typed groups of options, and the library's usage errors."""

import copy
import inspect
import re
from collections.abc import Callable, Collection
from functools import wraps
from importlib import import_module
from typing import Any

import click
from click.core import ParameterSource

from ..account import open_account, warn
from ..commands import COMMANDS
from ..errors import UsageError, printable
from ..filters.formulas.listed import FORMULAS, keyword_of

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

PATH = click.Path(allow_dash=True, readable=False)
"""The type of an option that names a file. It serves only the shell's completion; the library reports a bad file."""
_ONLY_ONCE: tuple[str, ...] = ("filter_file", "taps", "steps_file", "output")
_ONLY_ONCE += tuple(keyword_of(row.option) for row in FORMULAS.values() if not row.is_factor)
_TYPED = "helicon.typed"
_WIDEST_NAME, _MOST_ROWS = 26, 18
"""In `-h`. That many rows, with the usage and one example, fill a screen of 24 lines."""


class Option(click.Option):
    """An option that is listed under a heading.

    `daily` is its line in `-h`, or True for the first sentence of its help; `daily_in` may name the commands that show
    it. A step's own options are daily unless they say otherwise.
    """

    def __init__(
        self,
        *names: Any,
        section: str = "Options",
        daily: str | bool | None = None,
        daily_in: Collection[str] = COMMANDS,
        **settings: Any,
    ) -> None:
        super().__init__(*names, **settings)
        self.section, self.daily, self.daily_in = section, daily, daily_in


class Parsing(click.Command):
    """Notices an option that is given twice, where Click lets the last one win in silence."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not ctx.resilient_parsing:
            values, _, given = self.make_parser(ctx).parse_args(list(args))
            for parameter in dict.fromkeys(given):
                if given.count(parameter) > 1 and not parameter.multiple:
                    self._judge_repeated(ctx, parameter, args)
            ctx.meta.setdefault(_TYPED, [(parameter, values.get(parameter.name)) for parameter in dict.fromkeys(given)])
        return super().parse_args(ctx, args)

    def _judge_repeated(self, ctx: click.Context, parameter: click.Parameter, args: list[str]) -> None:
        if parameter.name in _ONLY_ONCE:
            cure = "Name one." if parameter.name == "output" else "To apply two filters, use `helicon chain`."
            ctx.fail(f"{parameter.opts[0]} is given twice. {cure}")
        collecting = copy.copy(parameter)
        collecting.multiple = True
        twin = click.Command(self.name, params=[collecting if one is parameter else one for one in self.params])
        if len(set(twin.make_parser(ctx).parse_args(list(args))[0][parameter.name or ""])) > 1:
            name = max(parameter.opts, key=len)
            warn(f"{name} is given twice, with different values, and only the last holds. Leave out the other.")


def _be_strict(context: click.Context, parameter: click.Parameter, wanted: bool) -> None:
    open_account().is_strict = wanted


def _brief_help(context: click.Context) -> str:
    """One screen, with the options that a processor uses daily."""
    command, rows = context.command, []
    for one in command.params:
        if isinstance(one, Option) and one.daily and command.name in one.daily_in:
            value = "" if one.is_flag else one.make_metavar(context).removeprefix("[TIME:]").partition("[")[0]
            line = re.split(r"(?<=\.) ", one.help or "")[0] if one.daily is True else one.daily
            rows.append(f"  {', '.join(one.opts) + ' ' + value:<{_WIDEST_NAME}}{line}")
    summary, *paragraphs = inspect.cleandoc(command.help or "").split("\n\n")
    examples = paragraphs[-1].splitlines()[2 : 4 if len(rows) < _MOST_ROWS - 1 else 3]
    more = f"`{context.command_path} --help` has every option."
    return "\n".join([context.get_usage(), summary, "", *rows, "", *examples, more])


def _show_brief(context: click.Context, parameter: click.Parameter, wanted: bool) -> None:
    if wanted and not context.resilient_parsing:
        click.echo(_brief_help(context))
        context.exit()


class Command(Parsing):
    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        strict = Option(
            ["--strict"],
            section="Running",
            is_flag=True,
            envvar="HELICON_STRICT",
            expose_value=False,
            callback=_be_strict,
            daily="Make every warning an error.",
            help="Make every warning an error: status 1, and no output file.",
        )
        brief = Option(
            ["-h"],
            is_flag=True,
            is_eager=True,
            expose_value=False,
            callback=_show_brief,
            help="Show the daily options.",
        )
        self.params += [strict, brief]

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                sections.setdefault(getattr(parameter, "section", "Options"), []).append(record)
        for heading in sorted(sections, key=lambda heading: heading == "Options"):
            with formatter.section(heading):
                formatter.write_dl(sections[heading])

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        shown = [parameter for parameter in self.params if not getattr(parameter, "hidden", False)]
        if variables := [str(parameter.envvar) for parameter in shown if parameter.envvar]:
            with formatter.section("Environment"):
                formatter.write_text(f"Defaults for the options of the same names: {', '.join(variables)}.")

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except UsageError as error:
            raise click.UsageError(printable(error.args[0]), ctx) from None


def option(*names: str, section: str = "Options", env: bool = False, **settings: Any) -> Decorator:
    """An option under a heading. With `env`, --long-name also reads HELICON_LONG_NAME."""
    if env:
        long_name = next(name for name in names if name.startswith("--")).partition("/")[0]
        settings["envvar"] = "HELICON" + long_name[1:].replace("-", "_").upper()
    return click.option(*names, cls=Option, section=section, **settings)


def typed_options() -> list[tuple[Option, list[str]]]:
    """The options on the command line, each with its words."""
    found = []
    for parameter, value in click.get_current_context().meta[_TYPED]:
        if isinstance(parameter, Option):
            name = parameter.secondary_opts[0] if value is False else parameter.opts[0]
            values = value if parameter.multiple else [value]
            found.append((parameter, [name] if parameter.is_flag else [word for one in values for word in (name, one)]))
    return found


def is_typed(name: str) -> bool:
    """Whether this parameter is on the command line. What the environment says is meant for many jobs."""
    return click.get_current_context().get_parameter_source(name) is ParameterSource.COMMANDLINE


def parsed(metavar: str, parse: Callable[[str], object]) -> dict[str, Any]:
    """The settings of an option whose text this function reads."""

    def callback(context: click.Context, parameter: click.Parameter, text: str | tuple[str] | None) -> object:
        try:
            if isinstance(text, tuple):
                return tuple(map(parse, text))
            return None if text is None else parse(text)
        except UsageError as error:
            raise click.BadParameter(error.args[0]) from None

    return {"metavar": metavar, "callback": callback}


def choice(*choices: str) -> click.Choice[str]:
    return click.Choice(choices, case_sensitive=False)


def function_of(command: str) -> Any:
    return getattr(import_module(f".commands.{COMMANDS[command].module}", __package__), command.replace("-", "_"))


def takes(name: str, build: Callable[..., object], *, is_own: bool = False) -> Decorator:
    """Gives a command the options of the function `build`, and passes it what that makes of them, as `name`.

    `is_own` says that those are no group that commands share, but the options of the command's own step.
    """
    own = vars(build)["__click_params__"]
    for parameter in own:
        if isinstance(parameter, Option) and parameter.daily is None:
            parameter.daily = is_own

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(function)
        def with_value(**values: Any) -> Any:
            value = build(**{parameter.name: values.pop(parameter.name) for parameter in own})
            return function(**values, **{name: value})

        vars(with_value)["__click_params__"] = [*vars(function).get("__click_params__", []), *own]
        return with_value

    return decorate
