"""The four operators on every kernel, against dense matrices and SciPy."""

import tracemalloc

import numpy as np
import pytest
from answers import TAPS, assert_close, by_matrix, by_scipy, call, each_operator, noise, stable, toeplitz

from helicon_cli import Filter, kernels
from helicon_cli.filters.operators.matrix import band_of

pytestmark = pytest.mark.usefixtures("kernel")
FILTERS = {
    "scale": ([2.5], [0]),
    "dense": (stable(12), range(12)),
    "long runs": (stable(75), [*range(40), *range(45, 80)]),
    "gapped": ([1, -0.4, 0.3, 0.2], [0, 3, 64, 100]),
    "longer than the trace": ([1, 0.5, 0.25], [0, 2, 2**31 - 1]),
    "complex": (stable(12, complex=True), range(12)),
    "complex gapped": ([1, 0.5j, -0.3], [0, 5, 40]),
}


@each_operator
@pytest.mark.parametrize("name", FILTERS)
@pytest.mark.parametrize("complex", [False, True])
def test_against_the_dense_matrix(operator, name, complex):
    coefficients, lags = FILTERS[name]
    x = noise(19, 150, complex=complex)
    want = by_matrix(operator, toeplitz(coefficients, lags, 150), x)
    assert_close(call(Filter(coefficients, lags), operator, x), want)


def test_the_first_sample_reaches_later_ones():
    assert Filter([1, -0.5, 0.25]).filter([1, 0, 0, 0]).tolist() == [1, -0.5, 0.25, 0]


@each_operator
def test_shapes_at_the_edges_of_vectors_and_tiles(operator):
    a = stable(10)
    for samples in 1, 2, 3, 4, 7, 8, 9, 15, 16, 17, 63, 64, 65, 127, 128, 129, 255, 256, 257, 1023, 1024, 1025, 2049:
        x = noise(33, samples, seed=samples)
        want = by_scipy(operator, a, x)
        for traces in (1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 21, 33) if samples < 1000 else (1, 17):
            assert_close(call(Filter(a), operator, x[:traces]), want[:traces])


@each_operator
@pytest.mark.parametrize("complex", [False, True])
@pytest.mark.parametrize("traces", [1, 16])
def test_history_survives_the_panel_sliding(operator, traces, complex):
    a = np.zeros(701)
    a[[0, 1, 9, 700]] = 1, 0.3, -0.3, 0.3
    x = noise(traces, 6000, complex=complex)
    assert_close(call(Filter(a), operator, x), by_scipy(operator, a, x))


@pytest.mark.parametrize("name", FILTERS)
def test_dot_products_and_round_trips(name):
    a, x, y = Filter(*FILTERS[name]), noise(5, 300, complex=True), noise(5, 300, seed=1, complex=True)
    for forward, adjoint in (a.filter, a.adjoint_filter), (a.deconvolve, a.adjoint_deconvolve):
        assert np.vdot(y, forward(x)) == pytest.approx(np.vdot(adjoint(y), x), rel=1e-12)
    for one, other in (a.filter, a.deconvolve), (a.adjoint_filter, a.adjoint_deconvolve):
        assert_close(one(other(x)), x)
        assert_close(other(one(x)), x)


@each_operator
@pytest.mark.parametrize(
    "a", [Filter(stable(40)), Filter([-2, 0.5], [0, 20]), Filter.bank({0: stable(9), 90: -stable(20, 1)})], ids=repr
)
def test_bits_do_not_depend_on_the_company_of_a_trace(operator, a):
    x = noise(18, 200)
    x[:, :30] = x[:, -30:] = -0.0
    alone = np.concatenate([call(a, operator, trace[None]) for trace in x])
    assert call(a, operator, x).tobytes() == alone.tobytes()


@each_operator
def test_kernels_that_fuse_agree_to_the_bit(operator, kernel):
    if kernel not in ("avx2", "avx512", "neon"):
        pytest.skip("this kernel rounds each product")
    a, x = Filter(stable(40)), noise(18, 200)
    here = call(a, operator, x)
    kernels.use(kernels.available()[0])
    assert call(a, operator, x).tobytes() == here.tobytes()


@pytest.mark.parametrize("solve", [False, True])
@pytest.mark.parametrize("complex", [False, True])
def test_a_signal_in_parts_equals_the_whole(solve, complex):
    band = band_of(Filter([2, 0.5, -0.5, 0.5], [0, 1, 10, 333]), 1)
    whole = noise(3000, complex=complex)
    parts = np.split(whole.copy(), [1, 2, 70, 71, 500, 1600, 2999])
    kernels.sweep(whole[None], band, solve=solve)
    history = kernels.History(band.reach, whole.dtype)
    for part in parts:
        kernels.sweep(part[None], band, solve=solve, history=history)
    assert np.concatenate(parts).tobytes() == whole.tobytes()


@each_operator
def test_the_identity_keeps_every_bit(operator):
    x = np.tile([0.0, -0.0, 5e-324, -1e308, 1 / 3], (17, 1))
    assert call(Filter([1]), operator, x).tobytes() == x.tobytes()


def test_the_floating_point_mode_is_restored():
    Filter([1, -0.5]).deconvolve(np.eye(1, 2000))
    assert np.float64(1e-308) / 100 > 0


def test_ten_million_samples_take_memory_in_proportion(kernel):
    if kernel != kernels.available()[0] or kernel == "numpy":
        pytest.skip("once is enough, and the twin would take minutes")
    x = noise(10_000_000)
    tracemalloc.start()
    y = Filter(TAPS).adjoint_deconvolve(x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.5 * x.nbytes
    assert_close(y, by_scipy("adjoint-deconvolve", TAPS, x))


@pytest.mark.parametrize("complex", [False, True])
@pytest.mark.parametrize("backward", [False, True])
@pytest.mark.parametrize("shape", [(1, 1), (2, 70), (19, 333), (1, 2500)])
@pytest.mark.parametrize("lags", [range(9, -10, -1), [11, 0, -3, -70], [-1], [-300, -1200], [2**31, 5, -(2**31)]])
def test_a_product_with_negative_lags(kernel, lags, shape, backward, complex):
    a, x = noise(len(lags), complex=complex), noise(*shape, seed=1, complex=complex)
    matrix = toeplitz(a, lags, shape[1])
    want = x @ (matrix if backward else matrix.T)
    kernels.sweep(x, kernels.Band(np.array(lags), a), backward=backward)
    assert_close(x, want)


@each_operator
@pytest.mark.parametrize("complex", [False, True])
@pytest.mark.parametrize("traces", [1, 17])
@pytest.mark.parametrize(("settled", "repeats"), [(0, 0), (70, 200), (149, 5)])
def test_a_band_of_stored_columns(kernel, operator, complex, traces, settled, repeats):
    lags, stored = np.array([90, 3, 1, 0]), noise(4, 150, complex=complex) / 9 + [[0], [0], [0], [1]]
    columns = np.insert(stored, [settled] * repeats, stored[:, [settled]], axis=1) if repeats else stored
    matrix = sum(np.diag(values[: len(values) - lag], -lag) for lag, values in zip(lags, columns, strict=True))
    x = noise(traces, len(matrix), seed=1, complex=complex)
    want = by_matrix(operator, matrix, x)
    band = kernels.Band(lags, stored, kernels.Columns(settled, repeats))
    kernels.sweep(x, band, solve="deconvolve" in operator, backward="adjoint" in operator)
    assert_close(x, want)
