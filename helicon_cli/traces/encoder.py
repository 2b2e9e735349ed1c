"""Turns a block of results into the bytes of the output."""

from typing import NamedTuple

import numpy as np

from .. import kernels
from ..errors import DataError
from ..kernels import Bytes, Numbers
from .block import Block, Scratch
from .formats import FORMATS
from .formats.format import Change
from .headers.byte_order import segy_widths
from .headers.fields import MOST_IN_16_BITS
from .headers.time_writing import TimeWriter
from .headers.writing import HeaderWriter
from .options import WriteOptions
from .reader import TraceReader
from .target import output_layout
from .time_axis import TimeAxis


class Results(NamedTuple):
    """What the encoder has to know of the traces that a job gives it."""

    is_complex: bool
    time: TimeAxis
    stated_samples: int
    """The length for a file header."""
    has_set_length: bool
    """The job gives every trace that length."""


class Encoder:
    def __init__(self, reader: TraceReader, options: WriteOptions, results: Results, history: str) -> None:
        self._given = given = reader.layout
        self._reader, self._results = reader, results
        length = results.stated_samples if results.has_set_length or results.time.is_resampled else None
        change = Change(given._replace(time=results.time), reader.options, options, length, history)
        self.layout = layout = output_layout(change, results.is_complex)
        self.format = FORMATS[layout.format]
        self.converts = layout.format != given.format
        self._check_length(0, length or reader.first_length)
        self._records = Scratch()
        widths = None
        if given.endian != layout.endian and given.header_bytes and layout.header_bytes:
            # Between SEG-Y and SU both ways turn alike, so that there and back changes nothing.
            is_own = given.format == layout.format or reader.format.written_as
            widths = reader.format.header_widths(segy_widths()) if is_own else segy_widths()
        self._headers = HeaderWriter(given, layout, reader.options, widths, bool(length), reader.account)
        self._times = TimeWriter(given, layout, reader.account)

    def encode(self, block: Block) -> Bytes:
        """The bytes of the output. Where the sizes allow, the block's own bytes are rewritten."""
        given, layout = self._given, self.layout
        records, length = block.records, block.samples.shape[1]
        self._check_length(block.first, length)
        if not layout.header_bytes and not self._results.has_set_length:
            why = f"{self.format.title} output would lose varying lengths; write SU or SEG-Y, or set --output-length."
            self._reader.require_first_length(block, why)
        if (layout.header_bytes, layout.trace_bytes(length)) != (given.header_bytes, records.shape[1]):
            records = self._records.array(len(records), layout.trace_bytes(length))
            kept = min(given.header_bytes, layout.header_bytes)
            records[:, :kept] = block.records[:, :kept]
        headers = records[:, : layout.header_bytes]
        if layout.header_bytes:
            self._headers.update(headers, block, length if block.lengths is None else block.lengths)
        self._times.update(headers, block)
        self._encode_samples(block, block.samples, records[:, layout.header_bytes :])
        if block.lengths is None:
            return records
        rows, size = records.reshape(-1).data, records.shape[1]
        sizes = map(layout.trace_bytes, block.lengths.tolist())
        return np.frombuffer(b"".join([rows[row * size : row * size + n] for row, n in enumerate(sizes)]), np.uint8)

    def _check_length(self, index: int, samples: int) -> None:
        layout = self.layout
        if samples <= MOST_IN_16_BITS or not layout.header_bytes:
            return
        finding = (
            f"trace {index + 1:,} has {samples:,} samples, and {self.format.title} is limited to {MOST_IN_16_BITS:,}"
        )
        if not layout.has_file_header:
            raise DataError(f"{finding}. Write SEG-Y or raw.")
        if self._results.time.is_resampled and samples != layout.samples:
            raise DataError(f"{finding} where lengths vary. Give all traces one length with --output-length.")

    def _encode_samples(self, block: Block, samples: Numbers, stored: Bytes) -> None:
        sample_type = self.layout.sample_type
        coding = sample_type.coding(self.layout.endian)
        if sample_type.is_complex:
            samples = samples.astype(complex, copy=False)
        parts = samples.view(float)
        if kernels.encode(stored, coding, parts):
            return

        from ..kernels.twin.codec import fits

        faulty = ~fits(parts, coding)
        if sample_type.kind == "f":
            faulty &= np.isfinite(parts) | ~np.reshape(block.may_be_nonfinite, (-1, 1))
        if not faulty.any():
            parts[np.isnan(parts)] = np.nan  # the bits of a NaN depend on the path that made it
            kernels.encode(stored, coding, parts)
            return
        place, index = block.place(np.asarray(faulty.reshape(*samples.shape, -1).any(axis=2)))
        if np.isfinite(samples[index]):
            widest = "complex128" if sample_type.is_complex else "float64"
            wider = "float32" if sample_type.is_integer else widest
            cure = f"Scale the filter down or make it stable, or set --output-dtype {wider}"
        elif np.any(block.may_be_nonfinite) and sample_type.kind != "f":
            cure = "Set --nonfinite zero, or --output-dtype float32"
        else:
            cure = "The arithmetic overflowed: make the filter stable (see `helicon inspect`), or scale it down"
        raise DataError(
            f"{place} of the result is {samples[index]:.6g}, which does not fit {sample_type.name}. {cure}."
        )
