"""From the bytes of a text file, however it was saved, to numbered lines."""

import codecs
from typing import NamedTuple

from ...errors import FilterError
from .patterns import pattern


class Line(NamedTuple):
    number: int
    text: str


class LineError(FilterError):
    """A fault at a known line."""

    def __init__(self, line: int, complaint: str) -> None:
        super().__init__(f"line {line}: {complaint}")
        self.line, self.complaint = line, complaint

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return FilterError, (self.args[0],)


_MARKS = {  # the UTF-32 mark begins with the UTF-16 one, so it comes first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PLAIN = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\ufe63", "-")
    | dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000\f\v", " ")
    | dict.fromkeys("\u201c\u201d\u201e", '"')
    | dict.fromkeys("\u2018\u2019", "'")
    | {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}  # full-width forms
    | dict.fromkeys("\ufeff\u200b\u200e\u200f\u2060", "")
)
_THOUSANDS_SPACE = pattern("(?<=[0-9])[\u00a0\u2009\u202f](?=[0-9]{3}(?![0-9]))")
_CONTROL = pattern("[\x00-\x08\x0e-\x1f]")
# A spreadsheet's #REF! or #N/A is a lost number, not a comment; nor is the sign in "50 %".
_COMMENT = pattern(
    r"#(?!¡?[A-ZÀ-ÞА-Я/0]{3,12}[!?]\s*(?:$|[,;\t\"])|(?:N/A|NV|IND|INF|QNAN)(?!\w))"
    r"|^ *(?:[%!]|//)|(?<=[\s;\]])(?:[%!]|//)(?= *[^\W\d])"
)
_OCTAVE_NO_LIST = pattern(r"# name: |# type: \w*(?:range|sparse|diagonal)")


def _encoding(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and len(data) > 1:  # without a mark, UTF-16 shows in every other byte
        for zeros, name in (data[1::2], "utf-16-le"), (data[::2], "utf-16-be"):
            if zeros.count(0) > 0.7 * len(zeros):
                encoding = name
    return encoding


def decode(data: bytes, *, as_typed: bool = False) -> str:
    """The text; unless `as_typed`, with the plain forms of dashes, quotes and spaces."""
    try:
        text = data.decode(_encoding(data)).replace("\x85", "\n")
    except UnicodeDecodeError:
        # Digits are the same in every code page. This one also has the dash that stands for a minus.
        text = data.decode("cp1252", "replace")
    text = text.rstrip("\x1a")  # the end-of-file mark of DOS
    if control := _CONTROL.search(text):
        raise LineError(
            _line_at(text, control.start()),
            f"{control[0]!r} shows that this is not a text file. Check its name, or save it as plain text.",
        )
    if as_typed:
        return text.removeprefix("\ufeff")
    return text if text.isascii() else _THOUSANDS_SPACE.sub("'", text).translate(_PLAIN)


def begins_as_text(start: bytes) -> bool:
    """Whether a file that begins with these bytes is text. The bytes may end inside a character."""
    return not _CONTROL.search(start.decode(_encoding(start), "ignore").rstrip("\x1a"))


def _refuse_octave_workspace(text: str) -> None:
    """Octave's `save` says in comments that there are several variables, or that three numbers are a range."""
    if "# type: " in text and (found := _OCTAVE_NO_LIST.search(text, text.find("# type: "))):
        raise LineError(
            _line_at(text, found.start()),
            "this Octave file holds more than a plain list. Save the filter alone, with `save -ascii -double`.",
        )


def _split(text: str) -> list[str]:
    return text.replace("\r\r\n", "\n").splitlines()


def _line_at(text: str, position: int) -> int:
    return len(_split(text[:position] + "."))


def whole_lines(text: str) -> list[Line]:
    """The lines that hold something, comments included, without the empty cells that a spreadsheet adds."""
    return [Line(number, bare) for number, line in enumerate(_split(text), 1) if (bare := line.strip().rstrip(",;\t "))]


def split_lines(text: str) -> tuple[list[Line], list[Line]]:
    """The lines that hold something, without their comments; and the comments above the first."""
    _refuse_octave_workspace(text)
    lines: list[Line] = []
    comments: list[Line] = []
    for number, line in enumerate(_split(text), 1):
        if ("#" in line or "%" in line or "!" in line or "/" in line) and (mark := _COMMENT.search(line)):
            if not lines:
                comments.append(Line(number, line[mark.end() :].strip("#% ")))
            line = line[: mark.start()]
        if line.strip(" \t,;\"'"):
            lines.append(Line(number, line))
    return lines, comments
