"""Long filters by FFT: the dense matrix's answer, with the promises of the direct sum."""

import numpy as np
import pytest
from answers import OPERATORS, assert_close, by_matrix, call, may_miss_the_data, noise, toeplitz
from files import samples_of, segy, su, through
from hypothesis import given
from hypothesis import strategies as st

from helicon_cli import Filter, UsageError, kernels
from helicon_cli.filters.operators.fourier import FourierProduct
from helicon_cli.filters.operators.operator import Operation, Operator

each_product = pytest.mark.parametrize("operator", OPERATORS[:2])
LONG = Filter(noise(900), np.arange(-100, 800))


@may_miss_the_data
@given(
    st.sampled_from(OPERATORS[:2]),
    st.sets(st.integers(-150, 150), min_size=1, max_size=30).map(sorted),
    st.sampled_from([1, 7, 64, 333]),
    st.sampled_from([1, 9]),
    st.booleans(),
    st.booleans(),
)
def test_values_and_zeros_are_those_of_the_matrix(kernel, operator, lags, samples, traces, complex, sparse):
    a, x = noise(len(lags), complex=complex), noise(traces, samples, seed=1)
    x *= np.abs(noise(traces, samples, seed=2)) > 2 * sparse
    want = by_matrix(operator, toeplitz(a, lags, samples), x)
    got = call(Filter(a, lags), operator, x, method="fft")
    assert np.abs(got - want).max() <= 1e-13 * np.abs(a).sum()
    assert not got[want == 0].any()


@each_product
def test_no_trace_affects_another(operator, kernel):
    x = noise(19, 3000) * 10.0 ** np.arange(-90, 100, 10)[:, None]
    x[3], x[5, :1500] = 0, 0
    together = call(LONG, operator, x)
    assert all(np.array_equal(together[row], call(LONG, operator, x[row])) for row in (0, 3, 5, 18))
    assert np.array_equal(together == 0, call(LONG, operator, x, method="direct") == 0)


def test_kernels_that_fuse_give_the_same_bits(kernel):
    if kernel not in ("avx512", "avx2", "neon"):
        pytest.skip("it rounds differently")
    got = LONG.filter(x := noise(11, 5000))
    kernels.use(kernels.available()[0])
    assert np.array_equal(got, LONG.filter(x))


@each_product
@pytest.mark.parametrize("length", [None, 700, 4000])
def test_bytes_do_not_depend_on_threads_blocks_or_pipes(operator, length, small_blocks, monkeypatch):
    x = noise(37, 3000)
    out = through(segy(x, dtype="float64"), LONG, operator, output_length=length, threads=3)
    monkeypatch.undo()
    assert out == through(segy(x, dtype="float64"), LONG, operator, output_length=length, threads=1)
    want = call(LONG, operator, np.pad(x, [(0, 0), (0, 1000)]), method="direct")[:, : length or 3000]
    assert_close(samples_of(out, length or 3000, ">f8"), want)


def test_nan_spreads_only_as_far_as_the_filter_reaches():
    x = noise(3, 3000)
    x[1, 1000] = np.nan
    got = samples_of(through(su(x), LONG, read={"nonfinite": "keep"}), 3000, "<f4", 0)
    assert np.argwhere(np.isnan(got)).tolist() == [[1, k] for k in range(900, 1800)]


@pytest.mark.parametrize(("scale", "size"), [(1e300, 1e-10), (1e-300, 1e300)])
def test_extreme_sizes(scale, size):
    a, x = Filter(LONG.coefficients * scale), noise(3000) * size
    assert_close(a.filter(x), a.filter(x, method="direct"))


@pytest.mark.parametrize(
    ("lags", "samples", "method", "is_fft"),
    [
        (range(256), 10**5, "auto", False),
        (range(257), 10**5, "auto", True),
        (range(2000), 2000, "auto", True),
        (range(2000), 100, "auto", False),
        (range(0, 300_000, 1000), 300_000, "auto", False),
        (range(2000), 2000, "direct", False),
        (range(2), 100, "fft", True),
    ],
)
def test_the_choice(lags, samples, method, is_fft):
    (chosen,) = Operation(Operator.FILTER, 0, method).sweeps(Filter(np.ones(len(lags)), lags), samples)
    assert isinstance(chosen, FourierProduct) == is_fft


@pytest.mark.parametrize("a", [Filter([1], helix=True), Filter.bank({0: [1], 9: [2]})], ids=["helix", "bank"])
def test_what_has_no_fft(a):
    with pytest.raises(UsageError, match="bank or the helix"):
        a.filter(np.ones(20), method="fft")


@each_product
def test_a_glitch_spreads_only_as_far_as_the_filter_reaches(operator, kernel):
    x = noise(3, 4000)
    x[1, 2000] = 1e30
    got, want = (getattr(LONG, operator.replace("-", "_"))(x, method=method) for method in ("fft", "direct"))
    assert_close(got[:, :1000], want[:, :1000])
    assert_close(got[:, 3000:], want[:, 3000:])
