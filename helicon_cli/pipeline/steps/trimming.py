"""Small stages that go around a step's own work."""

import numpy as np

from ...filters.mutes import mutes
from ...traces.block import Block, Scratch
from .stage import Stage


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


def note_mutes(block: Block) -> None:
    block.mutes.append(mutes(block.samples))


def restore_mutes(block: Block) -> None:
    if (muted := block.mutes.pop()) is not None:
        both = min(muted.shape[1], block.samples.shape[1])
        np.copyto(block.samples[:, :both], 0, where=muted[:, :both])
