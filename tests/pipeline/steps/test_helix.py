"""The file as one long trace."""

import tracemalloc

import numpy as np
import pytest
from answers import assert_close, by_matrix, by_scipy, call, each_operator, may_miss_the_data, noise, toeplitz
from files import MAY_VARY, REV_2, cube, helicon, samples_of, segy, su, text_record, through

from helicon_cli import DataError, Filter, FilterError, ReadOptions, kernels, stream

pytestmark = pytest.mark.usefixtures("small_blocks")
COLUMNS = {"lags": [0, 1, -1, 0, 2], "trace_lags": [0, 0, 1, 0, -1], "line_lags": [0, 0, 0, 1, 2]}
REAL, COMPLEX = [2, -0.4, 0.3, -0.4, 0.2], [1 + 1j, 0.3j, 0.3, -0.2 + 0.1j, 0.2]
RAW = {"format": "raw", "samples": 7}


def expected(operator, coefficients, x):
    _, per_line, samples = x.shape
    delays = [i + samples * (j + per_line * k) for i, j, k in zip(*COLUMNS.values(), strict=True)]
    return by_matrix(operator, toeplitz(coefficients, delays, x.size), x.ravel())


@may_miss_the_data
@each_operator
@pytest.mark.parametrize("coefficients", [REAL, COMPLEX])
@pytest.mark.parametrize("shape", [(5, 19, 7), (20, 3, 7), (2, 19, 7), (1, 4, 7)])
def test_arrays_and_streams_against_the_dense_matrix(kernel, operator, coefficients, shape):
    a, x = Filter(coefficients, **COLUMNS), noise(*shape, complex=coefficients is COMPLEX)
    want = expected(operator, coefficients, x)
    assert_close(call(a, operator, x).ravel(), want)
    out = through(x.tobytes(), a, operator, read=RAW | {"dtype": x.dtype.name}, traces_per_line=shape[1])
    assert_close(np.frombuffer(out, x.dtype), want)


@each_operator
def test_a_complex_filter_on_real_traces(operator):
    x = noise(5, 9, 7)
    options = {"read": RAW | {"dtype": "float64"}, "write": {"dtype": "complex128"}, "traces_per_line": 9}
    out = through(x.tobytes(), Filter(COMPLEX, **COLUMNS), operator, **options)
    assert_close(np.frombuffer(out, complex), expected(operator, COMPLEX, x))


def test_dot_products_and_round_trips():
    a, x, y = Filter(COMPLEX, **COLUMNS), noise(6, 9, 40, complex=True), noise(6, 9, 40, seed=1, complex=True)
    assert np.vdot(y, a.filter(x)) == pytest.approx(np.vdot(a.adjoint_filter(y), x), rel=1e-12)
    assert np.vdot(y, a.deconvolve(x)) == pytest.approx(np.vdot(a.adjoint_deconvolve(y), x), rel=1e-12)
    assert_close(a.filter(a.deconvolve(x)), x)
    assert_close(a.adjoint_deconvolve(a.adjoint_filter(x)), x)


@each_operator
def test_bytes_do_not_depend_on_blocks_or_threads(operator, monkeypatch):
    data, a = cube(noise(9, 11, 30)), Filter(REAL, **COLUMNS)
    small = through(data, a, operator, traces_per_line=11, threads=3)
    monkeypatch.undo()
    assert through(data, a, operator, traces_per_line=11, threads=1) == small


@each_operator
def test_geometry_comes_from_the_headers_and_they_are_kept(operator):
    x = noise(6, 9, 20)
    out = through(cube(x), Filter(REAL, **COLUMNS), operator, pipe=False)
    got = samples_of(out, 20)
    assert_close(got.ravel(), expected(operator, REAL, x), 1e-6)
    assert out == cube(got.reshape(x.shape))


@each_operator
def test_trailers_odd_headers_and_standard_output(operator):
    x, trailer = noise(40, 20), text_record("((SEG: User Data))")

    def build(traces):
        stale = lambda index: [(115, "H", 500 + index // 7)]  # noqa: E731
        return segy(traces, REV_2, MAY_VARY, (3529, "i", 1), dtype="float64", fields=stale) + trailer

    out = helicon(operator, "--taps=1,-0.5", "--helix", stdin=build(x)).stdout
    got = samples_of(out[:-3200], 20, ">f8")
    assert_close(got.ravel(), by_scipy(operator, [1, -0.5], x.ravel()))
    assert out == build(got)


@may_miss_the_data
@each_operator
def test_no_traces_and_a_delay_far_beyond_the_file(operator):
    a = Filter([2, 1], [0, 2**31 - 1], helix=True)
    assert through(segy([], samples=9), a, operator) == segy([], samples=9)
    x = noise(20, 9)
    assert through(segy(x), a, operator) == segy(x / 2 if "deconvolve" in operator else 2 * x)


@each_operator
def test_varying_lengths_are_refused(operator):
    with pytest.raises(DataError, match=r"trace 3 .* one length"):
        through(su([noise(n) for n in (50, 50, 40, 60)]), Filter([1, 0.5], helix=True), operator)


def test_an_irregular_cube_is_refused():
    data = cube(noise(6, 5, 10))
    hole = data[: 3600 + 280 * 12] + data[3600 + 280 * 13 :]
    misplaced = bytearray(data)
    misplaced[3600 + 280 * 17 + 195] += 1
    for damaged in hole, bytes(misplaced):
        with pytest.raises(DataError, match="traces_per_line="):
            through(damaged, Filter(REAL, **COLUMNS))


@pytest.mark.parametrize(
    ("lags", "trace_lags", "words"),
    [([0, -11], [0, 1], "negative"), ([0, 10, 0], [0, 0, 1], "repeated"), ([0, 0], [0, 2**30], "limit")],
)
def test_impossible_delays(lags, trace_lags, words):
    with pytest.raises(FilterError, match=words):
        Filter(np.ones(len(lags)), lags, trace_lags=trace_lags).filter(noise(3, 10))


@each_operator
def test_memory_follows_the_delay_and_not_the_file(operator, tmp_path):
    if kernels.name() == "numpy":
        pytest.skip("the twin would take minutes")
    np.zeros((4000, 1000), "f4").tofile(tmp_path / "in")
    a = Filter([1, 0.5], [0, 0], trace_lags=[0, 20])
    tracemalloc.start()
    stream(a, operator, tmp_path / "in", tmp_path / "out", read=ReadOptions(samples=1000), threads=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3 * 2**20
