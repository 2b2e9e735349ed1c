"""f-x decon, against plain least squares and against events that are known."""

import numpy as np
import pytest
from answers import assert_close, noise
from files import helicon, samples_of, su, through

from helicon_cli import DataError, FxDeconStep, HeliconWarning, UsageError, fx_decon, kernels
from helicon_cli.pipeline.steps import panels


def events(*arrivals):
    u = (np.pi * 25 * (0.004 * np.arange(400) - np.array(arrivals)[:, :, None])) ** 2
    return ((1 - 2 * u) * np.exp(-u) * np.array([1, -0.8, 0.7])[:, None, None]).sum(axis=0)


J = np.arange(80)
STRAIGHT = events(0.3 + 0.002 * J, 0.9 - 0.003 * J, 1.3 + 0 * J)
CURVED = events(*(np.hypot(time, 0.006 * J) for time in (0.5, 0.9, 1.3)))


def decibels(got, truth):
    return 20 * np.log10(np.linalg.norm(truth) / np.linalg.norm(got - truth))


@pytest.mark.parametrize("length", [1, 4, 7])
@pytest.mark.parametrize("frequencies", [1, 8, 19])
@pytest.mark.parametrize("dead", [[], [0, 9, 10], [4, 11, 18]])
def test_the_kernel_is_least_squares_in_both_directions(kernel, length, frequencies, dead):
    x, firsts, weights = noise(23, frequencies, complex=True), np.array([0, 7]), noise(2, 16, seed=1)
    live, want, got = np.isin(np.arange(23), dead, invert=True).astype(np.int64), np.zeros_like(x), x.copy()
    for first, weight in zip(firsts, weights, strict=True):
        sides = [(j, np.arange(j - 1, j - length - 1, -1), np.array) for j in range(first + length, first + 16)]
        sides += [(j, np.arange(j + 1, j + length + 1), np.conj) for j in range(first, first + 16 - length)]
        sides = [side for side in sides if live[side[1]].all()]
        fitted = [side for side in sides if live[side[0]]]
        for f, v in enumerate(x.T if fitted else []):
            rows = np.array([turn(v[others]) for _, others, turn in fitted])
            damped = np.vstack([rows, np.sqrt(0.01 * np.sum(np.abs(rows) ** 2) / length) * np.eye(length)])
            a = np.linalg.lstsq(damped, np.r_[[turn(v[j]) for j, _, turn in fitted], np.zeros(length)])[0]
            for j, others, turn in sides:
                want[j, f] += weight[j - first] * turn(turn(v[others]) @ a)
    kernels.predict_across(got, live, firsts, weights, length, 0.01)
    assert_close(got, want)


@pytest.mark.parametrize(("truth", "noisy", "clean"), [(STRAIGHT, 9, 30), (CURVED, 8, 22)])
def test_noise_goes_and_signal_stays_up_to_the_edges(truth, noisy, clean):
    assert decibels(fx_decon(truth + truth.std() * noise(80, 400), dt=0.004), truth) > noisy
    assert min(map(decibels, fx_decon(truth, dt=0.004), truth)) > clean - 7
    assert decibels(fx_decon(truth, dt=0.004), truth) > clean


@pytest.mark.parametrize("dead", [[20], range(4, 8), range(20, 26), range(1, 80), range(0, 80, 7), range(30, 70)])
@pytest.mark.filterwarnings("ignore:1 of 1 live traces are copied")
def test_dead_traces_do_not_weaken_their_neighbours(dead, kernel):
    is_live = ~np.isin(J, dead)
    got = fx_decon(STRAIGHT * is_live[:, None], dt=0.004)
    assert np.abs(got - STRAIGHT)[is_live].max() < 0.05
    assert not got[~is_live].any()


def test_noise_goes_beside_dead_traces():
    is_live = J % 13 != 10
    got = fx_decon((STRAIGHT + STRAIGHT.std() * noise(80, 400)) * is_live[:, None], dt=0.004)
    assert decibels(got[is_live], STRAIGHT[is_live]) > 9


@pytest.mark.parametrize("patch", [(9, 8), (50, 13), (1000, 200)])
def test_patches_leave_no_seams(patch):
    flat = np.tile(noise(77), (37, 1))
    assert_close(fx_decon(flat, patch=patch, prewhitening=0), flat, 1e-8)


@pytest.mark.parametrize("traces", [24, 13])
def test_panels_do_not_show(traces, monkeypatch):
    x = noise(200, 60) * (noise(200, 1, seed=1) < 1.5)
    whole = fx_decon(x, patch=(20, traces))
    monkeypatch.setattr(panels, "_WIDEST_PANEL", 1)
    assert_close(fx_decon(x, patch=(20, traces)), whole, 1e-14)


@pytest.mark.parametrize("scale", [0, 2.0**-900, 2.0**900])
def test_any_scale(scale, kernel):
    x = noise(20, 40)
    assert np.array_equal(fx_decon(scale * x, patch=(16, 12)), scale * fx_decon(x, patch=(16, 12)))


def test_the_command_the_step_and_the_array_agree(small_blocks):
    x = noise(3, 30, 100)
    data = su(x.reshape(90, 100), fields=lambda index: [(9, "i", 1 + index // 30)])
    made = helicon("fx-decon", "--length=3", "--patch=200ms,16", "--gather=fldr", "--strict", stdin=data).stdout
    assert through(data, [FxDeconStep(3, patch=("200ms", 16), gather="fldr")]) == made
    assert_close(samples_of(made, 100, "<f4", 0).reshape(x.shape), fx_decon(x, 3, patch="50,16"), 1e-6)


def test_a_narrow_gather_is_copied():
    with pytest.warns(HeliconWarning, match="7 traces in a gather of fewer than 8"):
        assert np.array_equal(fx_decon(noise(7, 50), dt=0.004), noise(7, 50))


def test_a_narrow_gather_takes_a_shorter_filter():
    noisy = STRAIGHT[:7] + STRAIGHT.std() * noise(7, 400)
    with pytest.warns(HeliconWarning, match="shorter length"):
        fx_decon(noisy, dt=0.004)
    assert decibels(fx_decon(noisy, 2, dt=0.004), STRAIGHT[:7]) > decibels(noisy, STRAIGHT[:7]) + 3


@pytest.mark.parametrize(
    "options",
    [{"length": "160ms"}, {"length": 0}, {"length": 13}, *({"patch": p} for p in ("1s", 5, "24,1s", "1s,513", "4,24"))],
)
def test_impossible_settings(options):
    with pytest.raises(UsageError):
        fx_decon(noise(30, 50), dt=0.004, **options)


def test_complex_traces_and_no_interval():
    with pytest.raises(DataError, match="complex"):
        fx_decon(noise(30, 50, complex=True), dt=0.004)
    with pytest.raises(DataError, match="dt="):
        fx_decon(noise(30, 50))


@pytest.mark.parametrize("place", [0, 3, 36, 79])
@pytest.mark.parametrize("trouble", [10 * noise(400, seed=1), 1000 * np.eye(400)[250]], ids=["noisy", "spike"])
def test_a_loud_trace_is_predicted_and_leaves_its_neighbours_alone(trouble, place):
    x = STRAIGHT + 0.02 * noise(80, 400)
    x[place] += trouble
    got = fx_decon(x, dt=0.004)
    assert np.abs((got * STRAIGHT).sum(axis=1) / (STRAIGHT**2).sum(axis=1) - 1).max() < 0.05
    assert decibels(got[place], STRAIGHT[place]) > 15


def test_a_part_that_loud_neighbours_leave_without_a_prediction_is_kept():
    x = np.tile(noise(400), (24, 1))
    x[::4, 200] = 1000
    assert_close(fx_decon(x, dt=0.004)[J[:24] % 4 > 0, 190:210], x[J[:24] % 4 > 0, 190:210], 1e-9)


@pytest.mark.parametrize("traces", [8, 24])
def test_panels_do_not_show_beside_loud_traces(traces, monkeypatch):
    x = noise(200, 60) * np.exp(1.2 * noise(200, 1, seed=1))
    whole = fx_decon(x, patch=(20, traces))
    monkeypatch.setattr(panels, "_WIDEST_PANEL", 1)
    assert_close(fx_decon(x, patch=(20, traces)), whole, 1e-14)


def test_verbose_counts_what_was_replaced_and_what_was_copied():
    x = STRAIGHT + 0.02 * noise(80, 400)
    x[60, 100] = 1000
    data = su(x, fields=lambda index: [(29, "h", 2 if index < 30 and index % 5 == 0 else 1)])
    said = helicon("fx-decon", "-v", stdin=data).stderr
    copied = np.count_nonzero(
        (samples_of(helicon("fx-decon", stdin=data).stdout, 400, "<f4", 0) == x.astype("f4")).all(1)
    )
    assert "1 trace far louder" in said
    assert f"{copied - 6} traces live but copied" in said
    assert f"{80 - copied} traces changed" in said


def test_a_prediction_that_moves_an_event_out_of_its_patch_does_not_wrap_around():
    """Both patches in time are worked out here by least squares, on transforms of twice their length."""
    x, hop = noise(8, 16), 16
    taper, want = np.sin(np.pi * (np.arange(32) + 0.5) / 32), np.zeros((8, 16))
    for own in taper[hop:], taper[:hop]:
        spectra = np.fft.rfft(x * own, 4 * hop)
        rows, targets = np.r_[spectra[:-1], spectra[1:].conj()], np.r_[spectra[1:], spectra[:-1].conj()]
        a = (rows.conj() * targets).sum(axis=0) / (1.01 * (np.abs(rows) ** 2).sum(axis=0))
        predicted = np.r_[0 * spectra[:1], a * spectra[:-1]] + np.r_[a.conj() * spectra[1:], 0 * spectra[:1]]
        want += np.fft.irfft(predicted / np.r_[1, [2] * 6, 1][:, None])[:, :16] * own
    assert_close(fx_decon(x, 1, patch=(32, 8)), want)
