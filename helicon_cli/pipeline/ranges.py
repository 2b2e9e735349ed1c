"""A range of traces as a unit of work that any machine with the same files can do."""

import os
import zlib
from typing import NamedTuple

from .. import kernels
from ..errors import ClusterError, FileError, system_errors
from ..traces.output import Output
from ..traces.reader import TraceReader, open_traces
from .job import Job
from .transfer import Transfer

CANNOT_BE_CUT = "Traces of varying length cannot be cut into ranges; run without --scheduler."
_SHARE = "Workers must see the same files, under the same paths, as this machine."


def fingerprint(reader: TraceReader) -> tuple[int | None, int]:
    """Enough to tell another file of the same name. Take it before reading."""
    return reader.source.size, zlib.crc32(reader.layout.head + reader.source.peek(0, 2**16))


def rounding() -> str:
    """Kernels with the same answer here give the same bits."""
    return {"avx512": "fused", "avx2": "fused", "neon": "fused"}.get(kernels.name(), kernels.name())


class Order(NamedTuple):
    """What all ranges of one file have in common."""

    job: Job
    source: str
    fingerprint: tuple[int | None, int]
    temporary: str
    target_name: str
    rounding: str


def fill_range(order: Order, first: int, stop: int) -> None:
    """Write these traces at their place in the temporary output. Doing so twice does no harm."""
    if rounding() != order.rounding:
        raise ClusterError(
            f"a worker's kernel, {kernels.name()}, rounds differently from this machine's. "
            "Install helicon with a C compiler everywhere, or set HELICON_KERNEL to one that all can run."
        )
    try:
        with system_errors(order.source, "read"):
            os.stat(order.source)
        with system_errors(order.target_name, "write"):
            # Never created here, so that a late worker cannot bring back what was cleaned away.
            output = Output(os.open(order.temporary, os.O_WRONLY), order.target_name)
    except FileError as error:
        raise ClusterError(f"a worker cannot see a file: {str(error).partition('. Check')[0]}. {_SHARE}") from None

    try:
        with open_traces(order.source, order.job.read) as reader:
            if fingerprint(reader) != order.fingerprint:
                raise ClusterError(f"a worker sees another file under the name {order.source}. {_SHARE}")
            transfer = Transfer(order.job, reader)
            transfer.run(transfer.blocks_between(first, stop, CANNOT_BE_CUT), output, lambda done: None, in_place=True)
        with system_errors(order.target_name, "write"):
            os.fsync(output.descriptor)  # or the range could die with this machine after it is counted
    finally:
        output.close()
