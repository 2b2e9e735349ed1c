"""Reads the text header, and writes into its blank lines."""

import re
import textwrap
from itertools import groupby

from ....account import warn
from ....errors import printable
from ...headers.fields import TEXT_BYTES

_COLUMNS = 80
_LABEL = 4
"""The columns of `C12 `."""


def _encoding(text: bytes) -> str:
    """The text header's encoding: EBCDIC, as the standard has it, unless ASCII makes more letters and spaces."""

    def legible(encoding: str) -> int:
        return len(re.findall("[A-Za-z0-9 ]", text.decode(encoding)))

    return max(("cp037", "latin-1"), key=legible)


def _lines(text: bytes, encoding: str) -> list[str]:
    return [text[at : at + _COLUMNS].decode(encoding) for at in range(0, len(text), _COLUMNS)]


def as_text(record: bytes) -> str:
    lines = _lines(record, _encoding(record))
    return "\n".join(printable(line.replace("\0", " ").rstrip()) for line in lines)


def write_history(head: bytearray, command: str) -> None:
    """Writes the command into the longest run of blank lines, and on into other runs if that one is too short."""
    encoding = _encoding(bytes(head[:TEXT_BYTES]))
    lines = _lines(bytes(head[:TEXT_BYTES]), encoding)
    is_blank = [bool(re.fullmatch(r"(?:C ?[ 0-9]?[0-9]?)?[ \0]*[\r\n\x85]{0,2}", line)) for line in lines]
    runs = [list(run) for blank, run in groupby(range(len(lines)), is_blank.__getitem__) if blank]
    words = printable(command).encode("ascii", "backslashreplace").decode()
    wanted = textwrap.wrap(words, _COLUMNS - _LABEL - 2, subsequent_indent="  ", break_on_hyphens=False)
    free = max([[], *runs], key=len)
    free = free if len(free) >= len(wanted) else [number for run in runs for number in run]
    if len(free) < len(wanted):
        warn(
            f"the text header has {len(free)} blank lines, and --history needs {len(wanted)}, so it is not written. "
            "Leave it out, or shorten the command with a filter file."
        )
        return
    for number, text in zip(free, wanted, strict=False):
        label = lines[number][:_LABEL].replace("\0", " ")
        end = lines[number][len(lines[number].rstrip("\r\n\x85")) :]
        line = (label + text).ljust(_COLUMNS - len(end)) + end
        head[number * _COLUMNS : (number + 1) * _COLUMNS] = line.encode(encoding)
