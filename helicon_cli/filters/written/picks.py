"""Reads design windows that were picked at some values of a header word."""

from functools import partial

import numpy as np

from ...errors import FilterError
from ..design.windows import Picks
from .header import UnknownColumn, unknown_column
from .keys import HeaderWords
from .lines import LineError, decode, split_lines
from .sheet import Sheet, read_sheet

_NEEDED = {"starts", "ends"}
_EXAMPLE = "such as `offset start end`, with rows such as `500 400ms 2s`"
_COLUMNS = f"picks need three columns: a header word, start and end, {_EXAMPLE}."


def parse_picks(data: bytes, name: str, words: HeaderWords) -> Picks:
    try:
        return read_sheet(*split_lines(decode(data)), words, _NEEDED, partial(_picks, name))
    except UnknownColumn as error:
        error.args = (f"line {error.line}: {error.name!r} is no trace header word, and {_COLUMNS}",)
        raise


def _picks(name: str, sheet: Sheet) -> Picks:
    if sheet.title and sheet.body.rows:
        raise unknown_column(sheet.title)
    if not sheet.header or not sheet.body.rows:
        raise FilterError(f"picks need a header row and rows of numbers, {_EXAMPLE}.")
    if not sheet.word or sorted(column.name for column in sheet.header.columns) != ["ends", "keys", "starts"]:
        raise LineError(sheet.header.line, _COLUMNS)
    places, lines = sheet.columns()[1], np.array(sheet.lines)
    values, starts, stops = places["keys"].values, places["starts"], places["ends"]

    for column in starts, stops:
        if len(broken := lines[~column.in_seconds & (column.values % 1 != 0)]):
            raise LineError(
                broken[0], "a number without a unit counts samples, and must be whole. Write a time as 0.4s."
            )
    is_empty = (starts.values >= stops.values) & (starts.in_seconds == stops.in_seconds)
    if len(broken := lines[is_empty | (starts.values < 0)]):
        raise LineError(broken[0], "a window must start at 0 or later, and end after it starts.")
    order = np.argsort(values, kind="stable")
    if len(repeated := order[1:][np.diff(values[order]) == 0]):
        raise LineError(lines[repeated[0]], f"{sheet.word} {values[repeated[0]]:g} is picked twice. Keep one row.")
    return Picks(name, sheet.word, values[order], starts.only(order), stops.only(order))
