"""Adaptive subtraction, against dense least squares in each patch."""

from pathlib import Path

import numpy as np
import pytest
from answers import assert_close, noise
from files import helicon, pipe_with, samples_of, segy
from scipy.signal import lfilter

from helicon_cli import DataError, HeliconWarning, ReadOptions, UsageError, subtract, subtract_adaptively
from helicon_cli.filters.nonlinear import adaptive
from helicon_cli.pipeline.steps import panels

MODEL = noise(45, 230)
DATA = 0.3 * noise(45, 230, seed=1) + lfilter([0.2, 1, -0.4], 1, MODEL) * np.linspace(0.5, 2, 230)


def dense(data, model, lag, samples, traces, share=0.001):
    def tapers(count, width):
        if width == 1:
            return np.eye(count)
        places = np.arange(count) - np.arange(-width // 2, count, width // 2)[:, None]
        return np.sin(np.pi * (places + 0.5) / width) ** 2 * (places >= 0) * (places < width)

    padded, result = np.pad(model, [(0, 0), (lag, lag)]), data.copy()
    columns = np.stack([padded[:, k : k + data.shape[1]].ravel() for k in range(2 * lag + 1)], axis=1)
    for across in tapers(len(data), traces):
        for along in tapers(data.shape[1], samples):
            weights = np.outer(across, along) * (data != 0)
            damping = share * np.sum(weights * (model**2 + np.mean(model**2, axis=1, keepdims=True)))
            weighted = columns.T * weights.ravel()
            f = np.linalg.solve(weighted @ columns + (damping or 1) * np.eye(2 * lag + 1), weighted @ data.ravel())
            result -= weights * (columns @ f).reshape(data.shape)
    return result


@pytest.mark.parametrize(("lag", "samples", "traces"), [(3, 60, 8), (0, 40, 2), (2, 120, 1), (5, 100, 100)])
def test_it_is_least_squares_in_tapered_patches(lag, samples, traces, monkeypatch, kernel):
    data = DATA * (np.arange(230) >= 3 * np.arange(45)[:, None])
    want = dense(data, MODEL, lag, samples, traces, 0.02)
    for narrow in False, True:
        if narrow:
            monkeypatch.setattr(panels, "_WIDEST_PANEL", 1)
            monkeypatch.setattr(adaptive, "_NUMBERS_AT_ONCE", 1)
        got = subtract_adaptively(data, MODEL, lag, patch=(samples, traces), prewhitening="2%")
        assert_close(got, want, 1e-11)
        assert not got[data == 0].any()


def test_where_the_model_is_zero_the_data_keeps_its_bits():
    model = MODEL * (np.arange(230) < 100) * (np.arange(45) != 7)[:, None]
    got, rejected = (subtract_adaptively(DATA, model, 3, patch=(60, 8), reject=one) for one in (False, True))
    assert np.array_equal(got[:, 103:], DATA[:, 103:])
    assert np.array_equal(got[7], DATA[7])
    assert_close(got + rejected, DATA)


@pytest.mark.parametrize("scale", [2.0**-600, 2.0**600])
def test_the_scales_do_not_matter(scale):
    got = subtract_adaptively(DATA * scale, MODEL / scale, 3, patch=(60, 8))
    assert np.array_equal(got, scale * subtract_adaptively(DATA, MODEL, 3, patch=(60, 8)))


@pytest.mark.parametrize("patch", [(60, 8), (200, 1)])
@pytest.mark.parametrize("reject", [False, True])
def test_dead_damaged_and_left_out_traces_in_either_file(patch, reject, folder, small_blocks):
    model, options = (
        MODEL.copy(),
        {"adaptive": 3, "patch": patch, "reject": reject, "read": ReadOptions(nonfinite="keep")},
    )
    model[30, 9] = np.nan
    words = lambda j: [(9, "i", 1 + (j >= 25)), (29, "h", {4: 2, 11: 6}.get(j, 1))]  # noqa: E731
    Path("a").write_bytes(segy(DATA, dtype="float64", fields=words))
    with (
        pipe_with(segy(model, dtype="float64", fields=lambda j: [(29, "h", 1 + (j == 17))])) as piped,
        pytest.warns(HeliconWarning, match=r"NaN or infinity in the model.*trace 31\)"),
    ):
        subtract("a", piped, "out", where="trid=1", gather="fldr" if patch[1] > 1 else None, **options)
    data, want = DATA * (np.arange(45) != 4)[:, None], DATA.copy()
    model[[4, 17, 30]] = 0
    for rows in np.r_[:11, 12:25], np.r_[25:45]:
        want[rows] = dense(data[rows], model[rows], 3, *patch)
    want = DATA - want if reject else want
    want[[4, 11]] = DATA[[4, 11]]
    assert_close(samples_of(Path("out").read_bytes(), 230, ">f8"), want, 1e-11)


def test_verbose_gives_the_share_that_went(folder):
    Path("b").write_bytes(segy(MODEL))
    done = helicon("subtract", "-", "b", "--adaptive=12ms", "-v", "--strict", stdin=segy(DATA))
    assert f"{1 - np.sum(samples_of(done.stdout, 230) ** 2) / np.sum(DATA**2):.1%} of the energy" in done.stderr


def test_doubts_and_refusals(folder):
    with pytest.warns(HeliconWarning, match="under 20 for each"):
        subtract_adaptively(DATA, MODEL, 6, patch=(64, 4))
    for model, reach, error in (MODEL, 129, UsageError), (MODEL[1:], 1, UsageError), (1j * MODEL, 1, DataError):
        with pytest.raises(error):
            subtract_adaptively(DATA, model, reach, dt=0.004)
    for option in "--patch=1s,2", "--prewhitening=0", "--reject", "--where=trid=1", "--gather=none":
        assert "belongs to --adaptive" in helicon("subtract", "a", "b", option, status=2).stderr
