"""Everything that the user sees: results, warnings, errors and progress."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, NoReturn

from ..errors import HeliconWarning, printable
from ..pipeline.batch import size_of
from ..pipeline.job import Progress
from ..traces.output import open_output

if TYPE_CHECKING:
    from tqdm import tqdm

_bar: "tqdm[NoReturn] | None" = None


def say(text: str, target: str = "-") -> None:
    """Write a result."""
    with open_output(target, is_text=True) as output:
        output.write((text.rstrip("\n") + "\n").encode())


def say_json(facts: dict[str, Any]) -> None:
    import json

    say(json.dumps(facts, indent=2, allow_nan=False))


def say_table(rows: dict[str, str]) -> None:
    width = max(map(len, rows))
    say("\n".join(f"{name:<{width}}  {printable(value)}" for name, value in rows.items()))


def _tell(line: str) -> None:
    if sys.stderr is None:
        return
    with suppress(OSError):  # with nowhere to complain, the exit status has to do
        if _bar is not None:
            _bar.clear()
        print(printable(line), file=sys.stderr, flush=True)


def complain(message: str, details: list[str] | None = None) -> None:
    _tell(f"helicon: {message}")
    for detail in details or []:
        _tell(f"  {detail}")


def show_warning(message: Warning | str, *origin: Any, **more: Any) -> None:
    """Stands in for `warnings.showwarning`."""
    _tell(f"helicon: warning: {message.args[0] if isinstance(message, HeliconWarning) else message}")


def drop_output() -> None:
    """Discards output that could not be written. Python would try again when it exits, and change the exit status."""
    for stream in sys.stdout, sys.stderr:
        try:
            if stream is not None:
                stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


class _Forgiving:
    """Standard error for the bar, which is not worth ending a job for."""

    encoding = getattr(sys.stderr, "encoding", "ascii")

    def write(self, text: str) -> None:
        with suppress(OSError):
            os.write(self.fileno(), text.encode(self.encoding, "replace"))

    def flush(self) -> None:
        pass

    def fileno(self) -> int:
        return sys.stderr.fileno()


@contextmanager
def progress_bar(sources: list[str], wanted: bool | None) -> Iterator[Progress]:
    """One bar for all these inputs. Unless told, it appears only on a terminal."""
    global _bar
    if sys.stderr is None or not (sys.stderr.isatty() if wanted is None else wanted):
        yield lambda done: None
        return
    from tqdm import tqdm

    tqdm.set_lock(threading.RLock())  # its own is a semaphore between processes, which a signal would leak
    tqdm.monitor_interval = 0  # no thread of its own, since a batch forks its helpers while the bar is shown
    sizes = [size_of(source) for source in sources]
    total = sum(size or 0 for size in sizes) or None
    label = f"{len(sources)} files" if len(sources) > 1 else None
    # A terminal that does not know its size reports 0 by 0, where tqdm would draw nothing.
    size: dict[str, Any] = {"ncols": 79, "nrows": 24}
    with suppress(OSError):
        size = {"dynamic_ncols": True} if all(os.get_terminal_size(sys.stderr.fileno())) else size
    bar = _bar = tqdm(desc=label, total=total, unit="B", unit_scale=True, miniters=1, file=_Forgiving(), **size)

    def advance(done: int) -> None:
        bar.update(done)

    try:
        yield advance
        advance(max((total or 0) - int(bar.n), 0))  # the file headers
    except BaseException:
        bar.leave = False
        raise
    finally:
        _bar = None
        bar.close()
