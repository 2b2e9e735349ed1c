"""A filter as the user gave it, which may still wait for the data's sample interval."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...account import warn
from ...errors import FilterError
from ...units import Duration, same_interval, time_text
from ..checks import time_zero_warning
from ..fk import FkResponse
from ..formulas.formula import Formula
from ..terms import Terms, with_provenance
from .comments import Settings
from .origin import Origin, unlikely_shift, with_origin
from .spacing import evened, has_spacing
from .table import Positions, Table

_DEFAULTS = Settings("step", "convolution", False)


class FilterSource(NamedTuple):
    given: Table | Formula
    origin: Origin | None = None
    resample: bool = False
    normalize: bool = False
    settings: Settings = Settings()
    """The settings from options, which override the file's."""
    minimum_phase: bool = False
    reject: bool = False
    factors: tuple[Formula, ...] = ()
    """The notches and the rotation, which are convolved with the filter."""

    @classmethod
    def of(cls, terms: Terms) -> "FilterSource":
        return cls(Table.of(terms))

    @property
    def name(self) -> str:
        """The filter's name, followed by those of its factors."""
        return " ".join(
            filter(None, [self.given.name, "--reject" * self.reject, *(factor.name for factor in self.factors)])
        )

    @property
    def files(self) -> tuple[str, ...]:
        return self.given.provenance.files if isinstance(self.given, Table) else self.given.files

    @property
    def is_formula(self) -> bool:
        """The filter comes from options alone, and has no coefficients or spectrum of the user's."""
        return not self.files and (isinstance(self.given, Formula) or not self.given.name)

    @property
    def own_interval(self) -> float | None:
        return self.given.interval if isinstance(self.given, Table) else None

    @property
    def on_helix(self) -> bool:
        if isinstance(self.given, Formula):
            return bool(self.settings.helix)
        return bool(self.settings.over(self.given.settings).helix) or (self.given.spans_traces and not self.in_gathers)

    @property
    def in_gathers(self) -> bool:
        return self.given.in_gathers

    def for_gathers(self) -> "FilterSource":
        """Under --gather, a filter that would run on the helix is a stencil."""
        if not self.on_helix:
            return self
        if isinstance(self.given, Formula) or self.settings.over(self.given.settings).helix:
            cause = "--helix" if self.settings.helix else "its own setting (`# helix: yes` in a file)"
            raise FilterError(
                f"{self.name} runs on the helix by {cause}. The helix joins all traces, so it cannot keep within "
                "gathers. Run it without --gather."
            )
        return self._replace(given=self.given._replace(in_gathers=True))

    @property
    def crosses_lines(self) -> bool:
        lines = self.given.column("line_lags") if isinstance(self.given, Table) else None
        return lines is not None and bool(lines.any())

    @property
    def uses_interval(self) -> bool:
        timed_origin = isinstance(self.origin, Duration) and self.origin.in_seconds
        timed = isinstance(self.given, Formula) or self.given.has_times or self.given.interval is not None
        return timed or timed_origin or self.resample or any(factor.uses_interval for factor in self.factors)

    @property
    def needs_length(self) -> bool:
        return isinstance(self.given, Formula) and self.given.for_length is not None

    def for_length(self, samples: int | None) -> "FilterSource":
        """The source for traces that end this many samples after time zero. Only --q depends on that."""
        if samples is None or not isinstance(self.given, Formula) or not self.given.for_length:
            return self
        return self._replace(given=self.given._replace(at=self.given.for_length(samples)))

    def response(self, interval: float | None) -> FkResponse | None:
        """The response in f-k, if the filter is the stencil of one. That costs nothing, while its terms may."""
        if self.origin is not None or self.normalize or self.minimum_phase or self.factors or self.settings.helix:
            return None
        if isinstance(self.given, Table):
            own = self.given.provenance.in_fk
            return own if own and same_interval(own.interval, interval or own.interval) else None
        if not self.given.in_fk or not interval:
            return None
        self._settings(Table.listing(self.name, np.ones(1)))  # for its warnings
        return replace(self.given.in_fk(interval), is_rejected=self.reject)

    def without_data(self, dt: float | None) -> Terms:
        """The filter at this interval, or else at its own, for a command that reads no traces."""
        return self.terms(dt or self.own_interval)

    def with_checked_origin(self, dt: float | None) -> Terms:
        """As `without_data`, with a warning if the filter's time zero looks wrong."""
        terms = self.without_data(dt)
        if warning := time_zero_warning(terms):
            warn(warning)
        return terms

    def terms(self, interval: float | None, overridden: float | None = None) -> Terms:
        """The filter for data of this interval.

        `overridden` is the headers' interval, if --force-dt has replaced it.
        """
        if self.origin is not None and (self.minimum_phase or not self.given.name):  # it is that of the result
            unplaced = self._replace(origin=None, normalize=False).terms(interval, overridden)
            return FilterSource(Table.of(unplaced), self.origin, normalize=self.normalize).terms(unplaced.dt)
        table = self._table(interval, overridden)
        settings = self._settings(table)
        with table.naming_lines():
            if self.origin is not None:
                table = with_origin(table, self.origin, table.interval or interval).updating_provenance(in_fk=None)
            table = table.updating_provenance(shift=unlikely_shift(table))
            if self.resample:
                from ..design.resampling import resampled

                table = resampled(table, interval).updating_provenance(has_known_origin=True, trace_start=None)
            terms = Terms(**_in_samples(table, interval), **settings._asdict(), in_gathers=self.in_gathers)
            timed = () if terms.starts is None else tuple({*terms.starts[table.has_timed_start()].tolist()})
            with_provenance(terms, table.provenance._replace(name=self.name, timed_starts=timed))
            terms = self._reshaped(terms, interval)
            return terms.normalized() if self.normalize else terms

    def _reshaped(self, terms: Terms, interval: float | None) -> Terms:
        has_own_form = isinstance(self.given, Formula) and self.given.minimum_phase_at and not self.reject
        if self.minimum_phase and not has_own_form:
            from ..design.minphase import minimum_phase

            if terms.in_gathers:
                raise FilterError("--minimum-phase works along time, and this filter crosses traces. Leave it out.")
            if self.on_helix:
                raise FilterError("--minimum-phase works along time. For the helix, use `helicon minphase`.")
            terms = minimum_phase(terms).terms
        for factor in self.factors:
            from ..design.combining import product

            terms = product(terms, factor.terms(interval, self.minimum_phase), factor.option)
        return terms

    def _table(self, interval: float | None, overridden: float | None) -> Table:
        table = self.given
        if isinstance(table, Formula):
            terms = table.terms(interval, self.minimum_phase and not self.reject)
            if self.reject:
                from ..design.combining import rejection

                terms = rejection(terms)
            return Table.of(terms)._replace(name=table.name).updating_provenance(files=table.files)
        if not table.interval or not interval:
            return table

        own, lags, start = table.interval, table.places["lags"], table.provenance.trace_start
        if start is not None and overridden and same_interval(own, overridden):
            times = start + (lags.seconds(own) - start) * interval / own
            return table.with_lags(Positions.of(times, in_seconds=True))._replace(interval=interval)
        if table.is_inferred and has_spacing(lags, interval):
            return table.with_lags(evened(lags, interval))._replace(interval=interval)
        return table.with_lags(evened(lags, own)) if table.is_inferred and self.resample else table

    def _settings(self, table: Table) -> Settings:
        stated = self.settings.over(table.settings)
        for name, given, advised, default in zip(Settings._fields, stated, table.advice, _DEFAULTS, strict=True):
            if given is None and advised not in (None, default):
                needed, other = ("--helix", "--no-helix") if name == "helix" else (f"--{name} {advised}", default)
                warn(f"{table.name}: a comment says to apply it with {needed}. Set that; or {other}, if it is meant.")
        if self.settings.helix is False and table.spans_traces and not self.in_gathers:
            warn(f"--no-helix has no effect, since {table.name} has a trace_lag or a line_lag. Leave it out.")
        if "starts" not in table.places:
            for name in "interpolate", "nonstationary":
                if getattr(self.settings, name) not in (None, getattr(_DEFAULTS, name)):
                    warn(f"--{name} has no effect, since {self.name} has no start column. Leave it out.")
        return stated.over(_DEFAULTS)


def _in_samples(table: Table, interval: float | None) -> dict[str, Any]:
    """The columns as `Terms` takes them."""
    own, timed = table.interval, table.places["lags"].in_seconds.any()
    differs = own and interval and not same_interval(own, interval)
    finding = f"the filter is sampled at {time_text(own or 0)} and the data at {time_text(interval or 0)}"
    if differs and table.provenance.requires_own_interval:
        cure = "Make it for the data's interval" if table.spans_traces else "Set --resample to interpolate it"
        raise FilterError(f"{finding}. {cure}.")
    if own and table.provenance.requires_own_interval and interval is None:
        unknown = f"the filter is sampled at {time_text(own)}, but the data's interval is not known. Set --dt."
        if timed:
            raise FilterError(unknown)
        warn(f"{table.name}: {unknown}")  # from Python, where it is in samples already

    at = own if own and interval and not differs else interval
    cure = "" if table.spans_traces else " --resample interpolates the filter."
    columns = {name: column.samples(at, cure if name == "lags" else "") for name, column in table.places.items()}
    if differs and timed:
        warn(
            f"{table.name}: {finding}, so it is applied as spikes with zeros between them. If it is a wavelet, set "
            f"--resample; if not, begin it with the line `# sample interval: {time_text(interval or 0)}`."
        )
    elif differs:
        cure = "Design it on this data" if table.spans_traces else "Set --resample"
        warn(f"{table.name}: {finding}, which shifts all its frequencies. {cure} to keep them.")
    dt = (None if timed else own) or interval
    if "keys" in columns and table.word is None:
        raise FilterError("name the column header_word by the trace header word that it holds, such as fldr.")
    return {"coefficients": table.coefficients, "dt": dt, "word": table.word, **columns}
