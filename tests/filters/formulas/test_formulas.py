"""Butterworth, notch, rotation and the time-variant band-pass, against SciPy and their definitions."""

import subprocess
import sys

import numpy as np
import pytest
from answers import assert_close, by_matrix, each_operator, noise, toeplitz
from files import helicon, samples_of, su, through
from scipy.signal import butter, iirnotch, sosfreqz, tf2sos

from helicon_cli import Filter, FilterError, UsageError

X = noise(3, 700)


def response(a, size=2**17):
    """At frequencies from 0 to the Nyquist frequency, both included."""
    wrapped = np.zeros(size)
    np.add.at(wrapped, a.lags % size, a.coefficients)
    return np.fft.rfft(wrapped)


def by_scipy(sections, minimum_phase, size=2**17):
    gain = sosfreqz(np.vstack(sections), 2 * np.pi * np.arange(size // 2 + 1) / size)[1]
    return gain if minimum_phase else np.abs(gain) ** 2


def run(*options, x=X, command="filter"):
    return samples_of(helicon(command, *options, "--strict", stdin=su(x)).stdout, x.shape[1], "<f4", 0)


@pytest.mark.parametrize("minimum_phase", [False, True])
@pytest.mark.parametrize(
    "corners",
    [(8, 80), (8, 80, 3), (3, 60, 1, 12), (0, 40, 2), (0.5, 125, 6), (60, 62.5, 1), (1, 124, 2), (20, 30, 20)],
)
def test_butterworth(corners, minimum_phase):
    low, high, *orders = corners
    orders = orders or [4]
    sides = (low, orders[0], "highpass"), (high, orders[-1], "lowpass")
    sections = [butter(order, f, side, fs=250, output="sos") for f, order, side in sides if 0 < f < 125]
    made = Filter.butterworth(corners, 0.004, minimum_phase=minimum_phase)
    assert np.abs(response(made) - by_scipy(sections, minimum_phase)).max() < 1e-6
    assert made.lags.min() == (0 if minimum_phase else -made.lags.max())


@pytest.mark.parametrize("minimum_phase", [False, True])
@pytest.mark.parametrize(("f", "width"), [(50, 2), (16.7, 0.2), (120, 5), (3, 30), (62.5, 62.5)])
def test_notch(f, width, minimum_phase):
    made = Filter.notch(f, 0.004, width=f"{width}Hz", minimum_phase=minimum_phase)
    assert np.abs(response(made) - by_scipy([tf2sos(*iirnotch(f, f / width, 250))], minimum_phase)).max() < 1e-6


@pytest.mark.parametrize("degrees", [90, -35, 180, 0, 405])
def test_rotation(degrees):
    gain = response(Filter([1]).rotated(degrees), 400 * 200)[200:-200]
    assert np.abs(gain - np.exp(1j * np.radians(degrees))).max() < (0.01 if degrees % 180 else 1e-15)


def test_a_notch_and_a_rotation_multiply_any_filter():
    wavelet = Filter.ricker(25, 0.004)
    both = wavelet.notched(50).notched(25, width=1).rotated(90)
    factors = wavelet, Filter.notch(50, 0.004), Filter.notch(25, 0.004, width=1), Filter([1]).rotated(90)
    assert_close(response(both), np.prod([response(one) for one in factors], axis=0), 1e-6)
    assert_close(run("--ricker=25", "--notch=50", "--notch=25,1", "--rotate=90"), both.filter(X), 1e-7)
    table = Filter([1, 2], [0, 5], word="trace", keys=[1, 2]).rotated(180)
    assert (table.coefficients.tolist(), table.lags.tolist(), table.keys.tolist()) == ([-1, -2], [0, 5], [1, 2])


def test_minimum_phase_keeps_the_amplitude():
    spike = np.eye(1, 700, 100)
    causal = run("--bandpass=12,18,60,80", "--notch=50", "--minimum-phase", x=spike)[0]
    want = np.abs(
        response(Filter.bandpass([12, 18, 60, 80], 0.004)) * response(Filter.notch(50, 0.004, minimum_phase=True))
    )
    assert not causal[:100].any()
    assert_close(np.abs(np.fft.rfft(causal, 2**17)), want, 1e-4)
    assert np.abs(run("--butterworth=8,60", "--minimum-phase", "--origin=peak", x=spike)[0]).argmax() == 100


@pytest.mark.slow
@each_operator
@pytest.mark.parametrize("kind", ["bandpass", "butterworth"])
def test_at_several_times_the_outputs_are_blended(kind, operator):
    given = {"bandpass": [(10, 20, 60, 80), (5, 15, 30, 45)], "butterworth": [(20, 80, 2), (15, 40, 2)]}[kind]
    members = [getattr(Filter, kind)(numbers, 0.004) for numbers in given]
    late = np.interp(np.arange(300), [50, 200], [0, 1])[:, None]
    first, second = (toeplitz(a.coefficients, a.lags, 300) for a in members)
    matrix = (1 - late) * first + late * second
    options = [
        f"--{kind}={time}:{','.join(map(str, numbers))}" for time, numbers in zip(["201ms", 200], given, strict=True)
    ]
    if "deconvolve" in operator:
        damping = 0.01 * np.mean([np.sum(a.coefficients**2) for a in members])
        matrix, options = (
            np.linalg.solve(matrix.T @ matrix + damping * np.eye(300), matrix.T),
            [*options, "--prewhitening=1%"],
        )
    want = by_matrix(operator.replace("deconvolve", "filter"), matrix, X[:, :300])
    assert_close(run(*options, x=X[:, :300], command=operator), want, 1e-6)


def test_its_times_can_follow_the_recording_delay():
    late = su(X, fields=lambda index: [(109, "h", 400)])
    at = lambda early, late: Filter.bandpass({early: (10, 20, 60, 80), late: (5, 15, 30, 45)}, 0.004)  # noqa: E731
    assert through(late, at("1s", "2s"), read={"recording_delay": "apply"}) == through(late, at(150, 400))


def test_low_corners_and_a_ramp_that_only_begins_below_nyquist():
    assert len(Filter.butterworth([0.01, 1], 0.001).lags) < 2**21
    gain = np.abs(response(Filter.bandpass([0.01, 0.02, 0.2, 0.3], 0.001), 10**6))
    assert_close(gain[[0, 10, 15, 20, 200, 250, 300]], [0, 0, 0.5, 1, 1, 0.5, 0], 0.01)
    assert np.abs(response(Filter.bandpass([5, 10, 124.9999, 200], 0.004)))[-1] == pytest.approx(1, abs=0.01)
    for make in lambda: Filter.butterworth([1e-4, 1], 0.001), lambda: Filter.bandpass([0, 1e-4, 1, 2], 0.001):
        with pytest.raises(FilterError, match="limit of 1,048,576"):
            make()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "words", "status"),
    [
        ("--butterworth=80,8", "--butterworth takes", 2),
        ("--butterworth=8,80,0", "order", 2),
        ("--butterworth=8,80,2.5", "order", 2),
        ("--butterworth=200,300", "125 Hz", 1),
        ("--notch=130", "125 Hz", 1),
        ("--notch=50,0", "--notch takes", 2),
        ("--notch=50,1e-6", "limit", 1),
        ("--rotate=nan", "--rotate takes", 2),
        ("--rotate=90 --minimum-phase", "not minimum phase", 2),
        ("--bandpass=2s:5,10,30,40 --bandpass=1s:5,10,60,80", "must rise", 2),
        ("--butterworth=1s:5,30 --butterworth=1s:5,60", "must rise", 2),
        ("--bandpass=5,10,30,40 --bandpass=1s:5,10,60,80", "given twice", 2),
        ("--bandpass=5,10,30,40 --butterworth=8,80", "given twice", 2),
    ],
)
def test_refused_by_name_before_any_output(options, words, status):
    done = helicon("filter", *options.split(), stdin=su(X), status=status)
    assert words in done.stderr
    assert not done.stdout


def test_a_butterworth_that_changes_nothing():
    assert "125 Hz" in helicon("filter", "--butterworth=0,300", stdin=su(X)).stderr


def test_scipy_is_not_imported():
    job = [sys.executable, "-X", "importtime", "-m", "helicon_cli", "filter", "--butterworth=8,80", "--notch=50"]
    assert b"scipy" not in subprocess.run([*job, "--rotate=9"], input=su(X), capture_output=True, check=True).stderr


def test_a_bank_may_leave_a_part_of_the_trace_as_it_is():
    assert np.array_equal(run("--butterworth=1s:0,125", "--butterworth=2s:0,40")[:, :250], X[:, :250])


def test_a_right_angle_leaves_nothing_to_normalize_by():
    assert (
        "nothing to normalize"
        in helicon("export", "--ricker=30", "--rotate=90", "--dt=4ms", "--normalize", status=1).stderr
    )


def test_a_large_table_is_not_multiplied_out():
    with pytest.raises(FilterError, match="list of steps"):
        Filter(np.ones(3000), np.zeros(3000), word="trace", keys=np.arange(3000), dt=0.004).notched(50)


def test_an_exported_bank_remembers_which_starts_were_times(folder):
    bank = Filter.bandpass({"1s": (10, 20, 60, 80), 600: (5, 15, 30, 45)}, 0.004, minimum_phase=True)
    bank.write("bank")
    late, read = su(X, fields=lambda index: [(109, "h", 400)]), {"recording_delay": "apply"}
    assert through(late, Filter.read("bank"), read=read) == through(late, bank, read=read)


@pytest.mark.parametrize("dt", [0.004, 0.00025])
def test_a_corner_of_inf_makes_a_low_cut_at_any_interval(dt):
    low_cuts = [Filter.butterworth("20,inf", dt), Filter.butterworth(["0.02kHz", np.inf, 3], dt)]
    low_cuts += [Filter.bandpass("10,30,inf,inf", dt), Filter.bandpass([10, 30, 50, np.inf], dt)]
    for one in low_cuts:
        gains = np.cos(2 * np.pi * np.outer([0, 20 * dt, 0.25, 0.49], one.lags)) @ one.coefficients
        assert np.abs(gains - [0, 0.5, 1, 1]).max() < 0.01
    for make, corners in (Filter.butterworth, "inf,inf"), (Filter.bandpass, "inf,inf,inf,inf"), (Filter.ricker, "inf"):
        with pytest.raises(UsageError):
            make(corners, dt)
