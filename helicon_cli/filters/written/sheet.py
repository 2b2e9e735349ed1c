"""Rows of cells under a header, as people save them. Filters and picks are both read through this."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from ...errors import FilterError
from ...kernels import Numbers
from . import cells, header
from .header import Column, Header
from .keys import HeaderWords, with_key_columns
from .lines import Line, LineError
from .notes import without_notes
from .numbers import as_number, as_seconds, number, quote
from .printed import Body, body_of
from .table import Positions

Result = TypeVar("Result")


class UnnamedColumns(LineError):
    could_be_table = False


class Sheet(NamedTuple):
    header: Header | None
    title: Line | None
    """The last line above the rows, if it is no header."""
    body: Body
    word: str | None
    """The trace header word that names a column."""

    @property
    def lines(self) -> list[int]:
        return [row.number for row in self.body.rows]

    def rows(self) -> list[list[str]]:
        return [cells.split(row, alone=len(self.body.rows) == 1) for row in self.body.rows]

    def columns(self) -> tuple[Numbers, dict[str, Positions]]:
        """Under a header: the coefficients, and the other columns by name."""
        assert self.header
        lines = self.lines
        if self.body.scale != 1 or self.body.conjugate:
            raise LineError(lines[0], "a table cannot be scaled or transposed. Write its rows out in full.")
        rows = _of_equal_width(self.header, self.rows(), lines)
        coefficients = np.empty(0)
        places: dict[str, list[Positions]] = {}
        for index, column in enumerate(self.header.columns):
            own = ((row[index], line) for row, line in zip(rows, lines, strict=True))
            if column.name == "coefficients":
                coefficients = np.array([number(cell, line) for cell, line in own])
            else:
                found = np.fromiter((_place(column, cell, line) for cell, line in own), (float, 2), len(rows))
                places.setdefault(column.name, []).append(Positions(found[:, 0], found[:, 1] > 0))
        return coefficients, {name: Positions.side_by_side(columns) for name, columns in places.items()}


def read_sheet(
    lines: list[Line], comments: list[Line], words: HeaderWords, needed: set[str], read: Callable[[Sheet], Result]
) -> Result:
    """What `read` makes of the only reading that fits. A column under a header word may also hold mere notes."""

    readings = [(keyed, comments, word) for keyed, word in with_key_columns(lines, words, needed)]
    readings = readings or [(lines, keyed, word) for keyed, word in with_key_columns(comments[-1:], words, needed)]
    faults = []
    for its_lines, its_comments, word in [*readings, (lines, comments, None)]:
        try:
            return _with_commas_settled(_sheet(its_lines, its_comments, needed, word), read)
        except FilterError as fault:
            faults.append(fault)
    raise faults[0]


def _sheet(lines: list[Line], comments: list[Line], needed: set[str], word: str | None) -> Sheet:
    named, title, lines = header.split_at_header(without_notes(lines, needed))
    body = body_of(lines)
    cells.refuse_thousands(cells.quoted_numbers(body.rows))
    body = body._replace(rows=[cells.tidy(row) for row in body.rows])
    if comments and not named and not title and len(body.rows) > ("coefficients" in needed):
        named = header.commented_header(comments[-1], body.rows[0])
    if named:
        header.check(named)
    keys = sum(column.name == "keys" for column in named.columns) if named else 0
    if named and word and keys not in (0, len(set(word.lower().split(",")))):
        raise LineError(named.line, f"each of {word} must head one column of numbers.")
    return Sheet(named, title, body, word if keys else None)


def _with_commas_settled(sheet: Sheet, read: Callable[[Sheet], Result]) -> Result:
    """Try commas as separators and as decimal marks, and take the only reading that fits."""
    rows = sheet.body.rows
    pointed = cells.with_decimal_points(rows)
    if pointed is None or (sheet.title and header.has_commas_between_names(sheet.title, rows)):
        return read(sheet)

    def reading(rows: list[Line]) -> Result | LineError:
        try:
            return read(sheet._replace(body=sheet.body._replace(rows=rows)))
        except LineError as error:
            return error

    separating, decimal = reading(rows), reading(pointed)
    if isinstance(decimal, LineError):
        if not isinstance(separating, LineError):
            return separating
        raise max(decimal, separating, key=lambda error: error.line)  # the reading that got farther
    if not isinstance(separating, LineError) or (isinstance(separating, UnnamedColumns) and separating.could_be_table):
        raise LineError(
            next(row.number for row in rows if "," in row.text),
            "the commas could separate numbers or mark decimals. Write decimals with a point, separate with "
            "spaces, or add a header row such as `lag,coefficient`.",
        )
    cells.refuse_thousands(rows)
    return decimal


def _of_equal_width(named: Header, rows: list[list[str]], lines: list[int]) -> list[list[str]]:
    """The rows without empty cells, and without the row numbers of pandas and R."""
    rows = [[cell for cell in row if cell] if "" in row else row for row in rows]
    if named.starts_empty and all(len(row) > len(named.columns) for row in rows):
        first = as_number(rows[0][0])
        if first in (0, 1) and all(as_number(row[0]) == first + index for index, row in enumerate(rows)):
            rows = [row[1:] for row in rows]
    for row, line in zip(rows, lines, strict=True):
        if len(row) != len(named.columns):
            for cell in row:
                if as_seconds(cell) is None:
                    number(cell, line)
            raise LineError(
                line,
                f"the header names {len(named.columns)} columns, but this row has {len(row)}. Give one value each.",
            )
    return rows


def _place(column: Column, cell: str, line: int) -> tuple[float, bool]:
    """A number that is no coefficient, and whether it is in seconds."""
    if column.name in header.TIMED and not cell[-1].isdigit() and (seconds := as_seconds(cell)) is not None:
        return seconds, True
    value = number(cell, line)
    if isinstance(value, complex):
        raise LineError(line, f"{quote(cell)} is complex, and only a coefficient can be.")
    if column.needs_unit and value:
        raise LineError(line, "the time column has no unit. Call it time_ms or time_s, or lag if it counts samples.")
    return (value / column.per_second, True) if column.per_second else (value, False)
