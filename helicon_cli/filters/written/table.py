"""A filter's numbers by column, as a file gives them: times are still in seconds."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import FilterError, about
from ...kernels import Integers, Numbers, Reals
from ...units import ON_SAMPLE, between_samples, milliseconds, needs_interval
from ..terms import LONGEST_LAG, TermError, Terms, insists_on_dt, places_of, refuse_rows

_FEWEST_SAMPLED = 8
"""This many evenly spaced times are a sampled wavelet, and fewer are spikes."""


class Places(NamedTuple):
    """A column of delays, starts or header values."""

    values: Reals
    in_seconds: NDArray[np.bool_]

    @classmethod
    def of(cls, values: Reals | Integers, *, in_seconds: bool = False) -> "Places":
        return cls(values.astype(float), np.full(len(values), in_seconds))

    def seconds(self, interval: float | None) -> Reals:
        counted = ~self.in_seconds & (self.values != 0)
        if interval is None:
            refuse_rows(counted, self.values, "{} counts samples, but the sample interval is not known. Set --dt.")
        return np.where(counted, self.values * (interval or 0), self.values)

    @np.errstate(all="ignore")
    def samples(self, interval: float | None, cure: str = "") -> Reals:
        """`cure` is offered for a time that falls between two samples."""
        values, in_seconds = self
        if interval is None:
            timed = in_seconds & (values != 0)
            refuse_rows(timed, values, needs_interval(milliseconds(values[timed.argmax()])))
            return values
        exact = np.where(in_seconds, values / interval, values)
        between = in_seconds & (np.abs(exact - np.rint(exact)) > ON_SAMPLE) & (np.abs(exact) <= LONGEST_LAG)
        if between.any():
            seconds = values[between.argmax()]
            refuse_rows(between, values, between_samples(milliseconds(seconds), seconds, interval) + cure)
        return np.where(in_seconds, np.rint(exact), values)

    @np.errstate(all="ignore")
    def even_spacing(self) -> float | None:
        """The interval, if these are the times of a sampled wavelet."""
        if not self.in_seconds.any() or (~self.in_seconds & (self.values != 0)).any():
            return None
        times = np.unique(self.values)
        if len(times) < _FEWEST_SAMPLED:
            return None
        step = float(f"{(times[-1] - times[0]) / (len(times) - 1):.10g}")
        is_even = np.abs((times - times[0]) / step - np.arange(len(times))).max() <= ON_SAMPLE
        return step if is_even and 1e-15 <= step < 1e15 else None


class Table(NamedTuple):
    name: str
    coefficients: Numbers
    places: dict[str, Places]
    """By the names of the arguments of `Terms`. There is always `lags`."""
    lines: Integers | None = None
    """Where in the file each row stands."""
    interval: float | None = None
    """The filter's own, in seconds."""
    insists: bool = False
    """Data of another interval is refused, where otherwise it draws a warning."""
    word: str | None = None
    """The header word that names the column `keys`."""
    is_inferred: bool = False
    """The interval is only that of evenly spaced times, and the file does not state it."""

    @classmethod
    def listing(cls, name: str, coefficients: Numbers, lines: Integers | None = None) -> "Table":
        """Coefficients from lag 0."""
        return cls(name, coefficients, {"lags": Places.of(np.arange(len(coefficients)))}, lines)

    @classmethod
    def sampled(cls, name: str, values: Numbers, first_time: float, interval: float) -> "Table":
        """A wavelet that knows its interval, and the time of its first sample."""
        times = Places.of(first_time + interval * np.arange(len(values)), in_seconds=True)
        return cls(name, values, {"lags": times}, interval=interval, insists=True)

    @classmethod
    def of(cls, terms: Terms, name: str = "the filter") -> "Table":
        places = {column: Places.of(values) for column, values in places_of(terms).items()}
        return cls(name, terms.coefficients, places, None, terms.dt, insists_on_dt(terms), terms.word)

    @property
    def has_times(self) -> bool:
        return any(column.in_seconds.any() for column in self.places.values())

    @property
    def spans_traces(self) -> bool:
        return "trace_lags" in self.places or "line_lags" in self.places

    def column(self, name: str) -> Reals | None:
        return self.places[name].values if name in self.places else None

    @contextmanager
    def naming_lines(self) -> Iterator[None]:
        """Give a fault in the terms the name of this file, and its line."""
        with about(self.name):
            try:
                yield
            except TermError as error:
                if self.lines is None:
                    raise
                raise FilterError(f"line {self.lines[error.row]}: {error.args[0]}") from None
