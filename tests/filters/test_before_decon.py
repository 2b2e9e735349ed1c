"""The verdict on a filter before decon, held to what that order does to a known earth."""

import warnings
from functools import partial

import numpy as np
import pytest
from answers import noise
from files import helicon, su, through
from scipy.signal import lfilter

from helicon_cli import Filter, FilterStep, PredictiveDeconStep, predictive_decon

FILTERS = [
    # how it is made, and whether it harms spiking decon as zero phase and as minimum phase
    (partial(Filter.bandpass, [8, 12, 60, 80]), True, True),
    (partial(Filter.butterworth, [0, 60]), True, True),
    (partial(Filter.butterworth, [12, 999]), True, False),
    (partial(Filter.butterworth, [8, 80, 2]), True, False),
    (partial(Filter.butterworth, [3, 200, 2]), False, False),
    (partial(Filter.notch, 50), False, False),
]
CASES = [(make, phase, harms[phase], harms[1]) for make, *harms in FILTERS for phase in (False, True)]


def warning_for(step, dt, length="160ms", **decon):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        through(su(noise(1, 3000), dt=round(dt * 1e6)), [step, PredictiveDeconStep(length, **decon)], pipe=False)
    return "".join(one.message.args[0] for one in caught)


@pytest.mark.parametrize("dt", [0.001, 0.002, 0.004])
@pytest.mark.parametrize(("make", "minimum_phase", "harms", "harms_as_minimum_phase"), CASES)
def test_the_verdict(make, minimum_phase, harms, harms_as_minimum_phase, dt):
    a = make(dt, minimum_phase=minimum_phase)
    said = warning_for(FilterStep(a), dt)
    assert ("after the decon" in said, "--minimum-phase" in said) == (harms, harms and not harms_as_minimum_phase)
    assert warning_for(FilterStep(a), dt, "80ms", gap="400ms") == ""


@pytest.mark.parametrize(("make", "minimum_phase", "harms", "_"), CASES)
def test_the_verdicts_are_true_of_a_known_earth(make, minimum_phase, harms, _):
    truth = noise(20, 2000)
    filtered = make(0.004, minimum_phase=minimum_phase).filter(lfilter([1], [1, -0.8], truth))
    got, want = (np.fft.rfft(x)[:, 64:640] for x in (predictive_decon(filtered, 40), truth))  # 8 to 80 Hz
    assert (np.vdot(got, want).real / np.linalg.norm(got) / np.linalg.norm(want) < 0.85) == harms


def test_the_trial_follows_the_band_into_kilohertz():
    steep, notch = Filter.bandpass("2kHz,3kHz,6kHz,7kHz", 50e-6), Filter.notch("3kHz", 50e-6, width="50Hz")
    assert all("after" in warning_for(FilterStep(steep), 50e-6, length) for length in ("2ms", "10ms"))
    assert warning_for(FilterStep(notch), 50e-6, "2ms") == ""


def test_what_is_judged():
    bank = Filter.butterworth({"1s": [3, 200, 2], "3s": [0, 60]}, 0.004)
    smoother = Filter([1, 4, 6, 4, 1], [-2, -1, 0, 1, 2])
    assert all("after" in warning_for(FilterStep(a), 0.004) for a in (bank, smoother, Filter.ricker(25, 0.004)))
    unjudged = [
        FilterStep(bank, before_decon=True),
        FilterStep(smoother, "deconvolve", prewhitening=0.01),
        FilterStep(Filter([1, 0, -0.9], dt=0.004).notched(50)),
    ]
    assert [warning_for(step, 0.004) for step in unjudged] == ["", "", ""]


def test_verbose_gives_the_gain_and_the_half_power_band():
    said = helicon("filter", "--butterworth=8,80", "--minimum-phase", "-v", stdin=su(noise(1, 600))).stderr
    assert "greatest gain 1, and half power from 8.03 Hz to 80 Hz" in said


def test_verbose_gives_a_stop_band():
    assert (
        "under half power from 48.5 Hz to 51.5 Hz"
        in helicon("filter", "--notch=50", "-v", stdin=su(noise(1, 600))).stderr
    )


@pytest.mark.parametrize(("where", "warns"), [("trace=3:", False), ("trace=2:", True)])
def test_a_filter_is_judged_only_if_the_decon_may_get_its_traces(where, warns):
    steps = ["filter --bandpass 8,12,60,80 --where trace=1:2", f"predictive-decon --length 160ms --where {where}"]
    assert bool(helicon("chain", *(f"-e{step}" for step in steps), stdin=su(noise(4, 600))).stderr) == warns
