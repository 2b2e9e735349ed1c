"""Reads a list or a table. Where the text allows two readings, it refuses rather than guesses."""

import re
from functools import partial
from itertools import takewhile

import numpy as np

from ...account import warn
from ...errors import FilterError
from ...kernels import Numbers
from ..formulas.formula import Formula
from . import cells, header
from .comments import (
    ABSORPTION,
    IN_GATHERS,
    advised_settings,
    recorded_interval,
    recorded_settings,
    recorded_timed_starts,
    records,
)
from .header import FILTER_COLUMNS, Header
from .keys import HeaderWords
from .lines import Line, LineError, decode, split_lines, whole_lines
from .numbers import as_number, number
from .printed import body_of, could_be_lags
from .sheet import Sheet, UnnamedColumns, read_sheet
from .spacing import even_spacing
from .table import Table

LARGEST_FILE = 64 * 2**20
_NO_COEFFICIENTS = "there are no coefficients. Write them in one row or one column, as in `1 -0.9`."
_SIGNS_OF_OTHER_PROGRAMS = ("landmark", "#strata", "~sr", "wavelet-tfs", '"', "index first", "numerator", "sos matrix")
_LONG_TEXT = 2**14
_LONGEST_HEADING = 4
"""Numbers that a program may put before the values: a count, an interval, a first time."""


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


def parse_table(data: bytes, name: str, words: HeaderWords) -> Table | Formula:
    text = decode(data)
    start = text[: 2**16].lower()
    if any(sign in start for sign in _SIGNS_OF_OTHER_PROGRAMS):
        from .wavelets import read_wavelet

        if (every_line := whole_lines(text)) and (wavelet := read_wavelet(name, every_line)):
            return wavelet
    if "poles" in start and re.search(r"(?m)^\s*poles\s+\d+\s*$", start) and re.search(r"(?m)^\s*(zeros|const)", start):
        raise FilterError(
            "this is a SAC pole-zero file, which helicon does not read. Work out its response, and give that as a "
            "table of `frequency_hz amplitude phase_deg`; or for a geophone, use --geophone."
        )
    if "freq" in start:
        from .spectra import read_spectrum

        if formula := read_spectrum(text, name):
            return formula
    plain = None
    if len(text) > _LONG_TEXT:
        from .plain import read_plain

        plain = read_plain(text, name, words)
    if plain:
        table, comments = plain
        titles = []
    else:
        lines, comments = split_lines(text)
        table = read_sheet(lines, comments, words, FILTER_COLUMNS, partial(_table, name))
        titles = list(takewhile(lambda line: not header.is_data(cells.tidy(line)), lines))
    table = table._replace(settings=recorded_settings(name, comments), advice=advised_settings(comments))
    table = table.updating_provenance(
        timed_starts=recorded_timed_starts(comments), is_absorption=records(ABSORPTION, comments)
    )
    table = table._replace(in_gathers=records(IN_GATHERS, comments))
    if recorded := recorded_interval(name, [*titles, *comments]):
        return table._replace(interval=recorded)
    return table._replace(interval=even_spacing(table.places["lags"]), is_inferred=True)


def _check_columns(named: Header) -> None:
    names = [column.name for column in named.columns]
    if "coefficients" not in names:
        raise LineError(named.line, "the header names no coefficient column. Add one.")
    if len(names) > 1 and "lags" not in names:
        raise LineError(named.line, "the header names no lag or time column. Add one.")
    if "gaps" in names:
        raise LineError(named.line, "a filter has no gap column. Remove it; picks go to `predictive-decon --windows`.")
    if "ends" in names:
        raise LineError(named.line, "a filter holds until the next start, and has no end column. Remove it.")


def _table(name: str, sheet: Sheet) -> Table:
    named, title, body, lines = sheet.header, sheet.title, sheet.body, sheet.lines
    if not body.rows:
        if title:
            number(cells.split(cells.tidy(title))[0], title.number)
        raise FilterError(_NO_COEFFICIENTS)
    if named:
        _check_columns(named)
        if len(named.columns) > 1 or (named.starts_empty and len(lines) > 1):
            coefficients, places = sheet.columns()
            if "lags" not in places:
                return Table.listing(name, coefficients, np.array(lines))
            return Table(name, coefficients, places, np.array(lines), word=sheet.word)

    rows = sheet.rows()
    values = body.meaning([number(cell, line) for row, line in zip(rows, lines, strict=True) for cell in row])
    if not len(values):
        raise LineError(lines[0], _NO_COEFFICIENTS)
    widths = [len(row) for row in rows]
    if title and not body.wrapped:
        header.refuse_as_header(title, len(rows), min(widths))
    if body.wrapped or len(rows) == 1 or set(widths) == {1}:
        if not named and not body.wrapped:
            _warn_of_heading(name, [cell for row in rows for cell in row], values, lines[0], len(rows) > 1)
        return Table.listing(name, values, np.repeat(lines, widths))
    if set(widths) == {2} and not named and not body.conjugate and (values[::2] == np.arange(len(rows))).all():
        return Table.listing(name, values[1::2], np.array(lines))
    raise _unnamed_columns(rows, lines)


def _unnamed_columns(rows: list[list[str]], lines: list[int]) -> UnnamedColumns:
    odd = next((index for index, row in enumerate(rows) if len(row) != len(rows[0])), 0)
    example = "`lag coefficient` (or time_ms for lag)"
    if not odd and len(rows[0]) == 3:
        example = "`start lag coefficient` (or time_ms for lag), or `frequency_hz amplitude phase_deg`"
    elif not odd and len(rows[0]) == 2 and _rises_evenly([row[0] for row in rows]):
        example = "`time_ms coefficient` (or time_s; or lag, if the first counts samples)"
    error = UnnamedColumns(
        lines[odd],
        f"{'rows of different lengths' if odd else 'several rows and columns'} are ambiguous without a header. "
        f"Name the columns in a first row such as {example}, or write a list in one row or one column.",
    )
    error.could_be_table = not odd and could_be_lags([row[0] for row in rows]) and rows[0][0] != rows[-1][0]
    return error


def _rises_evenly(column: list[str]) -> bool:
    """Whether the column rises in even steps other than 1, as the times of a wavelet do."""
    steps = np.diff(np.real([as_number(cell) or 0 for cell in column]))
    return len(steps) > 1 and steps[0] > 0 and steps[0] != 1 and bool(np.allclose(steps, steps[0], rtol=0.1))


def _warn_of_heading(name: str, written: list[str], values: Numbers, line: int, is_column: bool) -> None:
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
