"""Wavelets as other programs save them: a small reader for each layout."""

import math
import re
from collections.abc import Callable

import numpy as np

from ...errors import FilterError
from ...kernels import Numbers
from ...units import ON_SAMPLE, Duration, per_second
from ..provenance import Shift
from .header import as_header
from .lines import Line, LineError
from .numbers import number, quote
from .table import Table

Cell = Line
"""One word, with the number of its line."""


def _cells(lines: list[Line]) -> list[Cell]:
    """A comma between digits stays in its cell, where it is refused: it could be a decimal mark."""
    return [Cell(n, word) for n, text in lines for word in re.split(r"[\s;]+|,(?![0-9])|(?<![0-9]),", text) if word]


def _values(cells: list[Cell]) -> Numbers:
    if not cells:
        raise FilterError("the wavelet has no values. The file may be cut short.")
    return np.array([number(text, line) for line, text in cells])


def _real(cell: Cell) -> float:
    value = number(cell.text, cell.number)
    if isinstance(value, complex):
        raise LineError(cell.number, f"{quote(cell.text)} is complex, and only a coefficient can be.")
    return value


def _sample_number(cell: Cell) -> int:
    if not _real(cell).is_integer():
        raise LineError(cell.number, f"{quote(cell.text)} should count samples, but is not a whole number.")
    return int(_real(cell))


def _unit(cell: Cell) -> float:
    if not (unit := per_second(cell.text)):
        raise LineError(cell.number, f"{quote(cell.text)} is no unit of time. Export the wavelet in time.")
    return unit


def _interval(cell: Cell, unit: float = 1e3) -> float:
    if not 1e-15 <= (seconds := _real(cell) / unit) < 1e15:
        raise LineError(cell.number, f"the sample interval, {quote(cell.text)}, must be a positive time.")
    return seconds


def _counted(count: Cell, cells: list[Cell]) -> Numbers:
    values = _values(cells)
    if _sample_number(count) != len(values):
        raise LineError(
            count.number,
            f"the header counts {count.text} values, but there are {len(values):,}. "
            "The file may be cut short or edited; export the wavelet again.",
        )
    return values


def _header_and_values(lines: list[Line], what: str) -> tuple[Cell, Cell, Cell, list[Cell]]:
    cells = _cells(lines)
    if len(cells) < 4:
        raise FilterError(f"the wavelet ends early: it needs {what}, and then its values.")
    return cells[0], cells[1], cells[2], cells[3:]


def _setting(lines: list[Line], key: str) -> Cell:
    """The word after a keyword."""
    for line in lines:
        if match := re.match(rf"\s*{re.escape(key)}(?!\.[a-z])[\s=:]*(\S+)", line.text, re.IGNORECASE):
            return Cell(line.number, match[1])
    raise FilterError(f"the wavelet's header has no {key} line. Export the wavelet again.")


def _find(lines: list[Line], pattern: str) -> int | None:
    """The first line that consists of this."""
    return next((i for i, line in enumerate(lines) if re.fullmatch(pattern, line.text.strip(), re.IGNORECASE)), None)


def _around_zero(name: str, values: Numbers, zero: int, interval: float) -> Table:
    """`zero` is the index of the value at time zero."""
    table = Table.sampled(name, values, -zero * interval, interval)
    if 0 <= zero < len(values):
        return table
    begins, keeps = (Duration(sign * zero * interval, in_seconds=True) for sign in (-1, 1))
    finding = "its header puts time zero outside the wavelet, which then begins at {}"
    return table.updating_provenance(has_known_origin=True, shift=Shift(finding, begins, keeps))


def _heads_a_table(lines: list[Line], title: int) -> bool:
    """Then the line is only the title of a table of our own."""
    return any(map(as_header, lines[title + 1 : title + 2]))


def _landmark(name: str, lines: list[Line]) -> Table | None:
    if (title := _find(lines, r"landmark ascii wavelet\W*")) is None or _heads_a_table(lines, title):
        return None
    count, zero, step, cells = _header_and_values(lines[title + 1 :], "a count, a sample for time zero, an interval")
    return _around_zero(name, _counted(count, cells), _sample_number(zero) - 1, _interval(step))


def _hampson_russell(name: str, lines: list[Line]) -> Table | None:
    if _find(lines, r"#STRATA_WPARAMS|~SR\b.*") is None:
        return None
    lines = lines[_find(lines, "#STRATA_WPARAMS") or _find(lines, r"~(?:SR|TZ|NS)\b.*") :]
    values = _cells([line for line in lines if line.text.lstrip()[0] not in "~#"])
    interval, zero = _interval(_setting(lines, "~SR")), _sample_number(_setting(lines, "~TZ"))
    return _around_zero(name, _counted(_setting(lines, "~NS"), values), zero - 1, interval)


def _petrel(name: str, lines: list[Line]) -> Table | None:
    if _find(lines, r"WAVELET-TFS\s.*") is None:
        return None
    start, stop = _find(lines, "EOH"), _find(lines, "EOD")
    if start is None or stop is None:
        raise FilterError("a Petrel wavelet has its values between the lines EOH and EOD. The file may be cut short.")
    if _find(lines[stop + 1 :], "EOH") is not None:
        raise LineError(lines[stop].number, "another wavelet follows. Save each in a file of its own.")
    interval, rows = _interval(_setting(lines, "SAMPLE-RATE")), [_cells([line]) for line in lines[start + 1 : stop]]
    for index, row in enumerate(rows):
        # Only the steps of the time column count, since it usually starts at 0 wherever the wavelet does.
        if len(row) != 2 or abs((_real(row[0]) - _real(rows[0][0])) / 1e3 / interval - index) > 50 * ON_SAMPLE:
            line = lines[start + 1 + index].number
            raise LineError(line, "a row must hold a time and an amplitude, one SAMPLE-RATE after the row before.")
    return Table.sampled(name, _values([row[1] for row in rows]), _real(_setting(lines, "WAVELET-TFS")) / 1e3, interval)


def _jason(name: str, lines: list[Line]) -> Table | None:
    uncommented = [line for line in lines if not line.text.startswith(('"*', "*"))]
    words = re.fullmatch(r'(?:\s*"[^"]*"[\s,]*){3}"\s*([^"]*?)\s*"[\s,]*', uncommented[0].text) if uncommented else None
    if not words or any(len(_cells([line])) != 1 for line in uncommented[1:2]):
        return None
    if uncommented[0] == lines[0] and not per_second(words[1]):
        return None
    unit = _unit(Cell(uncommented[0].number, words[1]))
    first, step, count, cells = _header_and_values(uncommented[1:], "a first time, an interval, a count")
    return Table.sampled(name, _counted(count, cells), _real(first) / unit, _interval(step, unit))


def _opendtect(name: str, lines: list[Line]) -> Table | None:
    if (start := _find(lines, r"Index First Sample\s*:.*")) is None:
        return None
    if (end := _find(lines[start:], "!")) is None:
        raise FilterError("an OpendTect wavelet has a line with ! before its values. The file may be cut short.")
    values = _cells([line for line in lines[start + end :] if line.text.strip() != "!"])
    unit = 1e3 if _find(lines, r"Sample Rate\.Unit.*") is None else _unit(_setting(lines, "Sample Rate.Unit"))
    interval, first = (
        _interval(_setting(lines, "Sample Rate"), unit),
        _sample_number(_setting(lines, "Index First Sample")),
    )
    return _around_zero(name, _counted(_setting(lines, "Length"), values), -first, interval)


def _matlab(name: str, lines: list[Line]) -> Table | None:
    """A label counts behind a # too: with its labels made comments, a recursive filter would read as one list."""
    sections: dict[str, list[Cell]] = {}
    is_labelled, label, widths = False, "", []
    for line in lines:
        text = line.text.strip()
        labels = "numerator|denominator|sos matrix|scale values" + "|gain" * bool(label)
        if match := re.fullmatch(rf"([#%!\s]*)({labels})\s*:?", text, re.IGNORECASE):
            is_labelled, label = is_labelled or not match[1], match[2].lower().replace("gain", "scale values")
            if label in sections:
                raise LineError(line.number, "a second filter begins here. Save each in a file of its own.")
        elif text[0] not in "%#!":
            sections.setdefault(label, []).extend(_cells([line]))
            widths.append(len(_cells([line])))
    is_recursive = sections.keys() >= {"numerator", "denominator"} or "sos matrix" in sections
    has_columns = len(widths) > 1 and max(widths) > 1 and len(sections) == 1  # a table of our own, under a title
    if not is_recursive and (has_columns or not is_labelled):
        return None

    comments = [Line(n, text.lstrip("%# ")) for n, text in lines]
    if _find(comments, "Coefficient Format.*") is not None:
        written_as = _setting(comments, "Coefficient Format")
        if written_as.text.lower() != "decimal":
            raise LineError(written_as.number, f"the coefficients are in {written_as.text}. Export them as decimals.")
    if is_recursive:
        raise FilterError(
            "this filter is recursive, so it takes more than one step. To remove it, exchange the operators below; "
            f"for its adjoint, use their adjoints. Apply it with: {_chain(sections)}"
        )
    if sections.keys() - {"numerator", "scale values"}:
        raise FilterError("a MATLAB filter must hold only a Numerator. Export it again, in direct form.")
    cells = sections.get("numerator", [])
    has_count = _find(comments, r"Filter Length\s*:.*") is not None
    values = _counted(_setting(comments, "Filter Length"), cells) if has_count else _values(cells)
    return Table.listing(name, np.array([_gain(sections) * value for value in values.tolist()]))


def _gain(sections: dict[str, list[Cell]]) -> complex:
    return math.prod(_values(sections["scale values"]).tolist()) if "scale values" in sections else 1


def _chain(sections: dict[str, list[Cell]]) -> str:
    """The command that applies a recursive filter."""
    if "sos matrix" in sections:
        matrix = _values(sections["sos matrix"])
        if len(matrix) % 6:
            raise FilterError("each row of an SOS Matrix has six numbers. The file may be cut short.")
        pairs = matrix.reshape(-1, 2, 3).tolist()
    else:
        pairs = [[_values(sections[label]).tolist() for label in ("numerator", "denominator")]]
    pairs[0][0] = [_gain(sections) * value for value in pairs[0][0]]
    steps = (
        f"-e '{operator} --taps={','.join(str(value).strip('()') for value in taps)}'"
        for pair in pairs
        for operator, taps in zip(("filter", "deconvolve"), pair, strict=True)
    )
    return "helicon chain " + " ".join(steps)


READERS: tuple[Callable[[str, list[Line]], Table | None], ...] = (
    _landmark,
    _hampson_russell,
    _petrel,
    _jason,
    _opendtect,
    _matlab,
)
"""Each gives None for a file that is not its own."""


def read_wavelet(name: str, lines: list[Line]) -> Table | None:
    return next((table for read in READERS if (table := read(name, lines)) is not None), None)
