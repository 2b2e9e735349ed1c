"""A filter file's numbers by column, with times still in seconds."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import about
from ...kernels import Integers, Numbers, Reals
from ...units import ON_SAMPLE, between_samples, milliseconds, needs_interval
from ..terms import LONGEST_LAG, TermError, refuse_rows
from .lines import LineError


class Places(NamedTuple):
    """A column of delays or starts."""

    values: Reals
    in_seconds: NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    coefficients: Numbers
    lines: Integers | None
    """Where in the file each row stands."""
    places: dict[str, Places] = field(default_factory=dict)

    @property
    def has_times(self) -> bool:
        return any(column.in_seconds.any() for column in self.places.values())

    def arguments(self, interval: float | None) -> dict[str, Any]:
        """The columns as `Terms` takes them, for data with this sample interval."""
        return {"coefficients": self.coefficients} | {
            name: _in_samples(column, interval) for name, column in self.places.items()
        }

    @contextmanager
    def naming_lines(self) -> Iterator[None]:
        """Give a fault in the terms the name of this file, and its line."""
        with about(self.name):
            try:
                yield
            except TermError as error:
                if self.lines is None:
                    raise
                raise LineError(int(self.lines[error.row]), str(error)) from None


@np.errstate(all="ignore")
def _in_samples(column: Places, interval: float | None) -> Reals:
    values, in_seconds = column
    if interval is None:
        timed = in_seconds & (values != 0)
        refuse_rows(timed, values, needs_interval(milliseconds(values[timed.argmax()])))
        return values
    exact = np.where(in_seconds, values / interval, values)
    between = in_seconds & (np.abs(exact - np.rint(exact)) > ON_SAMPLE) & (np.abs(exact) <= LONGEST_LAG)
    if between.any():
        seconds = values[between.argmax()]
        refuse_rows(between, values, between_samples(milliseconds(seconds), seconds, interval))
    return np.where(in_seconds, np.rint(exact), values)
