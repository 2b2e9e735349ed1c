"""A filter that is worked out from a formula, once the data's sample interval is known."""

from collections.abc import Callable, Mapping
from functools import partial
from importlib import import_module
from typing import NamedTuple

from ...errors import FilterError
from ...units import Listed, Time
from ..fk import FkResponse
from ..terms import Terms, stencil_of
from .listed import FORMULAS

AtInterval = Callable[[float], Terms]
Given = Listed | Mapping[Time, Listed]
"""One filter's numbers, or those of several by their times."""


class Formula(NamedTuple):
    name: str
    at: AtInterval
    minimum_phase_at: AtInterval | None = None
    """What --minimum-phase makes of the formula, if that is not the factor with the same amplitude spectrum."""
    uses_interval: bool = True
    files: tuple[str, ...] = ()
    """The spectrum table that the formula was read from, which no output may replace."""
    for_length: Callable[[int], AtInterval] | None = None
    """For a bank that reaches as far as the traces do: gives `at` for this many samples from time zero."""
    in_fk: Callable[[float], FkResponse] | None = None
    """For a formula that gives a stencil: its response, at a sample interval."""

    @classmethod
    def of_response(cls, option: str, in_fk: Callable[[float], FkResponse]) -> "Formula":
        return cls(option, partial(_stencil_at, in_fk), in_fk=in_fk)

    @property
    def in_gathers(self) -> bool:
        return self.in_fk is not None

    @classmethod
    def of(cls, option: str, given: object, **settings: object) -> "Formula":
        """The formula for the value of one of the options in `FORMULAS`."""
        module, _, function = FORMULAS[option].function.partition(".")
        formula: Formula = getattr(import_module(f".{module}", __package__), function)(given, **settings)
        return formula

    @property
    def option(self) -> str:
        return self.name.partition(" ")[0]

    def terms(self, interval: float | None, minimum_phase: bool = False) -> Terms:
        """The filter at this interval. `minimum_phase` matters only to a formula that has such a form of its own."""
        if interval is None and self.uses_interval:
            raise FilterError(f"{self.name} needs the sample interval, which is not known. Set --dt.")
        return ((minimum_phase and self.minimum_phase_at) or self.at)(interval or 1)


def _stencil_at(in_fk: Callable[[float], FkResponse], interval: float) -> Terms:
    return stencil_of(in_fk(interval))
