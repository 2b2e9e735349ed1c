"""The times in a trace header: its sample interval, and its delay with the scalar."""

import numpy as np
from numpy.typing import NDArray

from ...kernels import Bytes, Reals
from ..layout import Layout
from ..source import Source
from . import fields
from .fields import MOST_IN_16_BITS
from .lengths import first_extensions

_SCALARS = (10, 100, 1000, 10000)


def first_header(source: Source, layout: Layout) -> Bytes:
    """The first trace's header, as an array of one row; all zeros in a file without traces."""
    size = layout.header_bytes + (layout.trailer_bytes or 0)
    data = source.peek(len(layout.head), size)
    header = data[: layout.header_bytes] if len(data) == size else bytes(layout.header_bytes)
    return np.frombuffer(header, np.uint8)[None]


def intervals(headers: Bytes, layout: Layout) -> Reals:
    """Each trace's sample interval in seconds, and 0 where its header gives none."""
    stated: Reals = fields.TRACE_INTERVAL.column(headers, layout.endian).astype(float)
    if layout.has_file_header:  # in SEG-Y the field is signed, and large values count only if both headers agree
        stated[(stated >= 2**15) & (stated != fields.INTERVAL.read(layout.head, layout.endian) % 2**16)] = 0
    if layout.header_bytes > fields.TRACE_HEADER_BYTES:
        exact = fields.EXTENDED_INTERVAL.column(headers, layout.endian)
        stated = np.where(first_extensions(headers) & (exact > 1e-6) & (exact < 1e12), exact, stated)
    return stated / 1e6


def differ(stated: Reals, interval: float) -> NDArray[np.bool_]:
    """Which of the stated intervals contradict this one, allowing for a field of 16 bits and whole microseconds."""
    return (stated > 0) & (abs(stated - interval) > 0.999e-6) & (0.5e-6 <= interval <= 65535e-6)


def microseconds(layout: Layout) -> int:
    """The interval for a 16-bit field; 0 if it is unknown or too long."""
    rounded = round((layout.time.interval or 0) * 1e6)
    is_unsigned = not layout.has_file_header or fields.INTERVAL.read(layout.head, layout.endian) % 2**16 == rounded
    return rounded if rounded <= (MOST_IN_16_BITS if is_unsigned else 2**15 - 1) else 0


def scales(scalars: NDArray[np.integer]) -> NDArray[np.bool_]:
    """Which of the scalars change a time. A scalar that is no power of ten is junk."""
    return np.isin(np.abs(scalars), _SCALARS) if scalars.any() else np.zeros(len(scalars), bool)


def scaled(times: NDArray[np.integer], scalars: NDArray[np.integer]) -> Reals:
    """The times with their scalars applied: a positive scalar multiplies, and a negative one divides."""
    if not scalars.any():
        return np.asarray(times, float)
    sizes = np.where(scales(scalars), np.abs(scalars), 1.0)
    return np.asarray(np.where(scalars > 0, times * sizes, times / sizes))


def starts(headers: Bytes, layout: Layout) -> Reals:
    """Each trace's start time, in seconds."""
    delays = fields.DELAY.column(headers, layout.endian)
    if not layout.has_time_scalar:
        return np.asarray(delays / 1e3)
    return scaled(delays, fields.TIME_SCALAR.column(headers, layout.endian)) / 1e3
