"""What is asked for is done, or the run says so; and each warning's cure gets rid of it."""

import os
import re
from pathlib import Path

import numpy as np
import pytest
from answers import assert_close, by_scipy, noise
from files import MAY_VARY, REV_2, helicon, samples_of, segy, su, text_record, through
from scipy.linalg import solve_toeplitz
from scipy.signal import lfilter

from helicon_cli import (
    DataError,
    Filter,
    FilterError,
    FilterStep,
    HeliconWarning,
    PredictiveDeconStep,
    ReadOptions,
    UsageError,
    design,
    predictive_decon,
    stream,
)

X = lfilter([1], [1, -0.8], noise(12, 600)).astype("f4").astype("f8")
RICKER = Filter.ricker(25, 0.004).coefficients
WAVELET = [-0.2, 0.4, 1.0, 0.5, -0.1]


def gather(x=X, **words):
    places = {"trid": (29, "h"), "offset": (37, "i"), "delrt": (109, "h"), "dt": (117, "H")}
    places |= {"swdep": (61, "i"), "scalel": (69, "h"), "fldr": (9, "i"), "tracf": (13, "i"), "cdp": (21, "i")}
    return su(x, fields=lambda index: [(*places[name], int(np.resize(v, len(x))[index])) for name, v in words.items()])


def column(values):
    return "".join(f"{value}\n" for value in values)


def pef(x, length):
    r = np.correlate(x, x, "full")[len(x) - 1 :][: length + 1]
    return np.r_[1, -solve_toeplitz(r[:-1] * np.r_[1.001, np.ones(length - 1)], r[1:])]


def traces(data, length=600):
    return samples_of(data, length, "<f4", head=0)


MUTED = X * (np.arange(600) >= np.r_[[0] * 5, [400] * 7][:, None])
SHARP = "--taps=" + ",".join(map(str, np.poly([-0.9] * 3)))
FILES = {
    "ricker.txt": column(RICKER),
    "from-zero.txt": f"Landmark ASCII Wavelet\n{len(RICKER)}\n{len(RICKER) // 2}\n4\n{column(RICKER)}",
    "cut.su": gather([WAVELET], delrt=300),
    "late.txt": "lag coefficient\n700 1\n701 -0.5\n",
    "echo.txt": "lag coefficient\n0 1\n700 2\n",
    "lines.txt": "lag trace_lag line_lag coefficient\n0 0 0 1\n0 0 1 -0.5\n",
    "bank.txt": "start lag coefficient\n0 0 1\n1s 0 2\n",
    "far.txt": "start lag coefficient\n0 0 1\n1000 0 2\n",
    "advised.txt": "# Apply it with --interpolate linear --nonstationary convolution\nstart lag coef\n0 0 1\n9 0 2\n",
    "words.txt": "# Sample interval: half a millisecond\n1 2\n",
    "metres.txt": "swdep start end\n30 0 400\n300 100 500\n",
    "decimetres.txt": "swdep start end\n300 0 400\n3000 100 500\n",
    "centimetres.txt": "swdep start end\n3000 0 400\n30000 100 500\n",
    "in.su": gather(),
    "unnamed.txt": "# frequency amplitude\n0 1\n1 0.5\n",
    "named.txt": "# frequency_hz amplitude\n0 1\n100 0.5\n",
    "high.txt": "frequency_khz amplitude\n5 1\n100 0.5\n",
    "picks.txt": "cdp start end\n1 0 400\n9 100 500\n",
}
FILES["other.su"] = gather(0.34 * X + 0.94 * np.roll(X, 5, axis=0))
FAN, CHANNELS = "filter --dip=-8ms,-4ms,4ms,8ms", np.arange(48)
WIDE = np.tile(X, (4, 1))
DECON = "predictive-decon --length 20"
DOUBTS = [
    # the job, its input, what the warning says, and the options that are rid of it or the job that replaces it
    (f"{DECON} --window 100:400", gather(MUTED), r"7 traces live.*first is trace 6\)", "--where trace=1:5"),
    (f"{DECON} --window 100:430", gather(MUTED), "7 traces with a design window shorter", f"{DECON} --window 100:"),
    ("design --length 20 --per trace --window 100:400", gather(MUTED), "7 traces live", "--where trace=1:5"),
    (DECON, gather(trid=[19, 6, 1, 1]), "6 traces.*auxiliary.*--where", "--where trid=1"),
    (f"{DECON} --velocity 2100", gather(), "offset is 0", DECON),
    (f"{DECON} --windows picks.txt", gather(), "cdp is 0", DECON),
    (f"{DECON} --window 200:2000", gather(), "count samples", f"{DECON} --window 200ms:2000ms"),
    (f"{DECON} --window 0:300 --window 300:", gather(), "--window is given twice", f"{DECON} --gap 2 --gap 2"),
    (f"{DECON} --prewhitening 0.1", gather(), "10% white", f"{DECON} --prewhitening 10%"),
    (f"{DECON} --window 1.2s:2s", gather(delrt=[0, 1000]), "6 traces with a recording", "--recording-delay ignore"),
    (f"{DECON} --window 9: --recording-delay apply", gather(delrt=40), "does not move", f"{DECON} --window 9:"),
    (f"{DECON} --velocity 2000", gather(delrt=200, offset=900), "recording delay", "--recording-delay apply"),
    ("filter -f ricker.txt --helix", gather(), "symmetric", "--origin 0"),
    ("filter -f lines.txt --traces-per-line 4 --no-helix", gather(), "no effect", "filter --taps 1 --no-helix"),
    ("filter -f bank.txt", gather(delrt=200), "--recording-delay", "--recording-delay apply"),
    ("filter --bandpass 0,0,300,400", gather(), "125 Hz", "filter --bandpass 0,0,60,80"),
    ("filter -f ricker.txt", gather(), "symmetric about 56ms.*--origin", "--origin peak"),
    ("filter -f ricker.txt", gather(), "--origin 0 if", "--origin 0"),
    ("export -f ricker.txt", b"", "symmetric about lag 14", "--origin center"),
    ("shape -f ricker.txt --to spike", b"", "--origin", "--origin center"),
    ("deconvolve -f from-zero.txt --prewhitening 1%", gather(), "about 4ms", "--origin peak"),
    ("filter -f cut.su", gather(), "begin at 300ms.*--origin -300ms", "--origin -300ms"),
    ("filter -f late.txt", gather(), "100% of its energy.*--origin", "--origin 0"),
    ("filter -f echo.txt", gather(), "80% of its energy.*--output-length", "--output-length 1300"),
    ("filter -f far.txt", gather(), "1 of its 2 filters start too late", "--output-length 1100"),
    ("filter --butterworth 100:8,80 --butterworth 2000:8,40", gather(), "counts samples", "--output-length 2000"),
    (
        "filter -f lines.txt --traces-per-line 12",
        gather(),
        "--traces-per-line",
        "filter -f lines.txt --traces-per-line 4",
    ),
    ("filter -f advised.txt", gather(), "--interpolate linear", "--interpolate step"),
    ("filter -f words.txt", gather(), "cannot be read", "filter --taps 1,2"),
    (f"deconvolve {SHARP}", gather(), "noise gain of 5", "--prewhitening 0"),
    ("deconvolve --taps 1,-1", gather(), "unit circle.*--prewhitening 0", "--prewhitening 0"),
    ("filter --taps 1,2 --interpolate linear", gather(), "no effect", "filter --taps 1,2"),
    ("filter --taps 1,2 --traces-per-line 3", gather(), "no effect", "filter --taps 1,2"),
    ("convert --skip-existing", gather(), "no effect", "-o out.su"),
    ("filter --notch 50,100", gather(), "100 Hz wide.*--notch 50 --notch 100", "filter --notch 50,100Hz"),
    ("filter --butterworth 5,10,25,30", gather(), "orders.*--bandpass", "filter --butterworth 5,10Hz,25,30"),
    ("filter --butterworth 10,15", gather(), "gain of 0.70", "filter --butterworth 10,15,4"),
    ("filter --bandpass 2,3,6,7", gather(dt=66), "25.3 Hz.*kHz", "filter --bandpass 2kHz,3kHz,6kHz,7kHz"),
    ("filter --ricker 3", gather(dt=66), "kHz", "filter --ricker 3Hz"),
    ("filter --notch 3", gather(dt=66), "kHz", "filter --notch 3kHz,200Hz"),
    ("filter --butterworth 1:8,80 --butterworth 2:8,40", gather(), "count samples", "filter --butterworth 1s:8,80"),
    ("filter --bandpass 5,10,60,80", gather(X + 100), "100% of the live.*--detrend", "--detrend none"),
    (DECON, gather(np.abs(X)), "envelopes", "--detrend linear"),
    ("design --length 20 --per gx,gy", gather(), "gx and gy are 0", "design --length 20 --per trace,gy"),
    (
        "filter --butterworth 1s:8,80 --butterworth 2s:8,40 --recording-delay apply",
        gather(delrt=[3000, 3400]),
        "at 1000ms has no part.*3000ms to 5796ms",
        "filter --butterworth 3s:8,80 --butterworth 5s:8,40 --recording-delay apply",
    ),
    ("filter -f bank.txt --recording-delay apply", gather(delrt=-3000), "at 1000ms has no part", "filter --taps 1"),
    (
        f"{DECON} --windows metres.txt",
        gather(swdep=[12000, 12500], scalel=-100),
        "30 to 300.*12000 to 12500.*scalel is -100",
        f"{DECON} --windows centimetres.txt",
    ),
    (
        "shape --taps 0.1,0.5,1 --to spike --lags -1:20",
        b"",
        "88.7% .* 14.0% .*-3:3",
        "shape --taps 0.1,0.5,1 --to spike",
    ),
    ("convert --output-format segy -o out.su", gather(), "SEG-Y.*as if it were SU", "convert -o out.sgy"),
    ("convert in.su --output-dir out --output-format segy", b"", "--suffix .sgy", "--suffix .sgy"),
    ("convert in.su -o ./in.su --skip-existing", b"", "nothing was done", "convert in.su -o in.su"),
    ("filter -f unnamed.txt", gather(), "read as a wavelet.*frequency_hz", "filter -f named.txt"),
    ("filter -f high.txt", gather(), "begins at 5kHz", "filter -f named.txt"),
    ("fx-decon", gather(noise(40, 200), trid=[2, 1, 1, 1, 1]), "32 of 32 live.*--length", "--length 3"),
    ("convert --dt 8ms", gather(), "resample --to.*--force-dt", "convert"),
    ("filter --notch 50 --resample", gather(), "helicon resample --to", "filter -f named.txt --notch 50 --resample"),
    (
        "filter --dip=-1ms,-0.5ms,0.5ms,1ms",
        gather(np.tile(np.sin(0.1 * np.arange(600)), (300, 1))),
        "3.9. Hz.*--reach 400",
        "--reach 400",
    ),
    (FAN, gather(WIDE, trid=[11, 12, 14]), "3 kinds.*trid=11.*trid=12.*trid=14", "--where trid=12"),
    ("fx-decon --gather fldr", gather(WIDE, fldr=1, trid=11 + CHANNELS // 24), "2 kinds", "fx-decon --gather trid"),
    (
        f"{FAN} --gather cdp",
        gather(WIDE, cdp=1, fldr=1 + CHANNELS // 16, tracf=CHANNELS % 16, offset=CHANNELS % 16),
        "afresh where fldr changes.*--gather fldr",
        f"{FAN} --gather fldr",
    ),
    (FAN, gather(WIDE, tracf=CHANNELS, offset=900 - CHANNELS % 24), "offset.*cables", "--where tracf=0:23"),
    (
        "fx-decon --gather fldr",
        gather(WIDE, fldr=1, cdp=1 + CHANNELS // 8, offset=CHANNELS % 8),
        "offset",
        "fx-decon --gather fldr,cdp",
    ),
    (
        f"{DECON} --windows metres.txt",
        gather(swdep=[0, *range(1000, 2100, 100)], scalel=-10),
        "30 to 300.*0 to 2000.*scalel is -10",
        f"{DECON} --windows decimetres.txt",
    ),
    (f"{DECON} --windows metres.txt", gather(swdep=[-120, -200]), "-200 to -120", DECON),
    (
        f"{DECON} --windows metres.txt",
        gather(swdep=[100, 200, 290], scalel=[0, -1, -10]),
        "different units.*-10 to 1",
        "--where scalel=-1:0",
    ),
    (
        "deconvolve --q 100 --prewhitening 0.1% --recording-delay apply",
        gather(np.hanning(600) * np.sin(1.1 * np.arange(600))[None], dt=50, delrt=1000),
        "was cut.*0s:inf",
        "deconvolve --q 0s:inf --q 1s:100 --prewhitening 0.1% --recording-delay apply",
    ),
    ("filter --notch 60", gather(dt=500), "300ms.*--notch 60Hz,10Hz", "filter --notch 60Hz,10Hz"),
    ("filter --notch 60 --output-length 1s", gather(dt=500), "300ms", "filter --notch 60,10 --output-length 1s"),
    ("filter --taps 1,2 --notch 60 --notch 180,9", gather(dt=500), "hum stays", "filter --taps 1,2 --notch 60,2"),
    ("design --match other.su --lags -2:2", gather(), "9..*%.*same order", "--window 0:2s"),
    ("convert --dt 1ms --force-dt 2ms", gather(), "--dt is not used", "convert --force-dt 2ms"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("job", "data", "words", "cure"), DOUBTS, ids=[job for job, *_ in DOUBTS])
def test_a_doubt_is_one_warning_and_has_a_cure(job, data, words, cure, folder):
    for name, content in FILES.items():
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    [warning] = helicon(*job.split(), stdin=data).stderr.splitlines()
    assert re.search(words, warning)
    cured = f"{job} {cure}" if cure.startswith("-") else cure
    assert helicon(*cured.split(), "--strict", stdin=data).stderr == ""


def test_strict_leaves_no_output_whenever_the_doubt_arises(folder):
    Path("out").write_text("older")
    for job, data in [
        ("filter --taps 1 --dt 1ms --dt 4ms", gather()),
        ("deconvolve --taps 1,-1", gather()),
        ("filter --ricker 25", gather(dt=[4000] * 11 + [2000])),
        ("design --length 20 --velocity 2000", gather()),
    ]:
        assert "--strict" in helicon(*job.split(), "--strict", "-o", "out", stdin=data, status=1).stderr
        assert (os.listdir(), Path("out").read_text()) == (["out"], "older")
    assert helicon("deconvolve", "--taps=1,-1", "--strict", stdin=gather(), status=1).stdout == b""


def test_each_file_of_a_strict_batch_answers_for_its_own_doubts(folder):
    Path("pef.txt").write_text("# sample interval: 4ms\n1 -0.5\n")
    for name, dt in ("a", 2000), ("b", 4000), ("c", 2000):
        Path(name).write_bytes(gather(dt=dt))
    done = helicon("filter", "-f", "pef.txt", "a", "b", "c", "--output-dir=out", "--strict", status=1)
    assert (os.listdir("out"), done.stderr.count("warning: ")) == (["b"], 1)
    assert "2 of 3 files failed" in done.stderr


@pytest.mark.slow
def test_verbose_tells_the_same_on_any_number_of_threads():
    data = gather(np.tile(MUTED, (300, 1)), offset=np.arange(12) * 100, trid=[2] + [1] * 11, delrt=8)
    job = ["chain", "-e", f"{DECON} --window 0:400", "-e", "filter --ricker 25 --where offset=0:600", "-v"]
    one, two = (helicon(*job, f"--threads={threads}", stdin=data).stderr for threads in (1, 3))
    assert one == two
    for words in [
        "SU, little-endian float32; 600 samples every 4ms, from 8ms",
        "step 1: 1,200 traces changed",
        "step 1: 2,100 traces live but not deconvolved",
        "step 1: 300 traces copied, as dead",
        "step 2: --ricker 25 has 29 terms from -56ms to 56ms, with the peak at 0ms; sampled at 4ms",
        "step 2: 2,100 traces changed",
        "step 2: 1,500 traces left out by --where",
    ]:
        assert words in one


def test_the_environment_may_hold_options_that_one_job_has_no_use_for():
    settings = {"HELICON_TRACES_PER_LINE": "5", "HELICON_SKIP_EXISTING": "1", "HELICON_STRICT": "1"}
    assert helicon("filter", "--taps=1,2", stdin=gather(), env=os.environ | settings).stderr == ""


def test_windows_follow_each_delay(folder):
    delays = np.repeat([1000, 1200, 1400], 4)
    Path("picks").write_text("trace start end\n1 1.2s 2.4s\n")
    want = [
        by_scipy("filter", pef(x[max(1200 - d, 0) // 4 : (2400 - d) // 4], 8), x)
        for x, d in zip(X, delays, strict=True)
    ]
    for window in {"window": "1.2s:2.4s"}, {"windows": "picks"}:
        out = through(gather(delrt=delays), [PredictiveDeconStep(8, **window)], read={"recording_delay": "apply"})
        assert_close(traces(out), want, 1e-6)
        on_array = predictive_decon(X, 8, dt=0.004, headers={"delrt": delays}, recording_delay="apply", **window)
        assert_close(on_array, want, 1e-10)


def test_a_bank_follows_each_delay(folder, small_blocks):
    Path("bank").write_text("start lag coefficient\n1s 0 1\n2s 0 2\n")
    bank, read = Filter.read("bank", dt=0.004, interpolate="linear"), {"recording_delay": "apply"}
    x, delays = np.tile(X, (4, 1)), np.resize([2400, -200, 400, 400, 1600], 48)
    gain = np.interp(delays[:, None] / 1e3 + 0.004 * np.arange(600), [1, 2], [1, 2])
    assert_close(traces(through(gather(x, delrt=delays), bank, read=read)), x * gain, 1e-6)
    assert_close(traces(through(gather(x, delrt=delays), bank, "deconvolve", read=read)), x / gain, 1e-6)


def test_a_delay_that_brings_an_unstable_filter_into_the_trace_is_noticed(folder):
    read = {"recording_delay": "apply"}
    Path("bank").write_text("start lag coefficient\n0s 0 1\n3s 0 1\n3s 1 -1.02\n")
    with pytest.warns(HeliconWarning, match=r"6 traces with a delay.*trace 2\).*grows"):
        through(gather(delrt=[0, 2000]), Filter.read("bank", dt=0.004), "deconvolve", read=read)
    Path("bank").write_text("start lag coefficient\n0s 0 1\n3s 0 1\n3s 1 -1.2\n")
    with pytest.raises(FilterError, match="minimum phase"):
        through(gather(delrt=[0, 2000]), Filter.read("bank", dt=0.004), "deconvolve", read=read)


@pytest.mark.parametrize("delay", [2000, 3000, [0, 3000]])
def test_a_delay_may_not_change_the_order_of_a_bank(delay):
    bank = Filter.butterworth({0: [8, 80], "2s": [8, 40]}, 0.004)
    with pytest.raises(FilterError, match="change their order"):
        through(gather(delrt=delay), bank, read={"recording_delay": "apply"})


@pytest.mark.parametrize(
    ("window", "in_samples"), [("4s:6s,5s:", "0:500,250:600"), (":5s,4.4s:", "0:250,100:600"), ("4.4s:500", "100:500")]
)
def test_gates_on_delayed_traces(window, in_samples):
    late = {"dt": 0.004, "headers": {"delrt": [4000] * 12}, "recording_delay": "apply"}
    assert_close(predictive_decon(X, 8, window=window, **late), predictive_decon(X, 8, window=in_samples), 0)
    assert_close(design(X, 8, window=window, **late).coefficients, design(X, 8, window=in_samples).coefficients, 0)


def test_python_has_the_doubts_of_the_command(folder):
    with pytest.warns(HeliconWarning, match="7 traces live"):
        predictive_decon(MUTED, 20, window=(100, 400))
    with pytest.warns(HeliconWarning, match="offset is 0"):
        design(X, 20, velocity=2000, dt=0.004, headers={"offset": np.zeros(12)})
    with pytest.warns(HeliconWarning, match="symmetric about lag 14.*lags"):
        Filter(RICKER).filter(X)
    Filter(RICKER, np.arange(len(RICKER))).filter(X)
    Path("ricker").write_text(column(RICKER))
    with pytest.warns(HeliconWarning, match="origin="), pytest.raises(FilterError, match="origin="):
        Filter.read("ricker").deconvolve(X)
    Path("w.su").write_bytes(gather([WAVELET]))
    with pytest.warns(HeliconWarning, match="interval is not known"):
        through(gather(dt=0), Filter.read("w.su"))
    with pytest.warns(HeliconWarning, match="sampled at 2ms") as said:
        through(gather(), Filter.bank({0: Filter.ricker(30, 0.002), 99: Filter.ricker(20, 0.002)}), pipe=False)
    assert len(said) == 1
    with pytest.warns(HeliconWarning, match="symmetric"):
        Filter.bank({0: Filter.read("ricker"), 99: [1]})
    assert_close(predictive_decon(X, 8, prewhitening="1%"), predictive_decon(X, 8, prewhitening=0.01), 0)


def test_stream_protects_what_its_steps_read(folder):
    Path("in").write_bytes(gather())
    Path("picks").write_text("trace start end\n1 0 400\n")
    Path("taps").write_text("1 2\n")
    for step, target in (PredictiveDeconStep(8, windows="picks"), "picks"), (FilterStep(Filter.read("taps")), "taps"):
        with pytest.raises(UsageError, match="would be lost"):
            stream([step], "in", target)
    assert Path("taps").read_text() == "1 2\n"


def test_a_forced_interval_corrects_a_trace_with_the_same_header(folder):
    Path("w.su").write_bytes(gather([WAVELET]))
    want = by_scipy("filter", WAVELET, X)
    assert_close(traces(helicon("filter", "-f", "w.su", "--force-dt=2ms", stdin=gather()).stdout), want, 1e-6)
    assert_close(traces(through(gather(), Filter.read("w.su"), read={"force_dt": 0.002})), want, 1e-6)
    Path("in").write_bytes(gather(dt=1000))
    with pytest.raises(FilterError, match="resample"):
        stream(Filter.read("w.su"), "filter", "in", "out", read=ReadOptions(force_dt=0.002))


def test_one_nan_on_the_helix_costs_one_trace():
    x = noise(300, 100)
    x[-1, -1] = np.nan
    with pytest.warns(HeliconWarning, match=r"1 trace not deconvolved.*trace 300"):
        out = through(su(x), [FilterStep(Filter([1], helix=True)), PredictiveDeconStep(5)], read={"nonfinite": "keep"})
    assert_close(traces(out, 100)[:-1], [by_scipy("filter", pef(one, 5), one) for one in x[:-1]], 1e-6)


def test_decon_before_a_complex_filter():
    steps = [PredictiveDeconStep(5), FilterStep(Filter([1, 0.5j]))]
    out = through(gather(X[:1]), steps, write={"format": "raw", "dtype": "complex128"})
    assert_close(np.frombuffer(out, complex), lfilter([1, 0.5j], 1, by_scipy("filter", pef(X[0], 5), X[0])))


def test_noise_is_judged_at_the_length_that_each_step_has():
    sharp = Filter(np.poly([0.99, 0.99]))
    for first in FilterStep(Filter([2]), output_length=3000), PredictiveDeconStep(1, output_length=3000):
        with pytest.warns(HeliconWarning, match="noise gain"):
            through(gather(X[:, :9]), [first, FilterStep(sharp, "deconvolve")])
    with pytest.warns(HeliconWarning, match="noise gain"):
        through(su([X[0, :4], *X]), [FilterStep(Filter([2])), FilterStep(sharp, "deconvolve")])
    two_sided = FilterStep(Filter([0.1, 1], [-5, 0]), "deconvolve")
    assert (
        traces(through(gather(), [FilterStep(Filter([1]), output_length=4), two_sided]), 4).tolist()
        == X[:, :4].tolist()
    )


def test_the_first_trace_does_not_decide_for_the_file(folder):
    short = gather([X[0, :20]], trid=2) + gather()
    out = through(short, [PredictiveDeconStep(30, window="100:")])
    assert_close(traces(out[320:]), [by_scipy("filter", pef(x[100:], 30), x) for x in X], 1e-6)
    Path("in").write_bytes(short)
    assert_close(design("in", 30).coefficients, design(X, 30).coefficients, 0)
    with pytest.raises(DataError, match="window of 600"):
        through(short, [PredictiveDeconStep(700)])
    long = gather([np.ones(5000)], trid=6) + gather(X[:, :100])
    through(long, Filter([1, -1.01]), "deconvolve", where="trid=1", prewhitening=0)


@pytest.mark.parametrize("fields", [[(3529, "i", 1)], [(3529, "i", -1)], [(3529, "i", -1), (3513, "Q", 3)]])
def test_a_trailer_is_not_taken_for_a_longer_trace(fields):
    data = segy(X[:3, :20], REV_2, MAY_VARY, *fields) + text_record("((SEG: EndText))")
    with pytest.raises(DataError, match="window of 20"):
        through(data, [PredictiveDeconStep(30)])


@pytest.mark.parametrize("options", [[], ["--wavelet=zero-phase"], ["--where=trid=1"]])
def test_design_on_no_traces_of_no_fixed_length(options):
    empty = segy([], MAY_VARY, samples=1)
    assert helicon("design", "--length=16", *options, stdin=empty, status=1).stderr.startswith("helicon: ")


def test_a_length_past_the_limit_is_refused():
    assert (
        "16,384"
        in helicon(
            "design", "--length=100000", "-n200000", stdin=noise(200_000).astype("f4").tobytes(), status=2
        ).stderr
    )


def test_the_start_of_the_taper_has_its_name_from_seismic_unix():
    data = segy(X, fields=lambda index: [(135, "h", index)])
    assert samples_of(through(data, [0], where="stas=1:"), 600).any(axis=1).tolist() == [True] + [False] * 11
