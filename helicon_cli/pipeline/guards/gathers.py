"""Guards on work across traces: whether the gathers are the ones that were meant."""

from itertools import product
from typing import NamedTuple

import numpy as np

from ...account import Account
from ...filters.panels import PanelFunction
from ...kernels import Integers
from ...traces.block import Block
from ...traces.headers.words import PLACE, SENSOR_KINDS, Word, is_dead, meets_conditions, words_named
from ..steps.stage import Mask, Scope, Traces

GATHER_SIZE = "the traces in a gather"
_OUTER_WORDS, _INNER_WORDS = ("fldr", "cdp", "iline"), ("tracf", "offset", "xline")
"""The words that usually number gathers, and those that usually run through each gather."""
_SEVERAL_IN_ONE = "several gathers in one"
_LINE_STEPS = "the steps along a line"
_SHORTEST_CABLE, _LONGEST_CABLE = 8, 4096


def _is_about_time(word: Word) -> bool:
    """Such a word keeps apart traces that cannot be filtered together, but says nothing of shots."""
    return word.field in (one.field for one in words_named("delrt,ns"))


class FittedPanels(NamedTuple):
    """What these guards are shown of a step."""

    function: PanelFunction
    traces: Traces
    scope: Scope
    account: Account


class GatherGuard:
    """What a guard finds goes into the account, since a cluster cuts a file between gathers."""

    def __init__(self, step: FittedPanels) -> None:
        self._headers, self._gather, self._account = step.traces.headers, step.scope.gather, step.account
        self._step = step

    @property
    def _widest(self) -> int:
        """The traces in the widest gather so far."""
        return int((self._account.range_of(GATHER_SIZE) or (0, 0))[1])

    def examine(self, block: Block, is_live: Mask) -> None:
        """Looks at the samples, on any thread."""

    def look(self, block: Block, is_live: Mask, numbers: Integers) -> None:
        """Looks at the headers, in order. `numbers` has the number of each live trace's gather."""

    def finish(self) -> None:
        """Gives the warning that is due after the last block."""


class EmptyWords(GatherGuard):
    """Notices a word of --gather that is not filled in."""

    def look(self, block: Block, is_live: Mask, numbers: Integers) -> None:
        for word in self._gather or ():
            self._account.track_range(f"--gather {word.name}", self._headers.values(word, block))

    def finish(self) -> None:
        for word in self._gather or ():
            if self._account.range_of(f"--gather {word.name}") == (0, 0) and not _is_about_time(word):
                self._account.warn_of_input(
                    f"{word.name} is 0 in every trace, so it parts no gathers. Give --gather a header word that is "
                    "filled in, which `helicon info --ranges` lists; or --gather none for one panel."
                )


class Restarts(GatherGuard):
    """Notices a file of several gathers: a word that runs through a gather starts afresh where another changes."""

    def __init__(self, step: FittedPanels) -> None:
        super().__init__(step)
        self._parting = [word for word in self._gather or () if not _is_about_time(word)]
        self._ends: dict[str, Integers] = {}
        """For each outer word: the values at the first and the latest trace of its present run."""

    def look(self, block: Block, is_live: Mask, numbers: Integers) -> None:
        for word in self._parting:
            self._account.track_range(f"live {word.name}", self._headers.values(word, block)[is_live])
        if not self._is_one_panel():
            return
        given = self._headers.keys([Word.named(name) for name in (*_OUTER_WORDS, PLACE, *_INNER_WORDS)], block)[is_live]
        for column, outer in enumerate(_OUTER_WORDS):
            values = np.vstack([self._ends.get(outer, given[[0, 0]]), given])
            runs = np.append(0, np.flatnonzero(np.diff(values[:, column])) + 1)
            self._ends[outer] = values[[runs[-1], -1]]
            first, last, new = (values[rows, len(_OUTER_WORDS) :] for rows in (runs[:-1], runs[1:] - 1, runs[1:]))
            self._account.add_up(f"runs of {outer}", int(np.count_nonzero(first[:, 0] != last[:, 0])))
            restarts = np.count_nonzero(np.abs(new - first) < np.abs(new - last), axis=0)[1:]
            for inner, count in zip(_INNER_WORDS, restarts.tolist(), strict=True):
                self._account.add_up(f"runs of {outer} that restart {inner}", count)

    def _is_one_panel(self) -> bool:
        """Whether no word of --gather has changed, though `none` was not given. A word that is 0 has its guard."""
        ranges = filter(None, (self._account.range_of(f"live {word.name}") for word in self._parting))
        return self._gather != () and self._headers.size > 0 and all(low == high != 0 for low, high in ranges)

    def finish(self) -> None:
        """A word that merely wobbles goes back now and then, and one that runs through gathers nearly always."""
        total = self._account.total
        for outer, inner in product(_OUTER_WORDS, _INNER_WORDS) if self._is_one_panel() else ():
            if total(f"runs of {outer} that restart {inner}") > 0.6 * total(f"runs of {outer}"):
                finding = "--gather parts nothing there" if self._gather else "the file is taken as one panel"
                words = ",".join([outer, *(word.name for word in self._gather or () if _is_about_time(word))])
                return self._account.warn_of_input(
                    f"{inner} starts afresh where {outer} changes, but {finding}, so each gather leaks into the next. "
                    f"Set --gather {words}; or --gather none, if one panel is meant.",
                    _SEVERAL_IN_ONE,
                )


class Cables(GatherGuard):
    """Notices offsets that rise along one cable, jump back, and rise along the next; or that fall so."""

    def __init__(self, step: FittedPanels) -> None:
        super().__init__(step)
        self._offset, channel = words_named("offset,tracf")
        is_believed = self._gather == () or any(one.word.field == channel.field for one in step.scope.where)
        self._is_looking = self._headers.size > 0 and not is_believed
        self._latest = np.empty((0, 2), np.int64)
        """The offset and the gather's number of the latest traces, as far back as that gather goes."""

    def look(self, block: Block, is_live: Mask, numbers: Integers) -> None:
        if not self._is_looking:
            return
        traces = np.vstack(
            [self._latest, np.column_stack([self._headers.values(self._offset, block)[is_live], numbers])]
        )
        self._latest = traces[traces[:, 1] == numbers[-1]][-2 * _LONGEST_CABLE :]
        places, goes_on = np.arange(len(traces)), np.append(False, np.diff(traces[:, 1]) == 0)
        for offsets in traces[:, 0], -traces[:, 0]:
            rises = goes_on & (np.diff(offsets, prepend=0) > 0)
            firsts = np.maximum.accumulate(places * ~rises)  # where the run of each trace began
            begun = firsts[(places - firsts + 1 == _SHORTEST_CABLE) & goes_on[firsts]]
            ended = begun - 1
            jumps_back = 2 * (offsets[ended] - offsets[begun]) > offsets[ended] - offsets[firsts[ended]]
            if (jumps_back & (begun - firsts[ended] >= _SHORTEST_CABLE)).any():
                self._account.add_up(_SEVERAL_IN_ONE, 1)
                self._is_looking = False

    def finish(self) -> None:
        if self._account.total(_SEVERAL_IN_ONE):
            self._account.warn_of_input(
                "offset jumps back and starts afresh inside a gather, as on several cables, so each leaks into the "
                "next. Give --gather a further word that numbers the cables, as in --gather fldr,gy; or take one cable "
                "at a time, as with --where tracf=1:240. If one panel is meant, set --gather none.",
                _SEVERAL_IN_ONE,
            )


class Holes(GatherGuard):
    """Notices a line of a cube that lacks two or more traces in a row."""

    def __init__(self, step: FittedPanels) -> None:
        super().__init__(step)
        gathered = {word.field for word in self._gather or ()}
        along = [word for word in words_named("iline,xline") if word.field not in gathered]
        is_believed = any(one.word.field == word.field for one in step.scope.where for word in along)
        self._word = along[0] if len(along) == 1 and not is_believed else None
        self._placed, self._latest = 0, np.empty((0, 3), np.int64)
        """The word's value, the place and the gather's number of the latest live trace."""

    def look(self, block: Block, is_live: Mask, numbers: Integers) -> None:
        if not self._word:
            return
        is_chosen = meets_conditions(self._step.scope.where, block, self._headers)
        places = self._placed + np.cumsum(is_chosen | is_dead(self._headers.trace_codes(block)))
        traces = np.column_stack([self._headers.values(self._word, block)[is_live], places[is_live], numbers])
        traces = np.vstack([self._latest, traces])
        self._placed, self._latest = int(places[-1]), traces[-1:]
        steps, distances, other_gather = np.abs(np.diff(traces, axis=0)).T
        pairs = np.flatnonzero((steps > 0) & (distances == 1) & (other_gather == 0))
        self._account.track_range(_LINE_STEPS, steps[pairs])
        for pair in pairs[np.argsort(-steps[pairs], kind="stable")[:1]]:
            self._account.rank(_LINE_STEPS, [(int(steps[pair]), int(traces[pair : pair + 2, 0].min()))])

    def finish(self) -> None:
        usual, widest = self._account.range_of(_LINE_STEPS) or (1, 1)
        if self._word and widest >= 3 * usual:
            name, (size, low) = self._word.name, self._account.leaders(_LINE_STEPS)[0]
            self._account.warn_of_input(
                f"{name} skips from {low} to {low + size} inside a gather, and the traces beside the gap are taken as "
                f'neighbours. Give each side a step of its own: helicon chain -e "STEP --where {name}=:{low}" '
                f'-e "STEP --where {name}={low + 1}:"'
            )


class SensorKinds(GatherGuard):
    """Notices hydrophones and geophones, or several components, in one gather."""

    def __init__(self, step: FittedPanels) -> None:
        super().__init__(step)
        self._latest = np.empty((0, 2), np.int64)
        """The code and the gather's number of the latest such trace."""

    def look(self, block: Block, is_live: Mask, numbers: Integers) -> None:
        if (codes := self._headers.trace_codes(block)[is_live]).max() < SENSOR_KINDS[0]:
            return
        traces = np.column_stack([codes, numbers])
        traces = np.vstack([self._latest, traces[np.isin(traces[:, 0], SENSOR_KINDS)]])
        self._latest, (other_kind, other_gather) = traces[-1:], np.diff(traces, axis=0).T != 0
        mixed = np.flatnonzero(other_kind & ~other_gather)
        for code in {*traces[mixed, 0].tolist(), *traces[mixed + 1, 0].tolist()}:
            self._account.add_up(f"mixed trid {code}", 1)

    def finish(self) -> None:
        if codes := [code for code in SENSOR_KINDS if self._account.total(f"mixed trid {code}")]:
            steps = " ".join(f'-e "STEP --where trid={code}"' for code in codes)
            self._account.warn_of_input(
                f"a gather holds sensors of {len(codes)} kinds, by trid, which leak into each other. Give each kind a "
                f"step of its own: helicon chain {steps}"
            )
