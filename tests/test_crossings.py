"""Seeded random jobs that cross steps, options and roads. One road is held to a dense model, and the rest to it."""

import random
import shlex
import warnings
from itertools import groupby
from pathlib import Path

import numpy as np
import pytest
from answers import OPERATORS, assert_close, bank_matrix, by_matrix, noise, stable, toeplitz
from files import helicon, pipe_with, su
from scipy.linalg import solve_toeplitz
from scipy.signal import convolve

from helicon_cli import (
    Filter,
    FilterStep,
    FxDeconStep,
    PredictiveDeconStep,
    ReadOptions,
    fx_decon,
    predictive_decon,
    read_traces,
    stream,
)

COUNT, DT = 40, 0.004
WORDS = {"fldr": (9, "i"), "trid": (29, "h"), "offset": (37, "i"), "delrt": (109, "h")}


def random_traces(rng, seed):
    """With an odd seed the traces of a shot are alike, so that steps may cross them."""

    def choices(values):
        return np.repeat(rng.choices(values, k=3), 14)[:COUNT] if seed % 2 else np.array(rng.choices(values, k=COUNT))

    lengths = 90 + choices([0, 0, 13]) * (seed % 3 == 0)
    traces = [noise(n, seed=100 * seed + index) for index, n in enumerate(lengths)]
    for x in rng.sample(traces, 8):
        x[: rng.choice([15, 60, 200])] = 0
    words = {
        "fldr": np.arange(COUNT) // 14,
        "trid": np.array(rng.choices([1, 2, 6], [10, 1, 1], k=COUNT)),
        "offset": np.array([rng.randrange(-200, 200) for _ in traces]),
        "delrt": choices([0, 24]),
    }
    return traces, words


def random_filtering(rng, name):
    """The words of the step, its options in Python, and what it does to one trace."""
    operator, kind = rng.choice(OPERATORS), rng.choice(["table", "bank", "butterworth", "q", "geophone", "reject"])
    taps = [stable(4, seed=rng.randrange(99)) for _ in range(3)]
    if kind == "table":
        a = Filter(np.ravel(taps), [0, 1, 2, 30] * 3, word="fldr", keys=np.repeat([0, 1, 2], 4))
        matrix = lambda n, word: toeplitz(taps[word["fldr"]], [0, 1, 2, 30], n)  # noqa: E731
        power = lambda word: np.sum(taps[word["fldr"]] ** 2)  # noqa: E731
    elif kind == "bank":
        how = rng.choice(["step", "linear"]), rng.choice(["convolution", "combination"])
        members = dict(zip([5, 30, 70], taps, strict=True))
        a = Filter.bank(members, interpolate=how[0], nonstationary=how[1])
        matrix, power = lambda n, word: bank_matrix(members, n, *how), lambda word: np.sum(np.square(taps)) / 3
    elif kind == "q":
        a = Filter.q({"0s": np.inf, "100ms": 30}, DT, 130)
        whole = a.filter(np.eye(130)).T  # test_absorption.py holds this matrix to the formula
        matrix, power = lambda n, word: whole[word["delrt"] // 4 :, word["delrt"] // 4 :][:n, :n], lambda word: 1
    else:
        a = Filter.butterworth([10, 70, 2], DT, minimum_phase=True).notched(40, width="20Hz", minimum_phase=True)
        a = {"geophone": Filter.geophone(30, DT), "reject": Filter.bandpass("10,30,50,80", DT, reject=True)}.get(
            kind, a
        )
        matrix, power = lambda n, word: toeplitz(a.coefficients, a.lags, n), lambda word: np.sum(a.coefficients**2)
    is_damped = "deconvolve" in operator and (kind not in ("table", "bank") or rng.random() < 0.5)
    a.write(name)

    def model(x, word):
        m = matrix(len(x), word)
        if not is_damped:
            return by_matrix(operator, m, x)
        inverse = np.linalg.solve(m.T @ m + 0.01 * power(word) * np.eye(len(x)), m.T)
        return by_matrix(operator.replace("deconvolve", "filter"), inverse, x)

    options = {"prewhitening": "1%"} if is_damped else {}
    return [operator, "-f", name], options, lambda **all: FilterStep(Filter.read(name), operator, **all), model


def random_prediction(rng, name):
    gap, gates, velocity = rng.choice([1, 3]), rng.choice([[(8, 70)], [(0, 50), (36, 88)]]), rng.choice([None, 2500])
    options = {"length": 4, "gap": gap, "window": ",".join(f"{4 * a}ms:{4 * b}ms" for a, b in gates)}

    def model(x, word):
        later = (int(abs(word["offset"]) / velocity / DT + 0.5) if velocity else 0) - word["delrt"] // 4
        outputs, middles = [], []
        for start, stop in gates:
            if (part := x[max(start + later, 0) : stop + later]).any() and word["trid"] != 2:
                r = np.array([part[lag:] @ part[: max(len(part) - lag, 0)] for lag in range(gap + 4)])
                weights = solve_toeplitz(r[:4] * [1.001, 1, 1, 1], r[gap:])
                outputs.append(np.convolve(x, np.r_[1, np.zeros(gap - 1), -weights])[: len(x)])
                middles.append((start + stop) // 2 + later)
        shares = [np.interp(np.arange(len(x)), middles, row) for row in np.eye(len(middles))]
        return np.sum(np.multiply(shares, outputs), axis=0) if outputs else x

    return ["predictive-decon"], options | ({"velocity": velocity} if velocity else {}), PredictiveDeconStep, model


def each_trace(model):
    return lambda traces, words, chosen: [
        model(x, word) if on else x for x, word, on in zip(traces, words, chosen, strict=True)
    ]


def random_across(rng, name):
    """A step across traces, and what it does to all the traces."""
    kind, operator = rng.choice(["stencil", "fan", "fx"]), rng.choice(OPERATORS[:2])
    a = Filter.stencil(noise(3, seed=rng.randrange(99)), [-2, 0, 5], [1, 0, -2])
    text, make = [operator, "-f", name], lambda **all: FilterStep(a, operator, **all)
    a.write(name)
    if kind == "fan":
        a, text = Filter.dip("-2ms,0,2ms,4ms", DT), [operator, "--dip=-2ms,0,2ms,4ms"]
    if kind == "fx":
        text, make = ["fx-decon", "--length=1", "--patch=20,4"], lambda **all: FxDeconStep(1, patch="20,4", **all)

    def on_gather(x):
        if kind == "fx":
            return x if len(x) < 2 else fx_decon(x, 1, patch="20,4")  # test_fx.py holds this to least squares
        reach, longest = np.abs(a.trace_lags).max(), np.abs(a.lags).max()
        grid = np.zeros((2 * reach + 1, 2 * longest + 1))
        grid[a.trace_lags + reach, a.lags + longest] = a.coefficients
        method = (
            "fft" if kind == "fan" else "direct"
        )  # the direct sum keeps the zeros that a later step takes for a mute
        whole = convolve(x, grid[::-1, ::-1] if "adjoint" in operator else grid, method=method)
        return whole[reach : reach + len(x), longest : longest + x.shape[1]]

    def model(traces, words, chosen):
        results = list(traces)
        for _, rows in groupby(range(COUNT), lambda row: words[row]["fldr"]):
            if rows := [row for row in rows if chosen[row] or words[row]["trid"] == 2]:
                gather = on_gather(np.array([traces[row] * (words[row]["trid"] != 2) for row in rows]))
                for row, y in zip(rows, gather, strict=True):
                    results[row] = traces[row] if words[row]["trid"] == 2 else y
        return results

    return text, {"gather": "fldr"}, make, model


def mute_of(x):
    starts_run = np.convolve(np.r_[np.ones(9), x == 0, np.ones(9)], np.ones(10), "valid") == 10
    return np.convolve(starts_run, np.ones(10), "valid") > 0


def detrended(x, trend):
    times, level = np.flatnonzero(~mute_of(x)), x.copy()
    if len(times) > 1:
        level[times] -= np.polyval(np.polyfit(times, x[times], int(trend == "linear")), times)
    return level


def with_common_options(rng, options, model, copies_dead, may_detrend):
    where, length, keep_mute = rng.random() < 0.3, rng.choice([0, 0, 0, 89, 120]), rng.random() < 0.3
    trend = rng.choice([None, "mean", "linear"]) if may_detrend else None
    given = {"where": "offset=-100:" * where, "output_length": length, "keep_mute": keep_mute, "detrend": trend}

    def whole(traces, words):
        chosen = [not where or word["offset"] >= -100 for word in words]
        padded = []
        for x, word, on in zip(traces, words, chosen, strict=True):
            x = detrended(x, trend) if trend and on and not (copies_dead and word["trid"] == 2) else x
            padded.append(np.append(x, np.zeros(max(length - len(x), 0))))
        results = [y.copy() for y in model(padded, words, chosen)]
        for x, y in zip(traces, results, strict=True):
            y[: len(x)][mute_of(x) & keep_mute] = 0
        return [y[: length or None] for y in results]

    return options | {name: value for name, value in given.items() if value}, whole


def warnings_of(run):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = run()
    return result, [warning.message.args[0] for warning in caught]


@pytest.mark.parametrize("seed", range(64))
@pytest.mark.filterwarnings("ignore:.*live traces are copied with their noise")
def test_every_road_agrees_with_the_model(seed, folder, small_blocks):
    rng = random.Random(seed)
    traces, words = random_traces(rng, seed)
    data = su(traces, fields=lambda index: [(*WORDS[name], int(values[index])) for name, values in words.items()])
    Path("in").write_bytes(data)
    steps, texts, want = [], [], traces
    for number in range(rng.choice([1, 1, 2, 3])):
        kind = rng.choice([random_filtering, random_prediction, *[random_across] * (seed % 2 * 2)])
        text, own, make, model = kind(rng, f"filter{number}")
        model = model if kind is random_across else each_trace(model)
        # After a step, the model's rounding could hide a mute, which a trend is fitted around.
        options, model = with_common_options(rng, own, model, kind is not random_filtering, may_detrend=not number)
        steps.append(make(**options))
        flags = [f"--{name.replace('_', '-')}" + ("" if v is True else f"={v}") for name, v in options.items()]
        texts += ["-e", shlex.join([*text, *flags])]
        want = model(want, [{name: values[index] for name, values in words.items()} for index in range(COUNT)])

    read = ReadOptions(recording_delay="apply")
    _, given = warnings_of(lambda: stream(steps, "in", "out", read=read, threads=3))
    got = [x for block in read_traces("out") for x in block.samples]
    assert list(map(len, got)) == list(map(len, want))
    assert_close(np.concatenate(got), np.concatenate(want), 1e-6)

    with pipe_with(data) as path:
        _, piped = warnings_of(lambda: stream(steps, path, "piped", read=read, threads=1))
    assert (Path("piped").read_bytes(), [one.replace(path, "in") for one in piped]) == (
        Path("out").read_bytes(),
        given,
    )
    if seed % 4 == 0:
        done = helicon("chain", *texts, "--recording-delay=apply", "in", "--output-dir=batch")
        assert Path("batch/in").read_bytes() == Path("out").read_bytes()
        assert done.stderr.splitlines() == [f"helicon: warning: {warning}" for warning in given]
    if (
        len(steps) == 1
        and make is PredictiveDeconStep
        and seed % 3
        and not options.keys() & {"keep_mute", "output_length"}
    ):
        on_array, said = warnings_of(
            lambda: predictive_decon(traces, dt=DT, headers=words, recording_delay="apply", **options)
        )
        assert np.array_equal(on_array.astype("f4"), got)
        assert said == [warning.removeprefix("step 1: in: ") for warning in given]
