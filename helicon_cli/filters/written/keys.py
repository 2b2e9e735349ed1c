"""A column that is named by a trace header word. Which names those are is known only above this package."""

import re
from collections.abc import Callable, Collection

from .header import KEY, as_header, is_data
from .lines import Line

HeaderWords = Callable[[], Collection[str]]
"""Gives their names, in lower case."""

_NAME = r"(?<![\w(\[])[a-zA-Z]\w*"


def with_key_column(lines: list[Line], words: HeaderWords) -> tuple[list[Line], str] | None:
    """The lines with that column under the one name that a header can have for it, and the word."""
    for index, line in enumerate(lines):
        if is_data(line):
            break
        header = as_header(line)
        if not re.search("coef|value|amplitude", line.text, re.IGNORECASE) or (
            header and {"lags", "coefficients"} <= {column.name for column in header.columns}
        ):
            continue
        if word := next((name for name in re.finditer(_NAME, line.text) if name[0].lower() in words()), None):
            renamed = Line(line.number, line.text[: word.start()] + KEY + line.text[word.end() :])
            return [*lines[:index], renamed, *lines[index + 1 :]], word[0]
    return None
