"""Takes off what NumPy, MATLAB, Python and Fortran print around an array."""

import re
from typing import NamedTuple

import numpy as np

from ...kernels import Numbers
from .lines import Line, LineError
from .numbers import REAL, UNSIGNED, as_number, quote
from .patterns import pattern


class Body(NamedTuple):
    """The rows of numbers in a file."""

    rows: list[Line]
    wrapped: bool = False
    """The rows are one list that ran over several lines."""
    scale: float = 1.0
    conjugate: bool = False
    """The values are to be conjugated, as MATLAB's transpose does."""

    @np.errstate(all="ignore")
    def meaning(self, written: list[complex]) -> Numbers:
        """The numbers that the written ones stand for."""
        values = np.array(written) if self.scale == 1 else np.array(written) * self.scale
        return values.conj() if self.conjugate else values


def _pattern(text: str) -> re.Pattern[str]:
    return pattern(text, any_case=True)


_COMPLEX = rf"{REAL} *[+-] *-?{UNSIGNED}[ij]|{REAL}[ij]"
_DECORATIONS = [
    (_pattern(r"^ *[a-z_][\w.]*+ *(?:=|<-) *(?=$|[\[({]|[a-z_.]++\()"), ""),  # a = [
    (_pattern(r"(?:, *)?\b(?:dtype=[\w.'\"<>]++|shape=\([0-9, ]*+\))"), ""),
    (_pattern(r"\b(?:np|numpy)\.(?:float|complex|int)[0-9]++\(([^()]*+)\)"), r"\1"),
    (_pattern(r"\b(?:(?:np|numpy)\.)?(?:array|c)\("), "("),
    (_pattern(rf"\( *+({_COMPLEX}) *+\)"), r"\1"),
    (_pattern(r"\(/|[({]"), "["),
    (_pattern(r"/\)|[)}]"), "]"),
]
_WITH_POINT = r"[+-]?[0-9]*+\.[0-9]*+(?:[ed][+-]?[0-9]++)?"
_FORTRAN_COMPLEX = _pattern(rf"\( *+({_WITH_POINT}) *+, *+({_WITH_POINT}) *+\)")
_MATLAB_HEADING = _pattern(r"\s*Columns? [0-9]+(?: (?:through|and) [0-9]+)?:?\s*")
_MATLAB_SCALE = _pattern(rf"\s*({REAL}) +\*\s*")
_MATLAB_REMARK = _pattern(r"\s*(?:>>.*|(?:\w+ = )?[0-9]+[×x][0-9]+(?: [a-z ]+)?)\s*")
_CONTINUED = pattern(r"(?:\.\.\.|[&\\])\s*+$")
_NUMPY_SUMMARY = pattern(r"\[(?:\s*+[^\s\[\]]++){3}\s++\.\.\.(?:\s++[^\s\[\]]++){3}\s*+\]")
_NUMPY_COMPLEX = _pattern(rf"(?<![^\s\[])({_WITH_POINT})( *+)([+-]{UNSIGNED}j)")
_INNERMOST = pattern(r"\[([^\[\]]*+)\]")
_NUMPY_LINE = 50
"""NumPy wraps near column 75, so a shorter line was ended on purpose."""


def _is_decorated(text: str) -> bool:
    return any(mark in text for mark in "=<(){}")


def undecorated(text: str) -> str:
    """The line with every kind of bracket made square, and without names and types."""
    if _is_decorated(text):
        for decoration, replacement in _DECORATIONS:
            text = decoration.sub(replacement, text)
    return text


def is_printed(text: str) -> bool:
    """Whether a line is one that a program prints above the numbers."""
    forms = (_MATLAB_HEADING, _MATLAB_SCALE, _MATLAB_REMARK)
    return any(form.fullmatch(text) for form in forms) or not undecorated(text).strip()


def body_of(lines: list[Line]) -> Body:
    text = "\n".join(line.text for line in lines)
    if "(" in text and len(_FORTRAN_COMPLEX.findall(text)) > 1:
        lines = [Line(number, _FORTRAN_COMPLEX.sub(r" \1+\2j ", row)) for number, row in lines]
    if _is_decorated(text):
        lines = [Line(number, bare) for number, row in lines if (bare := undecorated(row)).strip()]
    while lines and _MATLAB_REMARK.fullmatch(lines[0].text):
        lines = lines[1:]
    if any("[" in text or "]" in text for _, text in lines):
        return _bracketed(lines)._replace(conjugate="]'" in lines[-1].text)

    scale = 1.0
    if lines and (factor := _MATLAB_SCALE.fullmatch(lines[0].text)):
        scale, lines = complex(as_number(factor[1]) or 0).real, lines[1:]
    if lines and _MATLAB_HEADING.fullmatch(lines[0].text):
        for index, line in enumerate(lines):
            if bool(_MATLAB_HEADING.fullmatch(line.text)) == bool(index % 2):
                raise LineError(line.number, "a matrix printed in sections cannot be read. Save it as text or CSV.")
        return Body(lines[1::2], True, scale)
    if len(lines) > 1 and all(_CONTINUED.search(text) for _, text in lines[:-1]):
        return Body([*(Line(n, _CONTINUED.sub("", text)) for n, text in lines[:-1]), lines[-1]], True, scale)
    return Body(lines, False, scale)


def _bracketed(lines: list[Line]) -> Body:
    text = "\n".join(line.text for line in lines)
    if text.count("[") != text.count("]"):
        raise LineError(lines[-1].number, "the brackets do not match. The file may be cut short.")
    outside = _INNERMOST.sub(lambda group: "\n" * group[1].count("\n") + " ", text).replace(" .'", "")
    if stray := re.search(r"[^\s\[\],;']++", outside):
        number = lines[outside.count("\n", 0, stray.start())].number
        opening = next(line.number for line in lines if "[" in line.text)
        raise LineError(
            number,
            f"{quote(stray[0])} stands outside the brackets of line {opening}. "
            "Put all numbers inside, or use none; write a negative number with a minus.",
        )
    text = _join_numpy_complex(text)

    groups: list[list[Line]] = []
    index = position = 0
    for group in _INNERMOST.finditer(text):
        index, position = index + text.count("\n", position, group.start()), group.start()
        groups.append([Line(lines[index + i].number, part) for i, part in enumerate(group[1].split("\n"))])
    if len(groups) > 1:
        return Body([Line(group[0].number, " ".join(part.text for part in group)) for group in groups])
    if not groups or _NUMPY_SUMMARY.search(text):
        return Body(groups[0] if groups else [], wrapped=True)

    parts = [Line(number, _CONTINUED.sub("", part)) for number, part in groups[0]]
    continued = parts != groups[0]
    if any(";" in part.text for part in parts):  # MATLAB's rows
        if continued:
            parts = [Line(parts[0].number, " ".join(part.text for part in parts))]
        return Body([Line(number, row) for number, part in parts for row in part.split(";") if row.strip()])
    parts = [part for part in parts if part.text.strip()]
    return Body(parts, wrapped=continued or not _is_matrix(parts))


def _join_numpy_complex(text: str) -> str:
    """NumPy pads some real parts, as in `[1. +0.j 0.3+0.4j]`; but `[1. -0.2j]` is two numbers."""
    if "j" not in text or _NUMPY_COMPLEX.sub("", text).strip("[], \n"):
        return text
    if "," not in text and all(padding for _, padding, _ in _NUMPY_COMPLEX.findall(text)):
        return text
    return _NUMPY_COMPLEX.sub(r"\1\3", text)


def _is_matrix(parts: list[Line]) -> bool:
    """In MATLAB a line end inside brackets starts a row, while NumPy only wraps, and prints all numbers alike."""
    rows = [part.text.replace(",", " ").split() or [""] for part in parts]
    if len({len(row) for row in rows}) != 1 or len(parts[0].text) >= _NUMPY_LINE or parts[0].text.rstrip()[-1] == ",":
        return False
    first = [value.real for value in (as_number(row[0]) for row in rows) if value is not None]
    rises = len(first) == len(rows) and first == sorted(first) and first[0] >= 0
    return rises or len({"." in cell for row in rows for cell in row}) > 1


def could_be_lags(cells: list[str]) -> bool:
    values = [value.real for value in map(as_number, cells) if value is not None and value.real.is_integer()]
    return len(values) == len(cells) and values == sorted(values) and values[0] >= 0
