"""Turns a block of results into the bytes of the output."""

import numpy as np

from .. import kernels
from ..errors import DataError
from ..kernels import Bytes, Numbers
from ..kernels.twin import fits
from . import fields
from .block import Block, Scratch
from .byte_order import trace_header_reversal
from .lengths import first_extensions
from .options import WriteOptions
from .reader import TraceReader
from .target import MOST_IN_16_BITS, microseconds, output_layout

_SEISMIC_DATA = 1


class Encoder:
    def __init__(self, reader: TraceReader, options: WriteOptions, is_complex: bool, length: int | None) -> None:
        """`length` is that of every result, if the job sets it."""
        self._length = length
        self._given = given = reader.layout
        self._reader = reader
        self.layout = layout = output_layout(given, reader.options, options, is_complex, length)
        self._check_length(0, length or reader.first_length)
        self._records = Scratch()
        self._reversal = None
        if given.endian != layout.endian and given.header_bytes and layout.header_bytes:
            self._reversal = trace_header_reversal(layout.header_bytes, given.format == layout.format == "su")

    def encode(self, block: Block) -> Bytes:
        """A row for each trace. Where the sizes allow, the block's own bytes are rewritten."""
        given, layout = self._given, self.layout
        samples = block.samples
        length = samples.shape[1]
        self._check_length(block.first, length)
        if layout.format == "raw" and not self._length:
            self._reader.require_first_length(block, "Raw output would lose varying lengths; write SU or SEG-Y.")
        records = block.records
        if (layout.header_bytes, layout.trace_bytes(length)) != (given.header_bytes, records.shape[1]):
            records = self._records.array(len(records), layout.trace_bytes(length))
            kept = min(given.header_bytes, layout.header_bytes)
            records[:, :kept] = block.records[:, :kept]
        if layout.header_bytes:
            self._update_headers(block, records[:, : layout.header_bytes])
        self._encode_samples(block, samples, records[:, layout.header_bytes :])
        return records

    def _check_length(self, index: int, samples: int) -> None:
        if self.layout.format == "su" and samples > MOST_IN_16_BITS:
            raise DataError(
                f"trace {index + 1:,} has {samples:,} samples, and SU is limited to {MOST_IN_16_BITS:,}. "
                "Write SEG-Y or raw."
            )

    def _update_headers(self, block: Block, headers: Bytes) -> None:
        given, layout, endian = self._given, self.layout, self.layout.endian
        if given.format == "raw":
            headers[...] = 0
            numbers = (block.first + 1 + np.arange(len(headers))) % 2**31
            fields.TRACE_IN_LINE.column(headers, endian)[...] = numbers
            fields.TRACE_IN_FILE.column(headers, endian)[...] = numbers
            fields.TRACE_KIND.column(headers, endian)[...] = _SEISMIC_DATA
        elif self._reversal is not None:
            headers[...] = headers[:, self._reversal]

        converted = given.format != layout.format
        length = block.samples.shape[1]
        if converted or self._reader.options.samples or self._length:
            lengths = fields.TRACE_SAMPLES.column(headers, endian)
            stays_empty = lengths == 0 if not converted and layout.format == "segy" else False
            lengths[...] = np.where(stays_empty, 0, length if length <= MOST_IN_16_BITS else 0)
            if (standard := first_extensions(headers)).any():
                extended = fields.EXTENDED_SAMPLES.column(headers, endian)
                extended[standard & (extended != 0)] = length
        if converted or (layout.format == "su" and self._reader.options.dt):
            intervals = fields.TRACE_INTERVAL.column(headers, endian)
            negative = intervals >= 2**15 if given.format == "segy" else False
            intervals[(intervals == 0) | negative] = microseconds(layout)

    def _encode_samples(self, block: Block, samples: Numbers, stored: Bytes) -> None:
        sample_type = self.layout.sample_type
        coding = sample_type.coding(self.layout.endian)
        if sample_type.is_complex:
            samples = samples.astype(complex, copy=False)
        parts = samples.view(float)
        if kernels.encode(stored, coding, parts):
            return

        faulty = ~fits(parts, coding)
        if sample_type.kind == "f":
            faulty &= np.isfinite(parts) | ~np.reshape(block.may_be_nonfinite, (-1, 1))
        if not faulty.any():
            parts[np.isnan(parts)] = np.nan  # the bits of a NaN depend on the path that made it
            kernels.encode(stored, coding, parts)
            return
        place, index = block.place(np.asarray(faulty.reshape(*samples.shape, -1).any(axis=2)))
        if np.isfinite(samples[index]):
            wider = "float32" if sample_type.is_integer else "complex128" if sample_type.is_complex else "float64"
            cure = f"Scale the filter down or make it stable, or set --output-dtype {wider}"
        elif np.any(block.may_be_nonfinite) and sample_type.kind != "f":
            cure = "Set --nonfinite zero, or --output-dtype float32"
        else:
            cure = "The arithmetic overflowed: make the filter stable (see `helicon inspect`), or scale it down"
        raise DataError(
            f"{place} of the result is {samples[index]:.6g}, which does not fit {sample_type.name}. {cure}."
        )
