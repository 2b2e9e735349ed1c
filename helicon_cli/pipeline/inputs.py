"""Opens a trace file as one of two inputs."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager

from ..errors import UsageError, about
from ..traces.block import Block
from ..traces.counting import count_by_size, peek_headers
from ..traces.decoder import Decoder
from ..traces.options import ReadOptions
from ..traces.reader import TraceReader, open_traces
from .fitting import describe
from .pairing import Input


class FileInput(Input):
    def __init__(self, reader: TraceReader, role: str, peeks: bool) -> None:
        """Its errors begin with the `role` and its name. If it `peeks`, a short pipe's traces are counted too."""
        self.reader, self._decoder, self.label = reader, Decoder(reader), f"{role} {reader.source.name}".lstrip()
        with about(self.label):
            total = count_by_size(reader) if peeks or reader.layout.fixed_length else None
            if total is None and peeks:
                first_headers, is_all = peek_headers(reader)
                total = len(first_headers.records) if is_all else None
        self.read: Callable[[int, int | None], Iterator[Block]] = reader.blocks
        super().__init__(describe(reader, total), reader.account)

    def blocks(self, first: int, stop: int | None) -> Iterator[Block]:
        with about(self.label):
            yield from self.read(first, stop)

    def decode(self, block: Block) -> None:
        with about(self.label):
            self._decoder.decode(block)

    def end(self, count: int) -> None:
        with about(self.label):
            self.reader.trailer(count)

    def cancel(self) -> None:
        self.reader.source.cancel()


@contextmanager
def open_input(path: str, read: ReadOptions, role: str = "", *, peeks: bool = False) -> Iterator[FileInput]:
    """The file is closed without seeing an error, so that it does not put its name on the other file's."""
    with closing(ExitStack()) as stack:
        reader = stack.enter_context(open_traces(path, read, closes_account=False))
        yield FileInput(reader, role, peeks)
    reader.account.close()


def refuse_two_pipes(*paths: str | None) -> None:
    if paths.count("-") > 1:
        raise UsageError("standard input cannot carry both files. Give one as <(COMMAND).")
