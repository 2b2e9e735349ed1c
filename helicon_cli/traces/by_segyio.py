"""segyio's part: the layout and geometry of an ordinary file on disk, and on request its samples."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

from ..errors import DataError
from ..kernels import Numbers
from .block import Block
from .headers.fields import FILE_HEADER_BYTES, FORMAT_CODE, TEXT_BYTES
from .layout import Layout
from .options import ReadOptions
from .samples import BY_FORMAT_CODE
from .source import FileSource, Source

_QUIETLY = threading.Lock()
"""Warning filters belong to the whole process."""


@contextmanager
def opened(source: Source, layout: Layout, *, geometry: bool = False) -> Iterator[Any]:
    """The same file in segyio, which has to be told the byte order. None for a pipe, and if segyio refuses."""
    if not isinstance(source, FileSource) or source.origin:
        yield None
        return
    import segyio

    opener = segyio.open if layout.has_file_header else segyio.su.open
    try:
        with _QUIETLY, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="segyio")
            path = f"/dev/fd/{source.descriptor}"
            file = opener(path, strict=False, ignore_geometry=not geometry, endian=layout.endian)
    except Exception:  # which class it raises depends on the fault and on its version
        yield None
        return
    with file:
        yield file


def supplied_layout(source: Source, begun: Layout, options: ReadOptions) -> Layout | None:
    """Completes a layout that has its byte order and, in SEG-Y, its first 3,600 bytes."""
    if options.reader == "builtin":
        return None
    with opened(source, begun) as file:
        if file is None:
            return None
        layout = begun._replace(samples=len(file.samples), reader="segyio")
        if begun.has_file_header:
            stanzas = file.ext_text_headers_count if hasattr(file, "ext_text_headers_count") else file.ext_headers
            sample_type = BY_FORMAT_CODE.get(file.bin[FORMAT_CODE.position])
            if sample_type is None or stanzas < 0:
                return None
            head = source.peek(0, FILE_HEADER_BYTES + stanzas * TEXT_BYTES)
            layout = layout._replace(head=head, sample_type=sample_type)
        is_whole = len(layout.head) + file.tracecount * layout.trace_bytes() == source.size
        return layout if is_whole else None


def refusal(why: str) -> DataError:
    return DataError(f"segyio cannot read this input rightly: {why}. Leave out --reader segyio.")


def decoder_for(source: Source, layout: Layout, files: ExitStack) -> "SegyioDecoder":
    if source.size is None:
        raise refusal("it is a pipe")
    if layout.reader != "segyio" or layout.sample_endian not in (None, layout.endian):
        raise refusal("it is no SEG-Y or SU file of the ordinary kind, whole and with true headers")
    return SegyioDecoder(files.enter_context(opened(source, layout)), layout)


class SegyioDecoder:
    """Reads a block's samples again, through segyio."""

    def __init__(self, file: Any, layout: Layout) -> None:
        self._file, self._samples = file, layout.samples
        self._lock = threading.Lock()

    def replace(self, block: Block, samples: Numbers) -> None:
        """Puts segyio's samples in place of the codec's.

        The codec is exact, so a difference shows that segyio misreads the file.
        """
        if block.length != self._samples:
            raise refusal(f"trace {block.first + 1:,} has another length")
        with self._lock:
            runs = np.split(block.indices, np.flatnonzero(np.diff(block.indices) != 1) + 1)
            theirs = np.vstack([self._file.trace.raw[int(run[0]) : int(run[-1]) + 1] for run in runs])
        with np.errstate(invalid="ignore"):
            wrong = (theirs != samples) & ~np.isnan(samples)
            if wrong.any():
                raise refusal(f"{block.place(wrong)[0]} is an IBM float that is unnormalised, or beyond float32")
            np.copysign(theirs, samples, out=samples)
