"""Trace header words by the names that segyio gives them, and choosing traces by their values."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import DataError, HeliconError, UsageError
from ...kernels import Integers, Reals
from ..block import Block
from ..layout import Layout
from . import fields, times
from .byte_order import segy_widths
from .fields import TRACE_HEADER_BYTES, Field

PLACE = "trace"
"""The name of a word that is not in the header: the trace's place in the file, from 1."""
MOST_KEYS = 8
_MISSED_BY_SEGYIO = {"stas": 135}


class Word(NamedTuple):
    name: str
    field: Field | None

    @classmethod
    def named(cls, name: str) -> "Word":
        if not isinstance(name, str):
            raise UsageError(f"a trace header word goes by its name, such as 'offset', not by {name!r}.")
        if name.lower() not in known_words():
            raise UsageError(f"{name!r} is no trace header word.{suggestion(name) or ' Use a name such as fldr.'}")
        return known_words()[name.lower()]


def words_named(given: str | Sequence[str], option: str = "--per") -> tuple[Word, ...]:
    """Header words from a list of names, or from one text such as gx,gy."""
    names = [name.strip() for name in given.split(",")] if isinstance(given, str) else given
    words = tuple(map(Word.named, np.ravel(names).tolist()))
    if not 0 < len({word.field for word in words}) == len(words) <= MOST_KEYS:
        raise UsageError(
            f"{option} takes 1 to {MOST_KEYS} different header words, such as fldr or gx,gy, not {given!r}."
        )
    return words


class Headers(ABC):
    """Gives the header words of one input's traces, whether it is a file or an array."""

    size = 0
    """The bytes of header at the start of each of a block's records."""

    @abstractmethod
    def has(self, word: Word) -> bool: ...

    @abstractmethod
    def _lacking(self, word: Word) -> HeliconError: ...

    @abstractmethod
    def _column(self, field: Field, block: Block) -> Integers: ...

    @abstractmethod
    def starts(self, block: Block) -> Reals:
        """The time of each trace's first sample."""

    def check(self, word: Word) -> None:
        if not self.has(word):
            raise self._lacking(word)

    def values(self, word: Word, block: Block) -> Integers:
        if word.field is None:
            return block.indices + 1
        self.check(word)
        return self._column(word.field, block)

    def keys(self, words: Sequence[Word], block: Block) -> Integers:
        """A row for each trace, and a column for each word."""
        columns = [self.values(word, block) for word in words]
        return np.column_stack(columns) if columns else np.empty((len(block.records), 0), np.int64)

    def trace_codes(self, block: Block) -> Integers:
        """Each trace's identification code; 0, for unknown, where there is none."""
        return self.values(TRID, block) if self.has(TRID) else np.zeros(len(block.records), np.int64)


class StoredHeaders(Headers):
    """The headers of a file, which are in each block's records."""

    def __init__(self, layout: Layout) -> None:
        self._layout, self.size = layout, layout.header_bytes

    def has(self, word: Word) -> bool:
        return word.field is None or self._layout.header_bytes > 0

    def _lacking(self, word: Word) -> HeliconError:
        return DataError(f"the traces have no headers, and so no {word.name}. Use `{PLACE}`, their place in the file.")

    def _column(self, field: Field, block: Block) -> Integers:
        return field.column(block.records, self._layout.endian).astype(np.int64)

    def starts(self, block: Block) -> Reals:
        if not self._layout.header_bytes:
            return np.full(len(block.records), self._layout.time.start)
        return times.starts(block.records, self._layout)


class PresentHeaders(Headers):
    """The headers of whichever of several files is being read."""

    of_file: Headers

    def has(self, word: Word) -> bool:
        return self.of_file.has(word)

    def _lacking(self, word: Word) -> HeliconError:
        return self.of_file._lacking(word)

    def _column(self, field: Field, block: Block) -> Integers:
        return self.of_file._column(field, block)

    def starts(self, block: Block) -> Reals:
        return self.of_file.starts(block)


TRID = Word("trid", fields.TRACE_CODE)
SENSOR_KINDS = range(11, 18)
"""The codes (trid) of a hydrophone, and of the components of a geophone."""


@cache
def known_words() -> dict[str, Word]:
    """All header words, by their names in lower case. Seismic Unix's short names come first."""
    from segyio import su, tracefield

    codes = {start: "i" if stop - start == 4 else "h" for start, stop in pairwise([*segy_widths(), 237, 241])}
    codes |= {unsigned.position: "H" for unsigned in (fields.TRACE_SAMPLES, fields.TRACE_INTERVAL)}
    named = [*vars(su.words).items(), *_MISSED_BY_SEGYIO.items(), *tracefield.keys.items()]
    places = [(name, place) for name, place in named if isinstance(place, int) and place <= TRACE_HEADER_BYTES]
    words = {PLACE: Word(PLACE, None)}
    for name, place in places:
        words.setdefault(name.lower(), Word(name, Field(place, codes[place])))
    return words


def scalar_of(word: Word) -> Word | None:
    """The header word that SEG-Y scales this one by: that for depths, for coordinates or for times."""
    scaled = {"scalel": range(41, 69), "scalco": [*range(73, 89), 181, 185], "sctrh": range(95, 115)}
    return next((Word.named(name) for name, at in scaled.items() if word.field and word.field.position in at), None)


def is_dead(trace_codes: Integers) -> NDArray[np.bool_]:
    """Which identification codes (trid) mark a dead or a dummy trace."""
    return (trace_codes >= 2) & (trace_codes <= 3)


def is_auxiliary(trace_codes: Integers) -> NDArray[np.bool_]:
    """Which codes (trid) mark no seismic trace: dead, dummy, time break, sweep, source, velocity, depth and so on."""
    return ((trace_codes >= 2) & (trace_codes <= 10)) | ((trace_codes >= 18) & (trace_codes <= 24))


def suggestion(name: str) -> str:
    from difflib import get_close_matches

    nearest = get_close_matches(name.lower(), known_words(), 1)
    return f" The nearest header word is {known_words()[nearest[0]].name}." if nearest else ""


class Condition(NamedTuple):
    """One --where: a header word has to have one of some values."""

    word: Word
    ranges: tuple[tuple[float, float], ...]
    """Both ends are included."""
    seen_as: Callable[[Integers], Integers] | None = None
    """Gives the word's present values from the input's, if an earlier step of a chain has changed them."""

    @classmethod
    def parse(cls, text: str) -> "Condition":
        name, _, values = str(text).partition("=")
        ranges = []
        for part in values.replace(" ", "").split(","):
            if not (match := re.fullmatch("([+-]?[0-9]{1,18})?(?:(:)([+-]?[0-9]{1,18})?)?", part)) or not part:
                raise UsageError(
                    f"--where takes a header word with whole values or ranges, such as offset=0:2000, not {text!r}."
                )
            low, high = match[1], match[3] if match[2] else match[1]
            ranges.append((float(low or "-inf"), float(high or "inf")))
            if ranges[-1][0] > ranges[-1][1]:
                raise UsageError(f"the range {part} of --where is empty. Give the lower value first.")
        return cls(Word.named(name.strip()), tuple(ranges))

    def __str__(self) -> str:
        ranges = (":".join("" if np.isinf(end) else str(int(end)) for end in ends) for ends in self.ranges)
        return f"{self.word.name}={','.join(ranges)}"


Conditions = str | Sequence[str]
"""As --where takes it: "offset=0:2000", or several such that must all hold."""


def conditions(where: Conditions) -> tuple[Condition, ...]:
    return tuple(map(Condition.parse, [where] if isinstance(where, str) else where))


def chooses_by_trid(conditions: Iterable[Condition]) -> bool:
    """Whether --where names trid. The user has then said which kinds of trace are meant."""
    return any(condition.word.field == TRID.field for condition in conditions)


def meets_conditions(conditions: Iterable[Condition], block: Block, headers: Headers) -> NDArray[np.bool_]:
    """Which of the block's traces meet all the conditions."""
    chosen = np.ones(len(block.records), bool)
    for word, ranges, seen_as in conditions:
        values = (seen_as or np.asarray)(headers.values(word, block))
        chosen &= np.any([(values >= low) & (values <= high) for low, high in ranges], axis=0)
    return chosen


def are_disjoint(ones: Iterable[Condition], others: Sequence[Condition]) -> bool:
    """Whether no trace can meet both sets of conditions, because they ask different values of one word."""
    pairs = ((one, other) for one in ones for other in others if one.word.field == other.word.field)
    return any(all(a > d or c > b for a, b in one.ranges for c, d in other.ranges) for one, other in pairs)
