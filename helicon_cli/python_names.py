"""Messages are written with the command's options. A Python caller reads them with the arguments' names."""

import re

from .sources import SOURCES

_WHOLE = {source.option: source.python_name for source in SOURCES.values()} | {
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
    "`helicon chain`": "a list of steps in helicon_cli.stream",
    "`helicon shape --to spike`": 'Filter.shaping("spike")',
}
_OWNERS = {"--input-": "ReadOptions", "--output-": "WriteOptions"}
_VALUE = (
    r"-?[0-9][\w:-]*(?:\.[0-9]+)?|[a-z]+[0-9]+|[a-z]+=[0-9]+|ibm|big|little|segyio|segy|su|rsf|raw|zero|apply|ignore"
    r"|mean|linear|none"
)
_OPTION = rf"(?<![^\s(])(--[a-z][a-z-]*)(?: ({_VALUE})\b)?"


def for_python(message: str) -> str:
    """A command that is shown whole stays as it is."""
    return re.sub(rf"`[^`]*`|helicon chain -e .*|{_OPTION}", _translate, message)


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
