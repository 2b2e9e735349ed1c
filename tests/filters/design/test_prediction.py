"""Prediction-error filters, against SciPy's solution of the normal equations."""

import numpy as np
import pytest
from answers import assert_close, by_scipy, error_filter, noise
from files import helicon, segy, su
from scipy.linalg import solve_toeplitz

from helicon_cli import Filter, kernels

X = by_scipy("deconvolve", [1, -1.2, 0.6], noise(21, 300))
RAW = ["-n", 300, "--dtype=float64", "--dt=4ms"]


@pytest.mark.parametrize("samples", [1, 7, 8, 9, 40, 300])
@pytest.mark.parametrize("lags", [21, 32, 75])
def test_autocorrelation(kernel, samples, lags):
    x = X[:, :samples]
    want = [np.r_[np.correlate(trace, trace, "full")[samples - 1 :], np.zeros(lags)][:lags] for trace in x]
    assert_close(kernels.autocorrelate(x, lags), want)


@pytest.mark.parametrize(("length", "gap"), [(1, 1), (2, 1), (17, 5)])
def test_levinson(kernel, length, gap):
    r = kernels.autocorrelate(X, length + gap)
    assert_close(kernels.levinson(r, gap), [solve_toeplitz(row[:length], row[gap:]) for row in r], 1e-10)


def test_levinson_marks_what_is_not_positive_definite(kernel):
    assert np.isnan(kernels.levinson(np.array([[1, 2, 0.0], [0, 0, 0], [1, 0.5, 0]]), 1)[:, 0]).tolist() == [
        True,
        True,
        False,
    ]


def test_a_filter_for_each_trace(kernel):
    filters, x = noise(21, 3), X.copy()
    kernels.sweep(x, kernels.Band(np.array([2, 1, 0]), filters))
    assert_close(x, [by_scipy("filter", a[::-1], trace) for a, trace in zip(filters, X, strict=True)])


def test_predictive_decon_and_dead_traces():
    x = X.copy()
    x[3] = x[4, 50:250] = 0
    out = helicon(
        "predictive-decon",
        *RAW,
        "--length=40ms",
        "--gap=3",
        "--window=200ms:1s",
        "--prewhitening=0.01",
        stdin=x.tobytes(),
    )
    want = [by_scipy("filter", error_filter(t[50:250], 10, 3, 0.01), t) if t[50:250].any() else t for t in x]
    assert_close(np.frombuffer(out.stdout).reshape(x.shape), want, 1e-10)


def test_design_from_a_pipe_or_a_file_on_any_threads(folder):
    x = np.tile(X, (100, 1)) * noise(2100, 1)
    x.tofile("in")
    helicon("design", *RAW, "--length=12", "--gap=8ms", "--window=20:", "in", "-o", "a.txt", "--threads=1")
    a = Filter.read("a.txt")
    assert_close(a.filter(np.eye(1, 14)[0]), error_filter(x[:, 20:], 12, 2), 1e-10)
    piped = helicon("design", *RAW, "--length=12", "--gap=2", "--window=20:", "--threads=3", stdin=x.tobytes()).stdout
    assert piped.splitlines()[1:] == (folder / "a.txt").read_bytes().splitlines()[1:]


@pytest.mark.slow
@pytest.mark.parametrize("command", ["design", "predictive-decon"])
@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ([], 2, "interval of 4ms, try --length 120ms"),
        (["--length=0"], 2, "at least one"),
        (["--length=1ms"], 2, "at least one"),
        (["--length=5", "--velocity=-9"], 2, "--velocity"),
        (["--length=5", "--window=2s:3s"], 1, "outside the trace"),
        (["--length=5", "--window=90:10"], 2, "empty"),
        (["--length=50", "--window=0:40"], 1, "longer than the window"),
        (["--length=5", "--prewhitening=nan"], 2, "--prewhitening"),
    ],
)
def test_impossible_requests(command, arguments, status, words):
    assert words in helicon(command, *arguments, stdin=segy(X), status=status).stderr


def test_unsuitable_data():
    assert "--dt" in helicon("design", "--length=8ms", stdin=su(X, dt=0), status=1).stderr
    assert "all zero" in helicon("design", "--length=8", stdin=su(0 * X), status=1).stderr
    assert "all zero" in helicon("predictive-decon", "--length=8", stdin=su(0 * X)).stderr
    assert "real" in helicon("design", "--length=8", "-n150", "--dtype=complex128", stdin=X.tobytes(), status=1).stderr
    assert "trace 1 " in helicon("predictive-decon", "--length=8", *RAW, stdin=(X * 1e200).tobytes(), status=1).stderr
