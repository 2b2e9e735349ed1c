"""A filter that has been read, but may still wait for the data's sample interval."""

from dataclasses import dataclass

from .terms import Interpolation, Nonstationarity, Terms
from .text import Table


@dataclass(frozen=True, eq=False)
class Recipe:
    table: Table
    normalize: bool = False
    helix: bool = False
    interpolate: Interpolation = "step"
    nonstationary: Nonstationarity = "convolution"

    def __post_init__(self) -> None:
        if not self.table.has_times:  # report a fault now, rather than after waiting for input
            self.terms(None)

    @property
    def on_helix(self) -> bool:
        return self.helix or bool({"trace_lags", "line_lags"} & self.table.places.keys())

    def terms(self, interval: float | None) -> Terms:
        with self.table.naming_lines():
            terms = Terms(
                **self.table.arguments(interval),
                helix=self.helix,
                interpolate=self.interpolate,
                nonstationary=self.nonstationary,
            )
            return terms.normalized() if self.normalize else terms
