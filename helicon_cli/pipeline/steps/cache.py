"""Remembers what is costly to work out, for all threads and for all files of a batch."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, TypeVar, cast

from ...account import Account, warn

Value = TypeVar("Value")
_OVERHEAD_BYTES = 1000


class _Entry(NamedTuple):
    value: Any
    nbytes: int
    warnings: list[str]
    """The warnings that making the value raised. They hold for every file that uses the value."""


class Cache:
    """A cache that forgets its oldest values beyond a budget of memory, and all when it is sent to another machine."""

    MOST_BYTES = 2**25

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._entries: dict[Hashable, _Entry] = {}
        self._bytes = 0

    def get(self, key: Hashable, make: Callable[[], Value], nbytes: Callable[[Value], int] = lambda _: 0) -> Value:
        with self._lock:
            if (entry := self._entries.get(key)) is None:
                with Account(forwards=False).opened() as account:
                    value = make()
                entry = _Entry(value, nbytes(value) + _OVERHEAD_BYTES, list(account.entries.warnings.values()))
                self._entries[key] = entry
                self._bytes += entry.nbytes
                while self._bytes > self.MOST_BYTES and len(self._entries) > 1:
                    self._bytes -= self._entries.pop(next(iter(self._entries))).nbytes
        for warning in entry.warnings:
            warn(warning)
        return cast(Value, entry.value)

    def __reduce__(self) -> tuple[Any, ...]:
        return Cache, ()
