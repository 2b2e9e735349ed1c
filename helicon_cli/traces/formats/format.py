"""What the rest of the program asks of a file format."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import Any, NamedTuple

from ...errors import DataError
from ..headers.byte_order import Widths
from ..layout import Layout
from ..options import ReadOptions, WriteOptions
from ..samples import Endian
from ..source import Source
from ..time_axis import TimeAxis

Evidence = dict[str, int]
"""Reasons to believe in a format, each with its weight."""

CONVINCING = 3
"""Less weight than this counts only when nothing else speaks."""
DECISIVE = 9
"""No other format could outweigh this."""


class Change(NamedTuple):
    """What lies between an input and its output."""

    given: Layout
    read: ReadOptions
    write: WriteOptions
    length: int | None = None
    """Of every trace, if the job sets it."""
    history: str = ""
    """The command, if it is to be recorded."""


class Format(ABC):
    name: str
    title: str
    endings: tuple[str, ...] = ()
    sample_types: Collection[str]
    """Those that an output can hold."""
    hint_beats_raw = False
    """Even weak evidence for it counts where the user has given a length."""
    begins_as_text = False
    written_as: str | None = None
    """For a format that is only read: the one that its output has."""

    def evidence(self, source: Source, options: ReadOptions) -> Evidence:
        """Only looks ahead, and no farther than it must, because a pipe has to wait."""
        return {}

    def evidence_against_user(self, source: Source, options: ReadOptions) -> Evidence:
        """That this is the format, although the length that the user gave does not fit it."""
        return {}

    @abstractmethod
    def read_layout(self, source: Source, options: ReadOptions) -> Layout:
        """Reads nothing: it only looks ahead."""

    def read_time(self, source: Source, layout: Layout) -> TimeAxis:
        """What the headers say."""
        return TimeAxis()

    def data_file(self, source: Source, layout: Layout) -> str | None:
        """Where the traces are, if not after the head."""
        return None

    def read_trailer(self, source: Source, layout: Layout, traces: int, first_header: bytes) -> bytes:
        """Checks the end of the input, after this many traces. Returns what an output of the same format keeps."""
        return b""

    def facts(self, layout: Layout, trailer: bytes) -> dict[str, Any]:
        """What `info` reports of this format alone."""
        return {}

    def text(self, layout: Layout) -> str:
        """The file's text header."""
        raise DataError(f"{self.title} has no text header.")

    def check_as_filter(self, layout: Layout) -> None:
        """Raises if the file's trace is not a whole filter."""
        return

    def usual_endian(self, given: Layout) -> Endian:
        """Of an output that is converted to this format."""
        return given.endian

    def output_layout(self, plain: Layout, change: Change) -> Layout:
        """Gives headers to a layout that has only its samples."""
        return plain

    def head_with_count(self, layout: Layout, traces: int) -> bytes:
        """For a layout that awaits its count. The size must not change."""
        return layout.head

    def header_widths(self, usual: Widths) -> Widths:
        """The fields of its trace header, given those of SEG-Y."""
        return usual
