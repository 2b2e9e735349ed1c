"""An operator and its adjoint as a SciPy LinearOperator."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator

__all__ = ["LinearOperator", "linear_operator"]

OnArray = Callable[[NDArray[Any]], NDArray[Any]]


def linear_operator(
    forward: OnArray, adjoint: OnArray, shape: tuple[int, ...], dtype: np.dtype[Any]
) -> "LinearOperator[Any]":
    """It takes flattened arrays of this shape."""
    size = math.prod(shape)
    return LinearOperator(
        (size, size),
        matvec=lambda x: forward(np.asarray(x).reshape(shape)).ravel(),
        rmatvec=lambda x: adjoint(np.asarray(x).reshape(shape)).ravel(),
        dtype=dtype,
    )
