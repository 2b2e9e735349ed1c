"""A filter as a value: the columns of its table, checked."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, Self, TypeVar, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import FilterError, UsageError, check_choice
from ..kernels import Integers, Numbers
from ..units import check_interval
from .fk import FkResponse
from .formulas.listed import REJECTION
from .provenance import Provenance

LONGEST_LAG = 2**31 - 1
_MOST_STENCIL_TERMS = 2**23

Interpolation = Literal["step", "linear"]
Nonstationarity = Literal["convolution", "combination"]


class TermError(FilterError):
    """A fault in one row, so that a reader of files can name its line."""

    row = 0


def refuse_rows(faulty: NDArray[np.bool_], values: NDArray[Any], complaint: str) -> None:
    """Raise for the first faulty row; its value fills the braces in the complaint."""
    if faulty.any():
        row = int(faulty.argmax())
        error = TermError(complaint.format(f"{values[row].item():.15g}"))
        error.row = row
        raise error


def repeats(*columns: Integers) -> NDArray[np.bool_]:
    """Which rows equal an earlier one in all these columns."""
    order = np.lexsort(columns)
    repeated = np.zeros(len(order), bool)
    repeated[order[1:]] = np.all([np.diff(column[order]) == 0 for column in columns], axis=0)
    return repeated


def _column(values: ArrayLike, name: str, kinds: str) -> NDArray[Any]:
    try:
        column = np.atleast_1d(values)
    except ValueError:
        raise FilterError(f"{name} must be a flat list of numbers.") from None
    if column.ndim != 1 or column.dtype.kind not in kinds:
        raise FilterError(f"{name} must be a flat list of numbers.")
    return column


def _keys(values: ArrayLike, word: str, rows: int) -> Integers:
    """The values of the header word as whole numbers; for several words, with a column for each."""
    if (words := word.count(",") + 1) == 1:
        return _whole_numbers(values, "key", rows)
    if np.shape(table := values if isinstance(values, np.ndarray) else np.array(values, object)) != (rows, words):
        raise FilterError(f"keys must have a row for each of the {rows} coefficients, with a value of each of {word}.")
    keys = np.column_stack([_whole_numbers(column.tolist(), "key", rows) for column in table.T])
    keys.flags.writeable = False
    return keys


def _flat(*columns: NDArray[Any] | None) -> list[NDArray[Any]]:
    """The columns that are not None, with the keys of several words as separate columns."""
    return [one for column in columns if column is not None for one in np.atleast_2d(column.T)]


def _whole_numbers(values: ArrayLike, name: str, rows: int) -> Integers:
    column = _column(values, name + "s", "iuf").astype(np.float64)
    if len(column) != rows:
        raise FilterError(f"there are {rows} coefficients but {len(column)} {name}s. Give one for each.")
    refuse_rows(column != np.rint(column), column, f"{name} {{}} is not a whole number.")
    refuse_rows(np.abs(column) > LONGEST_LAG, column, f"{name} {{}} is beyond the limit of {LONGEST_LAG:,}.")
    whole = column.astype(np.int64)
    whole.flags.writeable = False
    return whole


def members_of(*columns: NDArray[Any] | None, rows: int) -> list[Integers]:
    """The rows of each single filter: those that agree in these columns."""
    given = _flat(*columns)
    if not given:
        return [np.arange(rows)]
    order = np.lexsort(given)
    changes = np.any([np.diff(column[order]) != 0 for column in given], axis=0)
    return np.split(order, np.flatnonzero(changes) + 1)


def _check_stencil(helix: bool, trace_lags: ArrayLike | None, line_lags: ArrayLike | None, is_single: bool) -> None:
    if helix:
        raise FilterError("the helix joins all traces, and a filter within gathers cannot. Leave out --helix.")
    if line_lags is not None and np.any(line_lags):
        raise FilterError(
            "a line_lag reaches out of the gather. Remove those rows. Only a helix filter crosses lines: it runs "
            "without --gather, and each of its terms has to reach back."
        )
    if trace_lags is None or not is_single:
        raise FilterError("a filter within gathers needs a trace_lag, and can have no start and no header word.")


class Terms:
    """Coefficients, each with its delay and, where there are several filters, the one that it belongs to."""

    dt: float | None = None
    """The sample interval in seconds that the lags count in, if it is known."""
    _provenance = Provenance()
    _starts_may_be_negative = False
    word: str | None = None
    """The trace header word that chooses among the filters; or several, as in "gx,gy"."""
    keys: Integers | None = None
    """The value of that word for each row."""
    in_gathers = False
    """The filter is a stencil: its `trace_lags` act within each gather, and not on the helix."""

    def __init__(
        self,
        coefficients: ArrayLike,
        lags: ArrayLike | None = None,
        *,
        starts: ArrayLike | None = None,
        trace_lags: ArrayLike | None = None,
        line_lags: ArrayLike | None = None,
        helix: bool = False,
        interpolate: Interpolation = "step",
        nonstationary: Nonstationarity = "convolution",
        dt: float | None = None,
        word: str | None = None,
        keys: ArrayLike | None = None,
        in_gathers: bool = False,
    ) -> None:
        check_choice(interpolate, get_args(Interpolation))
        check_choice(nonstationary, get_args(Nonstationarity))
        check_interval(dt)
        if (word is None) != (keys is None):
            raise UsageError("a filter for each value of a header word needs both word= and keys=.")
        self.interpolate, self.nonstationary = interpolate, nonstationary
        self.dt, self.word = None if dt is None else float(dt), word
        self.in_gathers = in_gathers
        self.helix = helix or (not in_gathers and (trace_lags is not None or line_lags is not None))
        if in_gathers:
            _check_stencil(helix, trace_lags, line_lags, is_single=starts is None and keys is None)
        if self.helix and (starts is not None or keys is not None):
            kind = "a bank" if keys is None else f"a filter for each {word}"
            raise FilterError(
                f"{kind} cannot run on the helix, which joins all traces into one. Give the helix a single filter."
            )

        values = _column(coefficients, "coefficients", "iufc")
        refuse_rows(~np.isfinite(values), values, "coefficient {} is not a finite number.")
        self.coefficients: Numbers = values.astype(complex) if values.imag.any() else values.real.astype(float)
        self.coefficients.flags.writeable = False
        rows = len(values)
        if not rows:
            raise FilterError("a filter needs at least one coefficient.")
        self.lags = _whole_numbers(np.arange(rows) if lags is None else lags, "lag", rows)
        named = (starts, "start"), (trace_lags, "trace_lag"), (line_lags, "line_lag")
        self.starts, self.trace_lags, self.line_lags = (
            None if column is None else _whole_numbers(column, name, rows) for column, name in named
        )
        self.keys = None if keys is None else _keys(keys, word or "", rows)

        if self.helix:
            backwards = (self.lags < 0) & self._within_trace()
            complaint = "lag {} is negative, and on the helix a term may only reach back."
            refuse_rows(backwards, self.lags, complaint + try_gathers(self))
        if self.starts is not None and not self._starts_may_be_negative:
            refuse_rows(self.starts < 0, self.starts, "start {} is negative. Samples count from 0.")
        refuse_rows(repeats(*_flat(*places_of(self).values())), self.lags, "lag {} is repeated. Give each lag once.")
        self._provenance = Provenance(has_known_origin=lags is not None)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_provenance": self._provenance.as_plain()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if isinstance(state.get("_provenance"), dict):
            state["_provenance"] = Provenance.from_plain(state["_provenance"])
        if state.pop("_insists_on_dt", False):  # as release 1.1.0 pickled it
            state["_provenance"] = Provenance(requires_own_interval=True)
        vars(self).update(state)

    def _within_trace(self) -> NDArray[np.bool_]:
        across = [column != 0 for column in (self.trace_lags, self.line_lags) if column is not None]
        return ~np.any(across, axis=0) if across else np.ones(len(self.lags), bool)

    def normalized(self) -> Self:
        """The same filter divided by its coefficient at lag 0; where there are several, each by its own."""
        leading = (self.lags == 0) & self._within_trace()
        divisors = np.zeros_like(self.coefficients)
        for rows in members_of(self.starts, self.keys, rows=len(leading)):
            divisors[rows] = self.coefficients[rows][leading[rows]].sum()
        if not divisors.all():
            raise FilterError("the coefficient at lag 0 is 0, so there is nothing to normalize by.")
        with np.errstate(all="ignore"):
            return changed(self, coefficients=np.where(leading, 1, self.coefficients / divisors))


# What follows are functions and not methods, because the public class inherits every method.
Kind = TypeVar("Kind", bound=Terms)


def places_of(terms: Terms) -> dict[str, Integers]:
    """The columns beside the coefficients, by the names of the constructor's arguments."""
    names = "keys", "starts", "lags", "trace_lags", "line_lags"
    return {name: column for name in names if (column := getattr(terms, name)) is not None}


def recast(terms: Terms, kind: type[Kind]) -> Kind:
    """The same value as another class."""
    result = object.__new__(kind)
    vars(result).update(vars(terms))
    return result


def provenance_of(terms: Terms) -> Provenance:
    return terms._provenance


def with_provenance(terms: Kind, provenance: Provenance) -> Kind:
    """Sets the provenance of a filter that has just been made, and returns that filter."""
    terms._provenance = provenance
    return terms


def changed(terms: Kind, rows: Integers | slice = slice(None), **changes: Any) -> Kind:
    """These rows of a filter, with some of the constructor's arguments replaced."""
    arguments: dict[str, Any] = {name: column[rows] for name, column in places_of(terms).items()}
    settings = "helix", "in_gathers", "interpolate", "nonstationary", "dt", "word"
    arguments |= {name: getattr(terms, name) for name in settings}
    arguments["coefficients"] = terms.coefficients[rows]
    return with_provenance(type(terms)(**arguments | changes), terms._provenance._replace(in_fk=None))


class _Delayed(Terms):
    _starts_may_be_negative = True


def is_all_timed(bank: Terms) -> bool:
    """Whether each start, and each top of --q, was given as a time."""
    has_timed_tops = all(top.in_seconds for top, _ in bank._provenance.layers[1:])
    return (
        has_timed_tops and bank.starts is not None and bool(np.isin(bank.starts, bank._provenance.timed_starts).all())
    )


def for_delayed_traces(bank: Terms, delay: int) -> Terms:
    """The bank for traces that begin this many samples after time zero. Only starts that were times move."""
    assert bank.starts is not None
    if bare := [top for top, _ in bank._provenance.layers[1:] if not top.in_seconds]:
        raise FilterError(
            f"the top {bare[0]} of --q counts samples, but under --recording-delay apply the loss counts from time "
            "zero. Give each top as a time, with its unit."
        )
    starts = bank.starts - delay * np.isin(bank.starts, bank._provenance.timed_starts)
    for rows in members_of(bank.keys, rows=len(starts)):
        _, first_rows = np.unique(bank.starts[rows], return_index=True)
        if (np.diff(starts[rows][first_rows]) <= 0).any():
            raise FilterError(
                f"{bank._provenance.name}: some starts are times and others count samples, and a recording delay of "
                f"{delay:,} samples would change their order. Give every start a unit, as in 0s."
            )
    return changed(recast(bank, _Delayed), starts=starts)


def stacked(
    members: Sequence[Terms], starts: ArrayLike | None = None, keys: ArrayLike | None = None, **settings: Any
) -> Terms:
    """One bank or table of these single filters, each with its start or its key."""
    sizes = [len(member.lags) for member in members]
    return Terms(
        np.concatenate([member.coefficients for member in members]),
        np.concatenate([member.lags for member in members]),
        starts=None if starts is None else np.repeat(starts, sizes),
        keys=None if keys is None else np.repeat(keys, sizes, axis=0),
        **settings,
    )


def stencil_of(response: FkResponse) -> Terms:
    """The whole stencil."""
    reach, longest = response.reach, response.longest_lag
    if (count := (2 * reach + 1) * (2 * longest + 1)) > _MOST_STENCIL_TERMS:
        raise FilterError(
            f"the whole stencil of {response.option} would have {count:,} terms, and the limit is "
            f"{_MOST_STENCIL_TERMS:,}. Shorten --reach. Filtering has no such limit, unless an option such as "
            "--method direct or --normalize needs every term."
        )
    trace_lags, lags = np.mgrid[-reach : reach + 1, -longest : longest + 1].reshape(2, -1)
    coefficients = response.coefficients(reach, longest).ravel()
    terms = Terms(coefficients, lags, trace_lags=trace_lags, dt=response.interval, in_gathers=True)
    formula = REJECTION if response.is_rejected else response.option
    return with_provenance(terms, Provenance(requires_own_interval=True, formula=formula, in_fk=response))


def each_member(terms: Kind, make: Callable[[Terms], Terms]) -> Kind:
    """Replaces each single filter of a bank, or of a table by header word, with what is made of it."""
    members = members_of(terms.starts, terms.keys, rows=len(terms.lags))
    made = [make(Terms(terms.coefficients[rows], terms.lags[rows], dt=terms.dt)) for rows in members]
    result = changed(
        terms,
        np.repeat([rows[0] for rows in members], [len(member.lags) for member in made]),
        coefficients=np.concatenate([member.coefficients for member in made]),
        lags=np.concatenate([member.lags for member in made]),
    )
    return with_provenance(result, terms._provenance.with_new_origin())


def single_filters(terms: Terms, most: int) -> list[Terms]:
    """The filters of a bank or a table along time; if there are too many, a choice that includes the first and last."""
    members = members_of(terms.starts, terms.keys, rows=len(terms.lags))
    chosen = np.linspace(0, len(members) - 1, min(most, len(members))).round().astype(int)
    return [Terms(terms.coefficients[members[n]], terms.lags[members[n]], dt=terms.dt) for n in chosen]


def member_numbers(terms: Terms) -> Integers:
    """For each row, which single filter it belongs to."""
    members = members_of(terms.starts, terms.keys, rows=len(terms.lags))
    numbers = np.empty(len(terms.lags), np.int64)
    numbers[np.concatenate(members)] = np.repeat(np.arange(len(members)), list(map(len, members)))
    return numbers


def spans_traces(terms: Terms) -> bool:
    return terms.trace_lags is not None or terms.line_lags is not None


def try_gathers(terms: Terms) -> str:
    """The cure for a term that reaches ahead on the helix."""
    if terms.line_lags is not None and terms.line_lags.any():
        return " Shift the filter so that all do. Only a filter without a line_lag can be centred, under --gather."
    is_flat = terms.trace_lags is not None
    return " For a plain two-dimensional filter, whose lags may have either sign, set --gather." * is_flat


def is_plain(terms: Terms) -> bool:
    """Whether this is one filter, for each trace alone."""
    return not (terms.helix or terms.in_gathers) and terms.starts is None and terms.keys is None


def mean_power(terms: Terms) -> float:
    """Σ|a|²; in a bank, its mean over the members."""
    members = 1 if terms.starts is None else len(np.unique(terms.starts))
    return float((np.abs(terms.coefficients) ** 2).sum()) / members


def damping_power(terms: Terms, divided_by: float = 1) -> float:
    """What --prewhitening is a fraction of. For absorption that is the power before any loss.

    `divided_by` is what the coefficients have been scaled down by.
    """
    return divided_by**-2 if terms._provenance.is_absorption else mean_power(terms)
