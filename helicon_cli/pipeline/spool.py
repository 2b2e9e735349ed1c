"""A temporary file, for a pipe that has to be read or written out of order."""

import os
from contextlib import ExitStack

from ..errors import system_errors
from ..traces.output import Output
from ..traces.source import PIPE_BYTES, FileSource, Source


def new_spool(spools: ExitStack) -> Output:
    """It has no name, so nothing is left of it however the process ends."""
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
