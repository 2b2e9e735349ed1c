"""Remembers what is costly to work out, for all threads and for all files of a batch."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")
_MOST_BYTES = 2**25
_OVERHEAD_BYTES = 1000


class Memo(Generic[Value]):
    """It forgets the oldest values beyond a budget of memory, and all of them when it is sent to another machine."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._values: dict[Hashable, tuple[Value, int]] = {}
        self._bytes = 0

    def get(self, key: Hashable, make: Callable[[], Value], nbytes: Callable[[Value], int] = lambda _: 0) -> Value:
        with self._lock:
            if key not in self._values:
                value = make()
                self._values[key] = value, nbytes(value) + _OVERHEAD_BYTES
                self._bytes += self._values[key][1]
                while self._bytes > _MOST_BYTES and len(self._values) > 1:
                    self._bytes -= self._values.pop(next(iter(self._values)))[1]
            return self._values[key][0]

    def __reduce__(self) -> tuple[Any, ...]:
        return Memo, ()
