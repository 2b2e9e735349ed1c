"""Runs an operator on a NumPy array of any shape."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import DataError, UsageError, warn
from .matrix import band_of
from .operator import Operator
from .stability.verdict import Stability
from .terms import Terms


class ArrayOperators:
    """A filter's four operators for arrays of one shape, with time along `axis`."""

    def __init__(self, terms: Terms, shape: tuple[int, ...], axis: int = -1) -> None:
        if not -len(shape) <= axis < len(shape):
            raise UsageError(f"an array of shape {shape} has no axis {axis}.")
        self.terms = terms
        self.shape = shape
        self._axis = axis
        others = list(shape)
        self._samples = others.pop(axis)
        self._traces = math.prod(others)
        self._traces_per_line = others[-1] if len(others) > 1 else None
        self._bands = {
            adjoint: band_of(terms, self._samples, self._traces_per_line, adjoint=adjoint)
            for adjoint in (False, True)
            if self._samples and self._traces
        }

    def check_inverse(self, allow_unstable: bool) -> None:
        if self._bands:
            stability = Stability(self.terms, self._samples, self._traces_per_line, self._traces)
            if warning := stability.check(allow_unstable):
                warn(warning)

    def apply(self, operator: Operator, x: NDArray[Any]) -> NDArray[Any]:
        """A new array. The arithmetic is in double precision, and single precision is rounded once."""
        is_complex = x.dtype.kind == "c" or self.terms.coefficients.dtype.kind == "c"
        given = np.moveaxis(x, self._axis, -1)
        result = given.astype(np.complex128 if is_complex else np.float64, order="C")
        if self._bands:
            traces = result.reshape(1, -1) if self.terms.helix else result.reshape(-1, self._samples)
            operator.apply(self._bands[operator.adjoint], traces)
        if x.dtype.type in (np.float32, np.complex64):
            with np.errstate(all="ignore"):
                result = result.astype(np.complex64 if is_complex else np.float32)
        if not np.isfinite(result).all():
            raise _not_finite(given, result)
        return np.moveaxis(result, -1, self._axis)


def as_numbers(x: ArrayLike) -> NDArray[Any]:
    if isinstance(x, np.ndarray) and np.any(getattr(x, "mask", False)):
        raise UsageError("the traces have masked samples. Fill them first, as in x.filled(0).")
    try:
        array = np.asarray(x)
    except ValueError:
        raise UsageError("the traces must all have one length.") from None
    if array.dtype.kind not in "biufc":
        raise UsageError(f"traces must be numbers, not {array.dtype}.")
    return array


def _not_finite(given: NDArray[Any], result: NDArray[Any]) -> DataError:
    from_input = not np.isfinite(given).all()
    trace, sample = divmod(int(np.isfinite(given if from_input else result).argmin()), result.shape[-1])
    place = f"trace {trace + 1:,}, sample {sample + 1:,}"
    if from_input:
        return DataError(f"{place} of the input is not finite. Replace such values first, as np.nan_to_num does.")
    return DataError(f"{place} of the result overflows {result.dtype}. Use a stable filter, or scale the input.")
