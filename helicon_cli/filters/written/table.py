"""A filter's numbers by column, as a file gives them: times are still in seconds."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import FilterError, about
from ...kernels import Integers, Numbers, Reals
from ...units import ON_SAMPLE, between_samples, needs_interval, time_text
from ..provenance import Provenance
from ..terms import LONGEST_LAG, TermError, Terms, places_of, provenance_of, refuse_rows, spans_traces
from .comments import Settings


class Positions(NamedTuple):
    """A column of delays, starts or header values."""

    values: Reals
    in_seconds: NDArray[np.bool_]

    @classmethod
    def of(cls, values: Reals | Integers, *, in_seconds: bool = False) -> "Positions":
        return cls(values.astype(float), np.full(values.shape, in_seconds))

    @classmethod
    def side_by_side(cls, columns: list["Positions"]) -> "Positions":
        """The keys of one header word, or of several."""
        return columns[0] if len(columns) == 1 else cls.of(np.column_stack([column.values for column in columns]))

    def only(self, rows: Integers) -> "Positions":
        return Positions(self.values[rows], self.in_seconds[rows])

    def seconds(self, interval: float | None) -> Reals:
        counted = ~self.in_seconds & (self.values != 0)
        if interval is None:
            refuse_rows(counted, self.values, "{} counts samples, but the sample interval is not known. Set --dt.")
        return np.where(counted, self.values * (interval or 0), self.values)

    @np.errstate(all="ignore")
    def samples(self, interval: float | None, cure: str = "") -> Reals:
        """`cure` is offered for a time that falls between two samples."""
        values, in_seconds = self
        if not in_seconds.any():
            return values
        if interval is None:
            timed = in_seconds & (values != 0)
            refuse_rows(timed, values, needs_interval(time_text(values[timed.argmax()])))
            return values
        exact = np.where(in_seconds, values / interval, values)
        between = in_seconds & (np.abs(exact - np.rint(exact)) > ON_SAMPLE) & (np.abs(exact) <= LONGEST_LAG)
        if between.any():
            seconds = values[between.argmax()]
            refuse_rows(between, values, between_samples(time_text(seconds), seconds, interval) + cure)
        return np.where(in_seconds, np.rint(exact), values)


Places = Positions  # as the pickles of release 1.2.0 call it


class Table(NamedTuple):
    name: str
    coefficients: Numbers
    places: dict[str, Positions]
    """The other columns, by the names of the arguments of `Terms`. There is always `lags`."""
    lines: Integers | None = None
    """Where in the file each row stands."""
    interval: float | None = None
    """The filter's own sample interval, in seconds."""
    provenance: Provenance = Provenance()
    word: str | None = None
    """The header word that names the column `keys`; or several, with commas between them."""
    is_inferred: bool = False
    """The interval is only that of evenly spaced times, and the file does not state it."""
    settings: Settings = Settings()
    advice: Settings = Settings()
    """Settings that a comment only recommends."""
    in_gathers: bool = False

    @classmethod
    def listing(cls, name: str, coefficients: Numbers, lines: Integers | None = None) -> "Table":
        """Coefficients from lag 0."""
        lags = Positions.of(np.arange(len(coefficients)))
        return cls(name, coefficients, {"lags": lags}, lines, provenance=Provenance(has_known_origin=False))

    @classmethod
    def sampled(cls, name: str, values: Numbers, first_time: float, interval: float) -> "Table":
        """A wavelet that knows its interval, and the time of its first sample."""
        times = Positions.of(first_time + interval * np.arange(len(values)), in_seconds=True)
        return cls(
            name,
            values,
            {"lags": times},
            interval=interval,
            provenance=Provenance(requires_own_interval=True, has_known_origin=False),
        )

    @classmethod
    def of(cls, terms: Terms) -> "Table":
        places = {column: Positions.of(values) for column, values in places_of(terms).items()}
        provenance, along_the_helix = provenance_of(terms), (terms.helix and not spans_traces(terms)) or None
        settings = Settings(terms.interpolate, terms.nonstationary, along_the_helix)
        table = cls(provenance.name, terms.coefficients, places, None, terms.dt, provenance, terms.word)
        return table._replace(settings=settings, in_gathers=terms.in_gathers)

    def updating_provenance(self, **facts: Any) -> "Table":
        """The same table, with these fields of its provenance replaced."""
        return self._replace(provenance=self.provenance._replace(**facts))

    def with_lags(self, lags: Positions) -> "Table":
        return self._replace(places=self.places | {"lags": lags})

    def has_timed_start(self) -> NDArray[np.bool_]:
        """For each row of a bank, whether its start was given as a time."""
        starts = self.places["starts"]
        return starts.in_seconds | np.isin(starts.values, self.provenance.timed_starts)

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
