"""Small stages that go around a step's own work."""

import numpy as np
from numpy.typing import NDArray

from ...kernels import Numbers
from ...traces.block import Block, Scratch
from .stage import Stage

_SHORTEST_INNER_MUTE = 10
"""Fewer zeros in a row are taken for data that happens to be zero."""


def to_complex(block: Block) -> None:
    block.samples = block.samples.astype(complex, copy=False)


class Resize(Stage):
    """Pads shorter traces, and if it `cuts`, cuts longer ones."""

    def __init__(self, length: int, *, cuts: bool) -> None:
        self.samples_held, self._cuts, self._scratch = length, cuts, Scratch()

    def apply(self, block: Block) -> None:
        traces, samples = block.samples.shape
        if samples < self.samples_held:
            padded = self._scratch.array(traces, self.samples_held, block.samples.dtype)
            padded[:, :samples], padded[:, samples:] = block.samples, 0
            block.samples = padded
        elif self._cuts:
            block.samples = block.samples[:, : self.samples_held]


def mutes(traces: Numbers) -> NDArray[np.bool_] | None:
    """Which samples are zeros at either end of a trace, or in a long run; None if there are none."""
    count, samples = traces.shape
    is_zero = np.zeros((count, samples + 2), bool)  # a margin at each end keeps runs within their trace
    np.equal(traces, 0, out=is_zero[:, 1:-1])
    flat = is_zero.reshape(-1)
    starts, stops = (np.flatnonzero(flat[1:] != flat[:-1]) + 1).reshape(-1, 2).T
    touches_end = (starts % (samples + 2) == 1) | (stops % (samples + 2) == samples + 1)
    is_data = ~touches_end & (stops - starts < _SHORTEST_INNER_MUTE)
    for step in range(_SHORTEST_INNER_MUTE - 1):
        flat[np.minimum(starts[is_data] + step, stops[is_data] - 1)] = False
    return None if is_data.all() else is_zero[:, 1:-1]


def note_mutes(block: Block) -> None:
    block.mutes.append(mutes(block.samples))


def restore_mutes(block: Block) -> None:
    if (muted := block.mutes.pop()) is not None:
        both = min(muted.shape[1], block.samples.shape[1])
        np.copyto(block.samples[:, :both], 0, where=muted[:, :both])
