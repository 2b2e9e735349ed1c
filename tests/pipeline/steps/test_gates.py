"""Decon by gates, filters by several header words, and wavelets from the data."""

from pathlib import Path

import numpy as np
import pytest
from answers import assert_close, by_scipy, noise, toeplitz
from files import helicon, samples_of, su, through
from scipy.linalg import solve_toeplitz
from scipy.signal import lfilter

from helicon_cli import (
    DataError,
    Filter,
    FilterError,
    HeliconWarning,
    PredictiveDeconStep,
    UsageError,
    design,
    predictive_decon,
)
from helicon_cli.filters.design.prediction import Predictor
from helicon_cli.filters.nonlinear.gates import apply_gates

X = lfilter([1], [1, -0.8], noise(40, 900)).astype("f4").astype("f8")
OFFSETS = np.arange(40) % 7 * 80
GATES = [(50, 350), (250, 601), (600, 850)]


def gather(x=X, **words):
    places = {"fldr": (9, "i"), "offset": (37, "i"), "gx": (81, "i"), "gy": (85, "i"), "delrt": (109, "h")}
    return su(x, fields=lambda index: [(*places[name], int(np.resize(v, len(x))[index])) for name, v in words.items()])


def pef(parts, length=8):
    r = sum(np.correlate(x, x, "full")[len(x) - 1 :][: length + 1] for x in parts)
    return np.r_[1, -solve_toeplitz(r[:-1] * np.r_[1.001, np.ones(length - 1)], r[1:])]


def blended(x, filters, middles):
    weights = [np.interp(np.arange(len(x)), middles, row) for row in np.eye(len(middles))]
    return sum(weight * by_scipy("filter", a, x) for weight, a in zip(weights, filters, strict=True))


def by_gates(x, gates):
    gates = [(start, stop) for start, stop in gates if x[start:stop].any()]
    return (
        blended(x, [pef([x[start:stop]]) for start, stop in gates], [sum(gate) // 2 for gate in gates]) if gates else x
    )


def traces(data):
    return samples_of(data, 900, "<f4", head=0)


def test_gates_move_with_each_trace(small_blocks):
    want = [by_gates(x, np.add(GATES, late)) for x, late in zip(X, OFFSETS // 8, strict=True)]
    on_array = predictive_decon(X, 8, window=GATES, velocity=2000, dt=0.004, headers={"offset": OFFSETS})
    assert_close(on_array, want, 1e-10)
    step = PredictiveDeconStep(8, window="200ms:1.4s, 1s:601,600:850", velocity=2000)
    assert np.array_equal(traces(through(gather(offset=OFFSETS), [step])), on_array.astype("f4"))


def test_an_open_end_is_the_end_of_the_trace():
    assert_close(predictive_decon(X, 8, window=":400,400:"), [by_gates(x, [(0, 400), (400, 900)]) for x in X], 1e-10)


def test_an_empty_gate_is_left_out_and_counted():
    x = X.copy()
    x[1:3, :350] = x[5, 250:601] = x[7, 600:] = x[9] = 0
    with pytest.warns(HeliconWarning, match=r"4 traces with a gate that is muted.*first is trace 2\)"):
        assert_close(predictive_decon(x, 8, window=GATES), [by_gates(one, GATES) for one in x], 1e-10)
    with pytest.warns(HeliconWarning, match="40 traces with a gate"):
        assert design(X, 8, window="0:2s,4s:5s", dt=0.004).starts.tolist() == [250] * 9


def test_a_designed_bank_is_applied_and_undone_with_no_option(folder):
    data = gather(fldr=np.arange(40) // 20, offset=OFFSETS)
    helicon("design", "--length=8", "--window=0:400,400:800", "--velocity=2000", "--per=fldr", "-o", "bank", stdin=data)
    spiked = helicon("filter", "-f", "bank", "--strict", stdin=data).stdout
    moved = [x[late:] for x, late in zip(X[20:], OFFSETS[20:] // 8, strict=True)]
    filters = [pef([x[start : start + 400] for x in moved]) for start in (0, 400)]
    assert_close(traces(spiked)[25], blended(X[25], filters, [200, 600]), 1e-6)
    assert_close(traces(helicon("deconvolve", "-f", "bank", "--strict", stdin=spiked).stdout), X, 1e-5)


def test_a_bank_designed_with_the_delay_counts_from_the_first_sample(folder):
    Path("in").write_bytes(gather(delrt=400))
    assert repr(design("in", 8, window="0.4s:2s,2s:3.6s", recording_delay="apply")) == repr(
        design(X, 8, window="0:400,400:800", dt=0.004)
    )


def test_a_bank_cannot_start_before_the_trace():
    with pytest.raises(DataError, match="start time, which is 2000ms"):
        design(X, 8, window="0s:3s,3s:5s", dt=0.004, headers={"delrt": [2000] * 40}, recording_delay="apply")


@pytest.mark.parametrize("window", ["400:800,0:400", "0:400,100:300"])
def test_gates_must_rise(window):
    with pytest.raises(UsageError, match="must rise"):
        predictive_decon(X, 8, window=window)


@pytest.mark.parametrize("length", [8, 200], ids=["short", "long enough for the quick reader"])
def test_a_filter_for_each_receiver(length, folder):
    gx, gy = np.arange(40) % 3 * 10, np.arange(40) % 2 - 7
    helicon("design", f"--length={length}", "--per=gx,GY", "-o", "table", stdin=gather(gx=gx, gy=gy))
    table = Filter.read("table")
    assert (table.word, table.keys.shape) == ("gx,gy", (6 * (length + 1), 2))
    assert_close(table.member((10, -6)).coefficients, pef(X[1::6], length), 1e-9)
    assert repr(table) == repr(design(X, length, per=["gx", "gy"], dt=0.004, headers={"gx": gx, "gy": gy}))
    want = [by_scipy("filter", pef(X[row % 6 :: 6], length), x) for row, x in enumerate(X)]
    assert_close(traces(through(gather(gx=gx, gy=gy), table)), want, 1e-6)
    assert (
        "trace 2 has gx 10, gy 812"
        in helicon("filter", "-f", "table", stdin=gather(gx=10, gy=[-7, 812]), status=1).stderr
    )


def test_a_header_word_above_notes_is_no_key(folder):
    Path("f").write_text("fldr,lag,coefficient,gain\n1,0,2,low\n2,0,3,high\n")
    assert Filter.read("f").word == "fldr"
    Path("f").write_text("gx gx lag coefficient\n1 2 0 1\n")
    with pytest.raises(FilterError, match="one column"):
        Filter.read("f")


def test_wavelets_from_the_data():
    true = Filter.ricker(25, 0.004)
    found = design(true.filter(noise(100, 1000)), "200ms", wavelet="zero-phase", dt=0.004)
    assert (found.lags.tolist(), found.coefficients[25]) == (list(range(-25, 26)), 1)
    assert_close(found.coefficients, np.pad(true.coefficients, 11), 0.07)
    causal = design(lfilter([1], [1, -0.8], noise(100, 1000)), 50, wavelet="minimum-phase")
    assert_close(causal.coefficients, 0.8 ** np.arange(50), 0.05)
    assert causal.inspect()["phase"] == "minimum"
    with pytest.raises(UsageError, match="gap="):
        design(X, 20, gap=3, wavelet="zero-phase")


def test_a_trace_gets_its_blend_whatever_the_gates_of_its_neighbours(kernel):
    """Middles before, in and past the trace, and gates that only some traces have."""
    rng = np.random.default_rng(0)
    for _ in range(60):
        gates, count, samples = rng.integers(1, 5), rng.integers(1, 5), 200
        predictor = Predictor(int(rng.choice([3, 40])), int(rng.integers(1, 6)), (), 0)
        x, filters = rng.standard_normal((count, samples)), rng.standard_normal((gates, count, predictor.length + 1))
        middles = np.sort([rng.choice(np.arange(-80, 320), gates, replace=False) for _ in x]).T
        has_filter = rng.random((gates, count)) < rng.choice([0.6, 1])
        want = x.copy()
        for trace in np.flatnonzero(has_filter.any(axis=0)):
            own = np.flatnonzero(has_filter[:, trace])
            weights = [np.interp(np.arange(samples), middles[own, trace], own == gate) for gate in own]
            outputs = [toeplitz(filters[gate, trace], predictor.lags, samples) @ x[trace] for gate in own]
            want[trace] = np.sum(np.multiply(weights, outputs), axis=0)
        apply_gates(predictor, x, filters, middles, has_filter)
        assert_close(x, want)
