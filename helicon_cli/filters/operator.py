"""The four things that can be done with a filter's matrix A."""

from enum import Enum

from .. import kernels
from ..errors import UsageError
from ..kernels import Band, History, Numbers


class Operator(Enum):
    FILTER = "filter"
    ADJOINT_FILTER = "adjoint-filter"
    DECONVOLVE = "deconvolve"
    ADJOINT_DECONVOLVE = "adjoint-deconvolve"

    @classmethod
    def named(cls, name: str) -> "Operator":
        try:
            return cls(name.replace("_", "-"))
        except ValueError:
            names = ", ".join(operator.value for operator in cls)
            raise UsageError(f"there is no operator {name!r}. Choose from {names}.") from None

    @property
    def adjoint(self) -> bool:
        return self in (Operator.ADJOINT_FILTER, Operator.ADJOINT_DECONVOLVE)

    @property
    def inverse(self) -> bool:
        return self in (Operator.DECONVOLVE, Operator.ADJOINT_DECONVOLVE)

    def apply(self, band: Band, traces: Numbers, history: History | None = None) -> None:
        """Overwrite the rows of `traces`. The band is that of A, or of A′ for an adjoint."""
        kernels.sweep(traces, band, solve=self.inverse, backward=self.adjoint, history=history)
