"""Notices samples that are not of the type, or in the byte order, that they are read as."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..account import Account
from ..errors import DataError
from ..kernels import Bytes
from .block import Block
from .headers import fields
from .layout import Layout
from .options import ReadOptions
from .samples import IBM
from .source import Source

Words = NDArray[Any]
"""Samples as unsigned integers."""

_BYTES_JUDGED = 2**22
_WORDS_GLANCED_AT = 4096


def _exponents(words: Words) -> tuple[Words, int]:
    """The words' exponents as IEEE floats, and the highest exponent that there is."""
    shift, top = (23, 255) if words.itemsize == 4 else (52, 2047)
    return words >> shift & top, top


def _is_abnormal(words: Words) -> NDArray[np.bool_]:
    """Which words are subnormal or not finite, as IEEE floats."""
    exponents, top = _exponents(words)
    return np.asarray((exponents == 0) | (exponents == top))


def _is_of_usual_size(words: Words) -> NDArray[np.bool_]:
    exponents, top = _exponents(words)
    return (exponents >= top // 2 - 64) & (exponents <= top // 2 + 64)


def _look_swapped(words: Words) -> bool:
    """Whether the words are floats in the other byte order.

    Swapped, whole numbers become subnormal, and the rest take every size.
    """
    distinct = np.unique(words)
    if _is_of_usual_size(distinct.byteswap()).mean() < 0.99:
        return False
    return _is_abnormal(words).mean() > 0.5 or (len(distinct) >= 16 and _is_of_usual_size(distinct).mean() < 0.75)


def _look_like_integers(words: Words) -> bool:
    """Small integers read as subnormal numbers, and small negative ones as NaN."""
    fillers = np.array([-np.nan, -np.inf], f"f{words.itemsize}").view(words.dtype)
    is_odd = _is_abnormal(words) & ~np.isin(words, fillers)
    is_small = np.abs(words.view(f"i{words.itemsize}").astype(float)) < 2.0 ** (8 * words.itemsize - 4)
    is_nan_filled = (words == np.iinfo(words.dtype).max).all()
    return bool(is_odd.mean() > 0.5 and is_small.mean() >= 0.99 and not is_nan_filled)


class SampleCheck:
    """The first live trace decides, so that blocks and pipes do not. An explicit --dtype is believed."""

    def __init__(self, source: Source, layout: Layout, options: ReadOptions, account: Account) -> None:
        self._source, self._layout, self._account = source, layout, account
        sample_type = layout.sample_type
        self._coding = sample_type.coding(layout.sample_endian or layout.endian)
        self._must_check_floats = not options.dtype and not sample_type.is_integer
        self._must_check_ibm = not options.dtype and sample_type == IBM

    @property
    def is_settled(self) -> bool:
        return not (self._must_check_floats or self._must_check_ibm)

    @property
    def has_checked_floats(self) -> bool:
        return not self._must_check_floats

    def look(self, block: Block) -> None:
        """Checks a block's samples. The read position must be just after the block."""
        if self._must_check_floats:
            self._look_at_floats(block.records)
        if self._must_check_ibm:
            self._look_for_ieee(block.records[:: block.records.size // 2**16 + 1])

    def _words(self, records: Bytes) -> Words:
        """The samples as unsigned integers, with -0.0 in either byte order as 0."""
        width = self._coding.width
        stored = records[:, self._layout.header_bytes :][:, :_BYTES_JUDGED]
        words: Words = stored.view(f"{'>' if self._coding.big_endian else '<'}u{width}").astype(f"u{width}").ravel()
        words[(words == 1 << 8 * width - 1) | (words == 0x80)] = 0
        return words

    def _live_words(self, records: Bytes) -> Words:
        words = self._words(records)
        return words if words.all() else words[words != 0]

    def _look_at_floats(self, records: Bytes) -> None:
        first, glance = 0, self._live_words(records[:1])
        if not len(glance) and not records[:, self._layout.header_bytes :].any():
            return
        while not len(glance):
            if (first := first + 1) == len(records):
                return
            glance = self._live_words(records[first, None])
        self._must_check_floats = False
        glance = glance[:_WORDS_GLANCED_AT]
        if np.count_nonzero(_is_of_usual_size(glance)) > 0.9 * len(glance):
            return
        words = self._live_words(self._from(records[first:]))
        if len(words) >= 4 and _look_swapped(words):
            option = "--sample-endian" if self._layout.header_bytes else "--endian"
            raise DataError(
                "the samples make no sense as they are read, but do in the other byte order. Set "
                f"{option} {'little' if self._coding.big_endian else 'big'}; or if they are integers or are meant as "
                "they are, say which type with --dtype."
            )
        if len(words) >= 4 and _look_like_integers(words):
            raise DataError(
                f"read as {self._layout.sample_type.name}, most samples are subnormal or NaN, but they make sense as "
                f"integers. Set --dtype to their type, such as int{8 * self._coding.width}."
            )

    def _from(self, records: Bytes) -> Bytes:
        """These traces and those of the same length that follow, to a fixed size."""
        size = records.shape[1]
        wanted = max(_BYTES_JUDGED // size, 1)
        more = self._source.peek(0, max(wanted - len(records), 0) * size)
        rows = np.vstack([records[:wanted], np.frombuffer(more, np.uint8, len(more) // size * size).reshape(-1, size)])
        if self._layout.fixed_length:
            return rows
        lengths = fields.TRACE_SAMPLES.column(rows, self._layout.endian)
        return rows[: (lengths != lengths[0]).argmax() or None]

    def _look_for_ieee(self, records: Bytes) -> None:
        """IBM writers normalise, but one IEEE float in ten or so reads as unnormalised."""
        fractions = self._words(records) & 0xFFFFFF
        live = np.count_nonzero(fractions)
        if live - np.count_nonzero(fractions >= 0x100000) >= max(4, 0.02 * live):
            self._must_check_ibm = False
            self._account.warn_of_input(
                "the header says IBM floats, but many are unnormalised, as when IEEE floats are mislabelled. "
                "If so, set --dtype float32; if they are IBM, --dtype ibm confirms it."
            )
        elif live > 2000:
            self._must_check_ibm = False
