"""Gives each trace the filter for its value of a header word."""

from collections.abc import Callable

import numpy as np

from ...errors import DataError
from ...filters.members import Members
from ...filters.sweep import Pass
from ...traces.block import Block
from ...traces.headers.words import Word
from ...traces.layout import Layout
from .stage import Stage


class ByWordStage(Stage):
    def __init__(self, members: Members, layout: Layout, passes: Callable[[int, int], list[Pass]]) -> None:
        """`passes` gives the work for a trace length and the number of a member."""
        self._members, self._layout, self._passes = members, layout, passes
        self._word = Word.named(members.terms.word or "")
        self._word.check(layout)

    def apply(self, block: Block) -> None:
        values = self._word.values(block, self._layout)
        numbers = self._members.find(values)
        if (numbers < 0).any():
            row = int(numbers.argmin())
            raise DataError(
                f"trace {block.indices[row] + 1:,} has {self._word.name} {values[row]}, and the table has no filter "
                "for that value. Add its rows, or pass such traces through with --where."
            )
        samples = block.samples
        order = np.argsort(numbers, kind="stable")
        starts = np.flatnonzero(np.diff(numbers[order], prepend=-1)).tolist()
        for start, stop in zip(starts, [*starts[1:], len(order)], strict=True):
            first, last = order[start], order[stop - 1]
            is_run = last - first == stop - start - 1
            traces = samples[first : last + 1] if is_run else samples[order[start:stop]]
            for sweep in self._passes(samples.shape[1], numbers[first]):
                sweep(traces)
            if not is_run:
                samples[order[start:stop]] = traces
