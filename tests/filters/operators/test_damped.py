"""The damped inverse, against the dense normal equations and a sparse solver."""

import numpy as np
import pytest
from answers import OPERATORS, assert_close, bank_matrix, call, may_miss_the_data, noise, stable, toeplitz
from files import su, through
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.linalg import spsolve

from helicon_cli import Filter, FilterError, UsageError
from helicon_cli.filters.operators import damped
from helicon_cli.filters.operators.circulant import CirculantInverse

each_inverse = pytest.mark.parametrize("operator", OPERATORS[2:])
RICKER = Filter.ricker(30, 0.004)


def expected(operator, matrix, damping, x):
    inverse = np.linalg.solve(matrix.conj().T @ matrix + damping * np.eye(len(matrix)), matrix.conj().T)
    return x @ (inverse.conj() if "adjoint" in operator else inverse.T)


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(damped, "_CHUNK_VALUES", 40)


@may_miss_the_data
@given(
    st.sampled_from(OPERATORS[2:]),
    st.sets(st.integers(-14, 14), min_size=1, max_size=6).map(sorted),
    st.sampled_from([1, 2, 9, 60, 300]),
    st.sampled_from([1e-5, 0.01, 0.9]),
    st.booleans(),
)
def test_any_filter(small_chunks, operator, lags, samples, prewhitening, complex):
    a, x = noise(len(lags), complex=complex), noise(2, samples, seed=1)
    want = expected(operator, toeplitz(a, lags, samples), prewhitening * np.vdot(a, a).real, x)
    assert_close(call(Filter(a, lags), operator, x, prewhitening=prewhitening), want, 1e-9)


@each_inverse
@pytest.mark.parametrize("complex", [False, True])
@pytest.mark.parametrize("nonstationary", ["convolution", "combination"])
@pytest.mark.parametrize("interpolate", ["step", "linear"])
def test_banks(kernel, small_chunks, operator, complex, nonstationary, interpolate):
    members = {start: noise(4, seed=start, complex=complex) for start in (5, 30, 41)}
    a, x = Filter.bank(members, interpolate=interpolate, nonstationary=nonstationary), noise(18, 70)
    damping = 0.01 * np.mean([np.vdot(member, member).real for member in members.values()])
    want = expected(operator, bank_matrix(members, 70, interpolate, nonstationary), damping, x)
    assert_close(call(a, operator, x, prewhitening=0.01), want, 1e-11)


@pytest.mark.parametrize("nonstationary", ["convolution", "combination"])
def test_a_two_sided_bank(kernel, nonstationary):
    members, x = {0: [0.3, 1, -0.2], 25: [-0.5, 2, 0.4]}, noise(17, 50)
    a = Filter.bank({k: Filter(m, [-7, 0, 2]) for k, m in members.items()}, nonstationary=nonstationary)
    early, late = (toeplitz(member, [-7, 0, 2], 50) for member in members.values())
    matrix = np.where((np.arange(50) < 25)[None if nonstationary == "convolution" else (..., None)], early, late)
    assert_close(a.filter(x), x @ matrix.T)
    assert_close(a.adjoint_filter(x), x @ matrix)
    damping = 0.01 * np.sum(a.coefficients**2) / 2
    assert_close(a.deconvolve(x, prewhitening=0.01), expected("deconvolve", matrix, damping, x), 1e-11)


@pytest.mark.parametrize(("prewhitening", "settles"), [(0.01, True), (1e-8, False)])
def test_a_long_trace_is_exact_whether_or_not_the_factor_settles(prewhitening, settles):
    samples, y = 150_000, noise(150_000)
    matrix = sparse.diags_array(RICKER.coefficients, offsets=-RICKER.lags, shape=(samples, samples), format="csc")
    normal = matrix.T @ matrix + prewhitening * np.sum(RICKER.coefficients**2) * sparse.eye_array(samples)
    want = spsolve(normal.tocsc(), matrix.T @ y, permc_spec="NATURAL")
    assert_close(RICKER.deconvolve(y, prewhitening=prewhitening), want, 1e-14 / prewhitening)
    assert (damped.damped_sweeps(RICKER, samples, prewhitening, False)[1].band.varies.repeats > 0) == settles


@each_inverse
def test_varying_lengths_threads_and_blocks(operator, small_blocks, monkeypatch):
    traces = [noise(n, seed=n) for n in [80] * 20 + [50, 120, 80]]
    out = through(su(traces), RICKER, operator, prewhitening=0.01, threads=3)
    monkeypatch.undo()
    assert out == through(su(traces), RICKER, operator, prewhitening=0.01, threads=1)
    assert out == su([call(RICKER, operator, trace, prewhitening=0.01) for trace in traces])


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_the_scale_of_the_filter_does_not_matter(scale):
    x = noise(50)
    assert_close(
        Filter([scale, -2 * scale]).deconvolve(x, prewhitening=0.1) * scale,
        Filter([1, -2]).deconvolve(x, prewhitening=0.1),
    )


def test_as_an_operator():
    matrix = RICKER.as_operator(40, inverse=True, prewhitening=0.01)
    want = expected(
        "deconvolve", toeplitz(RICKER.coefficients, RICKER.lags, 40), 0.01 * np.sum(RICKER.coefficients**2), np.eye(40)
    )
    assert_close(matrix @ np.eye(40), want.T, 1e-11)
    assert_close(matrix.H @ np.eye(40), want, 1e-11)


@pytest.mark.parametrize(
    ("a", "samples", "prewhitening", "error", "words"),
    [
        (Filter([1, -2], helix=True), 9, 0.1, FilterError, "helix"),
        (Filter([0]), 9, 0.1, FilterError, "every coefficient"),
        (Filter([1]), 9, -1, UsageError, "0 or more"),
        (Filter.ricker(5, 0.004), 900, 1e-17, FilterError, "lost in rounding"),
        (Filter(noise(2000)), 10**6, 0.001, FilterError, "limit"),
        (Filter.bank({0: noise(2000), 9: [1]}), 30_000, 0.001, FilterError, "limit"),
    ],
    ids=range(6),
)
def test_refused(a, samples, prewhitening, error, words):
    with pytest.raises(error, match=words):
        a.deconvolve(np.ones(samples), prewhitening=prewhitening)


LONG = {
    "causal": Filter(noise(128)),
    "two-sided": Filter(noise(150), np.arange(-110, 40)),
    "delayed": Filter(noise(100), np.arange(10, 110)),
    "early": Filter(noise(100), np.arange(-110, -10)),
    "band-pass": Filter.bandpass("5,10,60,80", 0.004),
    "geophone": Filter.geophone(10, 0.004),
}


@each_inverse
@pytest.mark.parametrize("name", LONG)
@pytest.mark.parametrize(("samples", "prewhitening"), [(512, 0.01), (500, 1e-4), (850, 1e-3), (1001, 1e-4)])
def test_a_long_filter_goes_by_fft_and_is_exact_at_the_ends(operator, name, samples, prewhitening):
    a, x = LONG[name], noise(3, samples)
    assert [type(one) for one in damped.damped_sweeps(a, samples, prewhitening, False)] == [CirculantInverse]
    damping = prewhitening * np.sum(a.coefficients**2)
    want = expected(operator, toeplitz(a.coefficients, a.lags, samples), damping, x)
    assert_close(call(a, operator, x, prewhitening=prewhitening, detrend="none"), want, 1e-12 / prewhitening)


@each_inverse
def test_by_fft_no_trace_affects_another(operator, kernel):
    a, x = Filter(stable(128)), noise(11, 4000)
    x[2], x[3, :900], x[5, 2000 if "adjoint" in operator else -1] = 0, 0, 1e30
    together = call(a, operator, x, prewhitening=1e-4)
    assert all(np.array_equal(together[row], call(a, operator, x[row], prewhitening=1e-4)) for row in (0, 3, 5, 10))
    assert not together[2].any()
    by_recursion = call(a, operator, x + 0j, prewhitening=1e-4).real
    assert_close(together[:5], by_recursion[:5])
    assert np.allclose(together[5], by_recursion[5], rtol=1e-6, atol=0)
