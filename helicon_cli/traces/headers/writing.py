"""Keeps trace headers true when the samples, the format or the byte order change."""

import numpy as np

from ...account import Account, warn
from ...kernels import Bytes, Integers
from ..block import Block
from ..layout import Layout
from ..options import ReadOptions
from . import fields
from .byte_order import ByteSwapper, Widths
from .fields import MOST_IN_16_BITS, TRACE_HEADER_BYTES
from .lengths import standard_extensions

_SEISMIC_DATA = 1


def with_trace_headers(plain: Layout, given: Layout, title: str) -> Layout:
    """The layout of an output that has the standard trace header, and no others."""
    if given.header_bytes > TRACE_HEADER_BYTES:
        warn(f"{title} has no place for the extra trace headers, so they are left out. Write SEG-Y to keep them.")
    time = given.time
    if given.format != plain.format and time.interval is None:
        warn(f"the input has no sample interval, so the {title} headers get 0. Set --dt.")
    time = time._replace(needs_writing=time.needs_writing or bool(time.other_interval))
    return plain._replace(header_bytes=TRACE_HEADER_BYTES, fixed_length=given.fixed_length, time=time)


def clear_weighting(headers: Bytes, layout: Layout, read: ReadOptions) -> None:
    """Sets the weighting factor to 0, once it has been applied and the steps have seen it."""
    if read.weighting == "apply" and layout.sample_type.is_integer and layout.header_bytes:
        fields.WEIGHTING.column(headers, layout.endian)[...] = 0


class HeaderWriter:
    """Corrects the output's trace headers, except for their times, which `TimeWriter` writes."""

    def __init__(
        self, given: Layout, layout: Layout, read: ReadOptions, widths: Widths | None, cut: bool, account: Account
    ) -> None:
        """`widths` are needed if the byte order changes, and `cut` says that the job sets the length."""
        self._given, self._layout, self._read, self._account = given, layout, read, account
        self._converted = given.format != layout.format
        self._sets_length = self._converted or bool(read.samples) or cut
        self._swapper = ByteSwapper(widths, given.endian) if widths else None

    def update(self, headers: Bytes, block: Block, length: int | Integers) -> None:
        """Corrects `headers` in place. They begin as copies of the input's headers, if the input has any."""
        clear_weighting(headers, self._given, self._read)
        if not self._given.header_bytes:
            self._begin(headers, block)
        elif self._swapper:
            self._account.count(
                "with a proprietary extra header, which keeps its byte order",
                block.indices[self._swapper.swap(headers)],
                "Its fields are not known. To keep one order throughout, leave out --output-endian.",
            )
        if self._sets_length:
            self._write_length(headers, length)

    def _begin(self, headers: Bytes, block: Block) -> None:
        headers[...] = 0
        for field in fields.TRACE_IN_LINE, fields.TRACE_IN_FILE:
            field.column(headers, self._layout.endian)[...] = (block.indices + 1) % 2**31
        fields.TRACE_CODE.column(headers, self._layout.endian)[...] = _SEISMIC_DATA

    def _write_length(self, headers: Bytes, length: int | Integers) -> None:
        endian = self._layout.endian
        lengths = fields.TRACE_SAMPLES.column(headers, endian)
        stays_empty = lengths == 0 if not self._converted and self._layout.has_file_header else False
        lengths[...] = np.where(stays_empty | (length > MOST_IN_16_BITS), 0, length)
        for is_standard, extension in standard_extensions(headers):
            extended = fields.EXTENDED_SAMPLES.column(extension, endian)
            extended[is_standard & (extended != 0)] = length
