"""What `helicon info` reports."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .block import Block
from .counting import count_by_size
from .decoder import Decoder
from .geometry import find_geometry
from .headers.words import known_words
from .options import ReadOptions
from .reader import TraceReader, open_traces


def summarise(path: str, options: ReadOptions, *, ranges: bool = False, text: bool = False) -> dict[str, Any]:
    """A pipe, or a file of varying lengths, is read to its end to count the traces."""
    with open_traces(path, replace(options, nonfinite="keep", weighting=options.weighting or "ignore")) as reader:
        layout, decoder = reader.layout, Decoder(reader)
        geometry = find_geometry(reader, verify=False)
        shortest = longest = reader.first_length
        traces = count_by_size(reader)
        header_text = reader.format.text(layout) if text else None
        extremes = _Extremes(reader) if ranges else None
        if traces is None or extremes:
            traces = 0
            for block in reader.blocks():
                if extremes:
                    decoder.decode(block)
                    extremes.add(block)
                else:
                    decoder.look(block)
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
        "interval_s": layout.time.interval,
        "start_s": layout.time.start,
        "dtype": layout.sample_type.name,
        "endian": layout.endian,
        "reader": layout.reader if shortest == longest == layout.samples else "builtin",
    }
    if shortest != longest:
        summary["samples_range"] = [shortest, longest]
    summary |= reader.format.facts(layout, trailer)
    if geometry:
        summary["geometry"] = geometry._asdict() | {"traces_per_line": geometry.traces_per_line}
    if text:
        summary["text"] = header_text
    return summary | (extremes.facts() if extremes else {})


class _Extremes:
    """The least and the greatest amplitude, and the same for each header word."""

    def __init__(self, reader: TraceReader) -> None:
        self._headers = reader.headers
        named = reversed(known_words().values()) if reader.layout.header_bytes else ()
        self._words = sorted({word.field: word for word in named if word.field}.items())
        self._ranges: dict[str, list[float]] = {}
        self._dead = self._not_finite = 0

    def add(self, block: Block) -> None:
        samples = np.abs(block.samples) if block.samples.dtype.kind == "c" else block.samples
        self._dead += int(np.count_nonzero(~samples.any(axis=1)))
        if np.any(block.may_be_nonfinite):
            self._not_finite += int(np.count_nonzero(~np.isfinite(samples)))
            samples = samples[np.isfinite(samples)]
        if samples.size:
            self._track_range("", samples)
        for _, word in self._words:
            self._track_range(word.name, self._headers.values(word, block))

    def _track_range(self, name: str, values: NDArray[Any]) -> None:
        both = [values.min().item(), values.max().item(), *self._ranges.get(name, [])]
        self._ranges[name] = [min(both), max(both)]

    def facts(self) -> dict[str, Any]:
        return {
            "amplitude_range": self._ranges.get(""),
            "zero_traces": self._dead,
            "nonfinite_samples": self._not_finite,
            "header_ranges": {name: ends for name, ends in self._ranges.items() if name and any(ends)},
        }
