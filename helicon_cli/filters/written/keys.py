"""A column that is named by a trace header word. Which names those are is known only above this package."""

import re
from collections.abc import Callable, Collection

from .header import KEY, as_header, is_data, leading_columns
from .lines import Line

HeaderWords = Callable[[], Collection[str]]
"""Gives their names, in lower case."""

_NAME = r"(?<![\w(\[])[a-zA-Z]\w*"


def with_key_column(lines: list[Line], words: HeaderWords, needed: set[str]) -> tuple[list[Line], str] | None:
    """The lines with that column under the one name that a header can have for it, and the word.

    A header row shows in having one of the `needed` columns, other than a lag.
    """
    for index, line in enumerate(lines):
        if is_data(line):
            break
        names = list(re.finditer(_NAME, line.text))
        if not (needed - {"lags"}) & {column.name for name in names for column in leading_columns(name[0])[0]}:
            continue
        if (header := as_header(line)) and needed <= {column.name for column in header.columns}:
            continue
        if word := next((name for name in names if name[0].lower() in words()), None):
            renamed = Line(line.number, line.text[: word.start()] + KEY + line.text[word.end() :])
            return [*lines[:index], renamed, *lines[index + 1 :]], word[0]
    return None
