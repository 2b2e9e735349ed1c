"""--gather: finds where each gather begins, and checks that its traces belong together."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ...account import Account
from ...errors import DataError
from ...kernels import Integers, Reals
from ...traces.block import Block
from ...traces.headers.words import Condition, Headers, is_dead, meets_conditions
from ...units import ON_SAMPLE, time_text
from ..guards.gathers import GATHER_SIZE, GatherGuard
from .stage import Gather, Mask, Scope, Traces

_GATHERS_BY_SHAPE = (
    "Leave out --gather, and each n2 traces are a gather. A table of your own would then run on the helix, so first "
    "mark it as a stencil: `helicon export -f TABLE --gather none -o stencil.txt`."
)


class GatherKeys:
    """The values of --gather's words in each trace. It must see the blocks in order.

    A trace that is dead, or left out by --where, often has a blank header. So that it does not cut its gather in two,
    a word that is 0 there has its value from the trace before.
    """

    def __init__(self, words: Gather, where: tuple[Condition, ...], headers: Headers) -> None:
        self._words, self._where, self._headers = words, where, headers
        self._last: Integers | None = None
        self._has_seen_a_chosen_trace = False

    def edges(self, block: Block) -> tuple[Mask, Mask]:
        """Which traces begin a gather, and at which of those a run could start without knowing the earlier traces."""
        given = self._headers.keys(self._words, block)
        is_chosen = meets_conditions(self._where, block, self._headers) & ~is_dead(self._headers.trace_codes(block))
        known = np.vstack([given[:1] if self._last is None else self._last, given])
        own_rows = np.arange(1, len(known))[:, None] * ((given != 0) | is_chosen[:, None])
        keys = np.take_along_axis(known, np.maximum.accumulate(own_rows), axis=0)
        begins = np.diff(keys, axis=0, prepend=known[:1]).any(axis=1)
        follows_a_chosen_trace = self._has_seen_a_chosen_trace | (np.cumsum(is_chosen) > is_chosen)
        self._last, self._has_seen_a_chosen_trace = keys[-1:], self._has_seen_a_chosen_trace or bool(is_chosen.any())
        return np.asarray(begins), begins & follows_a_chosen_trace & (keys == given).all(axis=1)


class Gathers:
    """Follows the gathers through the blocks, which it must see in order.

    Without --gather all traces are one gather, unless they come from an array or an RSF file, which has a shape.
    """

    def __init__(
        self, scope: Scope, fewest: int, too_few: str, traces: Traces, account: Account, guards: Sequence[GatherGuard]
    ) -> None:
        """A gather of under `fewest` traces draws a warning, in which `too_few` says what becomes of it."""
        self._words, self._traces, self._account = scope.gather or (), traces, account
        self._fewest, self._too_few = fewest, too_few
        self._size_by_shape = traces.traces_per_gather if scope.gather is None else None
        if lacking := [word.name for word in self._words if not traces.headers.has(word)]:
            cure = _GATHERS_BY_SHAPE if traces.traces_per_gather else "Set --gather none, for one panel."
            raise DataError(f"the traces have no headers, and so no {lacking[0]}. {cure}")
        self._guards, self._number = guards, 0
        self._keys = GatherKeys(self._words, scope.where, traces.headers)
        self._begin()

    def _begin(self) -> None:
        self._size = 0
        self._first: tuple[int, int, float] | None = None
        """The index, the length and the start time of the gather's first live trace."""
        self._first_live: list[int] = []

    def parts(self, block: Block, length: int, has_place: Mask, is_live: Mask) -> Iterator[tuple[int, bool]]:
        """For each gather's part of the block: how many traces have a place, and whether the gather begins here."""
        headers, indices = self._traces.headers, block.indices
        begins, _ = self._keys.edges(block)
        if self._size_by_shape:
            begins = (indices % self._size_by_shape == 0) & (indices > 0)
        starts, numbers = headers.starts(block), self._number + np.cumsum(begins)
        self._number = int(numbers[-1])
        for guard in self._guards if is_live.any() else []:
            guard.look(block, is_live, numbers[is_live])
        for first, stop in pairwise([0, *(np.flatnonzero(begins[1:]) + 1).tolist(), len(begins)]):
            if begins[first]:
                self.end_gather()
            live = first + np.flatnonzero(is_live[first:stop])
            if len(live):
                self._check_alike(indices[live], length, starts[live])
                self._first_live += indices[live[: self._fewest - len(self._first_live)]].tolist()
            self._size += (count := int(np.count_nonzero(has_place[first:stop])))
            yield count, bool(begins[first])

    def end_gather(self) -> None:
        self._account.track_range(GATHER_SIZE, np.array(self._size))
        if self._size < self._fewest:
            size = "of one trace" if self._fewest == 2 else f"of fewer than {self._fewest} traces"
            cure = (
                "Check the words of --gather. A stacked line needs --gather none, and gathers that lie scattered in "
                "the file need --as-sorted, with the words of --gather first."
            )
            if self._size_by_shape:
                cure = "The gather is the axis next to time, so reshape the data."
            warning = f"{self._too_few} {cure}"
            self._account.count(f"in a gather {size}", np.array(self._first_live), warning)
        self._begin()

    def _check_alike(self, indices: Integers, length: int, starts: Reals) -> None:
        first, first_length, first_start = self._first = self._first or (int(indices[0]), length, float(starts[0]))
        differs = np.abs(starts - first_start) > ON_SAMPLE * (self._traces.time.interval or 0)
        if length != first_length:
            finding = f"trace {indices[0] + 1:,} has {length:,} samples, and trace {first + 1:,} has {first_length:,}"
            word, cure = "ns", "Pad them to the longest trace with --output-length; or set"
        elif differs.any():
            index, start = indices[differs.argmax()], time_text(starts[differs.argmax()])
            finding = f"trace {index + 1:,} starts at {start}, and trace {first + 1:,} at {time_text(first_start)}"
            word, cure = "delrt", "Set"
        else:
            return
        step, words = self._account.step, ",".join([*(one.name for one in self._words), word])
        raise DataError(
            f"{f'{step}: ' * bool(step)}{finding}, in the same gather. {cure} --gather {words} to filter them apart."
        )

    def finish(self) -> None:
        for guard in self._guards:
            guard.finish()
