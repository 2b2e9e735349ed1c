"""A filter as a SciPy LinearOperator."""

import math
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray
from scipy.sparse.linalg import LinearOperator

from ..arrays import ArrayOperators
from .operator import Operation, Operator

__all__ = ["LinearOperator", "linear_operator"]


def linear_operator(operators: ArrayOperators, forward: Operation, dtype: DTypeLike) -> "LinearOperator[Any]":
    inverse = forward.operator.inverse
    adjoint = forward._replace(operator=Operator.ADJOINT_DECONVOLVE if inverse else Operator.ADJOINT_FILTER)

    def product(operation: Operation, x: NDArray[Any]) -> NDArray[Any]:
        return operators.apply(operation, np.asarray(x).reshape(operators.shape)).ravel()

    size = math.prod(operators.shape)
    is_complex = operators.terms.coefficients.dtype.kind == "c"
    return LinearOperator(
        (size, size),
        matvec=lambda x: product(forward, x),
        rmatvec=lambda x: product(adjoint, x),
        dtype=np.result_type(dtype, np.complex64 if is_complex else np.float32),
    )
