"""A filter as a SciPy LinearOperator. The only importer of SciPy."""

import math
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray
from scipy.sparse.linalg import LinearOperator

from .arrays import ArrayOperators
from .operator import Operator


def linear_operator(operators: ArrayOperators, inverse: bool, dtype: DTypeLike) -> "LinearOperator[Any]":
    forward = Operator.DECONVOLVE if inverse else Operator.FILTER
    adjoint = Operator.ADJOINT_DECONVOLVE if inverse else Operator.ADJOINT_FILTER

    def product(operator: Operator, x: NDArray[Any]) -> NDArray[Any]:
        return operators.apply(operator, np.asarray(x).reshape(operators.shape)).ravel()

    size = math.prod(operators.shape)
    is_complex = operators.terms.coefficients.dtype.kind == "c"
    return LinearOperator(
        (size, size),
        matvec=lambda x: product(forward, x),
        rmatvec=lambda x: product(adjoint, x),
        dtype=np.result_type(dtype, np.complex64 if is_complex else np.float32),
    )
