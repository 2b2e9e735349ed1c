"""The four things that can be done with a filter's matrix A, and the sweeps that do them."""

import math
import re
from enum import Enum
from typing import Literal, NamedTuple, get_args

import numpy as np

from ...account import warn
from ...errors import FilterError, UsageError, check_choice
from ..fk import FkResponse
from ..terms import Terms, provenance_of
from .matrix import band_of
from .sweep import BandSweep, Sweep

Share = float | str
"""0.001, or the same as "0.1%"."""
Method = Literal["auto", "direct", "fft"]
MOST_ALWAYS_DIRECT = 256
"""A filter with up to this many terms is summed directly, and so keeps the bytes that it has always given."""
_LONGEST_DIRECT_BANK = 3000
_NO_FFT = "--method fft is for a product with one filter, and not for an inverse, a bank or the helix. Leave it out."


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

    def __init__(self, command: str) -> None:
        self.adjoint, self.inverse = command.startswith("adjoint"), command.endswith("deconvolve")


def fraction_of(given: Share, likely_percentage: float = 1) -> float:
    """Reads --prewhitening. Other programs take it in percent, so a large bare number draws a warning."""
    if isinstance(given, str) and (percent := re.fullmatch(r"\s*([0-9]{1,9}\.?[0-9]*|\.[0-9]+) *%\s*", given)):
        return float(f"{percent[1]}e-2")
    if isinstance(given, str | None | complex) or not (math.isfinite(given) and given >= 0):
        raise UsageError(f"--prewhitening must be a fraction of 0 or more, or a percentage such as 1%, not {given!r}.")
    if given >= likely_percentage:
        warn(
            f"--prewhitening is a fraction, so {given:g} adds {100 * given:g}% white noise. "
            f"Write it with its sign, as {given:g}% or {100 * given:g}%."
        )
    return given


class Operation(NamedTuple):
    """An operator, and how to carry it out."""

    operator: Operator
    prewhitening: float = 0
    """Above 0, an inverse is damped least squares."""
    method: Method = "auto"
    is_exact_on_purpose: bool = False
    """The user has set a prewhitening of 0, and so knows what an exact inverse can do."""

    @classmethod
    def of(cls, operator: Operator, prewhitening: Share | None, method: Method = "auto") -> "Operation":
        fraction = 0 if prewhitening is None else fraction_of(prewhitening)
        return cls(operator, fraction, method, prewhitening is not None and not fraction)

    @property
    def is_recursion(self) -> bool:
        return self.operator.inverse and not self.prewhitening

    def check(self, helix: bool) -> None:
        if self.prewhitening and not self.operator.inverse:
            raise UsageError(f"--prewhitening damps an inverse, and {self.operator.value} is none. Leave it out.")
        check_choice(self.method, get_args(Method), "the method")
        if self.method == "fft" and (self.operator.inverse or helix):
            raise UsageError(_NO_FFT)
        if self.prewhitening and helix:
            raise FilterError(
                "--prewhitening does not work on the helix, whose band is too wide to factor. Leave it out; "
                "`helicon minphase` makes a helix filter that has a stable inverse."
            )

    def is_one_sweep(self, most_terms: int) -> bool:
        """Whether the operation is one direct sweep, which then serves traces of every length."""
        may_use_fft = self.method == "fft" or (self.method == "auto" and most_terms > MOST_ALWAYS_DIRECT)
        return self.is_recursion or not (self.prewhitening or may_use_fft)

    def sweeps(self, terms: Terms, samples: int, traces_per_line: int | None = None, kept: int = 0) -> list[Sweep]:
        """What to run, in turn, on traces of this length, of which only the first may be `kept`.

        On the helix the traces are joined into one.
        """
        if self.prewhitening:
            from .damped import damped_sweeps

            return damped_sweeps(terms, samples, self.prewhitening, self.operator.adjoint)
        if self.method == "auto" and not self.operator.inverse and _is_long_absorption(terms):
            from .long_bank import LongBank

            return [LongBank(terms, self.operator.adjoint)]
        band = band_of(terms, samples, traces_per_line, adjoint=self.operator.adjoint)
        if self.operator.inverse and band.lead:  # the verdict has seen to it that these terms reach nothing
            band = band.within(samples)
        direct = BandSweep(band, self.operator.inverse, self.operator.adjoint)
        if band.varies is not None and self.method == "fft":
            raise UsageError(_NO_FFT)
        if self.is_one_sweep(len(band.lags)) or terms.helix or band.varies is not None:
            return [direct]
        from .fourier import cheaper_of

        return [cheaper_of(direct, samples, min(kept or samples, samples), is_forced=self.method == "fft")]


def _is_long_absorption(terms: Terms) -> bool:
    """The filters of --q grow down the trace, so the direct sum would cost the square of the trace's length."""
    is_as_made = (terms.interpolate, terms.nonstationary) == ("linear", "convolution") and terms.starts is not None
    return provenance_of(terms).is_absorption and is_as_made and int(np.ptp(terms.lags)) > _LONGEST_DIRECT_BANK


def inverse_stencil(name: str, response: Terms | FkResponse | None, prewhitening: float) -> FkResponse:
    """The damped inverse of a stencil. It raises for all but a ghost."""
    if not isinstance(response, FkResponse) or not (inverse := response.damped_inverse(prewhitening)):
        raise UsageError(
            f"{name} has no inverse, so only filter and adjoint-filter take it. Across traces only a helix filter "
            "and --ghost have one, and --dip, a written stencil and a table under --gather are neither."
        )
    if not prewhitening:
        raise UsageError(f"{name} has no exact inverse across traces. Set --prewhitening, such as 1%.")
    return inverse
