"""Opens a file beside another: for `design --match`, `compare` and `subtract`."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

from ..errors import about
from ..traces.block import Block
from ..traces.counting import count_by_size, peek_headers
from ..traces.decoder import Decoder
from ..traces.options import ReadOptions
from ..traces.reader import TraceReader, open_traces
from .designs.matching import Input
from .fitting import describe
from .job import Progress


@contextmanager
def open_beside(path: str, read: ReadOptions) -> Iterator[TraceReader]:
    """The file is closed without seeing an error, so that it does not put its name on the other file's."""
    with closing(ExitStack()) as stack:
        yield stack.enter_context(open_traces(path, read, closes_account=False))


@contextmanager
def matched_file(path: str, read: ReadOptions, progress: Progress) -> Iterator[Input]:
    def blocks() -> Iterator[Block]:
        with about(reader.source.name):
            decoder, count = Decoder(reader), 0
            for block in reader.blocks():
                count += len(decoder.decode(block))
                yield block
                progress(block.stored_bytes)
            reader.trailer(count)

    with open_beside(path, read) as reader:
        with about(reader.source.name):
            if (total := count_by_size(reader)) is None:
                first_headers, is_all = peek_headers(reader)
                total = len(first_headers.records) if is_all else None
        yield Input(describe(reader, total), blocks(), reader.account, reader.source.cancel)
    reader.account.close()
