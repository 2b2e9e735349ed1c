"""Small stages that go around a step's own work."""

import numpy as np

from ...traces.block import Block, Scratch
from .stage import Stage

_SHORTEST_INNER_MUTE = 10
"""Fewer zeros in a row are taken for data that happens to be zero."""


class ToComplex(Stage):
    def apply(self, block: Block) -> None:
        block.samples = block.samples.astype(complex)


class Pad(Stage):
    def __init__(self, length: int) -> None:
        self._length, self._scratch = length, Scratch()

    def apply(self, block: Block) -> None:
        traces, samples = block.samples.shape
        if samples < self._length:
            padded = self._scratch.array(traces, self._length, block.samples.dtype)
            padded[:, :samples], padded[:, samples:] = block.samples, 0
            block.samples = padded


class Cut(Stage):
    def __init__(self, length: int) -> None:
        self._length = length

    def apply(self, block: Block) -> None:
        block.samples = block.samples[:, : self._length]


class NoteMutes(Stage):
    def apply(self, block: Block) -> None:
        traces, samples = block.samples.shape
        is_zero = np.zeros((traces, samples + 2), bool)  # a margin at each end keeps runs within their trace
        np.equal(block.samples, 0, out=is_zero[:, 1:-1])
        flat = is_zero.reshape(-1)
        starts, stops = (np.flatnonzero(flat[1:] != flat[:-1]) + 1).reshape(-1, 2).T
        touches_end = (starts % (samples + 2) == 1) | (stops % (samples + 2) == samples + 1)
        is_data = ~touches_end & (stops - starts < _SHORTEST_INNER_MUTE)
        for step in range(_SHORTEST_INNER_MUTE - 1):
            flat[np.minimum(starts[is_data] + step, stops[is_data] - 1)] = False
        block.mutes.append(None if is_data.all() else is_zero[:, 1:-1])


class RestoreMutes(Stage):
    def apply(self, block: Block) -> None:
        if (muted := block.mutes.pop()) is not None:
            both = min(muted.shape[1], block.samples.shape[1])
            np.copyto(block.samples[:, :both], 0, where=muted[:, :both])
