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


def _exponents(words: Words) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which words are subnormal or not finite as IEEE floats, and which are of a size that data has."""
    shift, top = (23, 255) if words.itemsize == 4 else (52, 2047)
    exponents = (words >> shift & top).astype(np.int64)
    return (exponents == 0) | (exponents == top), np.abs(exponents - top // 2) <= 64


def _look_swapped(words: Words) -> bool:
    """Whole numbers become subnormal in the other order, and the rest take every size."""
    distinct = np.unique(words)
    if _exponents(distinct.byteswap())[1].mean() < 0.99:
        return False
    return _exponents(words)[0].mean() > 0.5 or (len(distinct) >= 16 and _exponents(distinct)[1].mean() < 0.75)


def _look_like_integers(words: Words) -> bool:
    """Small integers read as subnormal numbers, and small negative ones as NaN."""
    fillers = np.array([-np.nan, -np.inf], f"f{words.itemsize}").view(words.dtype)
    is_odd = _exponents(words)[0] & ~np.isin(words, fillers)
    is_small = np.abs(words.view(f"i{words.itemsize}").astype(float)) < 2.0 ** (8 * words.itemsize - 4)
    is_nan_filled = (words == np.iinfo(words.dtype).max).all()
    return bool(is_odd.mean() > 0.5 and is_small.mean() >= 0.99 and not is_nan_filled)


class SampleCheck:
    """The first live trace decides, so that blocks and pipes do not. An explicit --dtype is believed."""

    def __init__(self, source: Source, layout: Layout, options: ReadOptions, account: Account) -> None:
        self._source, self._layout, self._account = source, layout, account
        sample_type = layout.sample_type
        self._coding = sample_type.coding(layout.sample_endian or layout.endian)
        self._doubts_floats = not options.dtype and not sample_type.is_integer
        self._doubts_ibm = not options.dtype and sample_type == IBM

    @property
    def is_settled(self) -> bool:
        return not (self._doubts_floats or self._doubts_ibm)

    @property
    def knows_floats(self) -> bool:
        return not self._doubts_floats

    def look(self, block: Block) -> None:
        """The source must stand just after the block."""
        if self._doubts_floats:
            self._look_at_floats(block.records)
        if self._doubts_ibm:
            self._look_for_ieee(block.records[:: block.records.size // 2**16 + 1])

    def _live_words(self, records: Bytes) -> Words:
        width = self._coding.width
        stored = records[:, self._layout.header_bytes :][:, :_BYTES_JUDGED]
        words: Words = stored.view(f"{'>' if self._coding.big_endian else '<'}u{width}").astype(f"u{width}")
        return words.compress(((words << 1 != 0) & (words != 0x80)).ravel())  # -0.0, in either order

    def _look_at_floats(self, records: Bytes) -> None:
        live = records[:1, self._layout.header_bytes :].any() or records[:, self._layout.header_bytes :].any()
        first = next(
            (row for row in range(len(records) * bool(live)) if len(self._live_words(records[row, None]))), None
        )
        if first is None:
            return
        self._doubts_floats = False
        glance = self._live_words(records[first, None])[:_WORDS_GLANCED_AT]
        if _exponents(glance)[1].mean() > 0.9:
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
        fractions = self._live_words(records) & 0xFFFFFF
        fractions = fractions[fractions != 0]
        if np.count_nonzero(fractions < 0x100000) >= max(4, 0.02 * len(fractions)):
            self._doubts_ibm = False
            self._account.doubt_input(
                "the header says IBM floats, but many are unnormalised, as when IEEE floats are mislabelled. "
                "If so, set --dtype float32; if they are IBM, --dtype ibm confirms it."
            )
        elif len(fractions) > 2000:
            self._doubts_ibm = False
