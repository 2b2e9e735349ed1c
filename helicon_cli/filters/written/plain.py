"""A quick way through a long table of plain numbers, such as `design --per` writes."""

import io
import re

import numpy as np

from ...kernels import Reals
from .header import FILTER_COLUMNS, Header, as_header, check
from .keys import HeaderWords, with_key_columns
from .lines import Line, split_lines
from .table import Positions, Table


def read_plain(text: str, name: str, words: HeaderWords) -> tuple[Table, list[Line]] | None:
    """The table and the comments above it; None for whatever needs a closer look, faults included."""
    if not (start := re.search(r"\n *[-+0-9]", text)):
        return None
    heading, body = text[: start.start() + 1], text[start.start() + 1 :].rstrip().encode()
    if body.translate(None, b"0123456789+-.eE \t\n"):
        return None
    lines, comments = split_lines(heading)
    lines, word = next(with_key_columns(lines, words, FILTER_COLUMNS), (lines, None))
    header = as_header(lines[0]) if len(lines) == 1 else None
    if header is None or header.starts_empty or any(c.needs_unit or c.name in ("ends", "gaps") for c in header.columns):
        return None
    if not {column.name for column in header.columns} >= FILTER_COLUMNS:
        return None
    check(header)
    try:
        numbers = np.loadtxt(io.BytesIO(body), ndmin=2)
    except ValueError:
        return None
    if numbers.shape != (body.count(b"\n") + 1, len(header.columns)) or not np.isfinite(numbers).all():
        return None
    return _table(name, header, numbers, heading.count("\n") + 1)._replace(word=word), comments


def _table(name: str, header: Header, numbers: Reals, first_line: int) -> Table:
    columns: dict[str, list[Positions]] = {}
    for column, values in zip(header.columns, numbers.T, strict=True):
        in_seconds = bool(column.per_second)
        columns.setdefault(column.name, []).append(
            Positions.of(values / (column.per_second or 1), in_seconds=in_seconds)
        )
    places = {name: Positions.side_by_side(found) for name, found in columns.items()}
    return Table(name, places.pop("coefficients").values, places, first_line + np.arange(len(numbers)))
