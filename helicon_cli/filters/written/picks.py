"""Reads design windows that were picked at some values of a header word."""

import re

import numpy as np

from ...errors import FilterError
from ...units import PER_SECOND, UNIT
from ..design.windows import Picks
from . import cells
from .header import Column, is_data
from .lines import Line, LineError, decode, split_lines
from .reading import place
from .table import Places

_HEADING = rf"(\w+?)(?:[ _]*[(\[]?({UNIT})[)\]]?)?(?:[\s,;\"']+|$)"
_EXAMPLE = "such as `offset start end`, with rows such as `500 400ms 2s`"


def parse_picks(data: bytes, name: str) -> tuple[Picks, int]:
    """The picks, and the line that names their header word."""
    lines, comments = split_lines(decode(data))
    first = next((index for index, line in enumerate(lines) if is_data(cells.tidy(line))), len(lines))
    if first == len(lines) or not (first or comments):
        raise FilterError(f"picks need a header row and rows of numbers, {_EXAMPLE}.")
    heading = lines[first - 1] if first else comments[-1]
    columns = _columns(heading)
    word = next(name for name in columns if name not in ("start", "end"))

    rows = [cells.tidy(line) for line in lines[first:]]
    if any(re.search(r"[^\s,;][\s;]+[^\s,;]", row.text) for row in rows):  # then commas do not separate
        cells.refuse_thousands(rows)
        rows = cells.with_decimal_points(rows) or rows
    found = np.array([_row(row, columns) for row in rows])
    table = {name: Places(found[:, index, 0], found[:, index, 1] > 0) for index, name in enumerate(columns)}
    starts, stops, values = table["start"], table["end"], table[word].values
    for row, (start, stop) in enumerate(zip(starts.values, stops.values, strict=True)):
        if start < 0 or (start >= stop and starts.in_seconds[row] == stops.in_seconds[row]):
            raise LineError(rows[row].number, "a window must start at 0 or later, and end after it starts.")
    order = np.argsort(values, kind="stable")
    if len(repeated := order[1:][np.diff(values[order]) == 0]):
        raise LineError(rows[repeated[0]].number, f"{word} {values[repeated[0]]:g} is picked twice. Keep one row.")
    starts, stops = (Places(column.values[order], column.in_seconds[order]) for column in (starts, stops))
    return Picks(name, word, values[order], starts, stops), heading.number


def _columns(heading: Line) -> dict[str, Column]:
    columns, text = {}, heading.text.strip(" \t,;\"'")
    while text and len(text) < 1000 and (match := re.match(_HEADING, text, re.IGNORECASE)):
        if match[1].lower() in ("start", "end"):
            columns[match[1].lower()] = Column("starts", PER_SECOND.get((match[2] or "").lower()))
        else:
            match = re.match(r"(\w+)[\s,;\"']*", text) or match
            columns[match[1]] = Column("keys")
        text = text[match.end() :]
    if text or len(columns) != 3 or not columns.keys() >= {"start", "end"}:
        raise LineError(heading.number, f"picks need three columns: a header word, start and end, {_EXAMPLE}.")
    return columns


def _row(row: Line, columns: dict[str, Column]) -> list[tuple[float, bool]]:
    written = cells.split(row)
    if len(written) != 3 or "" in written:
        raise LineError(row.number, "a pick needs three values: that of the header word, a start and an end.")
    found = [place(column, cell, row.number) for column, cell in zip(columns.values(), written, strict=True)]
    if any(
        column.name == "starts" and not timed and value % 1
        for column, (value, timed) in zip(columns.values(), found, strict=True)
    ):
        raise LineError(row.number, "a number without a unit counts samples, and must be whole. Write a time as 0.4s.")
    return found
