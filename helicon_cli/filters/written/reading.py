"""Reads a list or a table. Where the text allows two readings, it refuses rather than guesses."""

import re

import numpy as np

from ...account import warn
from ...errors import FilterError
from ...kernels import Numbers
from . import cells, header
from .header import Column, Header
from .keys import HeaderWords, with_key_column
from .lines import Line, LineError, decode, split_lines, whole_lines
from .notes import without_notes
from .numbers import as_number, as_seconds, number, quote
from .printed import Body, body_of, could_be_lags
from .table import Places, Table

LARGEST_FILE = 64 * 2**20
_NO_COEFFICIENTS = "there are no coefficients. Write them in one row or one column, as in `1 -0.9`."
_SIGNS_OF_OTHER_PROGRAMS = ("landmark", "#strata", "wavelet-tfs", '"', "index first", "numerator", "sos matrix")
_RECORDED_INTERVAL = (
    r"sample interval *[:=] *([0-9.e+-]+ *[^\W\d]+)[,;\s]*$",
    r"Prediction-error filter by helicon design, from [0-9,]+ traces at (\S+) of ",  # as release 1.0.0 wrote it
)
_LONG_TEXT = 2**14
_LONGEST_HEADING = 4
"""Numbers that a program may put before the values: a count, an interval, a first time."""


class _UnnamedColumns(LineError):
    could_be_table = False


def table_from_taps(text: str) -> Table:
    """A list given on the command line, where a comma always separates."""
    try:
        body = body_of(split_lines(decode(text.encode(errors="replace")))[0])
        spaced = (cells.tidy(Line(1, row.text.replace(",", ", "))) for row in body.rows)
        values = [number(cell, 1) for row in spaced for cell in cells.split(row)]
    except LineError as error:
        raise FilterError(f"--taps: {error.complaint}") from None
    if not values:
        raise FilterError("--taps: there are no coefficients. Give them as in --taps 1,-0.9.")
    return Table.listing("--taps", body.meaning(values))


def parse_table(data: bytes, name: str, words: HeaderWords) -> Table:
    text = decode(data)
    start = text[: 2**16].lower()
    if any(sign in start for sign in _SIGNS_OF_OTHER_PROGRAMS):
        from .wavelets import read_wavelet

        if (every_line := whole_lines(text)) and (wavelet := read_wavelet(name, every_line)):
            return wavelet
    plain = None
    if len(text) > _LONG_TEXT:
        from .plain import read_plain

        plain = read_plain(text, name, words)
    table, comments = plain or _with_any_key(text, name, words)
    if recorded := _recorded_interval(comments):
        return table._replace(interval=recorded)
    return table._replace(interval=table.places["lags"].even_spacing(), is_inferred=True)


def _with_any_key(text: str, name: str, words: HeaderWords) -> tuple[Table, list[Line]]:
    """A column under the name of a header word is a key, unless it only holds notes."""
    lines, comments = split_lines(text)
    in_header, in_comment = with_key_column(lines, words), with_key_column(comments[-1:], words)
    if not (keyed := in_header or in_comment):
        return _list_or_table(name, lines, comments), comments
    try:
        table = _list_or_table(name, keyed[0], comments) if in_header else _list_or_table(name, lines, keyed[0])
    except FilterError as fault:
        try:
            table = _list_or_table(name, lines, comments)
        except FilterError:
            raise fault from None
    return table._replace(word=keyed[1] if "keys" in table.places else None), comments


def _recorded_interval(comments: list[Line]) -> float | None:
    for comment in reversed(comments):
        for form in _RECORDED_INTERVAL if "interval" in comment.text.lower() or "design" in comment.text else ():
            match = re.match(form, comment.text, re.IGNORECASE)
            if match and (seconds := as_seconds(match[1].replace(" ", ""))) and 1e-15 <= seconds < 1e15:
                return seconds
    return None


def _list_or_table(name: str, lines: list[Line], comments: list[Line]) -> Table:
    named, title, lines = header.divide(without_notes(lines))
    body = body_of(lines)
    if not body.rows:
        if title:
            number(cells.split(cells.tidy(title))[0], title.number)
        raise FilterError(_NO_COEFFICIENTS)
    cells.refuse_thousands(cells.quoted_numbers(body.rows))
    body = body._replace(rows=[cells.tidy(row) for row in body.rows])

    if comments and not named and not title and len(body.rows) > 1:
        named = header.commented_header(comments[-1], body.rows[0])
    if named:
        header.check(named)
    return _with_commas_settled(name, named, title, body)


def _with_commas_settled(name: str, named: Header | None, title: Line | None, body: Body) -> Table:
    """Try commas as separators and as decimal marks, and take the only reading that fits."""
    pointed = cells.with_decimal_points(body.rows)
    if pointed is None:
        return _table(name, named, title, body)
    readings: list[Table | LineError] = []
    for rows in body.rows, pointed:
        try:
            readings.append(_table(name, named, title, body._replace(rows=rows)))
        except LineError as error:
            readings.append(error)
    separating, decimal = readings

    if isinstance(decimal, LineError):
        if isinstance(separating, Table):
            return separating
        raise max(decimal, separating, key=lambda error: error.line)  # the reading that got farther
    if isinstance(separating, Table) or (isinstance(separating, _UnnamedColumns) and separating.could_be_table):
        raise LineError(
            next(row.number for row in body.rows if "," in row.text),
            "the commas could separate numbers or mark decimals. Write decimals with a point, separate with "
            "spaces, or add a header row such as `lag,coefficient`.",
        )
    cells.refuse_thousands(body.rows)
    return decimal


def _table(name: str, named: Header | None, title: Line | None, body: Body) -> Table:
    alone = len(body.rows) == 1
    rows = [cells.split(row, alone=alone) for row in body.rows]
    lines = [row.number for row in body.rows]
    if named and (len(named.columns) > 1 or (named.starts_empty and len(rows) > 1)):
        if body.scale != 1 or body.conjugate:
            raise LineError(lines[0], "a table cannot be scaled or transposed. Write its rows out in full.")
        return _named_columns(name, named, rows, lines)

    values = body.meaning([number(cell, line) for row, line in zip(rows, lines, strict=True) for cell in row])
    if not len(values):
        raise LineError(lines[0], _NO_COEFFICIENTS)
    widths = [len(row) for row in rows]
    if title and not body.wrapped:
        header.refuse_as_header(title, len(rows), min(widths))
    if body.wrapped or len(rows) == 1 or set(widths) == {1}:
        if not named and not body.wrapped:
            _doubt_heading(name, [cell for row in rows for cell in row], values, lines[0], len(rows) > 1)
        return Table.listing(name, values, np.repeat(lines, widths))
    if set(widths) == {2} and not named and not body.conjugate and (values[::2] == np.arange(len(rows))).all():
        return Table.listing(name, values[1::2], np.array(lines))

    odd = next((index for index, width in enumerate(widths) if width != widths[0]), 0)
    example = "start lag coefficient" if set(widths) == {3} else "lag coefficient"
    error = _UnnamedColumns(
        lines[odd],
        f"{'rows of different lengths' if odd else 'several rows and columns'} are ambiguous without a header. "
        f"Name the columns in a first row such as `{example}` (or time_ms for lag), "
        "or write a list in one row or one column.",
    )
    error.could_be_table = not odd and could_be_lags([row[0] for row in rows]) and rows[0][0] != rows[-1][0]
    raise error


def _doubt_heading(name: str, written: list[str], values: Numbers, line: int, is_column: bool) -> None:
    """pandas calls an unnamed column 0, and many programs write a count first, with an interval or a time beside it."""
    if is_column and len(written) > 2 and written[0] == "0" and all("." in cell for cell in written[1:]):
        warn(
            f"{name}: line {line}: 0 is read as the coefficient at lag 0, though it looks like a heading. "
            "If it is one, delete it; if not, write 0.0."
        )
        return
    for size in range(1, min(_LONGEST_HEADING + 1, len(values) - 1)):
        heading, rest = values[:size], values[size:]
        stands_out = bool((rest != np.round(rest)).any()) and (is_column or len(rest) > 4)
        if len(rest) in heading and (len(rest) >= 16 or (stands_out and str(len(rest)) in written[:size])):
            warn(
                f"{name}: line {line}: the list begins with {' '.join(written[:size])}, which looks like a header, "
                f"since {len(rest)} values follow. It is read as coefficients; if they are, put the word `coefficient` "
                "above them. If not, replace it: `# sample interval: 4ms` gives an interval, and --origin a time zero."
            )
            return


def _named_columns(name: str, named: Header, rows: list[list[str]], lines: list[int]) -> Table:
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

    coefficients = np.empty(0)
    places = {"lags": Places.of(np.arange(len(rows)))}
    for index, column in enumerate(named.columns):
        own = ((row[index], line) for row, line in zip(rows, lines, strict=True))
        if column.name == "coefficients":
            coefficients = np.array([number(cell, line) for cell, line in own])
        else:
            found = np.fromiter((place(column, cell, line) for cell, line in own), (float, 2), len(rows))
            places[column.name] = Places(found[:, 0], found[:, 1] > 0)
    return Table(name, coefficients, places, np.array(lines))


def place(column: Column, cell: str, line: int) -> tuple[float, bool]:
    """A delay or a start, and whether it is in seconds."""
    if column.name in ("lags", "starts") and not cell[-1].isdigit() and (seconds := as_seconds(cell)) is not None:
        return seconds, True
    value = number(cell, line)
    if isinstance(value, complex):
        raise LineError(line, f"{quote(cell)} is complex, and only a coefficient can be.")
    if column.needs_unit and value:
        raise LineError(line, "the time column has no unit. Call it time_ms or time_s, or lag if it counts samples.")
    return (value / column.per_second, True) if column.per_second else (value, False)
