"""--gather: finds where each gather begins, and checks that its traces belong together."""

from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np

from ...account import Account
from ...errors import DataError
from ...kernels import Integers, Reals
from ...traces.block import Block
from ...traces.headers.words import PLACE, Condition, Headers, Word, is_dead, meets_conditions
from ...units import ON_SAMPLE, time_text
from .stage import Gather, Mask, Traces
from .step import Scope

GATHER_SIZE = "the traces in a gather"
_OUTER_WORDS, _INNER_WORDS = ("fldr", "cdp", "iline"), ("tracf", "offset", "xline")
"""The words that usually number gathers, and those that usually run through each gather."""
_TIME_WORDS = "delrt", "ns"
"""These keep apart traces that cannot be filtered together, but say nothing of shots."""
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

    def __init__(self, scope: Scope, fewest: int, too_few: str, traces: Traces, account: Account) -> None:
        """A gather of under `fewest` traces draws a warning, in which `too_few` says what becomes of it."""
        self._words, self._traces, self._account = scope.gather or (), traces, account
        self._fewest, self._too_few = fewest, too_few
        self._size_by_shape = traces.traces_per_gather if scope.gather is None else None
        if lacking := [word.name for word in self._words if not traces.headers.has(word)]:
            cure = _GATHERS_BY_SHAPE if traces.traces_per_gather else "Set --gather none, for one panel."
            raise DataError(f"the traces have no headers, and so no {lacking[0]}. {cure}")
        names = [word.name for word in self._words]
        may_hold_several = scope.gather != () and set(names) <= set(_TIME_WORDS) and traces.headers.size
        self._restarts = _Restarts(names, traces.headers, account) if may_hold_several else None
        self._keys = GatherKeys(self._words, scope.where, traces.headers)
        self._begin()

    def _begin(self) -> None:
        self._size = 0
        self._first: tuple[int, int, float] | None = None
        """The index, the length and the start time of the gather's first live trace."""
        self._first_live: list[int] = []

    def parts(self, block: Block, has_place: Mask, is_live: Mask) -> Iterator[tuple[int, bool]]:
        """For each gather's part of the block: how many traces have a place, and whether the gather begins here."""
        headers, indices = self._traces.headers, block.indices
        for word in self._words:
            self._account.track_range(f"--gather {word.name}", headers.values(word, block))
        if self._restarts and is_live.any():
            self._restarts.look(block, is_live)
        begins, _ = self._keys.edges(block)
        if self._size_by_shape:
            begins = (indices % self._size_by_shape == 0) & (indices > 0)
        starts = headers.starts(block)
        for first, stop in pairwise([0, *(np.flatnonzero(begins[1:]) + 1).tolist(), len(begins)]):
            if begins[first]:
                self.end_gather()
            live = first + np.flatnonzero(is_live[first:stop])
            if len(live):
                self._check_alike(indices[live], block.samples.shape[1], starts[live])
                self._first_live += indices[live[: self._fewest - len(self._first_live)]].tolist()
            self._size += (count := int(np.count_nonzero(has_place[first:stop])))
            yield count, bool(begins[first])

    def end_gather(self) -> None:
        self._account.track_range(GATHER_SIZE, np.array(self._size))
        if self._size < self._fewest:
            size = "of one trace" if self._fewest == 2 else f"of fewer than {self._fewest} traces"
            cure = "Check the words of --gather; a stacked line needs --gather none."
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
            word, cure = "ns", "Pad them to the longest trace with --output-length"
        elif differs.any():
            index, start = indices[differs.argmax()], time_text(starts[differs.argmax()])
            finding = f"trace {index + 1:,} starts at {start}, and trace {first + 1:,} at {time_text(first_start)}"
            word, cure = "delrt", "Shift them to one start time first"
        else:
            return
        step, words = self._account.step, ",".join([*(one.name for one in self._words), word])
        raise DataError(
            f"{f'{step}: ' * bool(step)}{finding}, in the same gather. {cure}; or set --gather {words} to filter "
            "them apart."
        )

    def finish(self) -> None:
        if self._restarts:
            self._restarts.finish()
        for word in self._words:
            if self._account.range_of(f"--gather {word.name}") == (0, 0) and word.name not in _TIME_WORDS:
                self._account.warn_of_input(
                    f"{word.name} is 0 in every trace, so it parts no gathers. Give --gather a header word that is "
                    "filled in, which `helicon info --ranges` lists; or --gather none for one panel."
                )


class _Restarts:
    """Notices a file of several gathers: a word that runs through a gather starts afresh where another changes."""

    def __init__(self, given: list[str], headers: Headers, account: Account) -> None:
        """`given` are the words of --gather."""
        self._given, self._headers, self._account = given, headers, account
        self._words = [Word.named(name) for name in (*_OUTER_WORDS, PLACE, *_INNER_WORDS)]
        self._ends: dict[str, Integers] = {}
        """For each outer word: the values at the first and the latest trace of its present run."""

    def look(self, block: Block, among: Mask) -> None:
        given = self._headers.keys(self._words, block)[among]
        for column, outer in enumerate(_OUTER_WORDS):
            values = np.vstack([self._ends.get(outer, given[[0, 0]]), given])
            runs = np.append(0, np.flatnonzero(np.diff(values[:, column])) + 1)
            self._ends[outer] = values[[runs[-1], -1]]
            first, last, new = (values[rows, len(_OUTER_WORDS) :] for rows in (runs[:-1], runs[1:] - 1, runs[1:]))
            self._account.count_quietly(f"runs of {outer}", int(np.count_nonzero(first[:, 0] != last[:, 0])))
            restarts = np.count_nonzero(np.abs(new - first) < np.abs(new - last), axis=0)[1:]
            for inner, count in zip(_INNER_WORDS, restarts.tolist(), strict=True):
                self._account.count_quietly(f"runs of {outer} that restart {inner}", count)

    def finish(self) -> None:
        """A word that merely wobbles goes back now and then, and one that runs through gathers nearly always."""
        counted = self._account.counted
        for outer, inner in product(_OUTER_WORDS, _INNER_WORDS):
            if counted(f"runs of {outer} that restart {inner}") > 0.6 * counted(f"runs of {outer}"):
                finding = "the file is taken as one panel"
                cure = f"Set --gather {outer}; or --gather none, if one panel is meant."
                if self._given:
                    finding, cure = f"{outer} parts no gathers", f"Set --gather {','.join([outer, *self._given])}."
                return self._account.warn_of_input(
                    f"{inner} starts afresh where {outer} changes, but {finding}, so each gather leaks into the next. "
                    + cure
                )
