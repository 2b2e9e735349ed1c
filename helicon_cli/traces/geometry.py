"""The shape of a cube, from segyio."""

from typing import NamedTuple

import numpy as np

from .by_segyio import opened
from .counting import count_by_size
from .reader import TraceReader

_TRACES_AT_ONCE = 2**18


class Geometry(NamedTuple):
    sorting: str
    """`inline` or `crossline`: which kind of line is stored whole."""
    inlines: int
    crosslines: int
    offsets: int
    inline_range: tuple[int, int]
    crossline_range: tuple[int, int]

    @property
    def traces_per_line(self) -> int:
        return (self.crosslines if self.sorting == "inline" else self.inlines) * self.offsets


def find_geometry(reader: TraceReader, *, verify: bool) -> Geometry | None:
    """segyio judges by a few traces. To `verify` is to see that every trace is in its place."""
    if not reader.layout.header_bytes or reader.options.reader == "builtin" or not (count := count_by_size(reader)):
        return None
    with opened(reader.source, reader.layout, geometry=True) as file:
        if file is None or file.unstructured or (file.tracecount, len(file.samples)) != (count, reader.first_length):
            return None
        import segyio

        by_inline = file.sorting == segyio.TraceSortingFormat.INLINE_SORTING
        inlines, crosslines = file.ilines, file.xlines
        geometry = Geometry(
            "inline" if by_inline else "crossline",
            len(inlines),
            len(crosslines),
            len(file.offsets),
            (int(inlines[0]), int(inlines[-1])),
            (int(crosslines[0]), int(crosslines[-1])),
        )
        if geometry.inlines * geometry.crosslines == 1:  # traces without line numbers, as in a gather
            return None
        for first in range(0, file.tracecount if verify else 0, _TRACES_AT_ONCE):
            stop = min(first + _TRACES_AT_ONCE, file.tracecount)
            line, place = np.divmod(np.arange(first, stop), geometry.traces_per_line)
            along = place // geometry.offsets
            expected = {
                segyio.TraceField.INLINE_3D: inlines[line if by_inline else along],
                segyio.TraceField.CROSSLINE_3D: crosslines[along if by_inline else line],
            }
            if any((file.attributes(field)[first:stop] != numbers).any() for field, numbers in expected.items()):
                return None
        return geometry


def traces_per_line(reader: TraceReader) -> int | None:
    """None if the traces are no regular cube."""
    if reader.layout.traces_per_line:
        return reader.layout.traces_per_line
    geometry = find_geometry(reader, verify=True)
    return geometry.traces_per_line if geometry else None
