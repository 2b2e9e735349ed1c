"""Drops a table's columns of words. A column of numbers is never dropped: it may be a misspelt delay."""

from .cells import tidy
from .header import is_data, is_number, leading_columns, unknown_column
from .lines import Line, LineError


def without_notes(lines: list[Line], needed: set[str]) -> list[Line]:
    """The header row is the one with the `needed` columns."""
    for index, line in enumerate(lines):
        if is_data(line):
            break
        delimiter = next((mark for mark in "\t;," if mark in line.text.strip()), None)
        headings = [leading_columns(heading) for heading in (_cells(line, delimiter) if delimiter else [line.text])]
        if needed <= {column.name for columns, _ in headings for column in columns}:
            unknown = {place: rest for place, (_, rest) in enumerate(headings) if rest}
            if not unknown:
                break
            table = lines[index:]
            return lines[:index] + (_drop_cells(table, delimiter, unknown) if delimiter else _drop_ends(table))
    return lines


def _cells(line: Line, delimiter: str) -> list[str]:
    import csv

    try:
        return next(csv.reader([line.text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        raise LineError(line.number, "a cell is too long. Give one value for each column.") from None


def _refuse_numbers(heading: Line, cells: list[str]) -> None:
    if any(is_number(word.replace(",", ".")) for cell in cells for word in cell.split()[:1]):
        raise unknown_column(heading)


def _drop_cells(table: list[Line], delimiter: str, unknown: dict[int, str]) -> list[Line]:
    rows = [_cells(line, delimiter) for line in table]
    for place, heading in unknown.items():
        _refuse_numbers(Line(table[0].number, heading), [row[place] for row in rows[1:] if place < len(row)])
    kept = (delimiter.join(f'"{cell}"' for place, cell in enumerate(row) if place not in unknown) for row in rows)
    return [Line(line.number, text) for line, text in zip(table, kept, strict=True) if text.strip('"' + delimiter)]


def _drop_ends(table: list[Line]) -> list[Line]:
    """Between spaces, a note can only be told at the end of its row."""
    header, *lines = table
    columns, rest = leading_columns(header.text)
    rows = [tidy(line).text.split(maxsplit=len(columns)) for line in lines]
    _refuse_numbers(header, [row[-1] for row in rows if len(row) > len(columns)])
    kept = [Line(line.number, " ".join(row[: len(columns)])) for line, row in zip(lines, rows, strict=True)]
    return [Line(header.number, header.text[: -len(rest)]), *kept]
