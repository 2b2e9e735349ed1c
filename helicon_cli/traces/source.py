"""One interface to files and pipes, which can both be peeked at, so that the same code reads both."""

import fcntl
import os
import select
import stat
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ..account import open_account
from ..errors import DataError, UsageError, about, system_errors

_LONGEST_PIPED_FILE = 2**26
PIPE_BYTES = 2**20
_START_BYTES = 2**15
_PATIENCE_MS = 100


class Source(ABC):
    """A file or a pipe that is being read. Offsets count from the read position."""

    size: int | None = None
    """The size in bytes, or None for a pipe."""

    def __init__(self, descriptor: int, name: str) -> None:
        self.descriptor = descriptor
        self.name = name
        self.cancelled = False

    def cancel(self) -> None:
        """Ends another thread's wait for input."""
        self.cancelled = True

    @abstractmethod
    def available(self, count: int) -> int:
        """How many of the next `count` bytes exist."""

    @abstractmethod
    def peek(self, offset: int, count: int) -> bytes:
        """Bytes that lie ahead, without moving the read position.

        There are fewer than asked for only at the end of the input.
        """

    @abstractmethod
    def fill(self, buffer: memoryview, enough: int) -> int:
        """Read into the buffer. A pipe that pauses after `enough` bytes is not waited for."""

    @abstractmethod
    def put_back(self, data: memoryview) -> None:
        """Undo the reading of these last bytes."""

    def read(self, count: int) -> bytes:
        buffer = bytearray(self.available(count))
        self.fill(memoryview(buffer), len(buffer))
        return bytes(buffer)


class FileSource(Source):
    size: int

    def __init__(self, descriptor: int, name: str) -> None:
        super().__init__(descriptor, name)
        self.origin = os.lseek(descriptor, 0, os.SEEK_CUR)  # standard input may have been read from
        self.size = max(os.fstat(descriptor).st_size - self.origin, 0)
        self.position = 0
        self._start = b""
        """The first bytes, which finding the layout looks at again and again."""

    def available(self, count: int) -> int:
        return max(min(count, self.size - self.position), 0)

    def read_at(self, buffer: memoryview, position: int) -> None:
        with system_errors(self.name, "read"):
            while len(buffer):
                count = os.preadv(self.descriptor, [buffer], self.origin + position)
                if not count:
                    raise DataError("the file shrank while it was read. Run again once nothing else writes to it.")
                buffer, position = buffer[count:], position + count

    def peek(self, offset: int, count: int) -> bytes:
        if (stop := self.position + offset + count) <= _START_BYTES:
            self._start = self._start or self._read(0, min(self.size, _START_BYTES))
            return self._start[stop - count : stop]
        return self._read(self.position + offset, max(self.available(offset + count) - offset, 0))

    def _read(self, position: int, count: int) -> bytes:
        buffer = bytearray(count)
        self.read_at(memoryview(buffer), position)
        return bytes(buffer)

    def fill(self, buffer: memoryview, enough: int) -> int:
        count = self.available(len(buffer))
        self.read_at(buffer[:count], self.position)
        self.position += count
        return count

    def put_back(self, data: memoryview) -> None:
        self.position -= len(data)


class PipeSource(Source):
    def __init__(self, descriptor: int, name: str) -> None:
        super().__init__(descriptor, name)
        widen_pipe(descriptor)
        self._ahead = bytearray()
        self._ended = False
        self._poll = select.poll()
        self._poll.register(descriptor, select.POLLIN)

    def _receive(self, buffer: memoryview) -> int:
        """Reads whatever arrives within a short wait, and returns its size."""
        if self.cancelled:
            raise DataError("reading was cancelled.")
        with system_errors(self.name, "read"), suppress(BlockingIOError):
            if self._poll.poll(_PATIENCE_MS):
                count = os.readv(self.descriptor, [buffer])
                self._ended = count == 0
                return count
        return 0

    def available(self, count: int) -> int:
        while len(self._ahead) < count and not self._ended:
            buffer = memoryview(bytearray(min(count - len(self._ahead), PIPE_BYTES)))
            self._ahead += buffer[: self._receive(buffer)]
        return min(count, len(self._ahead))

    def peek(self, offset: int, count: int) -> bytes:
        return bytes(self._ahead[offset : self.available(offset + count)])

    def fill(self, buffer: memoryview, enough: int) -> int:
        filled = min(len(self._ahead), len(buffer))
        with memoryview(self._ahead) as ahead:
            buffer[:filled] = ahead[:filled]
        del self._ahead[:filled]
        while filled < len(buffer) and not self._ended:
            count = self._receive(buffer[filled:])
            filled += count
            if not count and filled >= enough:
                break
        return filled

    def put_back(self, data: memoryview) -> None:
        self._ahead[:0] = data


def widen_pipe(descriptor: int) -> None:
    """A pipe that holds a whole block spares both ends most of their waiting. Only Linux can."""
    with suppress(OSError, AttributeError):
        if fcntl.fcntl(descriptor, fcntl.F_GETPIPE_SZ) < PIPE_BYTES:
            fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, PIPE_BYTES)


def name_of(path: str) -> str:
    return "standard input" if path == "-" else path


@contextmanager
def open_source(path: str, *, is_text: bool = False, name: str = "") -> Iterator[Source]:
    """`-` is standard input. Only text may come from a terminal."""
    name = name or name_of(path)
    with system_errors(name, "read"):
        file = open(0 if path == "-" else path, "rb", buffering=0, closefd=path != "-")  # noqa: SIM115
    with file:
        if file.isatty() and not is_text:
            raise UsageError(f"{name} is a terminal, not traces. Name an input file, or pipe traces in.")
        status = os.fstat(file.fileno())
        on_disk = stat.S_ISREG(status.st_mode) and status.st_size > 0
        yield (FileSource if on_disk else PipeSource)(file.fileno(), name)


@contextmanager
def open_job_file(path: str) -> Iterator[Source]:
    """Opens a filter, picks or steps file, and notes its SHA-256 if a record wants that. A pipe is read only once."""
    with open_source(path, is_text=True) as source, about(source.name):
        if (files := open_account().files) is not None:
            from hashlib import sha256

            digest, size = sha256(), 0
            while part := source.peek(size, PIPE_BYTES):
                digest.update(part)
                if (size := size + len(part)) > _LONGEST_PIPED_FILE and source.size is None:
                    raise DataError("from a pipe, its size is limited to 64 MiB. Write it to a file first.")
            files[path] = digest.hexdigest()
        yield source


@contextmanager
def open_regular_file(path: str, name: str) -> Iterator[Source]:
    """Opens a path that another file has named. It must not lead to a device, or make the reader wait."""
    with system_errors(path, "read"):
        descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK | os.O_NOCTTY)
    try:
        if not stat.S_ISREG(os.fstat(descriptor).st_mode):
            raise DataError(f"{path} is not a regular file.")
        yield FileSource(descriptor, name)
    finally:
        os.close(descriptor)
