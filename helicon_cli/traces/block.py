"""A run of traces of one length on its way from bytes to numbers and back."""

import threading
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ..kernels import Bytes, Integers, Numbers

_NOT_DECODED = np.empty((0, 0))


@dataclass
class Block:
    first: int
    """The index in the file of its first trace."""
    length: int
    """Stored samples in each trace."""
    records: Bytes
    """A row for each trace: its header and its stored samples."""
    samples: Numbers = field(default_factory=lambda: _NOT_DECODED)
    """A row for each trace, once decoded. Steps overwrite or replace it."""
    may_be_nonfinite: NDArray[np.bool_] | bool = False
    """For each trace, or for all: NaN or infinity came in with it, and is to be kept."""
    rows: Integers | None = None
    """How far each trace lies after the first, if they are not consecutive."""
    mutes: list[NDArray[np.bool_] | None] = field(default_factory=list)
    """Samples that steps still have to set back to zero."""
    lengths: Integers | None = None
    """Of each trace, if they differ. The shorter ones are then padded with zeros to `length`."""
    padding_bytes: int = 0

    @property
    def stored_bytes(self) -> int:
        return self.records.size - self.padding_bytes

    def clear_padding(self) -> None:
        if self.lengths is not None:
            shortest = self.lengths.min()
            np.copyto(self.samples[:, shortest:], 0, where=np.arange(shortest, self.length) >= self.lengths[:, None])

    @property
    def indices(self) -> Integers:
        """In the file, of each of its traces."""
        return self.first + (np.arange(len(self.records)) if self.rows is None else self.rows)

    def only(self, rows: slice | NDArray[np.bool_]) -> "Block":
        """Some of its traces. A mask copies them."""
        nonfinite = self.may_be_nonfinite if isinstance(self.may_be_nonfinite, bool) else self.may_be_nonfinite[rows]
        samples = self.samples[rows] if len(self.samples) else self.samples
        indices = self.indices[rows]
        return Block(int(indices[0]), self.length, self.records[rows], samples, nonfinite, indices - indices[0])

    def place(self, faulty: NDArray[np.bool_]) -> tuple[str, tuple[int, int]]:
        """The first faulty sample, as a message numbers it and as an index."""
        trace, sample = divmod(int(faulty.argmax()), faulty.shape[1])
        return f"trace {self.indices[trace] + 1:,}, sample {sample + 1:,}", (trace, sample)


class Scratch(threading.local):
    """An array that each thread reuses from block to block: fresh memory costs more than the arithmetic."""

    def __init__(self) -> None:
        self._bytes = np.empty(0, np.uint8)

    def array(self, rows: int, columns: int, dtype: DTypeLike = np.uint8) -> NDArray[Any]:
        """Valid until this thread asks again."""
        size = rows * columns * np.dtype(dtype).itemsize
        if size > len(self._bytes):
            spacious = np.empty(size + 64, np.uint8)
            self._bytes = spacious[-spacious.__array_interface__["data"][0] % 64 :]  # on a cache line
        return self._bytes[:size].view(dtype).reshape(rows, columns)
