"""Geophones, rejected bands and spectrum tables, each against its formula."""

import numpy as np
import pytest
from answers import assert_close, noise
from files import helicon, su
from scipy.signal import freqs

from helicon_cli import Filter, FilterError, HeliconError


def response(a, frequencies):
    return np.exp(-2j * np.pi * np.outer(frequencies, a.lags * a.dt)) @ a.coefficients


@pytest.mark.parametrize(
    ("f0", "damping", "dt"),
    [(10, 0.7, 0.004), (4.5, 0.3, 0.001), (28, 0.6, 0.002), (100, 0.7, 0.004), (14, 0.05, 0.004), (2, 3, 0.004)],
)
def test_a_geophone(f0, damping, dt):
    a, omega = Filter.geophone(f0, dt, damping), 2 * np.pi * f0
    f = np.geomspace(f0 / 100, 0.4 / dt, 600)
    want = freqs([1, 0, 0], [1, 2 * damping * omega, omega**2], 2 * np.pi * f)[1]
    assert (np.abs(response(a, f) - want) < 0.01 * np.maximum(np.abs(want), 0.003)).all()
    assert np.abs(response(a, np.linspace(0.4, 0.5, 100) / dt)).max() < 1.1 * max(np.abs(want).max(), 1)


@pytest.mark.parametrize(
    ("f0", "damping"), [(0, 0.7), (10, 0), (10, -1), (125, 0.7), (10, 70), (1e-7, 0.7), (np.nan, 1)]
)
def test_an_impossible_geophone(f0, damping):
    with pytest.raises(HeliconError, match=r"Filter\.geophone"):
        Filter.geophone(f0, 0.004, damping)


def test_verbose_gives_the_greatest_gain_of_a_damped_inverse():
    job = ["deconvolve", "--geophone=10", "--prewhitening=0.01%", "-v"]
    assert "gains at most 34.4 dB" in helicon(*job, stdin=su(noise(1, 600))).stderr


@pytest.mark.parametrize(
    ("make", "corners"),
    [
        (Filter.bandpass, [20, 25, 35, 40]),
        (Filter.butterworth, [10, 50]),
        (Filter.butterworth, {"0s": [8, 60], "1s": [8, 30]}),
    ],
)
def test_pass_and_reject_add_up_to_the_input(make, corners):
    x = noise(3, 400)
    assert_close(make(corners, 0.004).filter(x) + make(corners, 0.004, reject=True).filter(x), x)


def test_minimum_phase_acts_on_the_rejection():
    f = np.linspace(0, 125, 300)
    causal, plain = (Filter.butterworth([20, 40, 4], 0.004, reject=True, minimum_phase=flag) for flag in (True, False))
    assert causal.lags.min() == 0
    assert_close(np.abs(response(causal, f)), np.abs(response(plain, f)), 1e-4)
    assert "--bandpass" in helicon("export", "--taps=1,2", "--reject", status=2).stderr


F, KNOTS = np.linspace(0.625, 124.375, 991), [5, 20, 60, 110]
CALIBRATION = 10 ** (np.interp(F, KNOTS, [-12, 3, 0, -6.5]) / 20) * np.exp(
    1j * np.radians(np.interp(F, KNOTS, [90, 150, 190, 230]))
)
ROWS = "5 -12 90\n20 3 150\n60 0 -170\n110 -6.5 -130\n"


@pytest.mark.parametrize(
    "text",
    [
        "frequency_hz amplitude_db phase_deg\n" + ROWS,
        "# frequency_hz amplitude_db phase_deg\n# from the 2024 calibration\n" + ROWS,
        "Frequency response of sensor 7\nFreq.\tGain\tPhase\nHz\tdB\tdeg\n" + ROWS.replace(" ", "\t"),
        "# Frequency Magnitude Phase\n# (Hz) (dB) (°)\n" + ROWS,
        '"Frequency [Hz]","Gain (dB re 1 V)","Phase (degrees)",Note\n'
        + ROWS.replace(" ", ",").replace("\n", ",good\n"),
        "Phase (deg);Frequency (kHz);Gain (dB)\r\n-130;0,11;-6,5\r\n-170;0,06;0\r\n150;0,02;3\r\n90;0,005;-12\r\n",
        "frequency_mHz gain_db phase_rad\n5e3 -12 1.570796\n2e4 3 2.617994\n6e4 0 3.316126\n11e4 -6.5 4.014257\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_a_spectrum_reads_alike_however_it_is_saved(text, encoding, folder):
    (folder / "table").write_bytes(text.encode(encoding))
    assert_close(response(Filter.read("table", dt=0.004), F), CALIBRATION, 0.01)


@pytest.mark.parametrize("separator", [",", "\t", ";"])
@pytest.mark.parametrize(
    ("header", "hertz", "in_decibels"),
    [
        ("Frequency (kHz),Gain (dB)", 1000, True),
        ("Frequency (Hz),Amplitude", 1, False),
        ("Frequency,Gain [dB]", 1, True),
        ("Frequency,Amplitude", 1, False),
        ("Frequency (Hz),Amplitude (rel. dB)", 1, True),
        ("Frequency,Amplitude\nHz,dBV", 1, True),
        ("Frequency,Amplitude\nkHz,dB re 1 uPa", 1000, True),
        ("Frequency,Amplitude\nHz,V", 1, False),
    ],
)
def test_a_spectrum_of_two_columns(header, hertz, in_decibels, separator, folder):
    (folder / "table").write_text(f"{header}\n{10 / hertz},6\n{60 / hertz},0\n".replace(",", separator))
    gains = np.interp(F, [10, 60], [6, 0])
    assert_close(response(Filter.read("table", dt=0.004), F), 10 ** (gains / 20) if in_decibels else gains, 0.01)


def test_a_wrapped_phase_with_few_digits_is_unwrapped(folder):
    f = np.arange(126.0)
    np.savetxt(
        "table", np.c_[f, f**0, np.angle(np.exp(-0.2j * np.pi * f))], "%.2f", header="frequency_hz gain phase_rad"
    )
    assert_close(response(Filter.read("table", dt=0.004), F), np.exp(-0.2j * np.pi * F), 0.015)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("frequency_hz amplitude phase\n0 1 0\n50 1 1\n", "line 1.*phase_deg"),
        ("frequency_hz amplitude\n0 1\n50 1\n50 0\n", "line 4.*50 Hz is repeated"),
        ("frequency_hz amplitude\n0 1\n50 -6\n", "line 3.*amplitude_db"),
        ("frequency_hz amplitude\n-50 1\n50 1\n", "line 2.*negative"),
        ("frequency_mhz amplitude\n0 1\n50 1\n", "MHz or mHz"),
        ("frequency (rad/s) amplitude\n0 1\n50 1\n", "must be Hz"),
        ("Frequency,Amplitude\nrad/s,dB\n0,1\n50,1\n", "must be Hz"),
        ("frequency_hz amplitude coherence\n0 1 1\n50 1 1\n", "coherence"),
        ("frequency_hz amplitude\n0 1\n50 1j\n", "line 3.*real"),
        ("frequency_hz amplitude\n0 0\n150 0\n200 1\n", "passes nothing"),
        ("frequency_hz amplitude\n50 0\n50.0000001 1\n", "too steeply"),
    ],
)
def test_a_bad_spectrum_is_refused(text, words, folder):
    (folder / "table").write_text(text)
    with pytest.raises(HeliconError, match=words):
        Filter.read("table", dt=0.004)


@pytest.mark.parametrize(
    "text",
    [
        "Frequency response amplitude\n1\n2\n",
        "Low frequency high amplitude wavelet\n1 2\n",
        "# peak frequency 25 Hz, unit amplitude\n0 1\n1 2\n",
        "# frequency_hz amplitude\nlag coefficient\n0 1\n1 2\n",
    ],
)
def test_a_wavelet_that_speaks_of_frequency_is_still_a_wavelet(text, folder):
    (folder / "wavelet").write_text(text)
    assert Filter.read("wavelet").coefficients.tolist() == [1, 2]


@pytest.mark.parametrize("seed", range(6))
def test_random_spectra_are_met(seed):
    rng = np.random.default_rng(seed)
    knots, gains, phases = np.sort(rng.uniform(0, 140, 9)), rng.uniform(0, 3, 9), rng.uniform(-80, 80, 9) * (seed % 2)
    want = np.interp(F, knots, gains) * np.exp(1j * np.radians(np.interp(F, knots, phases)))
    assert_close(response(Filter.spectrum(knots, gains, 0.004, phases), F), want, 0.01)


def test_a_narrow_notch_and_a_long_delay_in_a_spectrum_are_kept():
    notched = Filter.spectrum([49.95, 50, 50.05], [1, 0, 1], 0.004)
    assert np.abs(response(notched, [49.9, 50]) - [1, 0]).max() < 0.01
    delay = Filter.spectrum([0, 125], [1, 1], 0.004, [0, -180 * 40])
    assert delay.lags[delay.coefficients.argmax()] == 40


def test_the_frequencies_of_a_spectrum_may_have_units():
    made, plain = (Filter.spectrum(frequencies, [1, 2], 0.004) for frequencies in (["10Hz", "0.06kHz"], [10, 60]))
    assert np.array_equal(made.coefficients, plain.coefficients)
    for wrong in ["10", "0.06kHz"], ["10Hz", "much"]:
        with pytest.raises(HeliconError):
            Filter.spectrum(wrong, [1, 2], 0.004)


@pytest.mark.parametrize(
    ("names", "sign"),
    [
        ("Frequency (Hz),Amplitude,Phase (deg lag)", -1),
        ("Frequency (Hz),Amplitude (V/(m/s)),Phase lag (deg)", -1),
        ("frequency_hz,amplitude,phase_lag_deg", -1),
        ("frequency_hz,amplitude,phase_deg_lag", -1),
        ("Freq [Hz],Gain [V/(m/(s^2))],Phase (deg) lag", -1),
        ("Frequency,Amplitude,Phase\nHz,V,deg lag", -1),
        ("Frequency,Amplitude,Phase lag\nHz,V,deg", -1),
        ("Frequency (Hz),Amplitude (V/m/s),Phase lead (deg)", 1),
        ("Frequency (Hz),Amplitude,Phase (deg lead)", 1),
    ],
)
def test_a_phase_that_says_lag_has_the_opposite_sign(names, sign, tmp_path):
    (tmp_path / "sheet").write_text(names + "\n0,1,0\n60,2,40\n125,1,60\n")
    one = Filter.read(tmp_path / "sheet", dt=0.004)
    gain = np.exp(-2j * np.pi * 30 * 0.004 * one.lags) @ one.coefficients
    assert abs(gain - 1.5 * np.exp(1j * np.radians(20 * sign))) < 0.02


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("* CHANNEL: BHZ\nZEROS 2\nPOLES 2\n-4 4\n-4 -4\nCONSTANT 170\n", "SAC pole-zero"),
        ("1 0.05 162\n4.5 0.71 90\n20 1 18\n", "frequency_hz amplitude phase_deg"),
    ],
)
def test_other_forms_of_a_response_are_named(text, words, tmp_path):
    (tmp_path / "sheet").write_text(text)
    with pytest.raises(FilterError, match=words):
        Filter.read(tmp_path / "sheet", dt=0.004)
