"""The account of a run: what was understood, what became of how many traces, and what is doubtful.

A doubt is passed outward at once: from an input's account to its file's in a batch, to the command's, and
at last to Python's warnings. Each passes on only what is new to it.
"""

import copy
import threading
import warnings
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, NamedTuple

from .errors import HeliconError, HeliconWarning

if TYPE_CHECKING:
    from .kernels import Integers, Numbers

_open: ContextVar["Account | None"] = ContextVar("account", default=None)


class Tally(NamedTuple):
    traces: int
    first: int
    """The index of the first of them in the input."""
    doubt: str = ""
    """If they deserve a warning: what it says after counting them."""
    is_told: bool = True
    """False for a count that only serves a later verdict, and that -v leaves out."""

    def plus(self, other: "Tally") -> "Tally":
        """The order does not matter, so threads and machines cannot change the sum."""
        earlier = self if self.first <= other.first else other
        return earlier._replace(traces=self.traces + other.traces)


class Entries(NamedTuple):
    """What an account holds, each entry under its step and its topic. It can be sent to another machine."""

    doubts: dict[tuple[str, Hashable], str]
    tallies: dict[tuple[str, str], Tally]
    extents: dict[tuple[str, str], tuple[float, float]]
    """The least and the greatest of some values, such as a header word's, over all traces."""


class Account:
    def __init__(self, name: str = "", *, aloud: bool = True) -> None:
        """`name` is that of the input. Doubts stay in an account that is not `aloud`."""
        self.name, self.step = name, ""
        self.entries = Entries({}, {}, {})
        self._facts: dict[str, list[str]] = {}
        self._lock = threading.Lock()
        self._outer, self._aloud = _open.get(), aloud
        self.is_strict: bool = bool(self._outer and self._outer.is_strict)
        self.listener: Callable[[str], None] | None = self._outer.listener if self._outer else None
        """Is told the account of each input, a line at a time."""

    @contextmanager
    def opened(self) -> Iterator["Account"]:
        """Meanwhile `warn` writes here."""
        token = _open.set(self)
        try:
            yield self
        finally:
            _open.reset(token)

    def of_step(self, step: str) -> "Account":
        """The same account, with what is written under this step's name."""
        page = copy.copy(self)
        page.step = step
        return page

    def doubt(self, message: str, topic: Hashable = None) -> None:
        """Only the first on a topic is kept."""
        self._enter((self.step, topic or message), f"{self.step}: {message}" if self.step else message)

    def doubt_input(self, message: str, topic: Hashable = None) -> None:
        """The same, under the input's name."""
        self.doubt(f"{self.name}: {message}" if self.name else message, topic)

    def _enter(self, key: tuple[str, Hashable], message: str) -> None:
        with self._lock:
            if key in self.entries.doubts:
                return
            self.entries.doubts[key] = message
        if self._aloud:
            _pass_on(message, self._outer)

    def count(self, reason: str, indices: "Integers", doubt: str = "") -> None:
        """`reason` follows "12 traces" in a sentence. With a `doubt`, those traces end in a warning."""
        if len(indices):
            self.add(reason, Tally(len(indices), int(indices[0]), doubt))

    def count_quietly(self, reason: str, traces: int) -> None:
        self.add(reason, Tally(traces, 0, is_told=False))

    def widen(self, topic: str, values: "Numbers") -> None:
        """Takes these values into the extent of a topic."""
        if values.size:
            self._widen((self.step, topic), values.min().item(), values.max().item())

    def _widen(self, key: tuple[str, str], least: float, greatest: float) -> None:
        with self._lock:
            low, high = self.entries.extents.get(key, (least, greatest))
            self.entries.extents[key] = min(low, least), max(high, greatest)

    def extent(self, topic: str) -> tuple[float, float] | None:
        return self.entries.extents.get((self.step, topic))

    def add(self, reason: str, tally: Tally) -> None:
        self._add((self.step, reason), tally)

    def _add(self, key: tuple[str, str], tally: Tally) -> None:
        with self._lock:
            earlier = self.entries.tallies.get(key)
            self.entries.tallies[key] = earlier.plus(tally) if earlier else tally

    def counted(self, reason: str) -> int:
        tally = self.entries.tallies.get((self.step, reason))
        return tally.traces if tally else 0

    def tell(self, fact: str) -> None:
        """What was understood."""
        facts = self._facts.setdefault(self.step, [])
        if fact not in facts:
            facts.append(fact)

    def merge(self, entries: Entries) -> None:
        """Adds what another machine found in its part of the same input."""
        for key, message in entries.doubts.items():
            self._enter(key, message)
        for reason, tally in entries.tallies.items():
            self._add(reason, tally)
        for topic, extent in entries.extents.items():
            self._widen(topic, *extent)

    def close(self) -> None:
        """After the last trace, when the counts are known."""
        for step in dict.fromkeys([*self._facts, *sorted(step for step, _ in self.entries.tallies)]):
            lines = list(self._facts.get(step, []))
            for (owner, reason), tally in sorted(self.entries.tallies.items()):
                if owner != step or not tally.is_told:
                    continue
                lines.append(finding := f"{tally.traces:,} trace{'s' if tally.traces > 1 else ''} {reason}")
                if tally.doubt:
                    which = "the first is" if tally.traces > 1 else "it is"
                    self.of_step(step).doubt_input(f"{finding} ({which} trace {tally.first + 1:,}). {tally.doubt}")
            if self.listener:
                for line in lines:
                    self.listener(": ".join(filter(None, [self.name, step, line])))


def _pass_on(message: str, account: Account | None) -> None:
    if account:
        account.doubt(message)
    else:
        warnings.warn(HeliconWarning(message), stacklevel=3)


def warn(message: str) -> None:
    """A doubt that belongs to no input or step, for the account that is open."""
    _pass_on(message, _open.get())


def open_account() -> Account:
    return _open.get() or Account()


def refuse_doubts() -> None:
    """--strict. It is asked before an output is begun, as it grows, and before it gets its name."""
    account = _open.get()
    if account and account.is_strict and (count := len(account.entries.doubts)):
        raise HeliconError(f"--strict makes the {'warning' if count == 1 else f'{count} warnings'} above an error.")
