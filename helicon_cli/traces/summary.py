"""What `helicon info` reports."""

from typing import Any

from .geometry import find_geometry
from .options import ReadOptions
from .reader import open_traces


def summarise(path: str, options: ReadOptions) -> dict[str, Any]:
    """A pipe, or a file of varying lengths, is read to its end to count the traces."""
    with open_traces(path, options) as reader:
        layout, interval = reader.layout, reader.interval()
        geometry = find_geometry(reader, verify=False)
        shortest = longest = reader.first_length
        traces = reader.count_by_size()
        if traces is None:
            traces = 0
            for block in reader.blocks():
                traces += len(block.records)
                shortest, longest = min(shortest, block.length), max(longest, block.length)
        else:
            reader.examine()
            reader.seek(traces)
        trailer = reader.trailer(traces)

    summary: dict[str, Any] = {
        "format": layout.format,
        "traces": traces,
        "samples": reader.first_length,
        "interval_s": interval,
        "dtype": layout.sample_type.name,
        "endian": layout.endian,
        "reader": layout.reader if shortest == longest == layout.samples else "builtin",
    }
    if shortest != longest:
        summary["samples_range"] = [shortest, longest]
    summary |= reader.format.facts(layout, trailer)
    if geometry:
        summary["geometry"] = geometry._asdict() | {"traces_per_line": geometry.traces_per_line}
    return summary
