"""One family of errors. Each message names the cause and, where there is one, the cure."""

import errno
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager


class _Message(Exception):
    """`args[0]` names the command's options, and the text for a Python caller names the arguments."""

    def __str__(self) -> str:
        from .python_names import for_python

        return for_python(super().__str__())


class HeliconError(_Message):
    """Anything that helicon refuses or cannot finish."""


class UsageError(HeliconError, ValueError):
    """Arguments that cannot work, whatever the data."""


class FilterError(HeliconError, ValueError):
    """A filter that cannot be read, made or applied."""


class UnstableFilterError(FilterError):
    """An inverse that would grow too much across the trace."""


class DataError(HeliconError, ValueError):
    """Traces that are damaged or ambiguous, or a result that cannot be stored."""


class ShortTraceError(DataError):
    """A trace that is too short for the job. Where lengths vary, a longer one may follow."""


class FileError(HeliconError):
    """A failure of the system to read or write; `__cause__` is the OSError."""


class ClusterError(HeliconError):
    """A scheduler or worker that cannot do its part, whatever the file."""


class HeliconWarning(_Message, UserWarning):
    """The work goes on, but its result deserves a look."""


def check_choice(value: str | None, choices: Collection[str], name: str = "") -> None:
    if value is not None and value not in choices:
        raise UsageError(f"{f'{name} ' * bool(name)}{value!r} is not one of {', '.join(choices)}.")


@contextmanager
def about(name: str, kinds: tuple[type[HeliconError], ...] = (DataError, FilterError)) -> Iterator[None]:
    """Put a name, such as a file's, in front of what is found wrong with its content."""
    try:
        yield
    except kinds as error:
        if name:
            error.args = (f"{name}: {error.args[0]}",)
        raise


_CURES = {
    errno.EACCES: "Check the permissions of the file and its folder.",
    errno.EPERM: "Check the permissions of the file and its folder.",
    errno.EDQUOT: "Free some space, or write to another disk.",
    errno.ENOSPC: "Free some space, or write to another disk.",
    errno.EFBIG: "Raise the limit on file size (ulimit -f), or write to another disk.",
    errno.EISDIR: "Name a file.",
    errno.ENOENT: "Check the name, and that its folder exists.",
    errno.ENOTDIR: "Check the name, and that its folder exists.",
    errno.EROFS: "Write to another disk.",
}


@contextmanager
def system_errors(name: str, verb: str) -> Iterator[None]:
    """Turn a failure to read or write the named file into a FileError."""
    try:
        yield
    except OSError as error:
        message = f"{name}: cannot {verb}: {error.strerror or error}. {_CURES.get(error.errno or 0, '')}"
        raise FileError(message.rstrip()) from error


@contextmanager
def extra(name: str, feature: str) -> Iterator[None]:
    """Around the import of an optional package: say how to install it."""
    try:
        yield
    except ImportError as error:
        from importlib.util import find_spec
        from shlex import quote

        # The pip on the PATH is not that of a pipx install, and an install by uv has none.
        install, python = f"pip install '.[{name}]'", quote(sys.executable)
        command = f"{python} -m {install}" if find_spec("pip") else f"uv {install} --python {python}"
        raise HeliconError(
            f"{feature} needs {(error.name or 'another package').partition('.')[0]}, which is not installed. "
            f"In helicon's source folder, run `{command}` to add the extra helicon-cli[{name}]."
        ) from error


def check_system() -> None:
    if sys.platform == "win32":
        raise HeliconError("on Windows, helicon needs WSL. Run `wsl --install`, and install helicon there.")


def printable(text: str) -> str:
    """Users' text with line ends and control characters escaped, so that it stays one line of text."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
