"""`design --match`: pairs the traces of two inputs by their place, and designs the filter between them."""

from collections.abc import Callable, Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ...account import Tally
from ...errors import DataError, UsageError
from ...filters.design.matching import MOST_LAGS, Match, MatchSums, Products, products_of, shift_and_rotation
from ...filters.design.prediction import Prediction
from ...filters.design.window import window_in_words
from ...filters.members import Key
from ...filters.terms import Terms, stacked
from ...filters.written.reading import LARGEST_FILE
from ...filters.written.writing import too_many_filters
from ...kernels import Reals
from ...traces.block import Block
from ...traces.headers.words import chooses_by_trid, is_dead
from ...units import ON_SAMPLE, Span, same_interval, time_text
from ..guards.designs import check_misfit
from ..guards.offsets import OffsetCheck
from ..job import Progress
from ..pairing import Input, paired
from ..steps.kinds import Kinds
from ..steps.stage import Mask
from ..steps.windowing import Windowing
from ..threads import Conveyor
from .prediction import DesignedFilter, TraceChoice

_MOST_SUMS = 2**26
"""The most numbers in the normal equations of all filters: 512 MiB."""
_PAIRS_AT_ONCE = 256
"""How many pairs are summed together. It is fixed, so that the size of a block does not show in the sums."""
_PAIRS_IN_THE_CACHE = 32
_PAIRS_ADDED, _UNPAIRED = "designed on", "left out, with a dead or auxiliary partner or nothing in the window"


class _Repeated(Input):
    """An input of one trace, as the partner of every trace of another."""

    def __init__(self, single: Input) -> None:
        [trace] = [block.copy() for block in single.all_blocks()]
        single.decode(trace)
        super().__init__(single.traces, single.account)
        self.trace = trace

    def blocks(self, first: int, stop: int | None) -> Iterator[Block]:
        if stop:
            yield self.trace.only(np.zeros(stop - first, np.int64))


class MatchRequest(NamedTuple):
    lags: Span
    prediction: Prediction
    """The design window and the prewhitening; the rest is not used."""
    choice: TraceChoice

    def checked(self) -> "MatchRequest":
        if None in self.lags:
            raise UsageError("--match needs the filter's first and last lags. Give them as in --lags -40ms:100ms.")
        if given := self.prediction.options_along_time:
            raise UsageError(f"{given[0]} is for a prediction filter, and --match makes none. Leave out one.")
        return self

    def run(self, source: Input, target: Input, threads: int | None, progress: Progress) -> DesignedFilter:
        """A source of one trace is paired with every trace of the target, whose headers then count."""
        _check_alike(source, target)
        leader, follower = source, target
        if source.traces.total == 1:
            leader, follower = target, _Repeated(source)
            _usable_partners(follower.trace, source, self.choice)
        matcher = _Matcher(self, leader, follower)

        def judge_counts(count: int, other_count: int) -> None:
            if count != other_count:
                raise _unequal_counts(source, count, target, other_count)

        def deliver(block: Block, add: Callable[[], None]) -> None:
            add()
            progress(block.stored_bytes + (block.partner or block).stored_bytes * (follower is target))

        def cancel() -> None:
            source.cancel()
            target.cancel()

        Conveyor(paired(leader.all_blocks(), follower, judge_counts), [], matcher.measure, deliver).run(threads, cancel)
        OffsetCheck(follower.traces.headers, follower.account).finish()
        return matcher.finish()


def _usable_partners(block: Block, follower: Input, choice: TraceChoice) -> Mask:
    """Which partners are fit to design on. It also detrends them, or else looks for an offset."""
    kinds = Kinds.of(block, follower.traces.headers, ())
    choice.detrend_or_examine(block, ~kinds.auxiliary, follower.traces.headers, follower.account)
    return kinds.usable & (~kinds.auxiliary | chooses_by_trid(choice.where))


def _name(one: Input, role: str) -> str:
    return one.account.name or f"the {role}"


def _unequal_counts(source: Input, count: int, target: Input, other_count: int) -> DataError:
    return DataError(
        f"--match pairs traces by their place, but {_name(source, 'input')} has {count:,} and {_name(target, 'other')} "
        f"has {other_count:,}. Give both the same traces in the same order, with dead traces where one lacks any."
    )


def _check_alike(source: Input, target: Input) -> None:
    if source.traces.is_complex or target.traces.is_complex:
        raise DataError("--match designs a filter for real traces only, and these are complex.")
    one, other = source.traces.time.interval, target.traces.time.interval
    if one and other and not same_interval(one, other):
        raise DataError(
            f"{_name(source, 'input')} is sampled at {time_text(one)}, and {_name(target, 'other')} at "
            f"{time_text(other)}. --match needs one interval, so first run `helicon resample` on one of them."
        )
    if bool(one) != bool(other):
        raise DataError("--match needs one interval, and only one of the two inputs states its own. Set --dt.")
    counts = source.traces.total, target.traces.total
    if counts[0] not in (None, 1) and counts[1] not in (None, counts[0]):
        raise _unequal_counts(source, counts[0] or 0, target, counts[1] or 0)


class _Matcher:
    def __init__(self, wanted: MatchRequest, leader: Input, follower: Input) -> None:
        self._wanted, self._leader, self._follower = wanted, leader, follower
        self._leader_is_source = not isinstance(follower, _Repeated)
        self._headers, self._account, time = leader.traces.headers, leader.account, leader.traces.time
        self._interval = time.interval
        first, last = (end.nearest(time.interval, "--lags") if end else 0 for end in wanted.lags)
        if not 0 < len(lags := range(first, last + 1)) <= MOST_LAGS or max(-first, last) > 2**24:
            raise UsageError(f"--lags {wanted.lags} must run upwards, over at most {MOST_LAGS:,} samples.")
        self._lags = lags
        [self._window] = wanted.prediction.windows(time.interval, time.applied_delay)
        self._windowing = Windowing(wanted.prediction, [self._window], leader.traces, leader.account)
        self._sums: dict[Key, MatchSums] = {}
        self._solved: dict[Key, Match] = {}
        self._unpaired: dict[Key, Tally] = {}
        self._pairs = 0
        self._recent: set[Key] = set()

    def measure(self, block: Block) -> Callable[[], None]:
        """Any thread may measure a block. The function that it gets adds that to the sums, in order."""
        choice, account, count, partners = self._wanted.choice, self._account, len(block.records), block.partner
        assert partners
        self._leader.decode(block)
        self._follower.decode(partners)
        chosen, auxiliary, _, keys = choice.sort(block, self._headers, account)
        usable = chosen & ~auxiliary & ~is_dead(self._headers.trace_codes(block))
        [bounds] = self._windowing.bounds(block, usable)
        starts, stops = (np.broadcast_to(ends, count).tolist() for ends in bounds)
        delays = (self._follower.traces.headers.starts(partners) - self._headers.starts(block)).tolist()
        has_partner = _usable_partners(partners, self._follower, choice) if self._leader_is_source else True
        lengths, is_apart = np.zeros(count, int), np.zeros(count, bool)
        by_window: dict[tuple[int, int, int], list[int]] = {}
        for row in np.flatnonzero(usable & has_partner).tolist():
            later = self._samples_later(delays[row], block.first + row)
            start, stop = max(starts[row], later, 0), min(stops[row], later + partners.length, block.length)
            if start < stop:
                by_window.setdefault((later, start, stop), []).append(row)
            else:
                is_apart[row] = max(starts[row], 0) < min(stops[row], block.length)
        found = Products(np.empty((count, 2 * len(self._lags) + 3)), np.empty((count, 2 * len(self._lags) - 2)))
        for (later, start, stop), alike in by_window.items():
            for rows in (
                alike[first : first + _PAIRS_IN_THE_CACHE] for first in range(0, len(alike), _PAIRS_IN_THE_CACHE)
            ):
                (found.sums[rows], found.ends[rows]), is_live = self._measure(
                    block.samples[rows], partners.samples[rows], later, start, stop
                )
                lengths[rows] = (stop - start) * is_live
        account.count(_PAIRS_ADDED, block.indices[lengths > 0])
        account.count(_UNPAIRED, block.indices[usable & (lengths == 0)])
        account.count(
            "with a partner that has no sample in the window",
            block.indices[is_apart],
            "Such pairs are left out. Check the start times and the lengths of both inputs, as `helicon info` shows.",
        )
        account.count(
            "with fewer samples in the window than the filter has lags",
            block.indices[(lengths > 0) & (lengths < len(self._lags))],
            "That poorly determines the filter. Narrow --lags, or widen the window.",
        )

        def add() -> None:
            used, all_keys = np.flatnonzero(lengths).tolist(), list(map(tuple, keys.tolist()))
            runs = groupby(enumerate(used, self._pairs), lambda one: (all_keys[one[1]], one[0] // _PAIRS_AT_ONCE))
            for (key, _), run in runs:
                rows = [row for _, row in run]
                self._add_pairs(key, Products(found.sums[rows], found.ends[rows]))
            for row in np.flatnonzero(lengths == 0).tolist() if choice.per else ():
                key, tally = all_keys[row], Tally(int(usable[row] and block.samples[row].any()), block.first + row)
                self._unpaired[key] = self._unpaired[key].plus(tally) if key in self._unpaired else tally

        return add

    def _samples_later(self, seconds: float, index: int) -> int:
        """By how many samples a partner starts later. A fraction of a sample is refused."""
        exact = seconds / self._interval if self._interval else np.inf if seconds else 0
        if not abs(exact) < 2**40 or abs(exact - round(exact)) > ON_SAMPLE:
            raise DataError(
                f"the two traces at place {index + 1:,} start {time_text(abs(seconds))} apart, which is no whole "
                "number of samples. Run `helicon resample` on both, to an interval that divides that time."
            )
        return round(exact)

    def _measure(self, leading: Reals, partners: Reals, later: int, start: int, stop: int) -> tuple[Products, Mask]:
        """The window counts the samples of the leading traces."""
        balance = self._wanted.choice.balance
        if self._leader_is_source:
            return products_of(leading, partners[:, start - later : stop - later], start, self._lags, balance)
        return products_of(partners, leading[:, start:stop], start - later, self._lags, balance)

    def _add_pairs(self, key: Key, products: Products) -> None:
        count = len(self._lags)
        if key not in self._sums:
            if (len(self._sums) + 1) * count**2 > _MOST_SUMS:
                raise DataError(
                    f"--per would hold the equations of more than {len(self._sums):,} filters, which exceeds the limit "
                    "of 512 MiB. Narrow --lags, or work on a part of the data at a time, as with --where."
                )
            if (len(self._sums) + len(self._solved)) * count * 22 > LARGEST_FILE:
                raise too_many_filters()
            self._sums[key] = MatchSums(count)
        self._sums[key].add(products)
        self._pairs += len(products.sums)
        if any(word.field is None for word in self._wanted.choice.per):  # no later trace has this place in the file
            self._solved[key] = self._sums.pop(key).solve(self._wanted.prediction.prewhitening)
            return
        self._recent.add(key)
        if self._pairs % _PAIRS_AT_ONCE == 0:
            while self._recent:
                self._sums[self._recent.pop()].add_waiting_ends()

    def finish(self) -> DesignedFilter:
        choice, prewhitening = self._wanted.choice, self._wanted.prediction.prewhitening
        if not self._pairs:
            raise DataError(
                "no pair of live traces has samples at the same times inside the window. Check --window, --where and "
                "the start times, which `helicon info` shows. To match auxiliary traces, choose them by --where trid."
            )
        matches = self._solved | {key: sums.solve(prewhitening) for key, sums in self._sums.items()}
        self._windowing.finish()
        choice.finish(self._headers, self._account)
        filters = {key: Terms(match.coefficients, self._lags) for key, match in matches.items()}
        for key, tally in self._unpaired.items():
            if key not in matches:
                filters[key] = Terms([1])
                if tally.traces:
                    cure = "They keep the filter 1, which changes nothing. Leave them out with --where."
                    self._account.add("live but given no filter, for want of a pair", tally._replace(warning=cure))
        of_target, *others = np.sum([match.energies for match in matches.values()], axis=0)
        before, after, level = np.sqrt(np.array(others) / of_target)
        prediction = self._wanted.prediction
        check_misfit(after, bool(choice.per or prediction.picks or any(prediction.gates[0])), self._account)
        keys, words = sorted(filters), ",".join(word.name for word in choice.per)
        columns = None if not words else keys if len(choice.per) > 1 else [key[0] for key in keys]
        terms = stacked([filters[key] for key in keys], keys=columns, word=words or None, dt=self._interval)
        outcome = (
            f"The misfit falls from {100 * before:.3g}% to {100 * after:.3g}% of the RMS amplitude that is matched"
        )
        shift, degrees = shift_and_rotation(matches.values(), self._lags)
        delay = time_text(float(f"{shift * self._interval:.3g}")) if self._interval else f"{shift:.2f} samples"
        outcome += (
            f". The filter is nearest to a time shift of {delay} and a phase rotation of {round(degrees)} degrees, and "
            f"the matched traces have {level:.3g} times the target's RMS"
        )
        self._account.report(outcome)
        settings = f"--lags {self._lags[0]}:{self._lags[-1]} {window_in_words([self._window], self._interval)}"
        return DesignedFilter(terms, self._pairs, f"{outcome}. In samples: {settings} --prewhitening {prewhitening}")
