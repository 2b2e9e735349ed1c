"""Reads design windows and gaps that were picked at some values of a header word."""

from functools import partial

import numpy as np

from ...errors import FilterError
from ..design.window import Picks
from .header import UnknownColumn, unknown_column
from .keys import HeaderWords
from .lines import LineError, decode, split_lines
from .sheet import Sheet, read_sheet

_LAYOUTS = {"keys", "starts", "ends"}, {"keys", "starts", "ends", "gaps"}, {"keys", "gaps"}
_EXAMPLE = "such as `offset start end`, with rows such as `500 400ms 2s`"
_COLUMNS = f"picks need a header word with start and end, with gap, or with all three, {_EXAMPLE}."


def parse_picks(data: bytes, name: str, words: HeaderWords) -> Picks:
    lines, comments = split_lines(decode(data))
    try:
        try:  # windows first, since the word gap may only be in a note
            return read_sheet(lines, comments, words, {"starts", "ends"}, partial(_picks, name))
        except FilterError:
            if not any("gap" in line.text.lower() for line in [*comments[-1:], *lines]):
                raise
        return read_sheet(lines, comments, words, {"gaps"}, partial(_picks, name))
    except UnknownColumn as error:
        error.args = (f"line {error.line}: {error.name!r} is no trace header word, and {_COLUMNS}",)
        raise


def _picks(name: str, sheet: Sheet) -> Picks:
    if sheet.title and sheet.body.rows:
        raise unknown_column(sheet.title)
    if not sheet.header or not sheet.body.rows:
        raise FilterError(f"picks need a header row and rows of numbers, {_EXAMPLE}.")
    if not sheet.word or "," in sheet.word or {column.name for column in sheet.header.columns} not in _LAYOUTS:
        raise LineError(sheet.header.line, _COLUMNS)
    places, lines = sheet.columns()[1], np.array(sheet.lines)
    values = places.pop("keys").values

    for column in places.values():
        if len(broken := lines[~column.in_seconds & (column.values % 1 != 0)]):
            raise LineError(
                broken[0], "a number without a unit counts samples, and must be whole. Write a time as 0.4s."
            )
    if "starts" in places:
        starts, stops = places["starts"], places["ends"]
        is_empty = (starts.values >= stops.values) & (starts.in_seconds == stops.in_seconds)
        if len(broken := lines[is_empty | (starts.values < 0)]):
            raise LineError(broken[0], "a window must start at 0 or later, and end after it starts.")
    if "gaps" in places and len(broken := lines[places["gaps"].values <= 0]):
        raise LineError(broken[0], "a gap must be at least one sample.")
    order = np.argsort(values, kind="stable")
    if len(repeated := order[1:][np.diff(values[order]) == 0]):
        raise LineError(lines[repeated[0]], f"{sheet.word} {values[repeated[0]]:g} is picked twice. Keep one row.")
    return Picks(name, sheet.word, values[order], {name: column.only(order) for name, column in places.items()})
