"""The four things that can be done with a filter's matrix A, and the sweeps that do them."""

import math
from enum import Enum
from typing import NamedTuple

from ..errors import FilterError, UsageError, warn
from .matrix import band_of
from .sweep import Pass, Sweep
from .terms import Terms


class Operator(Enum):
    FILTER = "filter"
    ADJOINT_FILTER = "adjoint-filter"
    DECONVOLVE = "deconvolve"
    ADJOINT_DECONVOLVE = "adjoint-deconvolve"

    @classmethod
    def named(cls, name: str) -> "Operator":
        try:
            return cls(str(name).replace("_", "-"))
        except ValueError:
            names = ", ".join(operator.value for operator in cls)
            raise UsageError(f"there is no operator {name!r}. Choose from {names}.") from None

    @property
    def adjoint(self) -> bool:
        return self in (Operator.ADJOINT_FILTER, Operator.ADJOINT_DECONVOLVE)

    @property
    def inverse(self) -> bool:
        return self in (Operator.DECONVOLVE, Operator.ADJOINT_DECONVOLVE)


def check_prewhitening(fraction: float) -> None:
    if isinstance(fraction, str) or not (math.isfinite(fraction) and fraction >= 0):
        raise UsageError(f"--prewhitening must be a fraction of 0 or more, not {fraction!r}.")
    if fraction >= 1:
        warn(f"--prewhitening is a fraction, so {fraction:g} adds {fraction:.0%} white noise.")


class Operation(NamedTuple):
    """An operator, and how to carry it out."""

    operator: Operator
    prewhitening: float = 0
    """Above 0, an inverse is damped least squares."""

    @property
    def is_recursion(self) -> bool:
        return self.operator.inverse and not self.prewhitening

    def check(self, helix: bool) -> None:
        check_prewhitening(self.prewhitening)
        if self.prewhitening and not self.operator.inverse:
            raise UsageError(f"--prewhitening damps an inverse, and {self.operator.value} is none. Leave it out.")
        if self.prewhitening and helix:
            raise FilterError(
                "--prewhitening does not work on the helix, whose band is too wide to factor. Leave it out; "
                "`helicon minphase` makes a helix filter that has a stable inverse."
            )

    def sweeps(self, terms: Terms, samples: int, traces_per_line: int | None = None) -> list[Pass]:
        """What to run, in turn, on traces of this length. On the helix they are joined into one."""
        if self.prewhitening:
            from .damped import damped_sweeps

            return damped_sweeps(terms, samples, self.prewhitening, self.operator.adjoint)
        band = band_of(terms, samples, traces_per_line, adjoint=self.operator.adjoint)
        if self.operator.inverse and band.lead:  # the verdict has seen to it that these terms reach nothing
            band = band.within(samples)
        return [Sweep(band, self.operator.inverse, self.operator.adjoint)]
