"""Trace files from Python: their blocks, their description and their picture."""

import os
from collections.abc import Iterator, Sequence
from typing import Any, Literal

from numpy.typing import NDArray

from ..errors import UsageError, check_choice, extra
from ..python_names import Path, users_path
from ..traces.block import Block
from ..traces.decoder import Decoder
from ..traces.headers.words import Conditions, StoredHeaders, Word, conditions
from ..traces.headers.writing import clear_weighting
from ..traces.layout import Layout
from ..traces.options import ReadOptions
from ..traces.output import refuse_overwriting
from ..traces.reader import open_traces
from ..traces.summary import summarise
from ..units import Duration, Span, Time, Times

_MOST_INPUTS, _LEAST_DPI, _MOST_DPI = 12, 30, 1200


class TraceBlock:
    """A run of traces of one length. `block["offset"]` gives a header word for each."""

    def __init__(self, block: Block, layout: Layout, read: ReadOptions) -> None:
        self.samples: NDArray[Any] = block.samples.copy()
        """A row for each trace, as float64 or complex128."""
        self.first: int = block.first
        """The index in the file of the block's first trace, from 0."""
        self.dt: float | None = layout.time.interval
        self._block = Block(block.first, block.length, block.records[:, : layout.header_bytes].copy())
        clear_weighting(self._block.records, layout, read)
        self._headers = StoredHeaders(layout)

    def __getitem__(self, word: str) -> NDArray[Any]:
        return self._headers.values(Word.named(word), self._block)


def read_traces(path: Path, read: ReadOptions | None = None) -> Iterator[TraceBlock]:
    """Go through a file of any size and format, a few megabytes at a time."""
    with open_traces(users_path(path), read or ReadOptions()) as reader:
        decoder, count = Decoder(reader), 0
        for block in reader.blocks():
            count += len(decoder.decode(block))
            yield TraceBlock(block, reader.layout, reader.options)
        reader.trailer(count)


def info(path: Path, read: ReadOptions | None = None, *, ranges: bool = False, text: bool = False) -> dict[str, Any]:
    """What `helicon info --json` reports. `ranges` reads the whole file."""
    return summarise(users_path(path), read or ReadOptions(), ranges=ranges, text=text)


def plot(
    inputs: Path | Sequence[Path],
    target: Path,
    *,
    style: Literal["image", "wiggle"] | None = None,
    scale: Literal["shared", "each"] | None = None,
    clip: float | None = None,
    tpow: float | None = None,
    agc: Time | None = None,
    traces: tuple[int | None, int | None] = (None, None),
    times: Times = (None, None),
    autocorrelation: Time | None = None,
    difference: bool = False,
    fk: bool = False,
    label: str | None = None,
    where: Conditions = (),
    slice: Time | None = None,
    dpi: int | None = None,
    read: ReadOptions | None = None,
) -> None:
    """What `helicon plot` draws. `traces` are the first and the last, counted from 1."""
    paths = [users_path(path) for path in ([inputs] if isinstance(inputs, str | os.PathLike) else inputs)]
    check_choice(style, ("image", "wiggle"), "the style")
    check_choice(scale, ("shared", "each"), "the scale")
    if not 1 + difference <= len(paths) <= _MOST_INPUTS:
        raise UsageError(f"a picture takes 1 to {_MOST_INPUTS} inputs, and --difference at least 2, not {len(paths)}.")
    if not 0 < (99 if clip is None else clip) <= 100 or not 0 <= (tpow or 0) <= 4:
        raise UsageError("--clip must be a percentile above 0, and --tpow a number from 0 to 4.")
    if not isinstance(traces, tuple | list) or len(traces) != 2:
        raise UsageError(f"--traces is a pair, the first and the last, not {traces!r}.")
    first, last = 1 if traces[0] is None else traces[0], traces[1]
    if first < 1 or (last is not None and last < first):
        raise UsageError("--traces counts from 1, and takes the earlier trace first.")
    if dpi is not None and not _LEAST_DPI <= dpi <= _MOST_DPI:
        raise UsageError(f"--dpi must be from {_LEAST_DPI} to {_MOST_DPI:,}, and not {dpi}.")
    of_sections = style, tpow, agc, any(traces), Span.parse(times, signed=True) != Span(), autocorrelation, fk, label
    if slice is not None and any(of_sections):
        raise UsageError("--slice draws no section, so it takes only --where, --difference, --clip, --scale and --dpi.")
    refuse_overwriting(users_path(target), *paths)

    with extra("plot", "plot"):
        from ..plots.figures import picture_format
        from ..plots.section import USUAL_DPI, View, read_sections
        from ..plots.time_slice import plot_slices, read_slice
        from ..plots.trace_figure import Style, plot_sections
    picture_format(users_path(target))  # a wrong name is refused before any file is read
    gain, lags = (None if time is None else Duration.parse(time) for time in (agc, autocorrelation))
    word = None if label is None else Word.named(label)
    view = View(
        first - 1, last, Span.parse(times, signed=True), gain, lags, tpow, fk, word, conditions(where), dpi or USUAL_DPI
    )
    read, look = read or ReadOptions(), Style(style, scale, clip)
    if slice is None:
        plot_sections(read_sections(paths, read, view, difference), view, look, difference, users_path(target))
    else:
        time = Duration.parse(slice, signed=True)
        plot_slices(
            [read_slice(path, read, time, view) for path in paths], time, view, look, difference, users_path(target)
        )
