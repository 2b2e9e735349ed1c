"""An output that appears under its name complete, or not at all."""

import errno
import os
import re
import select
import stat
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar

from ..account import fail_if_strict
from ..errors import UsageError, system_errors
from .source import widen_pipe

_OWN_DESCRIPTOR = re.compile(r"/(?:dev|proc/(?:self|[0-9]+))/fd/([0-9]+)")
_MOST_LINKS = 40
_WRITE_BACK_BYTES = 2**23
_ACLS = ("system.posix_acl_access", "system.nfs4_acl")


class Output:
    def __init__(self, descriptor: int, name: str, temporary: str | None = None) -> None:
        self.descriptor = descriptor
        self.name = name
        self.temporary = temporary
        """The path of the file being written; None for a stream, which can only be written in order."""
        self.companions: dict[str, Callable[[os.stat_result], bytes]] = {}
        """Small files that appear with a file. Each is made from the status of that file, once it is complete."""
        self.is_scattered = False
        """Later writes will fill the gaps between these, so no page is sent to the disk early."""
        self._written = self._flushed = 0

    def write(self, data: bytes | memoryview, offset: int | None = None) -> None:
        rest = memoryview(data).cast("B") if len(data) else memoryview(b"")
        size = len(rest)
        with system_errors(self.name, "write"):
            while len(rest):
                try:
                    if offset is None:
                        count = os.write(self.descriptor, rest)
                    else:
                        count = os.pwrite(self.descriptor, rest, offset)
                        offset += count
                    rest = rest[count:]
                except BlockingIOError:  # whoever made the pipe may have left it non-blocking
                    select.select([], [self.descriptor], [])
        if self.temporary and not self.is_scattered:
            self._start_write_back(size, offset)

    def _start_write_back(self, size: int, end: int | None) -> None:
        """Starts the disk writing while the job runs, so that little is left for the last fsync to wait for."""
        self._written += size
        if self._written - self._flushed >= _WRITE_BACK_BYTES:
            span = (self._flushed, self._written - self._flushed) if end is None else (end - size, _WRITE_BACK_BYTES)
            self.write_back(*span)
            self._flushed = self._written

    def write_back(self, offset: int = 0, size: int = 0) -> None:
        """For pages that are not yet on disk this advice starts the writing, and they stay in the cache."""
        if hasattr(os, "posix_fadvise"):
            with suppress(OSError):
                os.posix_fadvise(self.descriptor, offset, size, os.POSIX_FADV_DONTNEED)

    def sync(self) -> None:
        with system_errors(self.name, "write"):
            try:
                os.fsync(self.descriptor)
            except OSError as error:
                if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.ENOSYS):  # the file system has no such thing
                    raise

    def close(self) -> None:
        """Closes the output.

        A thread that is still writing then fails, and cannot reach a file that reuses the descriptor.
        """
        descriptor, self.descriptor = self.descriptor, -1
        if descriptor >= 0:
            os.close(descriptor)


class Replacement(Output):
    """A file that is written beside its path, and then renamed."""

    temporary: str

    def __init__(self, path: str, name: str) -> None:
        folder, base = os.path.split(path)
        super().__init__(-1, name, os.path.join(folder, f".{base[:40]}.{os.urandom(6).hex()}.part"))
        self._path = path

    def create(self, existing: os.stat_result | None) -> None:
        with system_errors(self.name, "write"):
            if existing and not os.access(self._path, os.W_OK):  # renaming would get round the protection
                raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
            mode = 0o600 if existing else 0o666
            _temporaries[self.temporary] = os.getpid()
            self.descriptor = os.open(self.temporary, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode)
            if existing:
                _copy_permissions(self._path, existing, self.descriptor)

    def commit(self) -> None:
        self.sync()  # or a power cut could leave the name without the content, and make would trust it
        with ExitStack() as stack:
            companions = [Replacement(os.path.realpath(name), name) for name in self.companions]
            for companion in companions:
                stack.callback(companion.discard)
                companion.create(_existing_file(companion.name))
                companion.write(self.companions[companion.name](os.fstat(self.descriptor)))
                companion.sync()
            for output in *companions, self:  # make does not look again at an output that exists, so that comes last
                with system_errors(output.name, "write"):
                    output.close()
                    os.replace(output.temporary, output._path)
                _temporaries.pop(output.temporary, None)

    def discard(self) -> None:
        """Removes the temporary file, unless `commit` has renamed it."""
        with suppress(OSError):
            os.unlink(self.temporary)
        _temporaries.pop(self.temporary, None)
        with suppress(OSError):
            self.close()


_temporaries: dict[str, int] = {}
"""The temporary files that may still exist, each with the process that made it."""


def remove_temporaries() -> None:
    """For a process that is ending. A signal can come where no `with` block will unwind, as while one is entered."""
    for path, process in list(_temporaries.items()):
        if process == os.getpid():
            with suppress(OSError):
                os.unlink(path)


def _existing_file(path: str) -> os.stat_result | None:
    with system_errors(path, "write"), suppress(FileNotFoundError):
        if not stat.S_ISREG((status := os.stat(path)).st_mode):
            raise UsageError(f"{path} is not a regular file, so it is not replaced. Move it, or choose another name.")
        return status
    return None


def check_writable(path: str) -> None:
    """Raises now, and not after the work, if a companion cannot be written."""
    trial = Replacement(os.path.realpath(path), path)
    try:
        trial.create(_existing_file(path))
    finally:
        trial.discard()


_held: ContextVar[dict[str, Replacement] | None] = ContextVar("held", default=None)


@contextmanager
def deferred_outputs() -> Iterator[dict[str, Replacement]]:
    """Collects by name the outputs that are completed meanwhile. Any that the caller does not commit are discarded.

    They travel to the disk side by side, where each would otherwise be waited for in turn.
    """
    held: dict[str, Replacement] = {}
    token = _held.set(held)
    try:
        yield held
    finally:
        _held.reset(token)
        for output in held.values():
            output.discard()


def _own_descriptor(path: str) -> int | None:
    """The open descriptor that a path such as /dev/stdout leads to. Such a file is written to, and not replaced."""
    if path == "-":
        return 1
    if not os.path.islink(path) and not os.path.basename(path).isdigit():
        return None
    for _ in range(_MOST_LINKS):
        path = os.path.join(os.path.realpath(os.path.dirname(path)), os.path.basename(path))
        match = _OWN_DESCRIPTOR.fullmatch(path)
        if match and os.path.realpath("/dev/fd") == os.path.dirname(path):
            return int(match[1])
        if not os.path.islink(path):
            break
        path = os.path.join(os.path.dirname(path), os.readlink(path))
    return None


@contextmanager
def open_output(path: str, *, is_text: bool = False) -> Iterator[Output]:
    """`-` is standard output. Only text may go to a terminal."""
    name = "standard output" if path == "-" else path
    fail_if_strict()
    with system_errors(name, "write"):
        own = _own_descriptor(path)
        existing = None
        with suppress(FileNotFoundError):
            existing = os.stat(path) if own is None else None
        if not os.path.basename(path) or (existing and stat.S_ISDIR(existing.st_mode)):
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
        stream = None
        if own is not None:
            stream = Output(os.dup(own), name)
        elif existing and not stat.S_ISREG(existing.st_mode):
            stream = Output(os.open(path, os.O_WRONLY), name)

    if stream is None:
        with _replacing(os.path.realpath(path), name, existing) as output:
            yield output
            fail_if_strict()
        return
    try:
        if not is_text and os.isatty(stream.descriptor):
            raise UsageError(f"{name} is a terminal, and the output is not text. Name a file with -o, or use a pipe.")
        widen_pipe(stream.descriptor)
        yield stream
        fail_if_strict()
    finally:
        with system_errors(name, "write"):
            stream.close()


@contextmanager
def _replacing(path: str, name: str, existing: os.stat_result | None) -> Iterator[Output]:
    output = Replacement(path, name)
    try:
        output.create(existing)
        yield output
        if (held := _held.get()) is None:
            output.commit()
        else:
            output.write_back()
            held[name] = output
    except BaseException:
        output.discard()
        raise


def _copy_permissions(path: str, existing: os.stat_result, descriptor: int) -> None:
    """Copies the owner, the mode and the access control list, as far as the user and the file system allow."""
    for owner in -1, existing.st_uid:  # a user may be allowed the group and not the owner
        with suppress(OSError):
            os.fchown(descriptor, owner, existing.st_gid)
    with suppress(OSError, AttributeError):
        os.removexattr(descriptor, _ACLS[0])  # what the folder gives new files, the old one may not have had
    with suppress(OSError):
        os.fchmod(descriptor, stat.S_IMODE(existing.st_mode))
    for acl in _ACLS:
        with suppress(OSError, AttributeError):
            os.setxattr(descriptor, acl, os.getxattr(path, acl))


def refuse_overwriting(target: str | None, *sources: str | None) -> None:
    """Refuses an output that would replace a filter file, or an input of another kind, and so destroy it."""
    if not target or not os.path.isfile(target):
        return
    from .formats.rsf import binaries_of

    files = [source for source in sources if source and os.path.isfile(source)]
    for path in [*files, *(binary for file in files for binary in binaries_of(file))]:
        if os.path.samefile(path, target):
            raise UsageError(f"{target} is an input, and would be lost. Name another output.")
