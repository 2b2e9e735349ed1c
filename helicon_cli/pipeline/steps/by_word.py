"""Gives each trace the filter for its value of a header word."""

from collections.abc import Callable, Iterator

import numpy as np

from ...errors import DataError
from ...filters.members import Members
from ...filters.passes.sweep import Pass
from ...kernels import Integers
from ...traces.block import Block
from ...traces.headers.words import Word
from ...traces.layout import Layout
from .stage import Stage


class ByWordStage(Stage):
    def __init__(
        self, members: Members, layout: Layout, judge: Callable[[int], None], passes: Callable[[int, int], list[Pass]]
    ) -> None:
        """`passes` gives the work for a trace length and the number of a member."""
        self._members, self._layout, self._judge, self._passes = members, layout, judge, passes
        self._word = Word.named(members.terms.word or "")
        self._word.check(layout)

    def apply(self, block: Block) -> None:
        samples = block.samples
        self._judge(samples.shape[1])
        for rows, number in self._shares(block):
            traces = samples[rows]
            for sweep in self._passes(samples.shape[1], number):
                sweep(traces)
            if not isinstance(rows, slice):
                samples[rows] = traces

    def _shares(self, block: Block) -> Iterator[tuple[slice | Integers, int]]:
        """The rows of each member in the block, as a slice where they are consecutive."""
        values = self._word.values(block, self._layout)
        order = values.argsort(kind="stable")
        rising = values[order]
        starts = [0, *((rising[1:] != rising[:-1]).nonzero()[0] + 1).tolist()]
        for start, stop in zip(starts, [*starts[1:], len(order)], strict=True):
            first, last = int(order[start]), int(order[stop - 1])
            if (number := self._members.numbers.get(int(rising[start]))) is None:
                row = int(np.isin(values, self._members.values).argmin())
                raise DataError(
                    f"trace {block.indices[row] + 1:,} has {self._word.name} {values[row]}, and the table has no "
                    "filter for that value. Add its rows, or pass such traces through with --where."
                )
            yield slice(first, last + 1) if last - first == stop - start - 1 else order[start:stop], number
