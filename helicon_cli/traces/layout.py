"""Where everything is in a trace file."""

from typing import NamedTuple

from .samples import Endian, SampleType
from .time_axis import TimeAxis


class Layout(NamedTuple):
    """A file is its head, then traces of a header and samples each, then its trailer."""

    format: str
    sample_type: SampleType
    endian: Endian
    samples: int
    """The samples in a trace; where lengths may vary, the usual number."""
    header_bytes: int = 0
    head: bytes = b""
    fixed_length: bool = True
    """False if each trace header has a say in its trace's length."""
    revision: int = 0
    declared_traces: int | None = None
    trailer_bytes: int | None = 0
    """None if the file has a trailer without saying how long."""
    reader: str = "builtin"
    """`segyio` if it supplied this layout."""
    sample_endian: Endian | None = None
    """The byte order of the samples, if it is not that of the headers."""
    time: TimeAxis = TimeAxis()

    # For a format that describes its traces only in text:
    text: bytes = b""
    traces_per_line: int | None = None
    awaits_count: bool = False
    """The file header of this output is not complete without the number of traces."""

    @property
    def has_file_header(self) -> bool:
        """Whether a file header speaks for all traces. A trace header's own length may then be 0 or stale."""
        return bool(self.head)

    @property
    def has_time_scalar(self) -> bool:
        """Whether bytes 215-216 of a trace header are a time scalar, as they are only in SEG-Y from rev 1."""
        return self.revision > 0

    def trace_bytes(self, samples: int | None = None) -> int:
        """The size of a trace with its header."""
        return self.header_bytes + (self.samples if samples is None else samples) * self.sample_type.width
