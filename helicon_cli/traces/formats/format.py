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
"""Evidence of less weight counts only when no other format has any."""
DECISIVE = 9
"""Evidence of this weight cannot be outweighed by another format's."""


class Change(NamedTuple):
    """All that decides how an output differs from its input."""

    given: Layout
    """The input's layout, with the time axis of the results."""
    read: ReadOptions
    write: WriteOptions
    length: int | None = None
    """The length for the output's file header, if the job changes the traces' lengths."""
    history: str = ""
    """The command, if it is to be recorded."""


class Format(ABC):
    name: str
    title: str
    endings: tuple[str, ...] = ()
    sample_types: Collection[str]
    """The sample types that an output in this format can hold."""
    weak_evidence_beats_raw = False
    """Even weak evidence for this format counts when --samples would otherwise make the file raw."""
    begins_as_text = False
    written_as: str | None = None
    """For a format that is only read: the one that its output has."""

    def evidence(self, source: Source, options: ReadOptions) -> Evidence:
        """Reasons to believe that the source has this format.

        It peeks no farther than it must, because a pipe has to wait.
        """
        return {}

    def evidence_despite_options(self, source: Source, options: ReadOptions) -> Evidence:
        """Reasons to believe in this format although the user's --samples does not fit it."""
        return {}

    @abstractmethod
    def read_layout(self, source: Source, options: ReadOptions) -> Layout:
        """The file's layout. The read position does not move."""

    def read_time(self, source: Source, layout: Layout) -> TimeAxis:
        """The sample interval and the start time, as the headers give them."""
        return TimeAxis()

    def data_file(self, source: Source, layout: Layout) -> str | None:
        """The path of the file that holds the traces, if they do not follow the file header."""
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
        """The byte order of an output that is converted to this format."""
        return given.endian

    def output_layout(self, plain: Layout, change: Change) -> Layout:
        """Gives headers to a layout that has only its samples."""
        return plain

    def head_with_count(self, layout: Layout, traces: int) -> bytes:
        """The file header with the number of traces filled in. Its size must not change."""
        return layout.head

    def header_widths(self, usual: Widths) -> Widths:
        """The fields of its trace header, given those of SEG-Y."""
        return usual
