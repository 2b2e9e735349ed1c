"""A filter as a value: the columns of its table, checked."""

import copy
from typing import Any, Literal, Self, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import FilterError, UsageError
from ..kernels import Integers, Numbers

LONGEST_LAG = 2**31 - 1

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


def _whole_numbers(values: ArrayLike, name: str, rows: int) -> Integers:
    column = _column(values, name + "s", "iuf").astype(np.float64)
    if len(column) != rows:
        raise FilterError(f"there are {rows} coefficients but {len(column)} {name}s. Give one for each.")
    refuse_rows(column != np.rint(column), column, f"{name} {{}} is not a whole number.")
    refuse_rows(np.abs(column) > LONGEST_LAG, column, f"{name} {{}} is beyond the limit of {LONGEST_LAG:,}.")
    whole = column.astype(np.int64)
    whole.flags.writeable = False
    return whole


class Terms:
    """Coefficients, each with its delay and, in a bank, the start of the filter that it belongs to."""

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
    ) -> None:
        for choice, choices in (interpolate, get_args(Interpolation)), (nonstationary, get_args(Nonstationarity)):
            if choice not in choices:
                raise UsageError(f"{choice!r} is not one of {', '.join(choices)}.")
        self.interpolate = interpolate
        self.nonstationary = nonstationary
        self.helix = helix or trace_lags is not None or line_lags is not None
        if self.helix and starts is not None:
            raise FilterError(
                "a bank cannot run on the helix: a start is a place in a trace, and the helix joins all traces "
                "into one. Remove either the starts or the helix."
            )

        self._set_coefficients(_column(coefficients, "coefficients", "iufc"))
        rows = len(self.coefficients)
        if not rows:
            raise FilterError("a filter needs at least one coefficient.")
        self.lags = _whole_numbers(np.arange(rows) if lags is None else lags, "lag", rows)
        self.starts, self.trace_lags, self.line_lags = (
            None if column is None else _whole_numbers(column, name, rows)
            for column, name in ((starts, "start"), (trace_lags, "trace_lag"), (line_lags, "line_lag"))
        )

        refuse_rows(
            (self.lags < 0) & self._within_trace(),
            self.lags,
            "lag {} is negative, and a filter must be causal. Shift the lags so that the first is 0.",
        )
        if self.starts is not None:
            refuse_rows(self.starts < 0, self.starts, "start {} is negative. Samples count from 0.")
        columns = [c for c in (self.lags, self.starts, self.trace_lags, self.line_lags) if c is not None]
        refuse_rows(repeats(*columns), self.lags, "lag {} is repeated. Give each lag once.")

    def _set_coefficients(self, values: NDArray[Any]) -> None:
        refuse_rows(~np.isfinite(values), values, "coefficient {} is not a finite number.")
        self.coefficients: Numbers = values.astype(complex) if values.imag.any() else values.real.astype(float)
        self.coefficients.flags.writeable = False

    def _within_trace(self) -> NDArray[np.bool_]:
        across = [column != 0 for column in (self.trace_lags, self.line_lags) if column is not None]
        return ~np.any(across, axis=0) if across else np.ones(len(self.lags), bool)

    def normalized(self) -> Self:
        """The same filter divided by its coefficient at lag 0; in a bank, each by its own."""
        members, member = np.unique(
            np.zeros_like(self.lags) if self.starts is None else self.starts, return_inverse=True
        )
        leading = (self.lags == 0) & self._within_trace()
        divisors = np.zeros(len(members), self.coefficients.dtype)
        divisors[member[leading]] = self.coefficients[leading]
        if not divisors.all():
            raise FilterError("the coefficient at lag 0 is 0, so there is nothing to normalize by.")
        result = copy.copy(self)
        with np.errstate(all="ignore"):
            result._set_coefficients(np.where(leading, 1, self.coefficients / divisors[member]))
        return result
