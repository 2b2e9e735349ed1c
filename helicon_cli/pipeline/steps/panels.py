"""The stage for work that needs a trace's neighbours. It hands panels of one gather's traces to a function.

Blocks arrive in order. The stage copies what it needs of each, and holds the headers back until the last neighbour has
come. It then sends them on in new blocks, whose samples any thread may work out. Panels are placed from a gather's
first trace, so no result depends on where a block ends.
"""

import threading
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ...account import Account
from ...filters.panels import Panel, PanelFunction, PanelResult
from ...kernels import Numbers
from ...traces.block import Block, Scratch
from ..guards import listed
from ..guards.gathers import FittedPanels
from ..spool import Queue
from .each_trace import count_outcome, report_losses
from .gathers import Gathers
from .kinds import Kinds
from .stage import Junction, Mask, Scope, Traces

_PANEL_SAMPLES, _WIDEST_PANEL = 2**20, 256
"""The most samples and traces in a panel, without its margins, unless the function's reach asks for more."""


_Work = Callable[[Panel], PanelResult]


def _rows(pieces: list[Numbers], first: int, stop: int) -> list[Numbers]:
    """These rows of arrays that lie one after another."""
    found = []
    for piece in pieces:
        if len(part := piece[max(first, 0) : max(stop, 0)]):
            found.append(part)
        first, stop = first - len(piece), stop - len(piece)
    return found


class _Panel:
    """A run of one gather's traces, with margins. Its result is worked out once, by the first thread that needs it."""

    def __init__(self, function: _Work, pieces: list[Numbers], wanted: slice, is_live: list[bool]) -> None:
        self._function, self._pieces, self._wanted, self._is_live = function, pieces, wanted, is_live
        self._lock = threading.Lock()
        self._result: PanelResult | None = None

    def result(self) -> PanelResult:
        with self._lock:
            if self._result is None:
                length = max(piece.shape[1] for piece in self._pieces)
                whole = [piece if piece.size else np.zeros((len(piece), length)) for piece in self._pieces]
                samples = whole[0] if len(whole) == 1 else np.concatenate(whole)
                self._result = self._function(Panel(samples, self._wanted, np.array(self._is_live)))
                self._pieces = []
            return self._result


_Share = tuple[_Panel, range]
"""Some rows of a panel's result."""


class _Cutter:
    """Cuts the traces of each gather into panels with margins."""

    def __init__(self, function: _Work, reach: int, samples: int) -> None:
        self._function, self._reach = function, reach
        usual, unit = min(_PANEL_SAMPLES // max(samples, 1), _WIDEST_PANEL), max(self._reach, 1)
        self.width = max(usual // unit, 2) * unit
        self._pieces: list[Numbers] = []
        self._is_live: list[bool] = []
        """A flag for each row of the pieces."""
        self._margin = 0
        """How many of the first rows are only neighbours."""
        self._shares: deque[_Share] = deque()

    def add(self, traces: Numbers, is_live: Mask) -> None:
        """Adds the gather's next traces. Rows without samples stand for zeros, of whatever length the gather has."""
        self._pieces.append(traces)
        self._is_live += is_live.tolist()
        while len(self._is_live) - self._margin > self.width + self._reach:
            self._cut(self.width)

    def end_gather(self) -> None:
        if len(self._is_live) > self._margin:
            self._cut(len(self._is_live) - self._margin)
        self._pieces, self._is_live, self._margin = [], [], 0

    def _cut(self, count: int) -> None:
        stop = self._margin + count
        pieces, is_live = _rows(self._pieces, 0, stop + self._reach), self._is_live[: stop + self._reach]
        panel = _Panel(self._function, pieces, slice(self._margin, stop), is_live)
        self._shares.append((panel, range(count)))
        self._pieces = _rows(self._pieces, stop - self._reach, len(self._is_live))
        self._is_live, self._margin = self._is_live[stop - self._reach :], self._reach

    def next_count(self) -> int:
        """How many results the next panel has; or several, if they are narrow."""
        count = 0
        for _, rows in self._shares:
            if count and count + len(rows) > self.width:
                break
            count += len(rows)
        return count

    def take(self, count: int) -> list[_Share]:
        taken = []
        while count:
            panel, rows = self._shares.popleft()
            taken.append((panel, rows[:count]))
            if len(rows) > count:
                self._shares.appendleft((panel, rows[count:]))
            count -= len(taken[-1][1])
        return taken


class _Held(NamedTuple):
    """A block that waits for its neighbours. It has samples only if some of its traces are to be copied."""

    block: Block
    length: int
    has_place: Mask
    is_live: Mask

    def only(self, rows: slice) -> "_Held":
        return _Held(self.block.only(rows), self.length, self.has_place[rows], self.is_live[rows])


class PanelStage(Junction):
    def __init__(self, function: PanelFunction, traces: Traces, account: Account, scope: Scope) -> None:
        """`traces` are as they leave: complex, if the function makes them so."""
        self.name, self.gather, self.where = function.name, scope.gather or (), scope.where
        self.is_gather_given = scope.gather is not None
        self._function, self._traces, self._account = function, traces, account
        made = [guard(FittedPanels(function, traces, scope, account)) for guard in listed.on_gathers(function)]
        self._gathers = Gathers(scope, function.fewest_traces, function.too_few, traces, account, made)
        self._guards, self._results = made, Scratch()
        self._cutter = _Cutter(self._on_pairs if traces.second else function, function.reach, traces.samples)
        self._waiting: Queue[_Held] = Queue()
        """Traces that --where leaves out may lie between two neighbours, in any number."""
        self._front: list[_Held] = []
        """What is left of the earliest block, if a part of it has gone."""

    def _on_pairs(self, panel: Panel) -> PanelResult:
        """With a second input, each row of a panel is a trace followed by its partner."""
        samples, partners = np.hsplit(panel.samples, 2)
        return self._function(panel._replace(samples=samples, partners=partners))

    def prepare(self, block: Block) -> tuple[_Held, Numbers]:
        """Copies the traces that have a place in their gather. Those that are not to be filtered count as zeros."""
        kinds = Kinds.of(block, self._traces.headers, self.where)
        has_place, is_live = kinds.chosen | kinds.dead, kinds.usable
        self._account.count("dead, taken as zeros and copied", block.indices[kinds.dead & kinds.chosen])
        if_damaged = "with NaN or infinity, taken as zeros and copied"
        kinds.report(self._account, is_live, if_damaged, "marked as auxiliary, but mixed with the others")
        for guard in self._guards:
            guard.examine(block, is_live)
        length, placed = block.samples.shape[1], block.samples[has_place]
        if block.partner:
            placed, block.partner = np.hstack([placed, block.partner.samples[has_place]]), None
        placed[~is_live[has_place]] = 0
        block.records = block.records[:, : self._traces.headers.size].copy()
        block.samples = np.empty((0, 0)) if is_live.all() else block.samples.copy()
        return _Held(block, length, has_place, is_live), placed

    def put(self, prepared: tuple[_Held, Numbers]) -> None:
        held, placed = prepared
        block, first, is_zero = held.block, 0, ~held.is_live[held.has_place]
        for count, begins in self._gathers.parts(*held):
            if begins:
                self._cutter.end_gather()
            rows, first = slice(first, first + count), first + count
            if count:
                self._cutter.add(np.empty((count, 0)) if is_zero[rows].all() else placed[rows], ~is_zero[rows])
        masks = [mask for mask in block.mutes if mask is not None]
        self._waiting.push(held, sum(part.nbytes for part in (block.records, block.samples, *masks)))

    def end(self) -> None:
        self._gathers.end_gather()
        self._cutter.end_gather()

    def take(self) -> Block | None:
        """Traces whose panels are complete. They leave a panel at a time, so that each thread has its own."""
        run: list[_Held] = []
        wanted = left = self._cutter.next_count()
        while (self._front or self._waiting) and sum(len(one.has_place) for one in run) <= self._cutter.width:
            held = self._front.pop() if self._front else self._waiting.pop()
            places = np.flatnonzero(held.has_place)
            stop = int(places[left]) if len(places) > left else len(held.has_place)
            if not stop or (run and (held.length, held.block.length) != (run[0].length, run[0].block.length)):
                self._front.append(held)
                break
            if stop < len(held.has_place):
                self._front.append(held.only(slice(stop, None)))
                held = held.only(slice(stop))
            run.append(held)
            left -= min(len(places), left)
        if not run:
            return None
        block = Block.joined([held.block for held in run])
        block.pending = partial(self._samples_of, run, self._cutter.take(wanted - left))
        return block

    def apply(self, block: Block) -> None:
        assert block.pending
        block.samples, block.pending = block.pending(), None

    def finish(self) -> None:
        self._gathers.finish()
        report_losses(self._account)

    def _samples_of(self, run: list[_Held], shares: list[_Share]) -> Numbers:
        is_live = np.concatenate([held.is_live for held in run])
        samples = self._results.array(len(is_live), run[0].length, complex if self._traces.is_complex else float)
        indices, first = np.concatenate([held.block.indices for held in run]), 0
        for held in run:
            if len(held.block.samples):
                samples[first : first + len(held.is_live)] = held.block.samples
            first += len(held.is_live)
        places = np.flatnonzero(np.concatenate([held.has_place for held in run]))
        for panel, rows in shares:
            own, places = places[: len(rows)], places[len(rows) :]
            if (is_taken := is_live[own]).any():
                outcome, part = panel.result(), slice(rows.start, rows.stop)
                samples[own[is_taken]] = outcome.samples[part] if is_taken.all() else outcome.samples[part][is_taken]
                count_outcome(self._account, outcome, rows.start + np.flatnonzero(is_taken), indices[own[is_taken]])
        return samples
