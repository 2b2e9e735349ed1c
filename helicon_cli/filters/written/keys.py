"""A column that is named by a trace header word. Which names those are is known only above this package."""

import re
from collections.abc import Callable, Collection, Iterator

from .header import KEY, as_header, is_data, leading_columns
from .lines import Line

HeaderWords = Callable[[], Collection[str]]
"""Gives the names of all trace header words, in lower case."""

_MOST_WORDS = 8
"""A table may go by as many header words as --per takes."""
_NAME = r"(?<![\w(\[])[a-zA-Z]\w*"


def with_key_columns(lines: list[Line], words: HeaderWords, needed: set[str]) -> Iterator[tuple[list[Line], str]]:
    """The lines with such columns under the one name that a header can have for them, and the words.

    All the header words in the row come first, and then fewer, since the last may only head a column of notes.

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
        if found := [name for name in names if name[0].lower() in words()][:_MOST_WORDS]:
            for count in range(len(found), 0, -1):
                text = line.text
                for word in reversed(found[:count]):
                    text = text[: word.start()] + KEY + text[word.end() :]
                renamed = [*lines[:index], Line(line.number, text), *lines[index + 1 :]]
                yield renamed, ",".join(word[0] for word in found[:count])
            return
