"""A temporary file, for a pipe that has to be read or written out of order, or for a queue that outgrows memory."""

import os
import pickle
import weakref
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Generic, TypeVar

from ..errors import system_errors
from ..traces.output import Output
from ..traces.source import PIPE_BYTES, FileSource, Source

Item = TypeVar("Item")
_MOST_QUEUED_BYTES = 2**25


def new_spool(spools: ExitStack) -> Output:
    """A temporary file without a name, so that nothing is left of it however the process ends."""
    import tempfile

    name = "the temporary file in TMPDIR"
    with system_errors(name, "write"):
        return Output(spools.enter_context(tempfile.TemporaryFile(buffering=0)).fileno(), name)


def rewound(spool: Output, name: str) -> FileSource:
    os.lseek(spool.descriptor, 0, os.SEEK_SET)
    return FileSource(spool.descriptor, name)


def copy(source: Source, output: Output) -> None:
    buffer = memoryview(bytearray(PIPE_BYTES))
    while count := source.fill(buffer, 1):
        output.write(buffer[:count])


@contextmanager
def seekable(output: Output) -> Iterator[Output]:
    """An output that can be written at any offset. For a stream it is a temporary file, which is sent on at the end."""
    with ExitStack() as spools:
        target = output if output.temporary else new_spool(spools)
        yield target
        if target is not output:
            copy(rewound(target, target.name), output)


class Queue(Generic[Item]):
    """First in, first out. Beyond a budget of memory, items wait in a temporary file, which goes with the queue."""

    def __init__(self) -> None:
        self._files = ExitStack()
        weakref.finalize(self, self._files.close).atexit = False
        self._spool: Output | None = None
        self._entries: deque[tuple[Item, int] | range] = deque()
        """An item with its size, or the item's place in the file."""
        self._in_memory = self._spooled = 0

    def __len__(self) -> int:
        return len(self._entries)

    def push(self, item: Item, nbytes: int) -> None:
        if self._in_memory < _MOST_QUEUED_BYTES:
            self._entries.append((item, nbytes))
            self._in_memory += nbytes
            return
        self._spool = self._spool or new_spool(self._files)
        self._spool.write(data := pickle.dumps(item), self._spooled)
        self._entries.append(range(self._spooled, self._spooled + len(data)))
        self._spooled += len(data)

    def pop(self) -> Item:
        if not isinstance(entry := self._entries.popleft(), range):
            self._in_memory -= entry[1]
            return entry[0]
        assert self._spool
        source = rewound(self._spool, self._spool.name)
        item: Item = pickle.loads(source.peek(entry.start, len(entry)))
        if entry.stop == self._spooled:  # the file's last item, so its space can be used again
            self._spooled = 0
        return item
