"""One pass over traces. Every operator is a short list of these."""

from typing import NamedTuple, Protocol

from ... import kernels
from ...kernels import Band, Numbers


class Pass(Protocol):
    @property
    def nbytes(self) -> int:
        """The memory that it holds."""

    def __call__(self, traces: Numbers) -> None:
        """Overwrite the rows of `traces`."""


class Sweep(NamedTuple):
    """Multiplies by a banded matrix, or solves with it."""

    band: Band
    solve: bool = False
    backward: bool = False

    @property
    def nbytes(self) -> int:
        return self.band.values.nbytes + self.band.lags.nbytes

    def __call__(self, traces: Numbers) -> None:
        kernels.sweep(traces, self.band, solve=self.solve, backward=self.backward)
