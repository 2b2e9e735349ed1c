"""Helix filters from data and from spectra, against plain least squares and two-dimensional FFTs."""

import itertools
import json

import numpy as np
import pytest
from answers import assert_close, noise
from files import cube, helicon, segy, su
from texts import read

from helicon_cli import DataError, Filter, FilterError, HeliconWarning, UsageError, design
from helicon_cli.filters.design import helix_prediction

X = np.cumsum(np.cumsum(noise(5, 9, 30), axis=2), axis=1).astype("f4").astype("f8")
LAPLACIAN = Filter([4, -1, -1], [0, 1, 0], trace_lags=[0, 0, 1])


def least_squares(x, shape, prewhitening=0.001):
    """One equation for each place of the box that touches no trace of zeros. The result is by (line, trace, lag)."""
    a, b, c = (*shape, 1)[:3]
    box = itertools.product(range(c), range(b), range(a))
    lags = [lag for k, j, i in box if (lag := (k, j - (b // 2 if c > 1 else 0), i - a // 2)) >= (0, 0, 0)]
    rows = []
    for place in np.ndindex(x.shape):
        reads = np.array(place) - lags
        is_inside = (reads >= 0).all() and (reads < x.shape).all() and a - 1 <= place[2] + a // 2 < x.shape[2]
        if is_inside and x[reads[:, 0], reads[:, 1]].any(axis=1).all():
            rows.append(x[tuple(reads.T)])
    products = np.array(rows).T @ rows
    normal = products[1:, 1:] * (1 + prewhitening * np.eye(len(lags) - 1))
    return dict(zip(lags, np.append(1, -np.linalg.solve(normal, products[1:, 0])), strict=True))


def assert_same(a, want):
    lines = np.zeros_like(a.lags) if a.line_lags is None else a.line_lags
    assert list(zip(lines, a.trace_lags, a.lags, strict=True)) == list(want)
    assert_close(a.coefficients, list(want.values()), 1e-9)


@pytest.mark.parametrize("group", [1, 200, 2**15])
@pytest.mark.parametrize("shape", [(5, 3), (4, 2), (1, 2), (5, 1), (3, 3, 2), (2, 4, 3), (3, 1, 2)])
def test_against_least_squares_with_holes(shape, group, monkeypatch):
    monkeypatch.setattr(helix_prediction, "_GROUP_SAMPLES", group)
    x = X.copy()
    x[2, 4] = x[4, 0] = 0
    assert_same(design(x, shape=shape, detrend="none"), least_squares(x, shape))


def test_files_pipes_and_kinds_of_hole(folder):
    holed = X.copy()
    holed[1, 3] = holed[3] = 0
    words = lambda n: [(189, "i", 1 + n // 9), (193, "i", 1 + n % 9), (29, "h", 2 if n == 12 else 1)]  # noqa: E731
    (folder / "a").write_bytes(data := segy(X.reshape(-1, 30), fields=words))
    arguments = ["design", "--shape=3,3,2", "--where=iline=1:3,5"]
    on_disk = helicon(*arguments, "a").stdout
    assert_same(read(on_disk), least_squares(holed, (3, 3, 2)))
    assert helicon(*arguments, "--traces-per-line=9", stdin=data).stdout.split(b"\n")[1:] == on_disk.split(b"\n")[1:]
    assert "--traces-per-line" in helicon(*arguments, stdin=data, status=1).stderr
    assert "--traces-per-line" in helicon("design", "--shape=3,2", stdin=cube(X)).stderr


def test_traces_without_lines_a_window_and_only_auxiliary_traces():
    done = helicon(
        "design", "--shape=5,2", "--window=5:25", stdin=su(X.reshape(-1, 30), fields=lambda _: [(29, "h", 9)])
    )
    assert_same(read(done.stdout), least_squares(X.reshape(1, -1, 30)[..., 5:25], (5, 2)))
    assert done.stderr == ""


@pytest.mark.parametrize(
    ("x", "options", "error", "words"),
    [
        (X, {"shape": (31, 2)}, DataError, "larger than the data"),
        (X, {"shape": (3, 10)}, DataError, "larger than the data"),
        (X, {"shape": (3, 3, 6)}, DataError, "too few"),
        (X[0, :2], {"shape": (29, 2)}, DataError, "too few"),
        (X[0], {"shape": (3, 3, 2)}, UsageError, "three axes"),
        (X, {"shape": (50, 50)}, UsageError, "2,048"),
        (X, {"shape": (3,)}, UsageError, "5,3"),
        (X, {"shape": (3, 2), "length": 5}, UsageError, "length="),
        (np.ones((20, 30)), {"shape": (3, 2), "prewhitening": 0}, DataError, "singular"),
    ],
    ids=range(9),
)
def test_design_refuses(x, options, error, words):
    with pytest.raises(error, match=words):
        design(x, detrend="none", **options)


def spectrum(a, is_autocorrelation=False):
    grid = np.zeros((8, 64, 128), complex)
    grid[0 if a.line_lags is None else a.line_lags, a.trace_lags, a.lags] = a.coefficients
    response = np.fft.fftn(grid)
    return 2 * response.real - grid[0, 0, 0].real if is_autocorrelation else np.abs(response) ** 2


def test_the_helix_derivative():
    h = LAPLACIAN.minphase(autocorrelation=True, shape=(41, 2), samples=200)
    assert_close(h.coefficients[:3], [1.791, -0.651, -0.044], 1e-3)
    assert_close(spectrum(h), spectrum(LAPLACIAN, True), 0.005)


def test_a_laplacian_in_three_dimensions_on_a_large_helix(folder):
    r = Filter([6, -1, -1, -1], [0, 1, 0, 0], trace_lags=[0, 0, 1, 0], line_lags=[0, 0, 0, 1])
    r.write("r.txt")
    helix = ["-n500", "--traces-per-line=100"]
    helicon("minphase", "-f", "r.txt", "--autocorrelation", "--shape=11,11,2", *helix, "-o", "h.txt")
    got, want = spectrum(Filter.read("h.txt")), spectrum(r, True)
    stated = float((folder / "h.txt").read_text().partition("spectrum: ")[2].partition("%")[0])
    assert stated == pytest.approx(100 * np.linalg.norm(got - want) / np.linalg.norm(want), rel=0.05)
    assert stated < 0.2
    assert json.loads(helicon("inspect", "-f", "h.txt", *helix, "--json").stdout)["deconvolve"] == "runs"


@pytest.mark.slow
@pytest.mark.parametrize("values", [[1, -0.5, -0.9, 0.3], [1, 0.5j, -0.9, 0.6 - 0.3j]])
def test_inspect_deconvolve_and_minphase_agree(values, folder):
    a = Filter(values, [0, 1, -1, 1], trace_lags=[0, 0, 1, 1])
    most = a.inspect(50)["most_traces"]
    for traces, verdict in (most, "warns"), (most + 1, "refuses"):
        assert a.inspect(50, traces=traces)["deconvolve"] == verdict
    with pytest.warns(HeliconWarning):
        a.deconvolve(np.ones((most, 50)))
    with pytest.raises(FilterError, match=r"Filter\.minphase"):
        a.deconvolve(np.ones((most + 1, 50)))

    stable = a.minphase(samples=50)
    assert_close(spectrum(stable), spectrum(a), 0.05)
    assert np.abs(stable.deconvolve(np.eye(1, 200_000).reshape(-1, 50))[-100:]).max() < 1e-3
    assert np.array_equal(stable.minphase(samples=50).coefficients, stable.coefficients)
    a.write("a.txt")
    assert f"up to {most} traces".encode() in helicon("inspect", "-f", "a.txt", "-n50", "--plot=a.png").stdout


def test_minphase_refuses():
    with pytest.raises(FilterError, match="no autocorrelation"):
        Filter([1, -1], [0, 0], trace_lags=[0, 1]).minphase(autocorrelation=True)
    with pytest.raises(UsageError, match="no trace_lag"):
        Filter([1, -2]).minphase(shape=(5, 2))
    with pytest.warns(HeliconWarning, match="misses the spectrum"):
        LAPLACIAN.minphase(autocorrelation=True, shape=(5, 1))


def test_the_usual_box_shrinks_to_what_can_be_factored():
    stable = Filter([1, 0.5], [0, 700], trace_lags=[0, 3])
    assert stable.minphase().coefficients.tolist() == [1, 0.5]
    with pytest.raises(FilterError, match="the filter's box, 1401,4, holds more"):
        Filter([1, 2], [0, 700], trace_lags=[0, 3]).minphase()
    factor = Filter([1, 2], [0, 150], trace_lags=[0, 3]).minphase()
    strong = np.abs(factor.coefficients) > 1e-3
    assert factor.coefficients[strong] == pytest.approx([2, 1], abs=1e-3)
