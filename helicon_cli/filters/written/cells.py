"""From a row of text to its cells, and what commas can mean."""

import re
from itertools import chain

from ...units import UNIT
from .lines import Line, LineError
from .numbers import quote
from .patterns import pattern

_SPACED_COMPLEX = pattern(r"(?<=[0-9.]) ++([+-]) ++(?=[0-9.]++(?:[ed][+-]?[0-9]++)?\*?[ij]\b)", any_case=True)
_SPACED_UNIT = pattern(rf"(?<=[0-9.]) (?={UNIT}(?!\w))", any_case=True)
# Fixed-width Fortran output leaves no space before a minus sign.
_RUN_TOGETHER = pattern(
    r"(\.[0-9]++(?:[ed][+-][0-9]++)?)(?=-[0-9]*+\.[0-9]++(?:[ed][+-][0-9]++)?(?![\w*]))", any_case=True
)
_PLAIN = pattern(r"(?:[ \t,;]*+[+-]?[0-9.]++(?:[eE][+-][0-9]++)?(?![^ \t,;]))*+")
_QUOTED = pattern(r""""([^"]*+)"|(?<![0-9])'([^']*+)'""")
_QUOTED_DECIMAL = pattern(r" *[+-]?[0-9]++,[0-9]++(?:e[+-]?[0-9]++)?(?:[+-][0-9,]++[ij])? *", any_case=True)
_BETWEEN_DIGITS = pattern(r",(?<=[0-9],)(?=[0-9])")
_SURE_SEPARATOR = pattern(r",(?![\s;]|$)(?:(?<![0-9],)|(?![0-9]))")
_OTHER_SEPARATOR = pattern(r"[^\s,;]\s++[^\s,;]|[^\s,;]\s*+;\s*+[^\s;]")
_LEADING_ZERO = pattern(",0[0-9]")
_SPLIT_NUMBER = pattern(r"(?<![0-9.eE])-0,[0-9]++(?![0-9.])|[0-9],0[0-9]++")
_THOUSANDS = pattern(r"(?<![0-9,])[1-9][0-9]{0,2},[0-9]{3}(?![0-9eE])")


def _unquote(match: re.Match[str]) -> str:
    cell = match[1] or match[2] or ""
    return cell.replace(",", ".") if _QUOTED_DECIMAL.fullmatch(cell) else cell


def tidy(row: Line) -> Line:
    """The row without quotes, and with spaces only between cells."""
    if _PLAIN.fullmatch(row.text):
        return row
    text = _QUOTED.sub(_unquote, row.text)
    text = _SPACED_UNIT.sub("", _SPACED_COMPLEX.sub(r"\1", text))
    return Line(row.number, _RUN_TOGETHER.sub(r"\1 ", text))


def split(row: Line, *, alone: bool = False) -> list[str]:
    """The row's cells, where an empty one between others is kept.

    Only in a row that stands `alone` can two tabs mean an empty cell.
    """
    text = row.text.strip(" \t,;")
    if "," not in text and ";" not in text and not (alone and "\t" in text):
        return text.split()
    if _BETWEEN_DIGITS.search(text):
        if (" " in text or "\t" in text or ";" in text) and _OTHER_SEPARATOR.search(text):
            cure = "Write decimals with a point, and one bare number in each cell."
            raise LineError(row.number, f"commas are mixed with other separators. {cure}")
        if ("-0," in text or _LEADING_ZERO.search(text)) and (piece := _SPLIT_NUMBER.search(text)):
            raise LineError(
                row.number, f"{quote(piece[0])} looks like one number with a comma in it. Write decimals with a point."
            )
    if ";" in text:
        return [cell.strip() for cell in text.split(";")]
    return [word for part in text.split("," if "," in text else "\t") for word in part.split() or [""]]


def with_decimal_points(rows: list[Line]) -> list[Line] | None:
    """The rows as they read if a comma between digits is a decimal mark; None if it cannot be."""
    text = "\n".join(row.text for row in rows)
    if "." in text or not _BETWEEN_DIGITS.search(text) or _SURE_SEPARATOR.search(text):
        return None
    return [Line(number, _BETWEEN_DIGITS.sub(".", row)) for number, row in rows]


def quoted_numbers(rows: list[Line]) -> list[Line]:
    """The cells whose comma is inside quotes, and so no separator."""
    cells = (
        Line(number, a or b) for number, text in rows if '"' in text or "'" in text for a, b in _QUOTED.findall(text)
    )
    return [cell for cell in cells if _QUOTED_DECIMAL.fullmatch(cell.text)]


def refuse_thousands(rows: list[Line]) -> None:
    """`1,250` is 1250 to some and 1.25 to others, unless another number in the file settles it."""
    marked = (row for row in rows if _BETWEEN_DIGITS.search(row.text))
    first = next(marked, None)
    if first and all(len(_THOUSANDS.findall(t)) == len(_BETWEEN_DIGITS.findall(t)) for _, t in chain([first], marked)):
        number, cell = first.number, _THOUSANDS.findall(first.text)[0]
        raise LineError(
            number, f"the comma in {quote(cell)} could mark decimals or thousands. Use a point, or no mark."
        )
