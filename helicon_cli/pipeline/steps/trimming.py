"""Small stages that go around a step's own work."""

from ...traces.block import Block, Scratch
from .stage import Stage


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
