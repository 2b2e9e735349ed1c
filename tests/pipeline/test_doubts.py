"""Jobs that give a harmed result draw a warning, its cure works, and their near neighbours draw none."""

from pathlib import Path

import numpy as np
import pytest
from answers import assert_close, noise
from files import helicon, samples_of, su, through
from scipy.signal import chirp, hilbert

from helicon_cli import (
    DataError,
    Filter,
    FilterError,
    FilterStep,
    FxDeconStep,
    HeliconWarning,
    MedianStep,
    PredictiveDeconStep,
    ReadOptions,
    fx_decon,
    info,
)

X = noise(40, 200).astype("f4")


def line(crosslines, dead=()):
    words = lambda j: [(29, "h", 2)] if j in dead else [(189, "i", 7), (193, "i", int(crosslines[j]))]  # noqa: E731
    return su(X, fields=words)


@pytest.mark.parametrize("blocks", [False, True])
@pytest.mark.parametrize("crosslines", [np.r_[1:17, 19:43], np.r_[200:168:-2, 160:112:-2]], ids=["rising", "falling"])
def test_a_hole_in_a_cube(crosslines, blocks, request):
    if blocks:
        request.getfixturevalue("small_blocks")
    low = min(crosslines[15:17])
    fan, ghost = Filter.dip("-4ms,-2ms,2ms,4ms", 0.004, reach=8), Filter.ghost(15, 0.004, dx=12.5, reach=8)
    for step in FxDeconStep(), FxDeconStep(reject=True), FilterStep(fan), FilterStep(ghost):
        with pytest.warns(HeliconWarning, match=f"xline=:{low}.*xline={low + 1}:"):
            through(line(crosslines), [step], gather="iline")
    cure = [FxDeconStep(where=f"xline=:{low}"), FxDeconStep(where=f"xline={low + 1}:")]
    got = samples_of(through(line(crosslines), cure, gather="iline"), 200, "<f4", 0)
    assert_close(got, np.vstack([fx_decon(side, dt=0.004) for side in (X[:16], X[16:])]), 1e-6)
    through(line(crosslines), [MedianStep(3)], gather="iline")


def test_a_line_without_a_hole():
    for data in line(np.r_[1:17, 18:42]), line(np.r_[4:164:4]), line(np.r_[1:41], range(9, 12)), line(np.r_[:40] // 4):
        through(data, [FxDeconStep()], gather="iline")


@pytest.mark.parametrize(("far", "is_doubted"), [("1.500", True), ("40", True), ("1500", False), ("400", False)])
def test_picks_in_another_unit(far, is_doubted, folder):
    Path("picks.txt").write_text(f"offset start end\n0 0 400ms\n{far} 200ms 700ms\n")
    data = su(X, fields=lambda index: [(37, "i", 100 * index)])
    said = helicon("predictive-decon", "--length=4", "--windows=picks.txt", stdin=data).stderr
    assert ("from 0 to 3900 in the headers" in said) == bool(said) == is_doubted


@pytest.mark.parametrize("degrees", [15, 90, 200])
def test_a_rotated_wavelet_needs_its_origin(degrees, folder):
    u = (np.pi * 25 * 0.002 * np.arange(-999, 1000)) ** 2
    np.savetxt("w.txt", (hilbert((1 - 2 * u) * np.exp(-u))[949:1050] * np.exp(1j * np.radians(degrees))).real)
    with pytest.warns(HeliconWarning, match="envelope is symmetric about lag 50.*such as center"):
        Filter.read("w.txt").filter(X)
    assert np.abs(hilbert(Filter.read("w.txt", origin="center").filter(np.eye(1, 200, 90)[0]))).argmax() == 90


def test_other_lists_start_at_zero():
    sweep = chirp(np.arange(150) * 0.004, 10, 0.6, 80) * np.hanning(150) ** 0.2
    for values in sweep, np.r_[1, np.full(10, 1e-3), -1], 0.8 ** np.arange(40) * np.cos(np.arange(40)):
        assert Filter(values).filter(X).any()


def test_verbose_tells_of_a_window_that_first_breaks_rule():
    data = su(X * np.where(np.abs(np.arange(200) - 20 - np.arange(40)[:, None]) < 6, 100, 1))
    for command in "predictive-decon", "design":
        assert "--window after" in helicon(command, "--length=8", "-v", "--strict", stdin=data).stderr
        assert "--window after" not in helicon(command, "--length=8", "-v", "--window=70:", stdin=data).stderr
    assert through(data, [PredictiveDeconStep(8)])


def test_a_radars_own_file_is_named(folder):
    Path("line.DZT").write_bytes(noise(4, 64).astype("<i4").tobytes())
    with pytest.raises(DataError, match="GSSI"):
        info("line.DZT", ReadOptions(samples=64, dtype="int32"))
    assert info("line.DZT", ReadOptions(format="raw", samples=64, dtype="int32"))["traces"] == 4


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("frequency_hz amplitude\n", "no row of numbers"),
        ("# frequency_hz amplitude\n", "no row of numbers"),
        ("frequency_hz amplitude\n0 1\n10.5 hz 1\n", "line 3.*units stand in the header"),
        ("frequency_hz,amplitude,phase_deg\n0,1,0\n10.5 Hz,1,0\n", "line 3.*one bare number in each cell"),
        ("frequency,amplitude\n0,1\n10.5Hz,1\n", "line 3.*units stand in the header"),
    ],
)
def test_a_faulty_spectrum_gets_its_own_cause(text, cause, folder):
    Path("s.txt").write_text(text)
    with pytest.raises(FilterError, match=cause):
        Filter.read("s.txt", dt=0.004)


def test_a_steps_file_is_not_called_a_filter(folder):
    Path("in.su").write_bytes(su(X))
    assert "filter" not in helicon("chain", "--steps=in.su", "in.su", status=1).stderr
    assert "filter" not in helicon("chain", "--steps=-", stdin=b"despike", status=2).stderr
