"""A sweep is one run along each trace. Every operator is a short list of sweeps."""

from typing import NamedTuple, Protocol

from ... import kernels
from ...kernels import Band, Numbers


class Sweep(Protocol):
    @property
    def nbytes(self) -> int:
        """The bytes of memory that the sweep holds."""

    def __call__(self, traces: Numbers) -> None:
        """Overwrite the rows of `traces`."""


class BandSweep(NamedTuple):
    """Multiplies by a banded matrix, or solves with it."""

    band: Band
    solve: bool = False
    backward: bool = False

    @property
    def nbytes(self) -> int:
        return self.band.values.nbytes + self.band.lags.nbytes

    def __call__(self, traces: Numbers) -> None:
        kernels.sweep(traces, self.band, solve=self.solve, backward=self.backward)
