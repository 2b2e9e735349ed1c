"""Runs an operator on a NumPy array of any shape."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ..errors import DataError, UsageError, warn
from ..kernels import Numbers
from .passes.operator import Operation
from .passes.sweep import Pass
from .stability.verdict import Precision, Stability
from .terms import Terms


class ArrayOperators:
    """A filter's operators for arrays of one shape, with time along `axis`."""

    def __init__(self, terms: Terms, shape: tuple[int, ...], axis: int = -1) -> None:
        check_axis(shape, axis)
        if terms.keys is not None:
            raise UsageError(
                f"this is a filter for each {terms.word}, and an array has no headers. Use .member(value)."
            )
        self.terms = terms
        self.shape = shape
        self._axis = axis
        others = list(shape)
        self._samples = others.pop(axis)
        self._traces = math.prod(others)
        self._traces_per_line = others[-1] if len(others) > 1 else None
        self._sweeps: dict[Operation, list[Pass]] = {}

    def prepare(self, operation: Operation, dtype: DTypeLike, allow_unstable: bool = False) -> None:
        """Raises or warns as the command would, for samples of this type."""
        operation.check(self.terms.helix)
        if not self._samples * self._traces:
            return
        if operation.is_recursion:
            stability = Stability(self.terms, self._samples, self._traces_per_line, self._traces)
            if warning := stability.check(allow_unstable, Precision.of(np.dtype(dtype).name)):
                warn(warning)
        self._sweeps_of(operation)

    def _sweeps_of(self, operation: Operation) -> list[Pass]:
        if operation not in self._sweeps:
            self._sweeps[operation] = operation.sweeps(self.terms, self._samples, self._traces_per_line)
        return self._sweeps[operation]

    def apply(self, operation: Operation, x: NDArray[Any]) -> NDArray[Any]:
        def sweep_all(traces: Numbers) -> None:
            for sweep in self._sweeps_of(operation):
                sweep(traces.reshape(1, -1) if self.terms.helix else traces)

        return on_traces(sweep_all, x, self._axis, self.terms.coefficients.dtype.kind == "c")


def check_axis(shape: tuple[int, ...], axis: int) -> None:
    if not -len(shape) <= axis < len(shape):
        raise UsageError(f"an array of shape {shape} has no axis {axis}.")


def on_traces(
    sweep: Callable[[Numbers], None], x: NDArray[Any], axis: int, makes_complex: bool = False
) -> NDArray[Any]:
    """A new array. The arithmetic is in double precision, and single precision is rounded once."""
    is_complex = x.dtype.kind == "c" or makes_complex
    given = np.moveaxis(x, axis, -1)
    result = given.astype(np.complex128 if is_complex else np.float64, order="C")
    if result.size:
        sweep(result.reshape(-1, result.shape[-1]))
    if x.dtype.type in (np.float32, np.complex64):
        with np.errstate(all="ignore"):
            result = result.astype(np.complex64 if is_complex else np.float32)
    if not np.isfinite(result).all():
        raise _not_finite(given, result)
    return np.moveaxis(result, -1, axis)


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
