"""What a command says of itself: in the text header, in a record, and in a rule for make."""

import os
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from ..account import open_account
from ..errors import UsageError, system_errors
from ..pipeline.steps.step import Step
from ..traces.formats.rsf import binaries_of
from ..version import __version__
from .command import PATH, Option, typed_options

if TYPE_CHECKING:
    from ..pipeline.record import Recorder

_BOOKKEEPING = ("output", "output_dir", "suffix", "skip_existing", "record", "depfile", "reader")
"""With the options of the section Running, the only ones that cannot change an output's bytes."""
_LARGEST_RULES = 2**24
_RULE = rb"[^\x00-\x1f:;=#]+:[^\x00-\x08\x0a-\x1f;=#]*"
_NOT_FOR_MAKE = r"[\x00-\x1f\\;|]|\(.*\)$| $"


def _decides_output(parameter: click.Parameter) -> bool:
    return isinstance(parameter, Option) and parameter.section != "Running" and parameter.name not in _BOOKKEEPING


def history(steps_in_file: Sequence[str], recorder: "Recorder | None") -> str:
    """The command without what cannot change the traces, so that files, pipes, batches and clusters agree."""
    import shlex

    words = ["helicon", click.get_current_context().info_name or ""]
    for parameter, typed in typed_options():
        if parameter.name == "steps_file":
            words += [word for step in steps_in_file for word in ("-e", step)]
        elif _decides_output(parameter) and parameter.name != "history":
            words += typed
    return shlex.join(words) + (f" # version {__version__}, job {recorder.fingerprint[:12]}" if recorder else "")


def settings(context: click.Context) -> list[object]:
    """Every value that decides the output, from the command line or the environment. A file counts by its content."""
    files, found = open_account().files or {}, {}
    for parameter in filter(_decides_output, context.command.params):
        value = context.params.get(name := parameter.name or "")
        if not (value is None or value == () or (value is False and parameter.default is not None) or name == "texts"):
            found[name] = (
                [files.get(path) for path in (value, *binaries_of(value))] if parameter.type is PATH else value
            )
    return [context.info_name, found]


def recorder_of(chained: Sequence[click.Context], step: Step) -> "Recorder":
    """`chained` are the steps of a chain, as they were parsed."""
    import json
    from hashlib import sha256

    from ..pipeline.record import Recorder

    account, context = open_account(), click.get_current_context()
    account.listener = account.listener or (lambda line: None)  # so that the lines of -v are worked out
    described = [*map(settings, [context, *chained]), *step.corrections]
    fingerprint = sha256(json.dumps(described, sort_keys=True).encode()).hexdigest()
    command = ["helicon", context.info_name or "", *(word for _, words in typed_options() for word in words)]
    warnings = list(account.entries.warnings.values())
    return Recorder(command, account.files or {}, fingerprint, warnings, step.other_inputs)


def refuse_other_than_rules(path: str) -> None:
    """Refuses a --depfile that holds anything but rules without recipes, such as traces or a Makefile."""
    if not os.path.isfile(path):
        return
    with system_errors(path, "read"), open(path, "rb") as file:
        text = file.read(_LARGEST_RULES)
    lines = text.replace(b"\\\n", b" ").replace(b"$(strip =)", b"").replace(b"\\#", b"").splitlines()
    if len(text) == _LARGEST_RULES or not all(re.fullmatch(_RULE, line) for line in lines if line.strip()):
        raise UsageError(f"{path} holds more than rules for make, and would be lost. Give --depfile another name.")


def make_rule(target: str, sources: list[str]) -> bytes:
    """The target depends on each source that is a file. Each also gets an empty rule, so make goes on if it is gone."""
    paths = [path for source in sources for path in (source, *binaries_of(source))]
    paths = [path for path in dict.fromkeys(paths) if os.path.isfile(path) and not re.match("/dev/(fd/|stdin)", path)]
    names = [_for_make(path) for path in paths if os.path.realpath(path) != os.path.realpath(target)]
    first, *others = (name.replace("%", "\\%") + " :" for name in [_for_make(target), *names])
    return os.fsencode("\n".join([" ".join([first, *names]), *others, ""]))


def _for_make(path: str) -> str:
    if re.search(_NOT_FOR_MAKE, path):
        raise UsageError(f"make cannot express the name {path!r}. Rename that file, or leave out --depfile.")
    escaped = re.sub(r"[ #:*?\[]", r"\\\g<0>", path).replace("$", "$$").replace("=", "$(strip =)")
    return "./" * bool(re.fullmatch("[a-z]+|[~-].*", path)) + escaped  # a bare word may be one of make's own
