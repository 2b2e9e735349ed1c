"""Messages are written with the command's options. A Python caller reads them with the arguments' names."""

import os
import re
from collections import deque

from .filters.formulas.listed import FORMULAS

Path = str | os.PathLike[str]
_WHOLE = {row.option: row.python_name for row in FORMULAS.values()} | {
    "--allow-unstable": "allow_unstable=True",
    "--autocorrelation": "autocorrelation=True",
    "--before-decon": "before_decon=True",
    "--reject": "reject=True",
    "--q-only": "only",
    "--helix": "helix=True",
    "--no-helix": "helix=False",
    "--minimum-phase": "minimum_phase=True (or Filter.minphase)",
    "--resample": "resample=True (or Filter.resampled)",
    "`helicon minphase`": "Filter.minphase",
    "`helicon minphase --prewhitening 1%`": 'Filter.minphase(prewhitening="1%")',
    "`helicon inspect`": "Filter.inspect",
    "`helicon info`": "helicon_cli.info",
    "either sign, set --gather": "either sign, set in_gathers=True",
    "`helicon chain`": "a list of steps in helicon_cli.stream",
    "`helicon shape --to spike`": 'Filter.shaping("spike")',
}
_OWNERS = {"--input-": "ReadOptions", "--output-": "WriteOptions"}
_VALUE = (
    r"-?[0-9][\w:-]*(?:\.[0-9]+)?|[a-z]+[0-9]+|[a-z]+=[0-9]+|ibm|big|little|segyio|segy|su|rsf|raw|zero|apply|ignore"
    r"|mean|linear|none|(?:fldr|cdp|iline|ns|delrt)(?:,[a-z]+)*"
)
_OPTION = rf"(?<![^\s(])(--[a-z][a-z-]*)(?: ({_VALUE})\b)?"
_QUOTED = r"""(?<![^\s(\[])(?:'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*")"""
"""A value or a cell of the user's, as repr shows it."""
_paths: deque[str] = deque(maxlen=1000)
"""The latest of the caller's paths that could be mistaken for the program's own words."""


def users_path(path: Path) -> str:
    """The path as text, which messages will then leave as it is."""
    text = os.fsdecode(path)
    if ("--" in text or "`" in text) and text not in _paths:
        _paths.append(text)
    return text


def for_python(message: str) -> str:
    """The user's paths and quoted text stay as they are, and so does a command that is shown whole."""
    paths = map(re.escape, sorted(_paths, key=len, reverse=True))
    phrases = [re.escape(phrase) for phrase in _WHOLE if " " in phrase]
    patterns = [*paths, _QUOTED, *phrases, "`[^`]*`", "helicon chain -e .*", _OPTION]
    return re.sub("|".join(patterns), _translate, message)


def _translate(match: re.Match[str]) -> str:
    option, value = match[1], match[2]
    if not option or option in _WHOLE:
        return _WHOLE.get(option or match[0], match[0]) + (f" {value}" if value else "")
    shown = value or ""
    if shown and not re.fullmatch(r"-?[0-9.]+(e-?[0-9]+)?", shown):
        shown = f'"{shown}"'
    for prefix, owner in _OWNERS.items():
        if option.startswith(prefix) and option != "--output-length":
            return f"{owner}({option.removeprefix(prefix)}={shown or '...'})"
    return f"{option[2:].replace('-', '_')}={shown}"
