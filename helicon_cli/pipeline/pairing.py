"""Opens a file as one of the two inputs of `design --match`."""

from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager

from ..traces.block import Block
from ..traces.counting import count_by_size, peek_headers
from ..traces.decoder import Decoder
from ..traces.options import ReadOptions
from ..traces.reader import open_traces
from .fitting import describe
from .job import Progress
from .steps.matching import Input


@contextmanager
def matched_file(path: str, read: ReadOptions, progress: Progress) -> Iterator[Input]:
    """The file is open only inside a generator, so that it puts its name on its own faults and not on the other's."""
    opened: list[Input] = []

    def blocks() -> Generator[Block | None, None, None]:
        with open_traces(path, read, closes_account=False) as reader:
            if (total := count_by_size(reader)) is None:
                first_headers, is_all = peek_headers(reader)
                total = len(first_headers.records) if is_all else None
            opened.append(Input(describe(reader, total), filter(None, generator), reader.account))
            yield None
            decoder, count = Decoder(reader), 0
            for block in reader.blocks():
                count += len(decoder.decode(block))
                yield block
                progress(block.stored_bytes)
            reader.trailer(count)

    with closing(generator := blocks()):
        next(generator)
        yield opened[0]
    opened[0].account.close()
