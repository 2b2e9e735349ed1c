"""A run of traces of one length on its way from bytes to numbers and back."""

import copy
import ctypes
import threading
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ..kernels import Bytes, Integers, Numbers

_NOT_DECODED = np.empty((0, 0))
_CACHE_LINE = 64


class Block:
    """Its `records` and `samples` lie in buffers that the thread reuses for its next block.

    Whoever needs them for longer, as for a trace's neighbours, must copy them before taking another block.
    """

    def __init__(self, first: int, length: int, records: Bytes) -> None:
        self.first = first
        """The index in the file of its first trace."""
        self.length = length
        """Stored samples in each trace."""
        self.records = records
        """A row for each trace: its header, and then its stored samples, unless those were dropped once decoded."""
        self.samples: Numbers = _NOT_DECODED
        """A row for each trace, once decoded. Steps overwrite or replace it."""
        self.may_be_nonfinite: NDArray[np.bool_] | bool = False
        """Whether a trace came in with NaN or infinity that is to be kept: a flag for each trace, or one for all."""
        self.mutes: list[NDArray[np.bool_] | None] = []
        """For each --keep-mute that is under way, the samples to set back to zero."""
        self.lengths: Integers | None = None
        """Each trace's own length, or None if all have `length`. Shorter traces are padded with zeros to `length`."""
        self.stored_bytes = records.size
        """The size of the traces in the input, without any padding."""
        self.pending: Callable[[], Numbers] | None = None
        """Works out the samples, for a stage that has left that to whichever thread takes the block."""
        self.partner: Block | None = None
        """The traces at the same places in a second input."""
        self._indices: Integers | None = None

    @classmethod
    def at(cls, indices: Integers, length: int, records: Bytes) -> "Block":
        """A block of traces that need not lie together in the file."""
        block = cls(int(indices[0]), length, records)
        block._indices = indices
        return block

    def clear_padding(self) -> None:
        if self.lengths is not None:
            shortest = self.lengths.min()
            np.copyto(self.samples[:, shortest:], 0, where=np.arange(shortest, self.length) >= self.lengths[:, None])

    @property
    def indices(self) -> Integers:
        """The index in the file of each trace."""
        return np.arange(self.first, self.first + len(self.records)) if self._indices is None else self._indices

    def only(self, rows: slice | NDArray[np.bool_] | Integers) -> "Block":
        """A block of these rows. A mask copies the traces, and a slice does not."""
        part = Block.at(self.indices[rows], self.length, self.records[rows])
        part.stored_bytes = self.stored_bytes * len(part.records) // len(self.records)
        part.mutes = [None if muted is None else muted[rows] for muted in self.mutes]
        if len(self.samples):
            part.samples = self.samples[rows]
        part.partner = self.partner and self.partner.only(rows)
        nonfinite = self.may_be_nonfinite
        part.may_be_nonfinite = nonfinite if isinstance(nonfinite, bool) else nonfinite[rows]
        return part

    def copy(self) -> "Block":
        """The same block, with records that outlast the thread's buffer."""
        twin = copy.copy(self)
        twin.records = self.records.copy()
        return twin

    @classmethod
    def joined(cls, blocks: Sequence["Block"]) -> "Block":
        """Consecutive blocks of one length as one, without their samples."""
        indices = np.concatenate([block.indices for block in blocks])
        whole = cls.at(indices, blocks[0].length, np.concatenate([block.records for block in blocks]))
        sizes = [len(block.records) for block in blocks]
        whole.stored_bytes = sum(block.stored_bytes for block in blocks)
        whole.may_be_nonfinite = _stacked([block.may_be_nonfinite for block in blocks], sizes, ())
        for masks in zip(*(block.mutes for block in blocks), strict=True):
            given = next((mask for mask in masks if mask is not None), None)
            whole.mutes.append(None if given is None else _stacked(masks, sizes, given.shape[1:]))
        return whole

    def place(self, faulty: NDArray[np.bool_]) -> tuple[str, tuple[int, int]]:
        """The first faulty sample, as a message numbers it and as an index."""
        trace, sample = divmod(int(faulty.argmax()), faulty.shape[1])
        return f"trace {self.indices[trace] + 1:,}, sample {sample + 1:,}", (trace, sample)


def _stacked(masks: Sequence[NDArray[np.bool_] | bool | None], sizes: list[int], row: tuple[int, ...]) -> NDArray[Any]:
    """A single flag stands for all of its block's rows, and None for False."""
    flags = (False if mask is None else mask for mask in masks)
    return np.concatenate([np.broadcast_to(mask, (size, *row)) for mask, size in zip(flags, sizes, strict=True)])


class Scratch(threading.local):
    """An array that each thread reuses from block to block: fresh memory costs more than the arithmetic."""

    _bytes = np.empty(0, np.uint8)

    def array(self, rows: int, columns: int, dtype: DTypeLike = np.uint8) -> NDArray[Any]:
        """An uninitialised array, which is valid until this thread asks for the next."""
        size = rows * columns * np.dtype(dtype).itemsize
        if size > len(self._bytes):
            spacious = np.empty(size + _CACHE_LINE, np.uint8)
            address = ctypes.addressof(ctypes.c_char.from_buffer(spacious.data))
            self._bytes = spacious[-address % _CACHE_LINE :]
        return self._bytes[:size].view(dtype).reshape(rows, columns)
