"""The public face of a filter."""

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ..errors import FilterError, UsageError, extra
from ..units import check_interval
from .arrays import ArrayOperators, as_numbers
from .operator import Operator
from .terms import Interpolation, Nonstationarity, Terms
from .text import read_table

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator


class Filter(Terms):
    """A causal filter, with its adjoint, its exact inverse and that inverse's adjoint.

    The arguments are the columns of a filter file's table:

        Filter([1, -0.9])                                       # from lag 0
        Filter([1, -0.8], lags=[0, 12])                         # gapped
        Filter([1, -0.5, -0.4], lags=[0, 1, 0], trace_lags=[0, 0, 1])   # on the helix
        Filter([1, -0.9, 1, -0.5], lags=[0, 1, 0, 1], starts=[0, 0, 400, 400])   # a bank

    The operators take an array of any shape, with time along `axis`, and return a new one. On the
    helix the other axes, in order, are (lines, traces).
    """

    @classmethod
    def read(
        cls,
        path: str | os.PathLike[str],
        *,
        dt: float | None = None,
        helix: bool = False,
        interpolate: Interpolation = "step",
        nonstationary: Nonstationarity = "convolution",
    ) -> Self:
        """Read a filter file. `dt`, the sample interval in seconds, is needed if the file holds times."""
        check_interval(dt)
        table = read_table(path)
        with table.naming_lines():
            return cls(**table.arguments(dt), helix=helix, interpolate=interpolate, nonstationary=nonstationary)

    @classmethod
    def bank(
        cls,
        members: Mapping[int, "ArrayLike | Filter"],
        *,
        interpolate: Interpolation = "step",
        nonstationary: Nonstationarity = "convolution",
    ) -> Self:
        """A filter that varies with time, from {start sample: coefficients or Filter}."""
        filters = [member if isinstance(member, Terms) else Terms(member) for member in members.values()]
        if not filters or any(member.helix or member.starts is not None for member in filters):
            raise FilterError("a bank needs one or more members, each a plain filter: no bank and no helix.")
        return cls(
            np.concatenate([member.coefficients for member in filters]),
            np.concatenate([member.lags for member in filters]),
            starts=np.repeat(list(members), [len(member.lags) for member in filters]),
            interpolate=interpolate,
            nonstationary=nonstationary,
        )

    def filter(self, x: ArrayLike, axis: int = -1) -> NDArray[Any]:
        """y[k] = Σ a[i] x[k - i]"""
        return self._apply(Operator.FILTER, x, axis)

    def adjoint_filter(self, x: ArrayLike, axis: int = -1) -> NDArray[Any]:
        """y[k] = Σ conj(a[i]) x[k + i]"""
        return self._apply(Operator.ADJOINT_FILTER, x, axis)

    def deconvolve(self, x: ArrayLike, axis: int = -1, *, allow_unstable: bool = False) -> NDArray[Any]:
        """y[k] = (x[k] - Σ a[i] y[k - i]) / a[0], over i > 0 with k rising: undoes `filter`."""
        return self._apply(Operator.DECONVOLVE, x, axis, allow_unstable)

    def adjoint_deconvolve(self, x: ArrayLike, axis: int = -1, *, allow_unstable: bool = False) -> NDArray[Any]:
        """y[k] = (x[k] - Σ conj(a[i]) y[k + i]) / conj(a[0]), over i > 0 with k falling: undoes `adjoint_filter`."""
        return self._apply(Operator.ADJOINT_DECONVOLVE, x, axis, allow_unstable)

    def as_operator(
        self,
        shape: int | Sequence[int],
        inverse: bool = False,
        *,
        axis: int = -1,
        dtype: DTypeLike = np.float64,
        allow_unstable: bool = False,
    ) -> "LinearOperator[Any]":
        """`filter`, or `deconvolve` if `inverse`, with its adjoint, for flattened arrays of this shape."""
        sizes = np.atleast_1d(shape)
        if sizes.ndim != 1 or sizes.dtype.kind not in "iu" or (sizes < 0).any():
            raise UsageError(f"{shape!r} is not the shape of an array.")
        with extra("solvers", "as_operator"):
            from .linear_operator import linear_operator
        operators = ArrayOperators(self, tuple(sizes.tolist()), axis)
        if inverse:
            operators.check_inverse(allow_unstable)
        return linear_operator(operators, inverse, dtype)

    def _apply(self, operator: Operator, x: ArrayLike, axis: int, allow_unstable: bool = False) -> NDArray[Any]:
        array = as_numbers(x)
        operators = ArrayOperators(self, array.shape, axis)
        if operator.inverse:
            operators.check_inverse(allow_unstable)
        return operators.apply(operator, array)

    def __repr__(self) -> str:
        columns = {name: getattr(self, name) for name in ("lags", "starts", "trace_lags", "line_lags")}
        shown = [np.array2string(self.coefficients, separator=", ")]
        shown += [f"{name}={np.array2string(c, separator=', ')}" for name, c in columns.items() if c is not None]
        if self.starts is not None:
            shown += [f"interpolate={self.interpolate!r}", f"nonstationary={self.nonstationary!r}"]
        return f"Filter({', '.join(shown)}{', helix=True' * self.helix})"
