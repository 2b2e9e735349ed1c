"""Header words that come with an array, in place of headers."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ...errors import HeliconError, UsageError
from ...kernels import Integers, Reals
from ..block import Block
from . import fields, times
from .fields import Field
from .words import Headers, Word


class GivenHeaders(Headers):
    def __init__(self, words: Mapping[str, ArrayLike], traces: int) -> None:
        self._traces = traces
        self._given = {Word.named(name).field: (name, values) for name, values in words.items()}

    def has(self, word: Word) -> bool:
        return word.field is None or word.field in self._given

    def _lacking(self, word: Word) -> HeliconError:
        return UsageError(
            f"this needs a number for each of the {self._traces:,} traces in headers={{{word.name!r}: ...}}."
        )

    def _whole(self, field: Field) -> Integers:
        name, values = self._given[field]
        column = np.ravel(values)
        if len(column) != self._traces or column.dtype.kind not in "iuf" or not np.isfinite(column).all():
            raise self._lacking(Word(name, field))
        return np.asarray(np.rint(column), np.int64)

    def _column(self, field: Field, block: Block) -> Integers:
        return self._whole(field)[block.indices]

    def _all_starts(self) -> Reals:
        delays, scalars = (
            self._whole(field) if field in self._given else np.zeros(self._traces, np.int64)
            for field in (fields.DELAY, fields.TIME_SCALAR)
        )
        return times.scaled(delays, scalars) / 1e3

    def starts(self, block: Block) -> Reals:
        return self._all_starts()[block.indices]

    @property
    def first_start(self) -> float:
        return float(self._all_starts()[0]) if self._traces and fields.DELAY in self._given else 0.0
