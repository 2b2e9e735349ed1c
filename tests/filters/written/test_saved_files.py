"""Wavelets, intervals and picks in the other forms that they are saved in."""

import re
from pathlib import Path

import numpy as np
import pytest
from answers import assert_close

from helicon_cli import Filter, FilterError, HeliconWarning
from helicon_cli.api.filter_files import read_picks

COLUMN = "-0.2\n0.4\n1.0\n0.5\n-0.1\n"
OPENDTECT = "dTect V7.0\nWavelet\n!\nLength: 5\nIndex First Sample: -2\nSample Rate.Unit: {}\nSample Rate: {}\n!\n"


@pytest.fixture
def read(folder):
    def read(text, **options):
        Path("f").write_text(text)
        return Filter.read("f", **options)

    return read


def ricker(times):
    u = (np.pi * 25 * times) ** 2
    return (1 - 2 * u) * np.exp(-u)


@pytest.mark.parametrize(
    "head",
    [
        OPENDTECT.format("ms", 4),
        OPENDTECT.format("Seconds", 0.004),
        "~SR 4\n~TZ 3\n~NS 5\n",
        '* a remark\n"wavelet", "none", "time", "Milliseconds"\n-8\n4\n5\n',
    ],
)
def test_layouts(head, read):
    a = read(head + COLUMN)
    assert (a.lags.tolist(), a.coefficients[2], a.dt) == ([-2, -1, 0, 1, 2], 1, 0.004)


def test_a_wavelet_in_depth_is_refused(read):
    with pytest.raises(FilterError, match="'m' is no unit of time"):
        read(OPENDTECT.format("m", 4) + COLUMN)


def test_no_message_advises_hiding_a_setting(read):
    with pytest.raises(FilterError, match="'~TZ' is not a number") as refusal:
        read("0.1\n~TZ\n" + COLUMN)
    assert "#" not in str(refusal.value)


@pytest.mark.parametrize(
    "line",
    ["# Sample interval:   500.0 microseconds.", "% sampling interval (ms) = 0.5", "Sample interval: 0.0005 sec."],
)
def test_an_interval_in_words(line, read):
    assert read(f"{line}\n{COLUMN}").dt == 0.0005


@pytest.mark.parametrize("header", ["Time (Seconds),Amplitude", "time_sec.,amplitude", "time,amplitude\n(s),bar"])
def test_a_unit_in_a_header(header, read):
    assert read(f"{header}\n0,1\n0.008,2\n", dt=0.004).lags.tolist() == [0, 2]


@pytest.mark.parametrize("printed", ["{:.2f}".format, "{:.1f}".format, "{:.4g}".format, lambda t: float(np.float32(t))])
def test_rounded_times_are_one_interval(printed, read):
    times = np.arange(-30, 31) / 512
    text = "time_ms amplitude\n" + "".join(f"{printed(1e3 * t)} {ricker(t)}\n" for t in times)
    a = read(text, dt=0.001, resample=True)
    assert_close(a.coefficients, 0.512 * ricker(a.lags * 0.001), 0.002)
    assert read(text, dt=1 / 512).lags.tolist() == list(range(-30, 31))


@pytest.mark.parametrize("rate", [400, 512])
def test_times_in_whole_milliseconds(rate, read):
    text = "time_s amplitude\n" + "".join(f"{t:.3f} {ricker(t)}\n" for t in np.arange(-30, 31) / rate)
    a = read(text, dt=0.001, resample=True)
    assert_close(a.coefficients, rate / 1000 * ricker(a.lags * 0.001), 0.01)


def test_a_comment_that_only_looks_like_a_setting(read):
    with pytest.warns(HeliconWarning, match="helix is yes or no"):
        assert not read(f"# Helix: 2D\n{COLUMN}").helix


def test_uneven_times_stay_spikes(read):
    times = [0, 1, 3, 4, 5, 7, 8, 9]
    assert read("time_ms coef\n" + "".join(f"{t} 1\n" for t in times), dt=0.001, resample=True).lags.tolist() == times


def test_commas_under_names_are_no_decimal_marks(read):
    with pytest.raises(FilterError, match="unknown column 'index'"):
        read("index,counts\n0,12\n1,250\n2,31\n")
    assert read("Ghost filter, shot 5\n1,0\n-0,5\n").coefficients.tolist() == [1, -0.5]


def test_even_steps_are_offered_as_times(read):
    with pytest.raises(FilterError, match="such as `time_ms coefficient`"):
        read("0 1\n4 0.5\n8 0.2\n")


def test_starts_that_round_together(read):
    a = read("# sample interval: 1ms\nstart lag coefficient\n0 0 1\n40 0 2\n41 0 3\n", dt=0.004, resample=True)
    assert_close(np.bincount(a.starts, a.coefficients)[[0, 10]], [1, 3], 1e-3)


@pytest.mark.parametrize(
    "a",
    [Filter([1, 2], helix=True), Filter.bank({0: [1], 9: [2]}, interpolate="linear", nonstationary="combination")],
    ids=["helix", "bank"],
)
def test_a_written_filter_keeps_its_meaning_unless_an_option_overrides_it(a, folder):
    a.write("f")
    assert repr(Filter.read("f")) == repr(a)
    other = Filter.read("f", helix=False, interpolate="step")
    assert (other.helix, other.interpolate, other.nonstationary) == (False, "step", a.nonstationary)


@pytest.mark.parametrize(
    "text",
    [
        "Offset,Start,End,Note\nm,ms,ms,\n0,200,1600,near\n1100,600,2000,far\n",
        "Picked windows of line 7\n\nOffset (m);Start (s);End (s)\n1100;0,6;2\n0;0,2;1,6\n",
        "# offset start_ms end_ms\n0 200 1600\n1100 600 2000\n",
        ",offset,start,end\n0,0,200ms,1.6s\n1,1100,600 ms,2 s\n",
    ],
)
def test_picks(text, folder):
    Path("f").write_text(text)
    picks = read_picks("f")
    assert (picks.word.lower(), picks.values.tolist()) == ("offset", [0, 1100])
    assert (picks.columns["starts"].values.tolist(), picks.columns["ends"].values.tolist()) == ([0.2, 0.6], [1.6, 2])


@pytest.mark.parametrize("head", ["offset (km),start,end", "offset,start,end\nkm,ms,ms"])
def test_picks_in_kilometres_are_refused(head, folder):
    Path("f").write_text(f"{head}\n0,200,1600\n1.1,600,2000\n")
    with pytest.raises(FilterError, match=re.escape("km")):
        read_picks("f")
