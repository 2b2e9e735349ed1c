"""Independent answers: dense matrices written from the equations, and SciPy."""

import numpy as np
import pytest
from scipy.linalg import solve_toeplitz
from scipy.signal import lfilter

OPERATORS = ["filter", "adjoint-filter", "deconvolve", "adjoint-deconvolve"]
TAPS = [1, -0.5, 0.25, 0, 0.125]
may_miss_the_data = pytest.mark.filterwarnings(
    "ignore:.*(lags that miss traces|start too late|no part in any|terms reach beyond)"
)
each_operator = pytest.mark.parametrize("operator", OPERATORS)


def noise(*shape, seed=0, complex=False):
    """Values that float32 holds exactly."""
    values = np.random.default_rng(seed).standard_normal((2, *shape)).astype("f4").astype("f8")
    return values[0] + 1j * values[1] if complex else values[0]


def stable(length, seed=0, complex=False):
    rest = noise(length - 1, seed=seed, complex=complex)
    return np.append(1.5 - 0.5j if complex else 1.5, rest / max(np.abs(rest).sum(), 1))


def call(a, operator, x, **options):
    return getattr(a, operator.replace("-", "_"))(x, **options)


def toeplitz(coefficients, lags, n):
    matrix = np.zeros((n, n), np.result_type(np.asarray(coefficients), float))
    for c, lag in zip(coefficients, map(int, lags), strict=True):
        rows = np.arange(max(lag, 0), min(n + lag, n))
        matrix[rows, rows - lag] += c
    return matrix


def bank_matrix(members, n, interpolate, nonstationary):
    starts = sorted(members)
    table = np.zeros((len(starts), max(map(len, members.values()))), complex)
    for row, start in zip(table, starts, strict=True):
        row[: len(members[start])] = members[start]
    if interpolate == "linear":
        at = np.column_stack([np.interp(np.arange(n), starts, column) for column in table.T])
    else:
        at = table[[max(sum(start <= k for start in starts) - 1, 0) for k in range(n)]]
    matrix = np.zeros((n, n), complex)
    for k in range(n):
        for i in range(min(k + 1, table.shape[1])):
            matrix[k, k - i] = at[k - i if nonstationary == "convolution" else k, i]
    return matrix if matrix.imag.any() else matrix.real


def by_matrix(operator, matrix, x):
    matrix = matrix.conj().T if operator.startswith("adjoint") else matrix
    return (np.linalg.solve(matrix, x.T) if operator.endswith("deconvolve") else matrix @ x.T).T


def by_scipy(operator, a, x):
    if operator.startswith("adjoint"):
        return by_scipy(operator.removeprefix("adjoint-"), np.conj(a), x[..., ::-1])[..., ::-1]
    return lfilter(a, [1.0], x) if operator == "filter" else lfilter([1.0], a, x)


def assert_close(got, want, tolerance=1e-12):
    want = np.asarray(want)
    assert np.shape(got) == want.shape
    assert np.abs(got - want).max(initial=0) <= tolerance * np.abs(want).max(initial=0)


def error_filter(x, length, gap, prewhitening=0.001):
    r = np.array([np.sum(x[..., k:] * x[..., : x.shape[-1] - k]) for k in range(gap + length)])
    r[0] *= 1 + prewhitening
    return np.r_[1, np.zeros(gap - 1), -solve_toeplitz(r[:length], r[gap:])]
