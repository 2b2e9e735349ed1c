"""Frequencies and times in the units of sub-bottom and radar data."""

import numpy as np
import pytest
from answers import assert_close, noise
from files import REV_0, REV_2, helicon, segy, su, through

from helicon_cli import Filter, FilterError, HeliconWarning, UsageError, info
from helicon_cli.units import Duration, frequency_text, time_text

X = noise(6, 300)


@pytest.mark.parametrize(
    ("make", "with_units", "bare"),
    [
        (Filter.bandpass, "2kHz,3 khz,6000Hz,0.007MHZ", [2000, 3000, 6000, 7000]),
        (Filter.bandpass, [0, 0, "6kHz", "7kHz"], [0, 0, 6000, 7000]),
        (Filter.butterworth, [0, "3.5kHz", 2], [0, 3500, 2]),
        (Filter.butterworth, [1000, "3500Hz"], [1000, 3500]),
        (Filter.ricker, "0.000002GHz", 2000),
        (Filter.ricker, "2000000mHz", 2000),
        (Filter.notch, "3kHz", 3000),
    ],
)
def test_a_frequency_may_have_a_unit(make, with_units, bare):
    assert_close(make(with_units, 50e-6).coefficients, make(bare, 50e-6).coefficients, 0)


@pytest.mark.parametrize("corners", ["2,3,6,7kHz", "1mhz,2mhz,3mhz,4mhz", "1,2,3,4mHz", "1Hz,2Hz,3Hz,4ms", "kHz,1,2,3"])
def test_a_list_that_reads_two_ways_is_refused(corners):
    with pytest.raises(UsageError, match="Hz"):
        Filter.bandpass(corners, 50e-6)


def test_values_are_written_in_the_unit_that_suits_them():
    times = [time_text(seconds) for seconds in (0, 2.4, 0.0005, 66e-6, -2e-6, 4e-10)]
    assert times == ["0ms", "2400ms", "0.5ms", "66us", "-2us", "0.4ns"]
    assert [frequency_text(hertz) for hertz in (125, 3500, 6e8, 1.25e9)] == ["125 Hz", "3.5kHz", "600MHz", "1.25GHz"]
    assert Duration.parse("400ps").amount == pytest.approx(4e-10)


def test_a_radar_filter_reads_back(folder):
    Filter.ricker("200MHz", 4e-10).write("ricker.txt")
    assert Filter.read("ricker.txt").dt == pytest.approx(4e-10)


@pytest.mark.parametrize("forced", [400e-12, 400e-9])
@pytest.mark.parametrize("data", [su(X, dt=400), *(segy(X, (3217, "H", 400), rev, dt=400) for rev in (REV_0, REV_2))])
def test_radar_headers_keep_their_own_number(data, forced, folder):
    assert through(data, read={"force_dt": forced}) == data
    for format, interval in ("su", 400e-6), ("segy", 400e-6), ("rsf", forced):
        (folder / "out").write_bytes(through(data, read={"force_dt": forced}, write={"format": format}))
        assert info("out")["interval_s"] == pytest.approx(interval)


def test_other_forced_intervals_are_written_or_doubted():
    assert through(su(X, dt=20000), read={"force_dt": 20e-6}) == su(X, dt=20)
    with pytest.warns(HeliconWarning, match="cannot hold an interval of 0.5ns"):
        through(su(X, dt=400), read={"force_dt": 5e-10})


def test_the_nyquist_error_names_the_option_that_cures_it():
    job = ["filter", "--butterworth=100MHz,600MHz"]
    assert "1.25kHz at 0.4ms" in (said := helicon(*job, stdin=su(X, dt=400), status=1).stderr)
    assert "--force-dt" in said
    assert helicon(*job, "--force-dt=400ps", "--strict", stdin=su(X, dt=400)).stderr == ""
    with pytest.raises(FilterError, match="MHz is meant"):
        Filter.butterworth([100, 600], 4e-10)


def test_the_order_that_a_low_gain_is_told_of_raises_it():
    def greatest_gain(a):
        return np.abs(np.fft.rfft(a.coefficients, 2**15)).max()

    with pytest.warns(HeliconWarning, match=r"gain of 0\.70.*10,15,8 raises the gain to 0\.93"):
        assert greatest_gain(Filter.butterworth([10, 15], 0.004)) == pytest.approx(0.70, abs=0.005)
    assert greatest_gain(Filter.butterworth([10, 15, 8], 0.004)) == pytest.approx(0.93, abs=0.005)
    assert greatest_gain(Filter.butterworth([10, 15], 0.004, minimum_phase=True)) > 0.8
