"""A range of traces as a unit of work that any machine with the same files can do."""

import os
import pickle
import zlib
from copy import deepcopy
from functools import lru_cache
from typing import NamedTuple

from .. import kernels
from ..account import Account, Entries
from ..errors import ClusterError, FileError, system_errors
from ..traces.output import Output
from ..traces.reader import InputPath, TraceReader, open_traces
from .job import Job
from .transfer import Transfer

CANNOT_BE_CUT = "Traces of varying length cannot be cut into ranges; run without --scheduler."
_SHARE = "Workers must see the same files, under the same paths, as this machine."
PAGE_BYTES = 2**16
"""The largest page of any usual processor."""


def fingerprint(reader: TraceReader) -> tuple[int | None, int]:
    """Enough of a file to tell it from another of the same name. It must be taken before reading."""
    return reader.source.size, zlib.crc32(reader.layout.text + reader.layout.head + reader.source.peek(0, 2**16))


def rounding() -> str:
    """The family of kernels that give the same bits as the one in use."""
    return {"avx512": "fused", "avx2": "fused", "neon": "fused"}.get(kernels.name(), kernels.name())


class RangeJob(NamedTuple):
    """What all ranges of one file have in common."""

    job: Job
    source: InputPath
    fingerprint: tuple[int | None, int]
    temporary: str
    target_name: str
    rounding: str


class RangeResult(NamedTuple):
    """What a worker returns for one range."""

    before: bytes
    after: bytes
    """The ends of the range, which share a page with a neighbour, and which the worker has not written."""
    entries: Entries


class _WholePages(Output):
    """Writes the whole pages of a range and keeps its ends.

    A network file system may write back a whole page of which a client changed a part, and so undo
    what another wrote there. Therefore no page is ever written by two machines.
    """

    def __init__(self, output: Output, start: int, stop: int) -> None:
        super().__init__(output.descriptor, output.name, output.temporary)
        self._start = min(start + -start % PAGE_BYTES, stop)
        self._stop = max(stop - stop % PAGE_BYTES, self._start)
        self.before, self.after = bytearray(), bytearray()

    def write(self, data: bytes | memoryview, offset: int | None = None) -> None:
        assert offset is not None
        view = memoryview(data).cast("B")
        start, stop = (min(max(edge - offset, 0), len(view)) for edge in (self._start, self._stop))
        self.before += view[:start]
        super().write(view[start:stop], offset + start)
        self.after += view[stop:]


class PageJoiner:
    """Writes what `_WholePages` leaves: the ends of the ranges, the file header and the trailer, as whole pages."""

    def __init__(self, output: Output, head: bytes) -> None:
        self._output, self._at, self._pending = output, 0, head

    def add(self, filled: RangeResult, stop: int) -> None:
        """Takes each range's ends in turn. `stop` is where the range ends in the output."""
        self._pending += filled.before
        if self._at + len(self._pending) < stop:
            self._output.write(self._pending, self._at)
            self._at, self._pending = stop - len(filled.after), filled.after

    def finish(self, trailer: bytes) -> None:
        self._output.write(self._pending + trailer, self._at)


@lru_cache(maxsize=1)
def unpack(order: bytes) -> RangeJob:
    """The ranges of one file share their step, and with it what it has worked out."""
    unpacked: RangeJob = pickle.loads(order)
    return unpacked


def fill_range(order: RangeJob, first: int, stop: int) -> RangeResult:
    """Write these traces at their place in the temporary output. Doing so twice does no harm."""
    if rounding() != order.rounding:
        raise ClusterError(
            f"a worker's kernel, {kernels.name()}, rounds differently from this machine's. "
            "Install helicon with a C compiler everywhere, or set HELICON_KERNEL to one that all can run."
        )
    try:
        for path in filter(None, [order.source.path, order.source.data_file]):
            with system_errors(path, "read"):
                os.stat(path)
        with system_errors(order.target_name, "write"):
            # Never created here, so that a late worker cannot bring back what was cleaned away.
            output = Output(os.open(order.temporary, os.O_WRONLY), order.target_name, order.temporary)
    except FileError as error:
        raise ClusterError(f"a worker cannot see a file: {error.args[0].partition('. Check')[0]}. {_SHARE}") from None

    try:
        with Account(forwards=False).opened(), open_traces(order.source, order.job.read) as reader:
            if fingerprint(reader) != order.fingerprint:
                raise ClusterError(f"a worker sees another file under the name {order.source.path}. {_SHARE}")
            transfer = Transfer(order.job, reader, order.target_name)
            pages = _WholePages(output, transfer.offset_of(first), transfer.offset_of(stop))
            transfer.run(
                transfer.blocks_between(first, stop, CANNOT_BE_CUT), transfer.at_offsets(pages), lambda done: None
            )
            entries = deepcopy(reader.account.entries)  # before they are closed, with counts of this range alone
        output.sync()  # or the range could die with this machine after it is counted
        return RangeResult(bytes(pages.before), bytes(pages.after), entries)
    finally:
        output.close()
