"""The public Python interface."""

import copy
import pickle
import subprocess
import sys
import weakref

import numpy as np
import pylops
import pytest
from answers import TAPS, assert_close, by_scipy, call, each_operator, noise
from files import SAMPLE_DATA, segy
from scipy.sparse.linalg import lsqr

import helicon_cli
from helicon_cli import (
    DataError,
    FileError,
    Filter,
    FilterError,
    HeliconError,
    HeliconWarning,
    ReadOptions,
    UsageError,
    stream,
)


@each_operator
@pytest.mark.parametrize("axis", [0, 1, -1])
def test_any_axis_and_strides_and_the_input_is_kept(operator, axis):
    x = noise(14, 9, 20)[::2, :, ::-1].transpose(2, 0, 1)
    x.flags.writeable = False
    want = np.moveaxis(by_scipy(operator, TAPS, np.moveaxis(x, axis, -1)), -1, axis)
    assert_close(call(Filter(TAPS), operator, x, axis=axis), want)


@pytest.mark.parametrize(
    ("given", "taps", "result"),
    [
        ("f4", [1], "f4"),
        (">f4", [1], "f4"),
        ("i2", [1], "f8"),
        ("c8", [1], "c8"),
        ("f4", [1j], "c8"),
        ("f8", [1j], "c16"),
    ],
)
def test_result_types(given, taps, result):
    assert Filter(taps).filter(np.ones(3, given)).dtype == result


def test_single_precision_is_rounded_once():
    x = noise(500)
    assert np.array_equal(Filter(TAPS).deconvolve(x.astype("f4")), Filter(TAPS).deconvolve(x).astype("f4"))


@pytest.mark.parametrize("shape", [(0,), (0, 5), (5, 0)])
def test_empty_arrays(shape):
    assert Filter(TAPS).deconvolve(np.zeros(shape)).shape == shape


def test_a_delay_and_a_zero_filter():
    assert Filter([0, 1]).filter([1, 2, 3]).tolist() == [0, 1, 2]
    assert Filter([0, 0]).adjoint_filter([1, 2, 3]).tolist() == [0, 0, 0]


def test_a_filter_is_a_value():
    coefficients = np.array([2.0, 1.0])
    a = Filter(coefficients)
    coefficients[0] = 9
    assert a.normalized().coefficients.tolist() == [1, 0.5]
    assert pickle.loads(pickle.dumps(a)).coefficients.tolist() == [2, 1]
    assert repr(a) == "Filter([2., 1.], lags=[0, 1])"


@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: Filter([]), FilterError, "at least one"),
        (lambda: Filter([1, np.nan]), FilterError, "finite"),
        (lambda: Filter([[1, 2]]), FilterError, "flat list"),
        (lambda: Filter("1,2"), FilterError, "flat list"),
        (lambda: Filter([1, 2], [0]), FilterError, "one for each"),
        (lambda: Filter([1, 2], [0, 1.5]), FilterError, "whole"),
        (lambda: Filter([1, 2], [0, -1], helix=True), FilterError, "negative"),
        (lambda: Filter([1, 2], [3, 3]), FilterError, "repeated"),
        (lambda: Filter([1, 2], [0, 2**31]), FilterError, "2,147,483,647"),
        (lambda: Filter([1], interpolate="cubic"), UsageError, "linear"),
        (lambda: Filter([0, 1]).normalized(), FilterError, "lag 0"),
        (lambda: Filter([1]).filter(3.0), UsageError, "axis"),
        (lambda: Filter([1]).filter(["a"]), UsageError, "numbers"),
        (lambda: Filter([1]).filter([[1], [1, 2]]), UsageError, "one length"),
        (lambda: Filter([1]).filter(np.ma.masked_less([1, 2], 2)), UsageError, "masked"),
        (lambda: Filter([1]).filter([[1, 2], [3, np.nan]]), DataError, "trace 2, sample 2 of the input"),
        (lambda: Filter([1e30]).filter(np.float32([1, 1e30])), DataError, "sample 2 of the result"),
        (lambda: Filter([1]).as_operator((2.5,)), UsageError, "shape"),
        (lambda: Filter.read("missing.txt"), FileError, "missing.txt"),
        (lambda: ReadOptions(dtype="float16"), UsageError, "float32"),
        (lambda: ReadOptions(samples=10**8 + 1), UsageError, "100 million"),
        (lambda: stream(Filter([1]), "convolve", "a", "b"), UsageError, "adjoint-filter"),
    ],
)
def test_errors_are_of_one_family(make, error, words):
    with pytest.raises(error, match=words) as caught:
        make()
    assert isinstance(caught.value, HeliconError)


@pytest.mark.parametrize("inverse", [False, True])
@pytest.mark.parametrize(
    "a",
    [
        Filter(TAPS),
        Filter([1, 0.5j]),
        Filter.bank({0: [1, 0.5], 9: [2, -0.5]}),
        Filter([1, 0.5], [0, 0], trace_lags=[0, 1]),
    ],
    ids=repr,
)
def test_solvers_can_use_it(a, inverse):
    x = noise(4, 30)
    y = (a.deconvolve(x) if inverse else a.filter(x)).ravel()
    operator = a.as_operator(x.shape, inverse=inverse)
    assert_close(lsqr(operator, y, atol=1e-14, btol=1e-14)[0], x.ravel(), 1e-9)
    assert_close(pylops.aslinearoperator(operator).H @ y, operator.matmat(np.eye(120)).conj().T @ y)


def test_the_public_names():
    assert all(getattr(helicon_cli, name) for name in helicon_cli.__all__)
    assert not hasattr(helicon_cli, "Band")


@pytest.mark.parametrize(
    "job",
    [
        ["deconvolve", "-f", SAMPLE_DATA / "ghost.txt"],
        ["filter", "--bandpass", "5,10,60,80"],
        ["predictive-decon", "--length", "32"],
    ],
)
def test_the_main_jobs_import_nothing_heavy(tmp_path, job):
    """The first call of np.unique imports numpy.ma, which adds a twentieth to the start-up."""
    command = [*job, SAMPLE_DATA / "shot.sgy", "-o", tmp_path / "out.sgy"]
    log = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "helicon_cli", *command], capture_output=True, text=True
    )
    imported = {line.split("|")[-1].strip() for line in log.stderr.splitlines()}
    assert log.returncode == 0
    assert "numpy" in imported
    assert not imported & {"scipy", "matplotlib", "distributed", "tqdm", "numpy.ma"}


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: Filter([1, 0.5]).deconvolve([1.0, 2.0], prewhitening="much"),
        lambda: Filter([1, 0.5]).inspect(-5),
        lambda: next(helicon_cli.read_traces("in.sgy"))[37],
        lambda: helicon_cli.plot("in.sgy", "out.png", traces=3),
    ],
)
def test_an_argument_of_the_wrong_kind_is_a_usage_error(folder, mistake):
    (folder / "in.sgy").write_bytes(segy(noise(3, 10)))
    with pytest.raises(helicon_cli.UsageError):
        mistake()


def test_the_users_text_is_not_translated(folder):
    name = "line --dt 4 `helicon info`.txt"
    (folder / name).write_text("time_ms coefficient\n0 1\n12 -0.8\n")
    with pytest.raises(FilterError) as refusal:
        Filter.read(name)
    assert str(refusal.value).startswith(name)
    assert "Set dt=" in str(refusal.value)
    with pytest.raises(UsageError, match=r"Filter\.ricker takes .* not '30 --dt 4'"):
        Filter.ricker("30 --dt 4", 0.004)


def test_a_filter_that_is_called_again_gives_fresh_results_and_warnings():
    a, x = Filter([1, -0.5]), noise(50)
    first, second = a.deconvolve(x), a.deconvolve(2 * x)
    assert_close(second, 2 * first)
    assert_close(a.deconvolve(1j * x), 1j * first)
    twin = copy.deepcopy(a)
    twin.deconvolve(x)
    twin.coefficients[:] = 2, -1
    assert_close(twin.deconvolve(x), first / 2)
    a.coefficients = np.array([2.0, -1])
    assert_close(a.deconvolve(x), first / 2)
    marginal, band = Filter([1, -1]), Filter.bandpass("5,10,60,80", 0.004)
    for _ in range(2):
        with pytest.warns(HeliconWarning, match="unit circle"):
            marginal.deconvolve(x)
        with pytest.warns(HeliconWarning, match="one side of zero"):
            band.filter(noise(500) + 50)
        band.filter(noise(500))
    kept = weakref.ref(a)
    del a
    assert kept() is None
