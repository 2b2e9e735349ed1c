"""Finds the header row, and tells a title from data."""

import re
from typing import NamedTuple

from ...units import UNIT, per_second
from .lines import Line, LineError
from .numbers import as_number, as_seconds, quote
from .patterns import pattern
from .printed import is_printed, undecorated


class Column(NamedTuple):
    name: str
    """The column's name, as that of the argument of `Filter`."""
    per_second: float | None = None
    """Set if the header gives a unit of time."""
    needs_unit: bool = False


class Header(NamedTuple):
    line: int
    columns: list[Column]
    starts_empty: bool
    """The first heading is empty, as above the row numbers that pandas and R write."""


KEY = "header_word"
"""What a column that is named by a trace header word is called while the header is read."""
FILTER_COLUMNS = {"lags", "coefficients"}
TIMED = ("lags", "starts", "ends", "gaps")
"""The columns that may hold times."""
_NAMES = {
    "coefficients": "coefficients?|coeff?s?|values?|amplitudes?",
    "trace_lags": "trace[ _-]?lags?",
    "line_lags": "line[ _-]?lags?",
    "starts": "starts?(?:[ _]time(?=[ _]*[(\\[]))?",
    "ends": "ends?(?:[ _]time(?=[ _]*[(\\[]))?",
    "gaps": "gaps?",
    "lags": "lags?",
    "keys": KEY,
    "time": "times?",
}
_SEPARATORS = " \t,;\"'"
_AMPLITUDE_UNIT = r" *[(\[](?!db\b)[^()\[\]]{1,30}[)\]]"
"""Any unit but decibels, which are no coefficients."""
_HEADER_UNIT = r" *[(\[](?:m|ft|feet|met(?:re|er)s)[)\]]"
"""Header words are taken as they are stored, which is never in kilometres."""
_COLUMN = pattern(
    "(?:" + "|".join(f"(?P<{name}>{spellings})" for name, spellings in _NAMES.items()) + ")"
    rf"(?:[ _/]*[(\[]?(?P<unit>{UNIT}|samples?)[)\]]?|(?(coefficients){_AMPLITUDE_UNIT}|(?(keys){_HEADER_UNIT})))?"
    rf"(?:[{_SEPARATORS}]++|$)"
)
_WORD = pattern(r"[^\W\d_]{2,}")
_LONGEST = 1000
"""No header or title is longer, so the patterns never run over a long row of numbers."""
_KNOWN = "coefficient, lag, time_ms, time_s, trace_lag, line_lag, start, and trace header words"


def _words(text: str) -> list[str]:
    return re.findall(r"""[^\s,;"'\[\]()]+""", text)


def leading_columns(text: str) -> tuple[list[Column], str]:
    """The columns that a line begins with, and the rest of it."""
    columns = []
    text = text.lower().lstrip(_SEPARATORS)
    while text[:1].isalpha() and (match := _COLUMN.match(text)):
        name = next(name for name in _NAMES if match[name])
        needs_unit = name == "time" and match["unit"] is None
        columns.append(Column("lags" if name == "time" else name, per_second(match["unit"]), needs_unit))
        text = text[match.end() :]
    return columns, text


def as_header(line: Line) -> Header | None:
    columns, rest = leading_columns(line.text) if len(line.text) < _LONGEST else ([], "")
    if rest or not columns:
        return None
    return Header(line.number, columns, starts_empty=bool(re.match(r' *(?:"")?[,;\t]', line.text)))


def check(header: Header) -> None:
    names = [column.name for column in header.columns if column.name != "keys"]
    if len(set(names)) < len(names):
        raise LineError(header.line, "two columns of the header mean the same. Keep one of them.")
    if any(column.per_second and column.name not in TIMED for column in header.columns):
        raise LineError(
            header.line, "only a lag, a start, an end or a gap can have a unit of time. Remove the other unit."
        )


def is_number(word: str) -> bool:
    return as_number(word) is not None or as_seconds(word) is not None or word.lower().lstrip("+-") in ("nan", "inf")


def is_data(line: Line) -> bool:
    return len(line.text) >= _LONGEST or all(map(is_number, _words(undecorated(line.text))))


def _is_title(line: Line) -> bool:
    """Whether the line is mostly words. A single word, or a word among numbers, may be a mistyped coefficient."""
    if len(line.text) >= _LONGEST or is_printed(line.text):
        return False
    if re.fullmatch(r'"?sep=."?[,;\s]*', line.text):  # Excel's hint
        return True
    words = _words(undecorated(line.text))
    labelled = _words(re.split("[:=] ", line.text)[-1])
    if labelled and all(as_number(word) is not None for word in labelled):  # as in "ghost filter: 1"
        return False
    numbers = sum(map(is_number, words))
    lettered = sum(bool(_WORD.search(word)) and not is_number(word) for word in words)
    return len(words) > 1 and lettered > numbers and not is_number(words[0])


def _with_units(header: Header, row: Line) -> Header | None:
    """The header with the units in the row under it; None if that is no row of units."""
    words = _words(row.text.lower()) if len(row.text) < _LONGEST else []
    units = [word for word in words if per_second(word) or word in ("sample", "samples")]
    timed = [index for index, column in enumerate(header.columns) if column.name in TIMED]
    if not units or len(units) != len(timed) or "db" in words or any(map(is_number, words)):
        return None
    if "km" in words:
        raise LineError(row.number, "a header word is taken as it is stored. Give its values so, and not in km.")
    columns = list(header.columns)
    for index, unit in zip(timed, units, strict=True):
        if columns[index].per_second not in (None, per_second(unit)):
            raise LineError(row.number, f"the unit {quote(unit)} contradicts the header above it. Keep the true one.")
        columns[index] = Column(columns[index].name, per_second(unit))
    return header._replace(columns=columns)


def split_at_header(lines: list[Line]) -> tuple[Header | None, Line | None, list[Line]]:
    """The header or else the last line of the title, if there is one, and the lines below."""
    found = None
    for index, line in enumerate(lines):
        if header := as_header(line):
            found = header, index
        elif is_data(line):
            break
    if found:
        named, below = found[0], lines[found[1] + 1 :]
        if below and (with_units := _with_units(named, below[0])):
            return with_units, None, below[1:]
        return named, None, below
    titles = next((index for index, line in enumerate(lines) if not _is_title(line)), len(lines))
    return None, lines[titles - 1] if titles else None, lines[titles:]


def commented_header(comment: Line, row: Line) -> Header | None:
    """The header that np.savetxt has written as a comment. Such a comment has as many names as the row has numbers."""
    columns, rest = leading_columns(comment.text)
    names = len(columns) + len(_words(rest))
    widths = {len(_words(row.text)), len(row.text.replace(";", " ").split())}  # commas may be decimal marks
    if not columns or names < 2 or names not in widths:
        return None
    if rest and (len(columns) > 1 or columns[0].per_second or columns[0].needs_unit):
        raise unknown_column(comment)
    return as_header(comment)


def has_commas_between_names(title: Line, rows: list[Line]) -> bool:
    """Whether the title has a name for each cell, with commas between. The rows' commas are then separators too."""
    names = title.text.strip(" \t,").split(",")
    are_names = all(_words(name) and not any(map(is_number, _words(name))) for name in names)
    return len(names) > 1 and are_names and all(row.text.strip(" \t,").count(",") == len(names) - 1 for row in rows)


def refuse_as_header(title: Line, rows: int, width: int) -> None:
    """What stands above columns of numbers is meant to name them, and must not be passed over."""
    if width > 1 and (rows > 1 or len(_words(title.text)) == width) and not title.text.startswith("sep="):
        raise unknown_column(title)


class UnknownColumn(LineError):
    name = ""


def unknown_column(header: Line) -> LineError:
    name = (_words(leading_columns(header.text)[1]) or [header.text])[0]
    known = "A spectrum's columns are frequency_hz, amplitude or amplitude_db, and perhaps phase_deg or phase_rad"
    error = UnknownColumn(
        header.number,
        f"the header has an unknown column {quote(name)}. "
        f"{known if name.lower().startswith('freq') else f'Columns can be {_KNOWN}'}. "
        "If this line is only a title, add a header row under it.",
    )
    error.name = name
    return error
