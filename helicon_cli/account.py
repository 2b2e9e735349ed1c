"""The account of a run: what was understood, what became of how many traces, and the warnings.

A warning is passed outward at once: from an input's account to its file's in a batch, to the command's, and
at last to Python's warnings. Each passes on only what is new to it.
"""

import copy
import threading
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, NamedTuple

from .errors import HeliconError, HeliconWarning

if TYPE_CHECKING:
    from .kernels import Integers, Numbers

_open: ContextVar["Account | None"] = ContextVar("account", default=None)

CHANGED = "changed"
"""What the account calls the traces that a step has worked on."""
_LEADERS = 5


class Tally(NamedTuple):
    traces: int
    first: int
    """The index in the input of the first such trace."""
    warning: str = ""
    """For traces that deserve a warning: what the warning says after it has counted them."""

    def plus(self, other: "Tally") -> "Tally":
        """Tallies add up in any order, so threads and machines cannot change the sum."""
        earlier = self if self.first <= other.first else other
        return earlier._replace(traces=self.traces + other.traces)


class Entries(NamedTuple):
    """What an account holds, each entry under its step and its topic. It can be sent to another machine."""

    warnings: dict[tuple[str, Hashable], str]
    tallies: dict[tuple[str, str], Tally]
    ranges: dict[tuple[str, str], tuple[float, float]]
    """The least and the greatest of some values, such as a header word's, over all traces."""
    totals: dict[tuple[str, str], float]
    """Sums that only serve a later verdict, and that -v leaves out."""
    leaders: dict[tuple[str, str], list[tuple[float, int]]]
    """The few greatest of some values, each with its trace's index."""


class Account:
    def __init__(self, name: str = "", *, forwards: bool = True) -> None:
        """`name` is the input's. An account that `forwards` sends each warning on to the account around it."""
        self.name, self.step = name, ""
        self.entries = Entries({}, {}, {}, {}, {})
        self.lines: list[str] = []
        """What -v says of the input, once the account is closed."""
        self.files: dict[str, str] | None = None
        """In a command's account, if it is to tell: the SHA-256 of each filter, picks and steps file, by its path."""
        self._facts: dict[str, list[str]] = {"": []}
        self._lock = threading.Lock()
        self._outer, self._forwards = _open.get(), forwards
        self.is_strict: bool = bool(self._outer and self._outer.is_strict)
        self.listener: Callable[[str], None] | None = self._outer.listener if self._outer else None
        """Receives the lines that -v prints about each input."""

    @contextmanager
    def opened(self) -> Iterator["Account"]:
        """While the account is open, the function `warn` writes in it."""
        token = _open.set(self)
        try:
            yield self
        finally:
            _open.reset(token)

    def of_step(self, step: str) -> "Account":
        """The same account, with what is written under this step's name."""
        self._facts.setdefault(step, [])  # so that -v has the steps in their order
        page = copy.copy(self)
        page.step = step
        return page

    def warn(self, message: str, topic: Hashable = None) -> None:
        """Records a warning. Only the first warning on a topic is kept."""
        self._enter((self.step, topic or message), f"{self.step}: {message}" if self.step else message)

    def warn_of_input(self, message: str, topic: Hashable = None) -> None:
        """Records a warning that begins with the input's name."""
        self.warn(f"{self.name}: {message}" if self.name else message, topic)

    def _enter(self, key: tuple[str, Hashable], message: str) -> None:
        with self._lock:
            if key in self.entries.warnings:
                return
            self.entries.warnings[key] = message
        if self._forwards:
            _pass_on(message, self._outer)

    def count(self, reason: str, indices: "Integers", warning: str = "") -> None:
        """`reason` follows "12 traces" in a sentence. With a `warning`, those traces end in a warning."""
        if len(indices):
            self.add(reason, Tally(len(indices), int(indices.min()), warning))

    def add_up(self, topic: str, amount: float) -> None:
        with self._lock:
            self.entries.totals[self.step, topic] = self.total(topic) + amount

    def total(self, topic: str) -> float:
        return self.entries.totals.get((self.step, topic), 0)

    def rank(self, topic: str, values: Iterable[tuple[float, int]]) -> None:
        """Keeps the greatest of these values and the earlier ones. Each comes with its trace's index."""
        with self._lock:
            ranked = sorted([*self.leaders(topic), *values], key=lambda one: (-one[0], one[1]))
            self.entries.leaders[self.step, topic] = ranked[:_LEADERS]

    def leaders(self, topic: str) -> list[tuple[float, int]]:
        return self.entries.leaders.get((self.step, topic), [])

    def track_range(self, topic: str, values: "Numbers") -> None:
        """Extends the least and the greatest value that are kept for a topic."""
        if values.size:
            self._track_range((self.step, topic), values.min().item(), values.max().item())

    def _track_range(self, key: tuple[str, str], least: float, greatest: float) -> None:
        with self._lock:
            low, high = self.entries.ranges.get(key, (least, greatest))
            self.entries.ranges[key] = min(low, least), max(high, greatest)

    def range_of(self, topic: str) -> tuple[float, float] | None:
        return self.entries.ranges.get((self.step, topic))

    def add(self, reason: str, tally: Tally) -> None:
        self._add((self.step, reason), tally)

    def _add(self, key: tuple[str, str], tally: Tally) -> None:
        with self._lock:
            earlier = self.entries.tallies.get(key)
            self.entries.tallies[key] = earlier.plus(tally) if earlier else tally

    def counted(self, reason: str) -> int:
        tally = self.entries.tallies.get((self.step, reason))
        return tally.traces if tally else 0

    def report(self, fact: str) -> None:
        """Records a fact for -v, such as how the input was read."""
        facts = self._facts.setdefault(self.step, [])
        if fact not in facts:
            facts.append(fact)

    def merge(self, entries: Entries) -> None:
        """Adds what another machine found in its part of the same input."""
        for key, message in entries.warnings.items():
            self._enter(key, message)
        for reason, tally in entries.tallies.items():
            self._add(reason, tally)
        for topic, ends in entries.ranges.items():
            self._track_range(topic, *ends)
        for (step, name), amount in entries.totals.items():
            self.of_step(step).add_up(name, amount)
        for (step, name), values in entries.leaders.items():
            self.of_step(step).rank(name, values)

    def close(self) -> None:
        """Turns the counts into warnings and lines for -v. It is called after the last trace."""
        for step in dict.fromkeys([*self._facts, *sorted(step for step, _ in self.entries.tallies)]):
            lines = list(self._facts.get(step, []))
            for (owner, reason), tally in sorted(self.entries.tallies.items()):
                if owner != step:
                    continue
                lines.append(finding := f"{tally.traces:,} trace{'s' if tally.traces > 1 else ''} {reason}")
                if tally.warning:
                    which = "the first is" if tally.traces > 1 else "it is"
                    self.of_step(step).warn_of_input(f"{finding} ({which} trace {tally.first + 1:,}). {tally.warning}")
            self.lines += [": ".join(filter(None, [self.name, step, line])) for line in lines]
        if self.listener:
            for line in self.lines:
                self.listener(line)


def _pass_on(message: str, account: Account | None) -> None:
    if account:
        account.warn(message)
    else:
        warnings.warn(HeliconWarning(message), stacklevel=3)


def warn(message: str) -> None:
    """A warning that belongs to no input or step, for the account that is open."""
    _pass_on(message, _open.get())


def open_account() -> Account:
    return _open.get() or Account()


def fail_if_strict() -> None:
    """Under --strict, raises if there has been a warning.

    It is called before an output is begun, as the output grows, and before the output gets its name.
    """
    account = _open.get()
    if account and account.is_strict and (count := len(account.entries.warnings)):
        raise HeliconError(f"--strict makes the {'warning' if count == 1 else f'{count} warnings'} above an error.")
