"""design --match against dense least squares."""

import re
from pathlib import Path

import numpy as np
import pytest
from answers import assert_close, noise, toeplitz
from files import helicon, pipe_with, segy, su

from helicon_cli import DataError, Filter, HeliconWarning, ReadOptions, UsageError, design
from helicon_cli.traces import reader

X = noise(40, 120) * np.arange(1, 41)[:, None]
Y = (X @ toeplitz([0.5, 1, -0.25], [-1, 0, 2], 120).T + noise(40, 120, seed=1)).astype("f4").astype("f8")


def least_squares(xs, ys, lags, windows, prewhitening=0.001):
    rows = [
        np.column_stack([toeplitz([1], [lag], len(x)) @ x for lag in lags])[w] for x, w in zip(xs, windows, strict=True)
    ]
    a, b = np.vstack(rows), np.concatenate([y[w] for y, w in zip(ys, windows, strict=True)])
    power = sum(x[w] @ x[w] for x, w in zip(xs, windows, strict=True))
    s = np.linalg.solve(a.T @ a + prewhitening * power * np.eye(len(lags)), a.T @ b)
    return s, np.linalg.norm(a @ s - b) / np.linalg.norm(b)


@pytest.mark.parametrize("lags", [(-4, 6), (0, 0), (2, 5), (-7, -1)])
@pytest.mark.parametrize("window", [(0, 120), (3, 118), (30, 80)])
@pytest.mark.filterwarnings("ignore:.*next to nothing")
def test_against_least_squares(lags, window):
    made = design(X, match=Y, lags=lags, window=window, prewhitening="1%")
    assert made.lags.tolist() == list(range(lags[0], lags[1] + 1))
    assert_close(made.coefficients, least_squares(X, Y, made.lags, [slice(*window)] * 40, 0.01)[0])


@pytest.mark.parametrize("per", ["fldr", "trace"])
def test_header_words_balance_and_dead_traces(per):
    words = {"fldr": np.arange(40) % 3, "offset": 8 * np.arange(40), "trid": 1 + (np.arange(40) == 4)}
    options = {"lags": (-2, 3), "window": "0:200ms", "velocity": 2000, "dt": 0.004, "balance": True}
    made = design(X, match=Y, per=per, headers=words, where="trace=:38", **options)
    keys = words["fldr"] if per == "fldr" else np.arange(1, 41)
    for key in keys[:3]:
        rows = [row for row in range(38) if keys[row] == key and row != 4]
        windows = [slice(row, row + 50) for row in rows]
        norms = np.array([[np.linalg.norm(X[row, w])] for row, w in zip(rows, windows, strict=True)])
        assert_close(
            made.member(key).coefficients, least_squares(X[rows] / norms, Y[rows] / norms, range(-2, 4), windows)[0]
        )
    assert len(np.unique(made.keys)) == len(np.unique(keys))


def test_files_pipes_and_blocks_agree_to_the_bit(folder, small_blocks):
    x, y = np.tile(X, (8, 1)), np.tile(Y, (8, 1))
    Path("x").write_bytes(segy(x, dtype="float64"))
    Path("y").write_bytes(su(y))
    want = design(x, match=y, lags=(-3, 3)).coefficients
    with pipe_with(su(y)) as piped:
        assert all(np.array_equal(design("x", match=other, lags=(-3, 3)).coefficients, want) for other in ("y", piped))


def test_the_command_aligns_start_times_and_gives_the_misfit(folder):
    x = X.astype("f4").astype("f8")
    Path("old.su").write_bytes(su(Y[:, 25:100], fields=lambda index: [(109, "h", 100), (29, "h", 1 + (index == 7))]))
    helicon("design", "--match=old.su", "--lags=-8ms:12ms", "-o", "match.txt", "--strict", stdin=su(x))
    want, misfit = least_squares(np.delete(x, 7, 0), np.delete(Y, 7, 0), range(-2, 4), [slice(25, 100)] * 39)
    assert_close(Filter.read("match.txt").coefficients, want)
    assert f"to {100 * misfit:.3g}%" in Path("match.txt").read_text()
    assert (
        "would be lost"
        in helicon("design", "--match=old.su", "--lags=0:1", "-o", "old.su", stdin=su(x), status=2).stderr
    )


def test_one_trace_is_paired_with_all_and_their_headers_count(folder):
    Path("line").write_bytes(su(Y[:, 10:], fields=lambda index: [(21, "i", 100 + index), (109, "h", 40)]))
    made = design(X[5], match="line", lags=(-2, 3), where="cdp=105", window=(20, 90), dt=0.004)
    assert_close(made.coefficients, least_squares(X[5:6], Y[5:6], range(-2, 4), [slice(30, 100)])[0])
    on_array = design(X[5], match=Y, lags=(-2, 3), where="cdp=5", window=(30, 100), headers={"cdp": np.arange(40)})
    assert_close(on_array.coefficients, made.coefficients)


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (su(Y[:39]), "has 40 and .* has 39"),
        (su(Y, dt=2000), "4ms, and .* at 2ms"),
        (su(Y, fields=lambda index: [(109, "h", 2)]), "2ms apart"),
        (su(Y, fields=lambda index: [(109, "h", 4000)]), "no pair"),
        (su(Y)[:-1], "^other: trace 40 ends"),
    ],
    ids=range(5),
)
def test_surveys_that_do_not_pair_up(other, words, folder):
    Path("in").write_bytes(su(X))
    Path("other").write_bytes(other)
    with pytest.raises(DataError, match=words):
        design("in", match="other", lags=(0, 3))


@pytest.mark.parametrize("counts", [(9000, 9001), (9001, 9000)])
def test_long_pipes_are_counted_to_their_ends(counts):
    trace = su(noise(1, 500))
    refusal = pytest.raises(DataError, match=f"has {counts[0]:,} and .* has {counts[1]:,}")
    with pipe_with(trace * counts[0]) as one, pipe_with(trace * counts[1]) as other, refusal:
        design(one, match=other, lags=(0, 1))


@pytest.mark.parametrize(
    "options", [{}, {"lags": "3:"}, {"lags": (3, 1)}, {"lags": (0, 1), "length": 5}, {"lags": (0, 1), "shape": (3, 2)}]
)
def test_options_that_do_not_fit(options):
    with pytest.raises(UsageError):
        design(X, match=Y, **options)


def test_traces_that_are_out_of_order_are_doubted():
    with pytest.warns(HeliconWarning, match="next to nothing"):
        design(X, match=Y[::-1], lags=(-2, 2))


def test_the_start_times_in_headers_hold_for_both_arrays():
    made = design(X, match=2 * X, lags=(-30, 30), dt=0.004, headers={"delrt": np.full(40, 100)}, prewhitening=0)
    assert_close(made.coefficients, 2.0 * (made.lags == 0), 1e-9)


def test_pairs_that_share_no_time_are_counted(folder):
    Path("late.su").write_bytes(su(Y, fields=lambda index: [(109, "h", 9000 * (index > 4))]))
    with pytest.warns(HeliconWarning, match="35 traces with a partner that has no sample"):
        made = design(X, match="late.su", lags=(-1, 2), dt=0.004)
    assert_close(made.coefficients, least_squares(X[:5], Y[:5], made.lags, [slice(None)] * 5)[0])


def test_partners_outlast_their_block_where_the_files_differ_in_length(folder, monkeypatch):
    monkeypatch.setattr(reader, "traces_per_block", lambda layout, samples, held: 2000 // samples)
    Path("x.su").write_bytes(su(X))
    Path("y.su").write_bytes(su(np.pad(Y, [(0, 0), (0, 300)])))
    want = least_squares(X.astype("f4").astype("f8"), Y, range(-2, 4), [slice(120)] * 40)[0]
    assert_close(design("x.su", match="y.su", lags=(-2, 3)).coefficients, want)


def test_a_partner_with_nan_is_left_out(folder):
    Path("y.su").write_bytes(su(np.where(np.arange(40 * 120).reshape(40, 120) == 4700, np.nan, Y)))
    made = design(X, match="y.su", lags=(-2, 3), dt=0.004, read=ReadOptions(nonfinite="keep"))
    assert_close(made.coefficients, least_squares(X[:39], Y[:39], range(-2, 4), [slice(120)] * 39)[0])


def test_detrend_acts_on_both_inputs():
    x, y = (one - one.mean(axis=1, keepdims=True) for one in (X, Y))
    want = least_squares(x, y, range(-2, 4), [slice(5, 100)] * 40)[0]
    assert_close(design(X + 30, match=Y - 500, lags=(-2, 3), window=(5, 100), detrend="mean").coefficients, want)


@pytest.mark.parametrize(("shift", "degrees", "noisy"), [(0, 0, 0), (6, 40, 0), (-9.2, -120, 0), (3, 90, 1)])
def test_the_comment_gives_the_shift_the_rotation_and_the_level(shift, degrees, noisy, folder):
    f = np.fft.rfftfreq(1000, 0.004)
    spectra, other = (
        np.fft.rfft(noise(60, 1000, seed=n)) * np.interp(f, [5, 12, 50, 70], [0, 1, 1, 0]) for n in (0, 1)
    )
    Path("old.su").write_bytes(
        su(np.fft.irfft(3 * spectra * np.exp(1j * np.radians(degrees) - 2e-3j * np.pi * f * shift)))
    )
    done = helicon(
        "design", "--match=old.su", "--lags=-80ms:80ms", "-v", stdin=su(np.fft.irfft(spectra + noisy * other))
    )
    for text in done.stderr, done.stdout.decode():
        found = re.search(r"shift of (\S+)ms and a phase rotation of (\S+) degrees.* have (\S+) times", text)
        assert float(found[1]) == pytest.approx(shift, abs=0.2)
        assert float(found[2]) == pytest.approx(degrees, abs=3)
        assert float(found[3]) == pytest.approx(1 / np.sqrt(1 + noisy), abs=0.02)
