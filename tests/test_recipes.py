"""Each recipe of the manual, run as it stands, against the truth that its sample data was made from."""

import contextlib
import re
import runpy

import numpy as np
import pytest
from answers import assert_close, noise
from files import ROOT, SAMPLE_DATA, helicon, run_page
from scipy.signal import hilbert, lfilter

from helicon_cli import Filter, design, despike, fx_decon, predictive_decon, read_traces, resample, subtract_adaptively

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("recipes")]
TRUTH = runpy.run_path(str(SAMPLE_DATA / "make_sample_data.py"))


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recipes")
    with contextlib.chdir(folder):
        names = run_page("docs/recipes.md")

    def read(name):
        if name in names:
            return names[name]
        if name.endswith(".txt"):
            return Filter.read(folder / name)
        return np.vstack([block.samples for path in sorted(folder.glob(name)) for block in read_traces(path)])

    return read


def correlation(got, want):
    return np.corrcoef(got.ravel(), want.ravel())[0, 1]


def error(got, want):
    return np.linalg.norm(got - want) / np.linalg.norm(want)


def assert_markers_in_place(traces):
    """+1 at 400 ms, and -1 at four fifths of the trace."""
    stacked = traces.mean(axis=0)
    assert (stacked.argmax(), stacked.argmin()) == (100, len(stacked) * 4 // 5)


def ringing(traces):
    """The autocorrelation at the field record's period of 88 ms, on its far traces, as a share of that at lag 0."""
    x = traces[1:12, 150:400]
    return abs(np.sum(x[:, 22:] * x[:, :-22]) / np.sum(x**2))


def decibels(got, want):
    return -20 * np.log10(error(got, want))


def marine(depth):
    return resample(TRUTH["streamer"](1, depth), "4ms", dt=0.002)


def test_a_marine_shot(made):
    band = Filter.bandpass("5,10,50,65", 0.004).filter
    earth, ghost = band(TRUTH["streamer"](1, 0, 0.004, wavelet=False)), Filter.ghost(15, 0.004, dx=12.5)
    raw, clean, despiked = made("sample_data/marine/1.sgy"), TRUTH["streamer"](1), made("despiked.sgy")
    assert decibels(raw, clean) < -4 < 26 < decibels(made("coarse.sgy"), marine(15))
    assert decibels(made("noise.sgy"), raw - clean) > 25
    assert decibels(despiked[16, 700:820], clean[16, 700:820]) > 28  # around a spike
    spiky = band(predictive_decon(ghost.deconvolve(resample(raw, "4ms", dt=0.002), prewhitening="1%"), 20))
    assert correlation(spiky, earth) < 0.55 < 0.93 < correlation(made("marine.sgy"), earth)
    finer = resample(predictive_decon(resample(marine(0), "2ms", dt=0.004), 40), "4ms", dt=0.002)
    assert correlation(band(finer), earth) < 0.925 < 0.955 < correlation(band(predictive_decon(marine(0), 20)), earth)


def test_deghost(made):
    def deghosted(x, depth=15, dx=12.5):
        return Filter.ghost(depth, 0.004, dx=dx).deconvolve(x, prewhitening="1%")

    given, true = made("coarse.sgy"), marine(0)
    assert decibels(given, true) < 0.6 < 12.6 < decibels(made("deghosted.sgy"), true)
    assert all(6.7 < decibels(deghosted(given, depth), true) < 8.2 for depth in (14, 16))
    vertical = deghosted(given, dx=None)
    assert decibels(vertical[72:], true[72:]) < 0.5 < 9.5 < decibels(vertical[:24], true[:24])
    coarse = deghosted(marine(15)[::2], dx=25)
    low, high = (Filter.bandpass(corners, 0.004).filter for corners in ("0,0,26,30", "35,40,inf,inf"))
    assert decibels(high(coarse), high(true[::2])) < 1.5 < 25.5 < decibels(low(coarse), low(true[::2]))
    assert error(made("by-table.sgy"), TRUTH["without_ghost"]()) < 0.15


def test_the_cures_for_what_is_truly_loud():
    shot = TRUTH["field_record"]()[0][1:]
    spiky = shot + 200 * shot.std() * (np.arange(shot.size).reshape(shot.shape) == 5000)
    nearest = [23, 24]
    assert error(despike(shot, dt=0.004)[nearest], shot[nearest]) > 0.3
    got = despike(spiky, threshold=10, dt=0.004)
    assert error(got[nearest], shot[nearest]) < 0.01
    assert abs(got.flat[5000]) < 0.02 * spiky.flat[5000]


def test_a_radars_background(made):
    true = TRUTH["ringing_radar"]() - 3 * TRUTH["ringing"](np.arange(400) * 0.4e-9, 150e6, 60e-9)
    assert error(made("pipe.sgy"), true) < 0.01 < 5 < error(made("sample_data/ringing.sgy"), true)


def test_mains_hum(made):
    def hum(trace):
        return 2 * abs(trace[200:550] @ np.exp(2j * np.pi * 50 * 0.004 * np.arange(350))) / 350

    given, quiet = made("sample_data/field.sgy"), made("quiet.sgy")
    assert hum(given[37]) > 1 > 0.04 > hum(quiet[37])
    assert np.array_equal(np.delete(quiet, 37, axis=0), np.delete(given, 37, axis=0))
    left = Filter.notch(50, 0.004).filter(np.sin(2 * np.pi * 50 * 0.004 * np.arange(750)))
    assert np.abs(left[188:-188]).max() < 0.01 < np.abs(left[:150]).max()


def test_radar(made):
    assert error(made("dewowed.sgy"), TRUTH["radar_echoes"]()) < 0.05
    assert (made("dewowed.sgy").argmax(axis=1) == 100).all()


def test_decon_takes_out_the_ringing_and_leaves_the_first_breaks_in_place(made):
    given = made("sample_data/field.sgy")
    assert max(ringing(made(name)) for name in ("spiked.sgy", "gapped.sgy")) < ringing(given) / 3
    first_breaks = np.rint((0.09 + np.arange(1200, 600, -50) / 2100) / 0.004).astype(int)
    aligned = sum(x[at - 20 : at + 21] for x, at in zip(made("spiked.sgy")[1:], first_breaks, strict=False))
    assert aligned.argmax() == np.abs(aligned).argmax() == 20


def test_a_geophone(made):
    true, got = TRUTH["stack"](), made("extended.sgy")
    assert error(got[:, :625], true[:, :625]) < 0.03 < 0.4 < error(made("sensed.sgy"), true)
    assert_markers_in_place(got)
    sensor, motion = Filter.geophone(10, 0.004), Filter.bandpass("2,4,50,70", 0.004).filter(noise(24, 3000))
    plain = sensor.deconvolve(sensor.filter(motion)[:, 1000:2000] + 0.5, prewhitening="0.01%", detrend="linear")
    cut, true = Filter.butterworth("3,inf", 0.004).filter(plain), motion[:, 1000:2000]
    assert error(plain[:, :250], true[:, :250]) > 1
    assert max(error(cut[:, second], true[:, second]) for second in (slice(250), slice(750, None))) < 0.08


def test_q_compensation(made):
    true, given, got = TRUTH["stack"](), made("sample_data/absorbed.sgy"), made("compensated.sgy")
    assert correlation(given, true) < 0.65 < 0.95 < correlation(got, true)
    assert error(got[:, :150], true[:, :150]) < 0.05
    assert_markers_in_place(got)
    spike, q = np.eye(1, 1000, 600)[0], Filter.q(100, 0.004, 1000)
    assert abs(np.fft.rfft(q.deconvolve(q.filter(spike), prewhitening="0.1%"))[4 * 46]) == pytest.approx(0.5, abs=0.03)


def test_a_reference_frequency_keeps_events_in_place_and_ties_intervals():
    def peak(dt, **options):
        pulse = TRUTH["ricker"](np.arange(0, 2, dt) - 1.2, 20)
        result = Filter.q(80, dt, len(pulse), **options).deconvolve(pulse, prewhitening="1%")
        return dt * result.argmax()

    assert peak(0.002) < peak(0.004) < 1.195
    assert peak(0.004, reference_frequency=20) == pytest.approx(peak(0.002, reference_frequency=20), abs=0.0021)
    assert abs(peak(0.004, reference_frequency=20) - 1.2) < 0.0041


def test_multiples_under_a_sloping_floor(made):
    true = TRUTH["primaries"]()[0]
    assert error(made("demultipled.sgy"), true) < 0.2 * error(made("sample_data/sloping.sgy"), true)


def test_matching_and_a_well_tie(made):
    assert error(made("matched.sgy"), made("old.sgy")) < 0.03
    assert_close(made("at-well.txt").coefficients, TRUTH["ricker"](0.004 * np.arange(-15, 16), 30), 0.01)
    assert error(made("tied.sgy")[0], TRUTH["stack"]()[11]) < 0.01


@pytest.mark.parametrize("radius", [0, 0.7])
def test_the_klauder_wavelet_is_made_minimum_phase(made, radius):
    sweep, true = TRUTH["vibroseis"]()[0], TRUTH["reflectivity"](24, 750)
    data = Filter(np.correlate(sweep, sweep, "full"), range(-500, 501)).filter(TRUTH["resonating"](true, 25, radius))
    band = Filter.bandpass("10,14,55,65", 0.004).filter
    plain, converted = (band(predictive_decon(x, 40)) for x in (data, made("to-minimum.txt").filter(data)))
    assert correlation(plain, band(true)) < 0.7 < 0.91 < correlation(converted, band(true))
    assert_markers_in_place(converted)


def test_the_panel(made):
    errors = [error(made(f"gap-{gap}ms.sgy"), TRUTH["reflectivity"](100, 400)[:50]) for gap in (4, 12, 32)]
    assert errors == sorted(errors)
    assert_markers_in_place(made("gap-4ms.sgy"))


def test_two_gates_do_better_than_one_and_can_be_undone(made):
    given, true = made("sample_data/fading.sgy"), TRUTH["reflectivity"](24, 750)
    assert error(made("two-gates.sgy"), true) < 0.75 * error(predictive_decon(given, 10), true)
    assert_markers_in_place(made("two-gates.sgy"))
    assert_close(made("undone.sgy"), given, 1e-5)


def test_time_variant_band_pass(made):
    def share_above_65_hz(part):
        power = np.abs(np.fft.rfft(part * np.hanning(150))) ** 2
        return power[:, 39:].sum() / power.sum()

    final = made("final.sgy")
    assert share_above_65_hz(final[:, :150]) > 0.3 > 1e-3 > share_above_65_hz(final[:, 600:])
    assert_markers_in_place(final)


def test_surface_consistent_decon_does_better_than_trace_by_trace(made):
    true = TRUTH["reflectivity"](100, 400)
    by_trace = predictive_decon(made("sample_data/line/*"), 10)
    assert error(made("consistent/*"), true) < min(0.1, 0.7 * error(by_trace, true))
    assert_markers_in_place(made("consistent/*"))


def test_zero_phase_whitening(made):
    true = TRUTH["reflectivity"](24, 750).ravel()
    before, after = (np.corrcoef(made(name).ravel(), true)[0, 1] for name in ("sample_data/stack.sgy", "whitened.sgy"))
    assert after > before + 0.1
    assert_markers_in_place(made("whitened.sgy"))


def test_time_variant_whitening(made):
    def unevenness(part):
        power = (np.abs(np.fft.rfft(part * np.hanning(250))) ** 2).mean(axis=0)
        return np.ptp(10 * np.log10(power[10:70].reshape(6, 10).mean(axis=1)))

    given, evened = made("sample_data/fading.sgy"), made("evened.sgy")
    for times in slice(250), slice(500, 750):
        assert unevenness(evened[:, times]) < 5 < 10 < unevenness(given[:, times])


def test_designature_leaves_nothing_ahead_of_an_event(made):
    trace = made("debubbled.sgy")[0]
    assert trace.argmax() == made("synthetic.sgy")[0].argmax() == 100
    assert trace.argmin() == 250
    assert np.abs(hilbert(trace))[:75].max() < 0.05 * trace.max()


def test_vibroseis(made):
    assert made("correlated.sgy")[0].argmax() == round(np.hypot(0.3, 100 / 1600) / 0.004)


def test_a_recursive_filter(made):
    assert_close(made("low-cut.sgy"), lfilter([0.9, -0.9], [1, -0.8], made("sample_data/shot.sgy")), 1e-6)


def test_the_helix(made):
    cube = made("sample_data/cube.sgy")
    assert_close(made("restored.sgy"), cube, 1e-5)
    assert made("white.sgy").std() < cube.std() / 3


def test_other_packages_pipes(made):
    assert made("via-su.sgy").shape == made("via-rsf.sgy").shape == (60, 500)


def test_the_page_on_filters_across_traces(folder):
    def made(name):
        return np.vstack([block.samples for block in read_traces(name)])

    run_page("docs/across-traces.md")
    true, inside = TRUTH["roll_reflections"](1), slice(24, 72)
    assert error(made("level.sgy"), true) > 3 > 0.25 > error(made("fan.sgy")[inside], true[inside])
    assert error(made("quiet.sgy")[inside], true[inside]) < 0.25


@pytest.mark.parametrize(
    ("order", "score"), [("0123456", 0.98), ("023456", 0.54), ("1203456", 0.57), ("013456", 0.7), ("0124356", 0.76)]
)
def test_the_land_flow_and_its_order(order, score, folder):
    steps = re.findall(r'-e "(.*)"', (ROOT / "docs/recipes.md").read_text())
    helicon("chain", "--gather=fldr", *(f"-e{steps[int(n)]}" for n in order), SAMPLE_DATA / "land/1.sgy", "-o", "a.sgy")
    got, earth = (
        next(read_traces("a.sgy")).samples,
        Filter.bandpass("8,14,55,70", 0.004).filter(TRUTH["roll_spikes"](1)),
    )
    assert correlation(got[:, 125:475], earth[:, 125:475]) == pytest.approx(score, abs=0.01)
    assert np.sqrt(np.mean(got[:, 100:] ** 2, axis=1)) == pytest.approx(1, rel=1e-5)


def test_a_cube_in_both_directions(made):
    true, noisy = TRUTH["planes"](), made("sample_data/noisy-cube.sgy").reshape(20, 30, 100)
    scores = [decibels(x, true) for x in (noisy, fx_decon(noisy, dt=0.004), made("quiet-cube.sgy").reshape(true.shape))]
    assert scores == pytest.approx([0, 8.2, 10.7], abs=0.1)


@pytest.mark.parametrize(
    ("patch", "score", "left"),
    [("1s,24", 16.5, 1), ("500ms,24", 23.7, 1), ("250ms,6", 23.7, 0.75), ("1s,1", 14.4, 0.15)],
)
def test_adaptive_subtraction_beside_a_crossing(patch, score, left, made):
    true, multiples, model = TRUTH["sea_floor_shot"]()
    got, crossed = subtract_adaptively(true + multiples, model, "20ms", patch=patch, dt=0.004), slice(35, 41)
    primary = 0.3 * TRUTH["ricker"](0.004 * np.arange(500) - np.hypot(0.95, TRUTH["OFFSETS"][crossed, None] / 2300), 30)
    assert decibels(got, true) == pytest.approx(score, abs=0.1)
    assert np.vdot(got[crossed], primary) / np.vdot(primary, primary) == pytest.approx(left, abs=0.02)
    assert decibels(true + multiples - model, true) < 5.4 < 23.6 < decibels(made("primaries.sgy"), true)


def test_blueing_and_coloured_inversion(made):
    earth, f, inside = TRUTH["reflectivity"](24, 750), np.fft.rfftfreq(750, 0.004), np.s_[:, 50:-100]
    blue = np.fft.irfft(np.fft.rfft(earth) * np.interp(f, [4, 10, 55, 70], [0, 1, 1, 0]) * f**0.4)
    impedance = Filter.bandpass("4,8,55,70", 0.004).filter(np.cumsum(earth, axis=1) - earth / 2, detrend="none")
    stack = made("sample_data/stack.sgy")
    assert correlation(stack, blue) < 0.915 < 0.99 < correlation(made("blue.sgy"), blue)
    assert abs(correlation(stack[inside], impedance[inside])) < 0.01
    assert correlation(made("impedance.sgy")[inside], impedance[inside]) > 0.97


def test_sparse_spikes(made):
    damped = made("wavelet").deconvolve(made("trace"), prewhitening="0.1%")
    assert correlation(damped, made("earth")) < 0.815 < 0.99 < correlation(made("spikes"), made("earth"))


def test_what_noise_does_to_a_gain():
    true = Filter.bandpass("5,10,50,70", 0.004).filter(TRUTH["roll_reflections"](1))
    colour = np.sqrt(np.mean(np.abs(np.fft.rfft(true)) ** 2, axis=0) / 500)
    one, other = (np.fft.irfft(np.fft.rfft(noise(96, 500, seed=seed)) * colour) for seed in (1, 2))

    def gain_of(got):
        return np.vdot(got, true) / np.vdot(true, true)

    assert [gain_of(fx_decon(true + n * one, dt=0.004)) for n in (1, 2)] == pytest.approx([0.85, 0.65], abs=0.05)
    new, old, fan = true + one, true + other, Filter.dip("-4ms,-2ms,2ms,4ms", 0.004).filter
    plain, cured = (design(a, match=b, lags="-40ms:40ms", dt=0.004) for a, b in [(new, old), (fan(new), fan(old))])
    assert [gain_of(match.filter(true)) for match in (plain, cured)] == pytest.approx([0.5, 0.9], abs=0.05)
    assert gain_of(plain.filter(true)) / (plain.filter(new).std() / old.std()) == pytest.approx(1, abs=0.03)
