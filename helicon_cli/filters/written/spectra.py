"""Reads a spectrum table: columns of frequency, amplitude and perhaps phase.

Only the header is read here. Its names are replaced by those of a filter's columns, so that the rows are read as any
table's are, with every separator and decimal mark.
"""

import re
from functools import partial
from typing import NamedTuple

import numpy as np

from ...account import warn
from ...errors import UsageError
from ...units import Frequency
from ..formulas.formula import Formula
from ..formulas.spectrum import spectrum
from ..terms import TermError
from . import cells
from .header import FILTER_COLUMNS, UnknownColumn, as_header, is_data, is_number, unknown_column
from .lines import Line, LineError, split_lines
from .sheet import Sheet, read_sheet

_STAND_INS = {"frequency": "lag", "amplitude": "coefficient", "phase": "start"}
_UNITS = {"frequency": "[kmg]?hz|hertz", "amplitude": "db[a-zµ]*|decibels?", "phase": "deg(?:rees?)?|°|rad(?:ians?)?"}
_OTHER_FREQUENCIES = r"(?:rad|cyc)\w*/\w+|rpm|cpm|cycles|norm\w*"
"""Units of frequency that are refused, and must not be taken for Hz."""
_NAMES = {
    "frequency": "frequenc(?:y|ies)|freq",
    "amplitude": "amplitudes?|amp|gain|magnitude|mag|response",
    "phase": "phases?",
}
_SENSE = "(?:[ _-]?(?:lag|lead))?"
_BRACKETED = r"[^()\[\]]|[(\[](?:[^()\[\]]|\([^()]{1,9}\)){1,20}[)\]]"
"""A character of a unit, or a part of it in brackets, as in V/(m/s)."""
_COLUMNS = {
    name: rf"(?<!\w)(?:{_NAMES[name]}){sense}\.?"
    rf"(?: *[(\[]((?:{_BRACKETED}){{1,30}})[)\]]|(?:[ _/]*| in )({_UNITS[name]}))?{sense}(?!\w)"
    for name, sense in {"frequency": "", "amplitude": "", "phase": _SENSE}.items()
}
_SEPARATORS = " \t,;\"'"
_EXAMPLE = "`frequency_hz amplitude`, or amplitude_db, and perhaps phase_deg or phase_rad"


class _Header(NamedTuple):
    line: Line
    """The header row, with names that the reader of filter tables knows in place of the spectrum's."""
    units: dict[str, str]
    """The unit of each column that the header names; empty where it gives no unit that is known."""
    rest: str
    """What is left of the line without those columns and separators."""
    says_lag: bool


def _as_header(line: Line) -> _Header | None:
    text, rest, units, says_lag = line.text, line.text, {}, False
    for name, column in _COLUMNS.items():
        if match := re.search(column, text, re.IGNORECASE):
            unit = (match[1] or match[2] or "").strip()
            # Any amplitude but decibels is a plain gain, and an unknown unit of frequency is refused later.
            known = re.search(rf"(?<![a-z])(?:{_UNITS[name]})", unit, re.IGNORECASE)
            units[name] = unit if name == "frequency" else known[0] if known else ""
            says_lag |= name == "phase" and _says_lag(match[0])
            text, rest = text.replace(match[0], _STAND_INS[name], 1), rest.replace(match[0], "", 1)
    if not units.keys() >= {"frequency", "amplitude"}:
        return None
    return _Header(Line(line.number, text), units, rest.strip(_SEPARATORS), says_lag)


def _says_lag(text: str) -> bool:
    return "lag" in text.lower()


def _units_in(row: Line) -> dict[str, str]:
    """The units in a row of units; empty for any other row."""
    words = re.findall(r"""[^\s,;"'\[\]()]+""", row.text)
    found = {name: w for name, units in _UNITS.items() for w in words if re.fullmatch(units, w, re.IGNORECASE)}
    if refused := [w for w in words if re.fullmatch(_OTHER_FREQUENCIES, w, re.IGNORECASE)]:
        found["frequency"] = refused[0]
    is_short = len(words) <= len(_UNITS) + 1 or "re" in words  # as in dB re 1 uPa
    return found if is_short and not is_number(words[0] if words else "0") and not _as_header(row) else {}


def _begins_with_number(line: Line) -> bool:
    return is_number(re.split(r"[\s,;\"']+", line.text.lstrip(_SEPARATORS))[0])


def _warn_of_commented_names(comments: list[Line], name: str) -> None:
    two_names = rf"{_COLUMNS['frequency']}[{_SEPARATORS}]+[^\W\d]\S*[{_SEPARATORS}]*"
    if found := next((line for line in comments if re.fullmatch(two_names, line.text, re.IGNORECASE)), None):
        warn(
            f"{name}: line {found.number} is only a comment, so the file is read as a wavelet. If it is a "
            f"spectrum, write its header as {_EXAMPLE}. If not, reword the comment."
        )


def _refuse_lone_header(lines: list[Line], comments: list[Line]) -> None:
    for line in lines or comments:
        if (header := _as_header(line)) and not header.rest:
            raise LineError(line.number, "no row of numbers follows the spectrum's header. Add one for each frequency.")


def read_spectrum(text: str, name: str) -> Formula | None:
    """None for a file that is no spectrum table."""
    lines, comments = split_lines(text)
    first = next((index for index, line in enumerate(lines) if _begins_with_number(line)), 0)
    titles, rows = lines[:first], lines[first:]
    if not any(map(_begins_with_number, lines[first : first + 1])):
        _refuse_lone_header(lines, comments)
    if not rows or any(map(as_header, titles[-1:])):
        return None
    last = [*comments, *titles][-1:]
    units_row = _units_in(last[0]) if last else {}
    if units_row and titles:
        titles = titles[:-1]
    width = len(re.split(r"[\s;,]+", rows[0].text.strip(_SEPARATORS)))
    header = _as_header(titles[-1]) if titles else None
    if header and (width < 2 or (len(rows) == 1 and header.rest)):  # it is the title of a list
        return None
    if not header:
        header = next((one for one in map(_as_header, reversed(comments)) if one and not one.rest), None)
        if width < 2 or not is_data(cells.tidy(rows[0])):
            return None
        if not header or (len(header.units) == 2 and not header.units["frequency"] and not units_row):
            _warn_of_commented_names(comments, name)
            return None
    if "phase" in units_row and _says_lag(last[0].text):
        header = header._replace(says_lag=True)
    units = {column: unit or units_row.get(column, "") for column, unit in header.units.items()}
    try:
        return read_sheet([header.line, *rows], [], frozenset, FILTER_COLUMNS, partial(_formula, name, header, units))
    except UnknownColumn as error:
        raise LineError(error.line, f"a spectrum has no column {error.name!r}. Its header is {_EXAMPLE}.") from None
    except LineError as error:
        if "is not a number" not in error.complaint:
            raise
        finding = error.complaint.partition("is not a number")[0]
        cure = f"A spectrum's rows hold bare numbers, and its units stand in the header, as in {_EXAMPLE}."
        raise LineError(error.line, f"{finding}is not a number. {cure}") from None


def _formula(name: str, header: _Header, units: dict[str, str], sheet: Sheet) -> Formula:
    line = header.line.number
    if sheet.title:
        raise unknown_column(sheet.title)
    if not sheet.header or len(sheet.header.columns) != len(units):
        raise LineError(line, f"a spectrum has only these columns of numbers: {_EXAMPLE}. Remove the others.")
    if units.get("phase") == "":
        raise LineError(line, "the phase has no unit. Call it phase_deg or phase_rad.")
    try:
        hertz = Frequency.parse("1" + re.sub("(?i)hertz", "Hz", units["frequency"])).hertz
    except UsageError:
        raise LineError(line, "mhz could be megahertz or millihertz. Write MHz or mHz.") from None
    except ValueError:
        raise LineError(line, "the unit of frequency must be Hz, kHz, MHz or GHz. Write the frequencies so.") from None
    amplitudes, places = sheet.columns()
    is_faulty = np.any([amplitudes.imag != 0, *(column.in_seconds for column in places.values())], axis=0)
    if is_faulty.any():
        raise LineError(sheet.lines[is_faulty.argmax()], "a spectrum holds plain, real numbers. Correct this row.")
    phases = places["starts"].values * (-1 if header.says_lag else 1) if "phase" in units else None
    try:
        return spectrum(
            name,
            places["lags"].values * hertz,
            amplitudes.real,
            np.degrees(phases) if phases is not None and units["phase"].lower().startswith("rad") else phases,
            in_decibels=bool(units["amplitude"]),
            has_units=bool(units["frequency"]),
        )
    except TermError as error:
        raise LineError(sheet.lines[error.row], error.args[0]) from None
