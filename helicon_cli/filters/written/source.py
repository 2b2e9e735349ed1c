"""A filter as the user gave it, which may still wait for the data's sample interval."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np

from ...account import warn
from ...errors import FilterError, UsageError
from ...units import Duration, Time, milliseconds, same_interval
from ..terms import Interpolation, Nonstationarity, Terms, insisting, members_of
from .table import Places, Table

Origin = Duration | Literal["center", "peak"]


def parse_origin(given: Time) -> Origin:
    text = str(given).strip().lower()
    if text in ("center", "centre", "peak"):
        return "peak" if text == "peak" else "center"
    try:
        return Duration.parse(given, signed=True)
    except UsageError:
        raise UsageError(
            f"--origin is center, peak, a count of samples or a time such as 24ms, not {text!r}."
        ) from None


class Formula(NamedTuple):
    """A filter that is worked out at the data's interval."""

    name: str
    at: Callable[[float], Terms]


class FilterSource(NamedTuple):
    given: Table | Formula
    origin: Origin | None = None
    resample: bool = False
    normalize: bool = False
    helix: bool = False
    interpolate: Interpolation = "step"
    nonstationary: Nonstationarity = "convolution"
    files: tuple[str, ...] = ()
    """What it was read from, which no output may replace."""

    @classmethod
    def of(cls, terms: Terms) -> "FilterSource":
        return cls(Table.of(terms), helix=terms.helix, interpolate=terms.interpolate, nonstationary=terms.nonstationary)

    @property
    def name(self) -> str:
        return self.given.name

    @property
    def own_interval(self) -> float | None:
        return self.given.interval if isinstance(self.given, Table) else None

    @property
    def on_helix(self) -> bool:
        return self.helix or (isinstance(self.given, Table) and self.given.spans_traces)

    @property
    def crosses_lines(self) -> bool:
        lines = self.given.column("line_lags") if isinstance(self.given, Table) else None
        return lines is not None and bool(lines.any())

    @property
    def uses_interval(self) -> bool:
        timed_origin = isinstance(self.origin, Duration) and self.origin.in_seconds
        timed = isinstance(self.given, Formula) or self.given.has_times or self.given.interval is not None
        return timed or timed_origin or self.resample

    def without_data(self, dt: float | None) -> Terms:
        """At this interval, or else at its own."""
        return self.terms(dt or self.own_interval)

    def terms(self, interval: float | None) -> Terms:
        """For data of this interval."""
        table = self.given
        if isinstance(table, Formula):
            if interval is None:
                raise FilterError(f"{table.name} is in hertz, but the sample interval is not known. Set --dt.")
            table = Table.of(table.at(interval), table.name)
        with table.naming_lines():
            if self.origin is not None:
                table = _with_origin(table, self.origin, table.interval or interval)
            if self.resample:
                from ..design.resampling import resampled

                table = resampled(table, interval)
        with table.naming_lines():
            terms = Terms(
                **_in_samples(table, interval),
                helix=self.helix,
                interpolate=self.interpolate,
                nonstationary=self.nonstationary,
            )
            insisting(terms, table.insists)
            return terms.normalized() if self.normalize else terms


def _with_origin(table: Table, origin: Origin, interval: float | None) -> Table:
    """Each filter of a bank or a table has a center and a peak of its own."""
    column = table.places["lags"]
    timed = bool(column.in_seconds.any())
    lags = column.seconds(interval) if timed else column.values
    sample = interval if timed else 1
    if sample is None:
        raise FilterError("the filter holds times, but the sample interval is not known. Set --dt.")
    if isinstance(origin, Duration):
        count = origin.exactly(interval, "--origin") if timed else origin.samples(interval, "--origin")
        moved = lags - lags.min() - count * sample
    else:
        moved = lags.copy()
        for rows in members_of(table.column("starts"), table.column("keys"), rows=len(lags)):
            own = lags[rows]
            center = own.min() + (round(np.ptp(own) / sample) + 1) // 2 * sample
            moved[rows] -= center if origin == "center" else own[np.abs(table.coefficients[rows]).argmax()]
    return table._replace(places=table.places | {"lags": Places.of(moved, in_seconds=timed)})


def _in_samples(table: Table, interval: float | None) -> dict[str, Any]:
    """The columns as `Terms` takes them."""
    own, timed = table.interval, table.places["lags"].in_seconds.any()
    differs = own and interval and not same_interval(own, interval)
    finding = f"the filter is sampled at {milliseconds(own or 0)} and the data at {milliseconds(interval or 0)}"
    if differs and table.insists:
        raise FilterError(f"{finding}. Set --resample to interpolate it.")
    if own and table.insists and timed and interval is None:
        raise FilterError(
            f"the filter is sampled at {milliseconds(own)}, but the data's interval is not known. Set --dt."
        )

    at = own if own and interval and not differs else interval
    cure = " --resample interpolates the filter."
    columns = {name: column.samples(at, cure * (name == "lags")) for name, column in table.places.items()}
    if differs and timed:
        warn(
            f"{table.name}: {finding}, so it is applied as spikes with zeros between them. If it is a wavelet, set "
            f"--resample; if not, begin it with the line `# sample interval: {milliseconds(interval or 0)}`."
        )
    elif differs:
        cure = "Design it on this data" if table.spans_traces else "Set --resample"
        warn(f"{table.name}: {finding}, which shifts all its frequencies. {cure} to keep them.")
    dt = (None if timed else own) or interval
    if "keys" in columns and table.word is None:
        raise FilterError("name the column header_word by the trace header word that it holds, such as fldr.")
    return {"coefficients": table.coefficients, "dt": dt, "word": table.word, **columns}
