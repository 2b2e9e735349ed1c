"""compare and subtract, against NumPy."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from answers import assert_close, noise
from files import helicon, pipe_with, samples_of, segy, su

from helicon_cli import DataError, HeliconWarning, ReadOptions, UsageError, compare, subtract
from helicon_cli.traces import reader

X = noise(70, 40).astype("f4").astype("f8")
Y = (0.5 * X + 0.1 * noise(70, 40, seed=1)).astype("f4").astype("f8")


@pytest.fixture(autouse=True)
def blocks_that_do_not_line_up(folder, small_blocks, monkeypatch):
    monkeypatch.setattr(reader, "traces_per_block", lambda layout, *_: 16 if layout.format == "segy" else 7)


def compared(a, b, **options):
    Path("a").write_bytes(a)
    with pipe_with(b) as piped:
        return compare("a", piped, **options)


@pytest.mark.parametrize("makers", [(segy, su), (su, segy)])
def test_the_figures(makers):
    changed = makers[1](Y, fields=lambda index: [(37, "i", index // 69), (29, "h", 2)])
    assert compared(makers[0](X), changed) == {
        "same": False,
        "traces": 70,
        "greatest_difference": np.abs(X - Y).max(),
        "trace": np.abs(X - Y).max(axis=1).argmax() + 1,
        "snr_db": pytest.approx(10 * np.log10(np.sum(X**2) / np.sum((X - Y) ** 2))),
        "correlation": pytest.approx(np.vdot(X, Y) / np.linalg.norm(X) / np.linalg.norm(Y)),
        "words": ["trid", "offset"],
    }


def test_the_tolerance_is_a_share_of_the_first_files_peak():
    y = X.copy()
    y[50, 3] += 0.01 * np.abs(X).max()
    assert [compared(segy(X), su(y), tolerance=one)["same"] for one in (0.0099, "1.01%")] == [False, True]
    same = compared(segy(X), su(X, ">"), tolerance=0)
    assert (same["same"], same["snr_db"], same["trace"], same["words"]) == (True, None, None, [])
    assert same["correlation"] == pytest.approx(1)
    with pytest.raises(UsageError):
        compared(segy(X), su(X), tolerance="nan")


@pytest.mark.parametrize("odd", [np.nan, np.inf])
def test_nan_is_never_a_number(odd):
    zero, damaged = X.copy(), X.copy()
    zero[33, 5], damaged[33, 5] = 0, odd
    for a, b in (zero, damaged), (damaged, zero):
        found = compared(segy(a), su(b), tolerance=1e9, read=ReadOptions(nonfinite="zero"))
        assert (found["same"], found["trace"], found["greatest_difference"]) == (False, 34, None)
    assert compared(segy(damaged), su(damaged))["same"]
    assert compared(segy(damaged), su(damaged + 1e-3 * (np.arange(70) == 60)[:, None]))["trace"] == 61


UNLIKE = [
    (su(X[:-1]), "70, and in .* 69"),
    (su(X[:1]), "70, and in .* 1\\."),
    (su([*X, *X]), "70, and in .* 140"),
    (su(X, dt=2000), "4ms, and in .* 2ms"),
    (su([*X[:20], X[20, :39], *X[21:]]), "trace 21 has the length 40, and in .* 39"),
    (su(X, fields=lambda index: [(109, "h", 8 * (index == 40))]), "trace 41 starts at 0ms, and in .* 8ms"),
]


@pytest.mark.parametrize(("other", "words"), UNLIKE, ids=[words for _, words in UNLIKE])
def test_files_that_do_not_pair_up(other, words):
    assert not compared(segy(X), other)["same"]
    with pipe_with(segy(X)) as one, pipe_with(other) as piped, pytest.raises(DataError, match=words):
        subtract(one, piped, "out")
    assert not Path("out").exists()


def test_subtract_keeps_the_first_files_headers():
    Path("a").write_bytes(segy(X, fields=lambda index: [(29, "h", 2)]))
    with pipe_with(su(Y, fields=lambda index: [(37, "i", 5)])) as piped:
        subtract("a", piped, "out")
    assert Path("out").read_bytes() == segy(X - Y, fields=lambda index: [(29, "h", 2)])


def test_the_commands():
    Path("a").write_bytes(segy(X))
    Path("b").write_bytes(su(Y))
    assert_close(samples_of(helicon("subtract", "-", "b", stdin=segy(X)).stdout, 40), X - Y, 1e-6)
    assert "would be lost" in helicon("subtract", "a", "b", "-o", "b", status=2).stderr
    assert "the same, in 70 pairs" in helicon("compare", "a", "-", stdin=su(X)).stdout.decode()
    done = helicon("compare", "a", "-", "--json", stdin=su(X[:5]), status=1)
    assert (json.loads(done.stdout)["traces"], "70, and in standard input 5" in done.stderr) == (5, True)
    assert (
        "paired with standard input: trace 70 ends" in helicon("compare", "a", "-", stdin=su(X)[:-3], status=1).stderr
    )


def test_a_time_break_is_judged_by_its_own_peak():
    def shot(traces):
        return su(traces, fields=lambda index: [(29, "h", 4 if index == 20 else 1)])

    x, is_break = X.copy(), (np.arange(70) == 20)[:, None]
    x[20, 5] = 1e9
    found = compared(shot(x), shot(np.where(is_break, x, -x)))
    assert (found["same"], found["correlation"], found["snr_db"]) == (False, pytest.approx(-1), pytest.approx(-6.0206))
    assert compared(shot(x), shot(x + 100 * is_break))["same"]
    found = compared(shot(x), shot(x + 1e4 * is_break))
    assert (found["same"], found["trace"], found["snr_db"]) == (False, 21, None)
    only = [su(traces, fields=lambda index: [(29, "h", 6)]) for traces in (X, -X)]
    assert compared(*only)["correlation"] == pytest.approx(-1)


def test_the_pairs_that_differ_are_counted_by_the_whole_files_peak():
    x, y = X.copy(), X.copy()
    x[69, 0] = y[69, 0] = 1000
    y[:5] += 1e-4
    y[[9, 40, 41]] += 0.1
    Path("a").write_bytes(segy(x))
    assert re.search(r"pairs that differ +3\n", helicon("compare", "a", "-", stdin=su(y), status=1).stdout.decode())


def test_a_trace_with_another_interval_is_different():
    with pytest.warns(HeliconWarning, match="another sample interval"):
        assert not compared(segy(X), su(X[:30]) + su(X[30:], dt=2000))["same"]


def test_a_second_input_that_grows_makes_the_output_stale():
    for name, data in ("a", segy(X)), ("b", su(Y)):
        Path(name).write_bytes(data)
    job = ["subtract", "a", "b", "-o", "out", "--record", "--skip-existing", "-v"]
    assert ["up to date" in helicon(*job).stderr for _ in range(2)] == [False, True]
    Path("b").write_bytes(su([*Y, Y[0]]))
    assert "70, and in b 71" in helicon(*job, status=1).stderr
