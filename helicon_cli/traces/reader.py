"""Reads a trace file as blocks, and decodes them."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice

import numpy as np

from .. import kernels
from ..errors import DataError, Findings, about
from ..kernels import Bytes, Integers, Numbers
from . import by_segyio
from .block import Block, Scratch
from .detect import find_layout
from .formats import FORMATS
from .headers import fields
from .headers.evidence import is_text
from .headers.fields import TRACE_HEADER_BYTES
from .headers.in_step import StepCheck
from .headers.lengths import Lengths
from .headers.words import Word
from .intervals import IntervalCheck
from .options import ReadOptions
from .sample_checks import SampleCheck
from .source import FileSource, Source, open_regular_file, open_source

BLOCK_BYTES = 8 * 2**20
"""Stored and decoded together. Smaller blocks fit the cache better, but lose more to Python and to waking threads."""
_SIDE_BY_SIDE = 16
"""The kernel is fastest on a multiple of this many traces."""
_LARGEST_BLOCK = 12 * 2**20
_SPOT_CHECKS = 256
_BLOCKS_EXAMINED = 64


class TraceReader:
    def __init__(self, source: Source, options: ReadOptions, files: ExitStack, findings: Findings | None = None):
        """Whatever else has to be opened is closed with `files`."""
        self.options = options
        self.findings = findings or Findings()
        self.layout = layout = find_layout(source, options)
        self.format = FORMATS[layout.format]
        if layout.data_file:
            source = files.enter_context(open_regular_file(layout.data_file, source.name))
        self.source = source
        self._segyio = self._segyio_decoder(files) if options.reader == "segyio" else None
        source.read(len(layout.head))
        self._records, self._samples, self._unpadded = Scratch(), Scratch(), Scratch()
        self._first_header = source.peek(0, TRACE_HEADER_BYTES)
        self._lengths = Lengths(source, layout)
        self._step_check = StepCheck(layout, self._first_header, lengths_are_overridden=bool(options.samples))
        self._sample_check = SampleCheck(source, layout, options, self.findings)
        self._interval_check = IntervalCheck(layout, source.name, self.findings)
        first_length = self._next_length(0)
        self.is_empty = first_length is None
        self.first_length = first_length or layout.samples
        """Samples in the first trace, which is known to be all there."""
        self.longest_result = 0
        """Samples that a job holds for a trace, as when it pads it, which blocks have to allow for."""

    def _segyio_decoder(self, files: ExitStack) -> by_segyio.SegyioDecoder:
        if self.source.size is None:
            raise by_segyio.refusal("it is a pipe")
        if self.layout.reader != "segyio" or self.layout.sample_endian not in (None, self.layout.endian):
            raise by_segyio.refusal("it is no SEG-Y or SU file of the ordinary kind, whole and with true headers")
        return by_segyio.SegyioDecoder(files.enter_context(by_segyio.opened(self.source, self.layout)), self.layout)

    def interval(self) -> float | None:
        """The sample interval, for a job that depends on it. From now on, headers that give another draw a warning."""
        return self._interval_check.use()

    def start_time(self, block: Block | None = None) -> float:
        """Of the first sample of the file's first trace, or the block's, in seconds."""
        layout = self.layout
        if not layout.header_bytes or self.is_empty:
            return layout.start_time
        header = block.records[0, :TRACE_HEADER_BYTES].tobytes() if block else self._first_header
        scalar = fields.TIME_SCALAR.read(header, layout.endian) if layout.revision else 0
        scale = 1 if abs(scalar) not in (10, 100, 1000, 10000) else scalar if scalar > 0 else -1 / scalar
        return float(fields.DELAY.read(header, layout.endian) * scale / 1e3)

    def kinds(self, block: Block) -> Integers:
        """Each trace's identification code; 0, for unknown, where there are no headers."""
        if not self.layout.header_bytes:
            return np.zeros(len(block.records), np.int64)
        return fields.TRACE_KIND.column(block.records, self.layout.endian).astype(np.int64)

    def words(self, block: Block) -> Callable[[str], Integers]:
        """Gives a header word, by its name, for each of the block's traces."""
        return lambda name: Word.named(name).values(block, self.layout)

    def traces_per_block(self, samples: int) -> int:
        size = self.layout.trace_bytes(samples) + 8 * max(samples, self.longest_result) or 1
        if size * _SIDE_BY_SIDE > _LARGEST_BLOCK:
            return max(_LARGEST_BLOCK // size, 1)
        return max(BLOCK_BYTES // size // _SIDE_BY_SIDE, 1) * _SIDE_BY_SIDE

    def blocks(self, first: int = 0, stop: int | None = None, *, padded: bool = False) -> Iterator[Block]:
        """From the read position, which is at trace `first`. A block lasts until its thread takes another.

        Where lengths keep changing, a `padded` block holds several, since blocks of one trace are slow.
        """
        is_plain = self.layout.trailer_bytes == 0 and self.layout.header_bytes == TRACE_HEADER_BYTES
        padded = padded and is_plain and not self._segyio and stop is None
        if stop is None and self.layout.trailer_bytes is None:
            stop = self.layout.declared_traces
        index, most = first, None
        while index != stop and (samples := self._next_length(index)):
            wanted = self.traces_per_block(samples)
            may_pad = padded and self._lengths.varies and (most or wanted) < wanted and self._sample_check.knows_floats
            if may_pad and (block := self._take_padded(index, wanted, samples)):
                self._interval_check.look(block.records)
                self._sample_check.look(block)
                index += len(block.records)
                yield block
                continue
            wanted = min(wanted, most or wanted, stop - index if stop else wanted)
            block = Block(index, samples, self._take(wanted, samples))
            self._step_check.look(block)
            self._interval_check.look(block.records)
            if not first:
                self._sample_check.look(block)
            most = 2 * len(block.records)  # where lengths keep changing, read little ahead
            index += len(block.records)
            yield block

    def _traces_end(self, index: int) -> bool:
        source, layout = self.source, self.layout
        if layout.trailer_bytes is not None:
            return source.available(layout.trailer_bytes + 1) <= layout.trailer_bytes
        if layout.declared_traces:
            return index == layout.declared_traces or not source.available(1)
        start = source.peek(0, TRACE_HEADER_BYTES)
        return not start or is_text(start)

    def _next_length(self, index: int) -> int | None:
        """Of the trace at the read position, once it is seen to be whole; None after the last."""
        if self._traces_end(index):
            return None
        samples = self._lengths.of_next(index)
        size, trailer = self.layout.trace_bytes(samples), self.layout.trailer_bytes or 0
        present = self.source.available(size + trailer) - trailer
        if present < size:
            raise _cut_short(index, present, size)
        return samples

    def _take(self, wanted: int, samples: int) -> Bytes:
        """At least one trace, and up to `wanted` of the same length."""
        source, layout = self.source, self.layout
        size, trailer = layout.trace_bytes(samples), layout.trailer_bytes or 0
        records: Bytes = self._records.array(wanted, size)
        flat = records.reshape(-1).data
        filled = source.fill(flat, size)
        records = records[: (filled + source.available(trailer) - trailer) // size]
        if layout.trailer_bytes is None and not layout.declared_traces:
            could_be_text = records[1:, :4].all(axis=1)  # `_traces_end` looks closer
            records = records[: 1 + could_be_text.argmax()] if could_be_text.any() else records
        records = records[: self._lengths.leading_run(records, samples)]
        source.put_back(flat[records.size : filled])
        return records

    def _take_padded(self, index: int, wanted: int, samples: int) -> Block | None:
        layout = self.layout
        data = self._unpadded.array(wanted, layout.trace_bytes(samples)).reshape(-1).data
        data = data[: self.source.fill(data, layout.trace_bytes(samples))]
        lengths = self._lengths.walk(data, 2 * len(data))
        size, at = layout.trace_bytes(max(lengths, default=0)), 0
        records: Bytes = self._records.array(len(lengths), size)
        records[:, layout.trace_bytes(min(lengths, default=0)) :] = 0
        rows = records.reshape(-1).data
        for row, length in enumerate(map(layout.trace_bytes, lengths)):
            rows[row * size : row * size + length] = data[at : at + length]
            at += length
        self.source.put_back(data[at:])
        if not lengths:
            return None
        block = Block(index, max(lengths), records)
        block.lengths, block.stored_bytes = np.array(lengths), at
        return block

    def require_first_length(self, block: Block, why: str) -> None:
        if block.length != self.first_length:
            raise DataError(
                f"trace {block.first + 1:,} has {block.length:,} samples and the first has {self.first_length:,}. {why}"
            )

    def examine(self) -> None:
        """What the first samples reveal about their type, for a job that does not begin by reading them."""
        for _ in islice(self.blocks(), _BLOCKS_EXAMINED):
            if self._sample_check.is_settled:
                break
        self.seek(0)

    def decode(self, block: Block) -> Numbers:
        """Gives the block its samples, as float64 or complex128, with NaN and infinity dealt with."""
        layout = self.layout
        is_complex = layout.sample_type.is_complex
        samples = self._samples.array(len(block.records), block.length, complex if is_complex else float)
        stored = block.records[:, layout.header_bytes :]
        coding = layout.sample_type.coding(layout.sample_endian or layout.endian)
        is_finite = kernels.decode(stored, coding, samples.view(float))
        if self._segyio:
            self._segyio.replace(block, samples)
        if not is_finite:
            self._handle_nonfinite(block, samples)
        if layout.sample_type.is_integer and layout.header_bytes and self.options.weighting != "ignore":
            self._handle_weighting(block, samples)
        block.samples = samples
        return samples

    def _handle_nonfinite(self, block: Block, samples: Numbers) -> None:
        faulty = ~np.isfinite(samples)
        if self.options.nonfinite == "error":
            place, index = block.place(faulty)
            raise DataError(
                f"{place} is {samples[index]}. If the sample type and byte order are right (see `helicon info`), "
                "set --nonfinite zero or keep; if not, --dtype or --endian."
            )
        if self.options.nonfinite == "zero":
            samples[faulty] = 0
        else:
            block.may_be_nonfinite = np.asarray(faulty.any(axis=1))

    def _handle_weighting(self, block: Block, samples: Numbers) -> None:
        factors = fields.WEIGHTING.column(block.records, self.layout.endian)
        if not factors.any():
            return
        if self.options.weighting is None:
            self.findings.note(
                "weighting",
                f"{self.source.name}: the integer samples have weighting factors (bytes 169-170), which are not "
                "applied. Set --weighting apply to scale each trace by its factor, or --weighting ignore.",
            )
        elif (is_wild := np.abs(factors.astype(int)) > 100).any():
            raise DataError(
                f"trace {block.first + is_wild.argmax() + 1:,} has a weighting factor of {factors[is_wild][0]}, which "
                "cannot be a power of two that scales it. Set --weighting ignore."
            )
        else:
            samples *= np.ldexp(1.0, -factors.astype(int))[:, None]
            factors[...] = 0

    def trailer(self, traces: int) -> bytes:
        """What follows the last of this many traces, once their number is checked."""
        return self.format.read_trailer(self.source, self.layout, traces, self._first_header)

    def switch_to(self, copy: FileSource) -> None:
        """Go on from the first trace of a copy of the same bytes."""
        self.source = copy
        self._lengths = Lengths(copy, self.layout)
        self._sample_check = SampleCheck(copy, self.layout, self.options, self.findings)
        self.seek(0)

    def seek(self, index: int) -> None:
        """Go to a trace of a file whose traces have one length."""
        assert isinstance(self.source, FileSource)
        self.source.position = len(self.layout.head) + index * self.layout.trace_bytes(self.first_length)

    def count_by_size(self) -> int | None:
        """The number of traces, if this is a file and they seem to have one length. Call it before reading."""
        source, layout = self.source, self.layout
        if source.size is None or not self.first_length:
            return None
        size = layout.trace_bytes(self.first_length)
        count, spare = divmod(max(source.size - len(layout.head) - (layout.trailer_bytes or 0), 0), size)
        if layout.trailer_bytes is None:
            if not layout.declared_traces or (layout.declared_traces > count and not (spare and layout.fixed_length)):
                return None
            count, spare = min((count, spare), (layout.declared_traces, 0))
        if layout.fixed_length:
            self._step_check.look_at_end(source, count)
            if spare:
                raise _cut_short(count, spare, size)
        elif spare:
            return None
        elif count:
            spots = range(count - 1, 0, -(count // _SPOT_CHECKS + 1))
            headers = b"".join(source.peek(index * size, layout.header_bytes) for index in (0, *spots))
            rows = np.frombuffer(headers, np.uint8).reshape(-1, layout.header_bytes)
            if not self._lengths.agree(rows, self.first_length).all():
                return None
        return count


def _cut_short(index: int, present: int, size: int) -> DataError:
    return DataError(
        f"trace {index + 1:,} ends after {present:,} of {size:,} bytes, so {size - present:,} are missing. "
        "The file may be cut short; if its headers are wrong, set --samples or --dtype."
    )


@contextmanager
def open_traces(path: str, options: ReadOptions, findings: Findings | None = None) -> Iterator[TraceReader]:
    """Whatever is found wrong with the data inside this context is reported under the file's name."""
    with open_source(path) as source, about(source.name), ExitStack() as files:
        yield TraceReader(source, options, files, findings)
