"""What is timed. Commands run in the folder of generated files, and write `out`."""

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import chdir
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np
from inputs import Shape, number_shots, stable_filter, write_rsf, write_sweep, write_table, write_traces, write_varying

PYTHON = shlex.quote(sys.executable)
SCRIPT = f"{PYTHON} {shlex.quote(str(Path(__file__).resolve().with_name('script.py')))}"
VIBROSEIS = SCRIPT.replace("script.py", "vibroseis.py")
DENSE_Q = SCRIPT.replace("script.py", "dense_q.py")
STANDARD = Shape("ibm", 50_000, 2000)
PEERS = (
    *("suconv", "supef", "sufilter", "subfilt", "sutvband", "suphase", "sucddecon", "sudipfilt", "sufxdecon", "sumix"),
    *("suresamp", "sumedian", "sugain", "sfhelicon", "sfhpef", "sfbandpass"),
)
FLOW = (
    "deconvolve --taps 1,0,0,-0.8",
    "filter --dip=-8ms,-4ms,4ms,8ms",
    "deconvolve --q 100 --prewhitening 0.1%",
    "predictive-decon --length 32",
    "fx-decon",
)
MANY_ROUNDS = 9
"""For cases whose times wander, as those of `cp` do."""


class Run(NamedTuple):
    command: str
    result: Shape | None = None
    """How `out` is to be read, if it must agree with helicon's."""
    needs: tuple[str, ...] = ()


class Case(NamedTuple):
    name: str
    runs: dict[str, Run]
    """helicon's comes first."""
    tolerance: float = 1e-5
    compared: slice = slice(None)
    """The samples that have to agree."""
    rounds: int | None = None
    is_new: bool = False
    """The release that is timed beside this one leaves it out."""


def _input(shape: Shape, live: float = 1) -> Shape:
    write_traces(Path("in"), shape, live)
    return shape


def _filter(length: int) -> str:
    np.savetxt(f"a{length}.txt", stable_filter(length))
    return f"a{length}.txt"


def _helicon(arguments: str, shape: Shape | None = None) -> Run:
    return Run(f"helicon {arguments} in -o out", shape)


def _script(operator: str, filter_file: str, shape: Shape, method: str = "") -> Run:
    return Run(f"{SCRIPT} {operator} {filter_file} in out {method}", shape)


def _suconv(length: int) -> str:
    return "suconv filter=" + ",".join(map(str, stable_filter(length)))


def _lengthened(shape: Shape, length: int) -> Shape:
    """suconv keeps the tail of the convolution."""
    return shape._replace(samples=shape.samples + length - 1)


def _also_on_avx2(case: Case) -> Iterator[Case]:
    """Where the processor has AVX-512, the case runs again without it, since many have none.

    The variable AVX2_PEERS may name a folder of peers that were built for AVX2.
    """
    yield case
    if "avx512" in os.popen("helicon --version").read():
        settings = 'export HELICON_KERNEL=avx2 OPENBLAS_CORETYPE=Haswell PATH="${AVX2_PEERS:+$AVX2_PEERS:}$PATH"'
        runs = {name: run._replace(command=f"{settings}; {run.command}") for name, run in case.runs.items()}
        yield case._replace(name=f"{case.name}, AVX2", runs=runs)


_INPUT = shutil.ignore_patterns("in*", "*.bin")
COPY, FX_DECON = Run("cp in out"), _helicon("fx-decon --gather fldr")


def main_job(shape: Shape) -> Iterator[Case]:
    _input(shape)
    a = _filter(32)
    # segywrite cuts each trace back to its length, and says so each time.
    through_su = f"segyread tape=in hfile=h bfile=b | {_suconv(32)} | segywrite tape=out hfile=h bfile=b 2>/dev/null"
    for operator in "filter", "adjoint-filter", "deconvolve", "adjoint-deconvolve":
        runs = {"helicon": _helicon(f"{operator} -f {a}", shape), "cp": COPY, "script": _script(operator, a, shape)}
        if operator == "filter":
            runs["Seismic Unix"] = Run(through_su, shape, ("segyread", "suconv", "segywrite"))
        yield Case(f"{operator}, 412 MB IBM", runs)


def large(shape: Shape) -> Iterator[Case]:
    two_gigabytes = _input(shape._replace(traces=5 * shape.traces))
    a = _filter(32)
    yield Case("deconvolve, 2 GB IBM", {"helicon": _helicon(f"deconvolve -f {a}"), "cp": COPY}, rounds=MANY_ROUNDS)
    discarded = Run(f"helicon deconvolve -f {a} in -o /dev/null")
    yield Case("deconvolve, 2 GB IBM, to /dev/null", {"helicon": discarded}, rounds=MANY_ROUNDS)
    yield Case("adjoint-deconvolve, 2 GB IBM", {"helicon": _helicon(f"adjoint-deconvolve -f {a}"), "cp": COPY})
    su = _input(two_gigabytes._replace(kind="su"))
    for length in 32, 3:
        peer = Run(f"{_suconv(length)} < in > out", _lengthened(su, length), ("suconv",))
        runs = {"helicon": _helicon(f"filter -f {_filter(length)}", su), "cp": COPY, "Seismic Unix": peer}
        yield Case(f"filter, 2 GB SU, {length} coefficients", runs)
    _input(shape._replace(traces=10 * shape.traces))
    yield Case("deconvolve, 4 GB IBM", {"helicon": _helicon(f"deconvolve -f {a}"), "cp": COPY})


def helix(shape: Shape) -> Iterator[Case]:
    raw = _input(shape._replace(kind="raw"))
    a = stable_filter(32)
    raw_options = f"--input-format raw -n {raw.samples}"
    # The usual shape of a prediction-error filter: half a column, then whole ones.
    lags, trace_lags = np.r_[0:6, -6:7, -6:7], np.repeat([0, 1, 2], [6, 13, 13])
    write_rsf(Path("in.rsf"), Path("in").resolve(), "float", raw.samples, raw.traces)
    a[1:].astype("f4").tofile("a.bin")
    write_rsf(Path("a.rsf"), Path("a.bin").resolve(), "float", 31)
    write_rsf(Path("lag.rsf"), Path("lag.bin").resolve(), "int", 31)
    for name, lag, trace_lag in ("2-D", lags, trace_lags), ("lags 0 to 31", np.arange(32), np.zeros(32)):
        write_table(Path("helix.txt"), lag=lag, trace_lag=trace_lag, coefficient=a)
        (lag + raw.samples * trace_lag)[1:].astype("i4").tofile("lag.bin")
        peer = Run("sfhelicon filt=a.rsf lag=lag.rsf div=y --out=out < in.rsf > out.rsf", raw, ("sfhelicon",))
        runs = {"helicon": _helicon(f"deconvolve -f helix.txt {raw_options}", raw), "Madagascar": peer}
        yield Case(f"helix deconvolve, 400 MB, {name}", runs)

    _input(raw._replace(traces=10 * raw.traces))
    write_table(Path("cube.txt"), lag=lags, trace_lag=trace_lags == 1, line_lag=trace_lags == 2, coefficient=a)
    for operator in "filter", "adjoint-filter", "deconvolve", "adjoint-deconvolve":
        run = _helicon(f"{operator} -f cube.txt --traces-per-line 500 {raw_options}")
        yield Case(f"helix {operator}, 4 GB cube", {"helicon": run}, rounds=1)


def banks(shape: Shape) -> Iterator[Case]:
    _input(shape)
    starts = np.arange(0, shape.samples, 250)
    coefficients = np.concatenate([stable_filter(32, seed) for seed in range(len(starts))])
    write_table(
        Path("bank.txt"), start=starts.repeat(32), lag=np.tile(range(32), len(starts)), coefficient=coefficients
    )
    for operator in "filter", "deconvolve":
        runs = {
            "helicon": _helicon(f"{operator} -f bank.txt --interpolate linear"),
            "stationary": _helicon(f"{operator} -f {_filter(32)}"),
        }
        yield Case(f"{operator}, blended bank of 8", runs)


def prediction(shape: Shape) -> Iterator[Case]:
    su = _input(shape._replace(kind="su"))
    peer = Run(f"supef minlag=0.004 maxlag=0.128 maxcorr={0.004 * (su.samples - 1)} < in > out", su, ("supef",))
    runs = {"helicon": _helicon("predictive-decon --length 32", su), "Seismic Unix": peer}
    yield Case("predictive-decon, 412 MB SU", runs, tolerance=1e-3, rounds=MANY_ROUNDS)
    gates = _helicon("predictive-decon --length 32 --window 0:1100,900:2000")
    runs = {"helicon": gates, "Seismic Unix": peer._replace(result=None)}
    yield Case("predictive-decon, two gates", runs, rounds=MANY_ROUNDS)


def frequencies(shape: Shape) -> Iterator[Case]:
    """The peers do not pad, so the ends of the traces are not compared."""
    su, inside = _input(shape._replace(kind="su")), slice(300, -300)
    subprocess.run(["helicon", "convert", "in", "-o", "in.rsf"], check=True)
    runs = {
        "helicon": _helicon("filter --butterworth 8,80,3", su),
        "Seismic Unix": Run("subfilt f3dblo=8 npoleslo=3 f3dbhi=80 npoleshi=3 < in > out", su, ("subfilt",)),
        "Madagascar": Run(
            "sfbandpass flo=8 fhi=80 --out=out < in.rsf > out.rsf", su._replace(kind="raw"), ("sfbandpass",)
        ),
    }
    yield Case("Butterworth", runs, 1e-4, inside, MANY_ROUNDS)
    os.remove("in.rsf")
    bands = {"1": "10,15,60,80", "3": "8,12,45,60", "6": "5,10,30,40"}
    theirs = f"sutvband tf={','.join(bands)} " + " ".join(f"f={corners}" for corners in bands.values())
    runs = {
        "helicon": _helicon(
            "filter " + " ".join(f"--bandpass {time}s:{corners}" for time, corners in bands.items()), su
        ),
        "Seismic Unix": Run(f"{theirs} < in > out", su, ("sutvband",)),
    }
    yield Case("band-pass at three times", runs, 0.02, inside, MANY_ROUNDS)
    runs = {
        "helicon": _helicon("filter --rotate 30", su),
        "Seismic Unix": Run("suphase a=-30 < in > out", su, ("suphase",)),
    }
    # Ours is not promised at the very lowest frequencies.
    yield Case("rotation", runs, 0.05, inside, MANY_ROUNDS)


def physics(shape: Shape) -> Iterator[Case]:
    su = _input(shape._replace(kind="su"))
    runs = {
        "helicon": _helicon("deconvolve --q 80 --prewhitening 0.1%", su),
        "script": Run(f"{DENSE_Q} 80 0.001 {su.samples} in out", su),
    }
    # Early in the trace frequencies above 80% of Nyquist survive, and there ours makes no promise.
    yield from _also_on_avx2(Case("Q compensation", runs, 0.03, slice(400, -100)))
    Path("spectrum.txt").write_text("frequency_hz amplitude_db phase_deg\n5 -12 90\n20 3 30\n110 -6 0\n")
    Path("gaps.txt").write_text(f"trace gap\n1 100ms\n{su.traces} 400ms\n")
    for name, arguments in {
        "absorption": "filter --q 80",
        "geophone's inverse": "deconvolve --geophone 10 --prewhitening 0.01% --detrend linear",
        "spectrum table": "filter -f spectrum.txt",
        "rejected band": "filter --bandpass 5,10,60,80 --reject",
        "predictive-decon, picked gaps": "predictive-decon --length 32 --windows gaps.txt",
        "matching filter, 36 lags": "design --match in --lags -40ms:100ms",
    }.items():
        yield Case(name, {"helicon": _helicon(arguments)})


def gathers(shape: Shape) -> tuple[Shape, int]:
    su = _input(Shape("su", max(shape.traces * 24 // 25 // 240, 1) * 240, shape.samples))
    return su, number_shots(Path("in"), su, su.traces // 240)


def _gigabytes(copies: int) -> str:
    return f"{copies * os.path.getsize('in') / 1e9:.1f} GB"


def _from_pipes(name: str, arguments: str) -> Iterator[Case]:
    """For their memory."""
    for copies in 1, 10:
        run = Run(f"cat {'in ' * copies}| helicon {arguments} > /dev/null")
        yield Case(f"{name}, {_gigabytes(copies)} from a pipe", {"helicon": run}, rounds=0, is_new=True)


def across(shape: Shape) -> Iterator[Case]:
    """The peers take one gather at a time. Splitting the file for them is not timed."""
    su, shots = gathers(shape)
    os.mkdir("gathers")
    for number, gather in enumerate(np.split(np.memmap("in", su.record, "r"), shots)):
        gather.tofile(f"gathers/{number:04}.su")
    write_table(Path("mix.txt"), trace_lag=np.arange(5), lag=np.zeros(5), coefficient=np.full(5, 0.2))
    jobs = {
        "fan": ("filter --dip=-8ms,-4ms,4ms,8ms", "sudipfilt dx=1 slopes=-.008,-.004,.004,.008 amps=0,1,1,0"),
        "fx-decon": ("fx-decon", "sufxdecon"),
        "trace mix": ("filter -f mix.txt", "sumix mix=1,1,1,1,1"),
    }
    for name, (ours, theirs) in jobs.items():
        peer = Run(f"for shot in gathers/*; do {theirs} < $shot; done > out", None, (theirs.split()[0],))
        runs = {"helicon": _helicon(f"{ours} --gather fldr"), "Seismic Unix": peer}
        yield from _also_on_avx2(Case(f"{name}, {shots} gathers", runs))
    theirs = "sumedian median=1 nmed=11 xshift=0 tshift=0 subtract=0"
    runs = {
        "helicon": _helicon("median --width 11 --gather fldr"),
        "Seismic Unix": Run(f"for shot in gathers/*; do {theirs} < $shot; done > out", None, ("sumedian",)),
        "width 201": _helicon("median --width 201 --gather fldr"),
    }
    yield Case(f"median of 11, {shots} gathers", runs, rounds=1, is_new=True)
    shutil.rmtree("gathers")
    runs = {"helicon": _helicon("despike --gather fldr"), "fx-decon": FX_DECON}
    yield Case(f"despike, {shots} gathers", runs, rounds=MANY_ROUNDS)
    for name, job in ("fan", jobs["fan"][0]), ("fx-decon",) * 2, ("despike",) * 2, ("median", "median --width 11"):
        yield from _from_pipes(f"{name} on one panel", f"{job} --gather none")


def flow(shape: Shape) -> Iterator[Case]:
    su, shots = gathers(shape)
    peer = f"sufilter f=0,0,50,62.5 < in | suresamp nt={su.samples // 2} dt=0.008 > out"
    runs = {"helicon": _helicon("resample --to 8ms"), "cp": COPY, "Seismic Unix": Run(peer, None, ("suresamp",))}
    yield from _also_on_avx2(Case("resample, 4 to 8 ms", runs, rounds=MANY_ROUNDS))
    yield from _from_pipes("resample", "resample --to 8ms")
    job = shlex.join(["chain", "--gather=fldr", *(f"--step={step}" for step in FLOW)])
    runs = {"helicon": _helicon(f"{job} --threads 2"), "one thread": _helicon(f"{job} --threads 1")}
    alone = f"helicon {job} --threads 1 in"
    runs["two such jobs at once"] = Run(f"mkdir out; {alone} -o out/1 & {alone} -o out/2 && wait $!")
    yield Case(f"a flow of five steps, {shots} gathers", runs, rounds=MANY_ROUNDS)
    yield from _from_pipes("that flow", job)
    subprocess.run(["helicon", "filter", "--taps=1,0.1", "in", "-o", "other"], check=True)
    for name, command in ("compare", "compare in other --tolerance 1"), ("subtract", "subtract in other -o out"):
        yield Case(name, {"helicon": Run(f"helicon {command}"), "cp": COPY}, rounds=MANY_ROUNDS, is_new=True)
    runs = {"helicon": Run("helicon subtract in other --adaptive 20ms --gather fldr -o out"), "fx-decon": FX_DECON}
    yield Case(f"subtract --adaptive 20ms, {shots} gathers", runs, is_new=True)
    for copies in 1, 10:
        feeds = f"<(cat {'in ' * copies}) <(cat {'other ' * copies})"
        run = Run(shlex.join(["bash", "-c", f"helicon subtract {feeds} --adaptive 20ms --gather none > /dev/null"]))
        yield Case(f"the same on one panel, {_gigabytes(copies)} from pipes", {"helicon": run}, rounds=0, is_new=True)
    os.remove("other")


def land(shape: Shape) -> Iterator[Case]:
    su, shots = gathers(shape)
    peer = Run("sugain agc=1 wagc=0.5 < in > out", None, ("sugain",))
    runs = {"helicon": _helicon("gain --agc 500ms"), "Seismic Unix": peer}
    yield Case("gain --agc 500ms", runs, rounds=MANY_ROUNDS, is_new=True)
    runs = {"helicon": _helicon("gain --tpow 2"), "convert": _helicon("convert")}
    yield Case("gain --tpow 2", runs, rounds=MANY_ROUNDS, is_new=True)
    yield from _from_pipes("gain", "gain --tpow 2 --agc 500ms --balance")

    records = np.memmap("in", su.record, "r+")
    records["header"][:, 12:16].view("=i4")[:, 0] = np.arange(su.traces) % (su.traces // shots) + 1
    scattered = "fx-decon --as-sorted tracf --gather tracf"
    yield Case("fx-decon --as-sorted", {"helicon": _helicon(scattered), "sorted file": FX_DECON}, is_new=True)
    yield from _from_pipes("fx-decon --as-sorted", scattered)

    phases = 2 * np.pi * 50.1 * 0.004 * np.arange(su.samples)
    records["samples"] += (3000 * np.cos(phases) + 1000 * np.cos(2 * phases)).astype("f4")
    yield Case(
        "dehum, on traces with hum", {"helicon": _helicon("dehum --mains 50"), "fx-decon": FX_DECON}, is_new=True
    )
    yield from _from_pipes("dehum", "dehum --mains 50")


def absorption(shape: Shape) -> Iterator[Case]:
    su = _input(Shape("su", 480, shape.samples))
    for name, delays in ("alike", 1000), ("in", 4 * np.arange(su.traces)):
        records = np.fromfile("in", su.record)
        records["header"][:, 108:110].view("=i2")[:, 0] = delays
        records.tofile(name)
    job = "filter --q 80 --recording-delay apply"
    runs = {"helicon": _helicon(job), "one delay": Run(f"helicon {job} alike -o out")}
    yield Case("absorption, 480 traces with a delay each", runs)
    for samples in 60_000, 250_000:
        _input(Shape("raw", 8, samples))
        run = _helicon(f"filter --q 80 --input-format raw -n {samples} --dt 4ms")
        yield Case(f"absorption, 8 traces of {samples:,} samples", {"helicon": run}, is_new=True)


def _everyday(shape: Shape) -> Iterator[Case]:
    def su(command: str, result: Shape | None = None) -> Run:
        return Run(f"< in {command} > out", result, tuple(word for word in command.split() if word in PEERS))

    raw = _input(Shape("su", shape.traces * 6 // 25, 8001))
    write_sweep(Path("sweep.su"))
    correlated = raw._replace(samples=2001)
    runs = {
        "helicon": _helicon("adjoint-filter -f sweep.su --output-length 2001", correlated),
        "FFT script": Run(f"{VIBROSEIS} sweep.su in out 2001", correlated),
    }
    yield Case("vibroseis, 388 MB", runs)

    data, band, corners = _input(shape._replace(kind="su")), "filter --bandpass 5,10,60,80", "sufilter f=5,10,60,80"
    runs = {"helicon": _helicon(band, data), "Seismic Unix": su(corners, data)}
    yield Case("band-pass", runs, 0.01, slice(100, -100))  # sufilter wraps around
    # sucddecon's result has another scale, and damping that grows from trace to trace, so it is not compared.
    runs = {
        "helicon": _helicon(f"deconvolve -f {_filter(128)} --prewhitening 0.01"),
        "Seismic Unix": su(f"sucddecon pnoise=0.01 {_suconv(128).split()[1]}"),
    }
    yield Case("damped inverse, 128 coefficients", runs)
    steps = f"-e 'filter --taps 1,0,0,-0.8' -e 'predictive-decon --length 32' -e '{band}'"
    pipe = f"suconv filter=1,0,0,-0.8 | supef minlag=0.004 maxlag=0.128 maxcorr=7.996 | {corners}"
    runs = {"helicon": _helicon(f"chain {steps}", data), "Seismic Unix": su(pipe, _lengthened(data, 4))}
    yield Case("ghost, decon and band-pass", runs, 0.01, slice(100, 1900))

    shots = number_shots(Path("in"), data, 500)
    filters = np.concatenate([stable_filter(32, seed) for seed in range(shots)])
    write_table(Path("shots.txt"), fldr=np.arange(shots).repeat(32), lag=np.tile(range(32), shots), coefficient=filters)
    for operator in "filter", "deconvolve":
        runs = {"helicon": _helicon(f"{operator} -f shots.txt"), "one filter": _helicon(f"{operator} -f {_filter(32)}")}
        yield Case(f"{operator}, a filter for each of 500 shots", runs)

    os.replace("in", "alike")
    write_varying(Path("in"), shape)
    a = _filter(32)
    runs = {"helicon": _helicon(f"filter -f {a}"), "one length": Run(f"helicon filter -f {a} alike -o out")}
    yield Case("filter, every trace another length", runs)
    os.remove("alike")


def everyday(shape: Shape) -> Iterator[Case]:
    for case in _everyday(shape):
        repeated = case._replace(rounds=MANY_ROUNDS)
        yield from _also_on_avx2(repeated) if case.name.startswith(("band-pass", "damped")) else [repeated]


def ten_times(shape: Shape) -> Iterator[Case]:
    """For their memory."""
    large = shape._replace(traces=10 * shape.traces)
    for case in chain(_everyday(large), prediction(large), frequencies(large)):
        yield Case(f"{case.name}, ten times the size", {"helicon": case.runs["helicon"]}, rounds=0, is_new=True)


def helix_design(shape: Shape) -> Iterator[Case]:
    raw = _input(Shape("raw", shape.traces // 10, shape.samples))
    write_rsf(Path("in.rsf"), Path("in").resolve(), "float", raw.samples, raw.traces)
    runs = {
        "helicon": Run("helicon design --shape 5,3 in.rsf -o out"),
        "Madagascar": Run("sfhpef a=5,3 lag=lag.rsf < in.rsf > pef.rsf", None, ("sfhpef",)),
    }
    yield Case("helix design, 40 MB", runs)


def tiny(shape: Shape) -> Iterator[Case]:
    _input(shape._replace(traces=10))
    imports = Run(f'{PYTHON} -c "import numpy, click, segyio"')
    yield Case("a tiny file", {"helicon": _helicon(f"deconvolve -f {_filter(32)}"), "imports": imports})


def cliffs(shape: Shape) -> Iterator[Case]:
    def both(name: str, arguments: str) -> Iterator[Case]:
        for operator in "filter", "deconvolve":
            yield Case(f"{operator}, {name}", {"helicon": _helicon(f"{operator} {arguments}")})

    _input(shape)
    a = _filter(32)
    for length in 3, 128, 500:
        yield from both(f"{length} coefficients", f"-f {_filter(length)}")
    long = _filter(2000)
    runs = {"helicon": _helicon(f"filter -f {long}", shape), "FFT script": _script("filter", long, shape, "fft")}
    yield Case("filter, 2000 coefficients", runs)
    yield Case("deconvolve, 2000 coefficients", {"helicon": _helicon(f"deconvolve -f {long}")})
    write_table(Path("gapped.txt"), lag=np.array([0, 500]), coefficient=np.array([1, 0.5]))
    yield from both("lags 0 and 500", "-f gapped.txt")
    piped = {"helicon": Run(f"cat in | helicon deconvolve -f {a} | cat > out"), "cat": Run("cat in | cat | cat > out")}
    yield Case("deconvolve, between pipes", piped)
    yield Case("deconvolve, one thread", {"helicon": _helicon(f"deconvolve -f {a} --threads 1")})
    yield from _also_on_avx2(Case("deconvolve, two threads", {"helicon": _helicon(f"deconvolve -f {a} --threads 2")}))

    total = shape.traces * shape.samples
    _input(shape._replace(traces=total // 75 * 5 // 9, samples=75))
    yield from both("traces of 75 samples", f"-f {a}")
    _input(Shape("raw", max(total // 10**6, 1), 10**6))
    yield from both("traces of a million samples", f"-f {a} --input-format raw -n 1000000")
    _input(shape._replace(kind="int16"))
    yield from both("int16 input", f"-f {a}")
    _input(shape._replace(kind="ieee"), live=0.05)
    yield Case("deconvolve, muted, 2 coefficients", {"helicon": _helicon("deconvolve --taps 1,-0.6")})
    _input(shape._replace(kind="ieee"))
    yield Case("deconvolve, not muted, 2 coefficients", {"helicon": _helicon("deconvolve --taps 1,-0.6")})


def extremes(shape: Shape) -> Iterator[Case]:
    su = _input(Shape("su", 10, shape.samples))
    peer = Run(f"{_suconv(32)} < in > out", _lengthened(su, 32), ("suconv",))
    yield Case("filter, a tiny SU file", {"helicon": _helicon(f"filter -f {_filter(32)}", su), "suconv": peer})
    long, a = _input(shape._replace(traces=shape.traces // 15, samples=15 * shape.samples)), _filter(8000)
    runs = {"helicon": _helicon(f"filter -f {a}", long), "FFT script": _script("filter", a, long, "fft")}
    yield Case("filter, 8000 coefficients on 30,000 samples", runs)


def many(shape: Shape) -> Iterator[Case]:
    a = _filter(32)
    shutil.rmtree("shots", ignore_errors=True)
    os.mkdir("shots")
    write_traces(Path("shots/0.sgy"), shape._replace(traces=48))
    for number in range(1, max(shape.traces // 50, 2)):
        shutil.copyfile("shots/0.sgy", f"shots/{number}.sgy")
    runs = {"helicon": Run(f"helicon deconvolve -f {a} shots/* --output-dir out"), "cp": Run("cp -r shots out")}
    yield Case("deconvolve, 1,000 files of 48 traces", runs, rounds=MANY_ROUNDS)
    batch = runs["helicon"].command
    recorded = {"helicon": Run(f"{batch} --record"), "without": Run(batch)}
    yield Case("the same with --record", recorded, rounds=MANY_ROUNDS, is_new=True)
    resumed = Run(f"{batch.replace('dir out', 'dir done')} --record --skip-existing")
    yield Case("the same, all up to date", {"helicon": resumed}, is_new=True)
    shutil.rmtree("done")
    with (
        tempfile.TemporaryDirectory(dir="/var/tmp") as disk,
        chdir(shutil.copytree(".", f"{disk}/files", ignore=_INPUT)),
    ):
        runs["cp"] = Run("cp -r shots out && sync")
        yield Case("deconvolve, 1,000 files on a disk", runs, rounds=MANY_ROUNDS)
    shutil.rmtree("shots")


def cluster(shape: Shape) -> Iterator[Case]:
    a = _filter(32)
    from distributed import LocalCluster

    large_shape = _input(shape._replace(traces=5 * shape.traces))
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as workers:
        runs = {
            "helicon": _helicon(f"deconvolve -f {a} --scheduler {workers.scheduler_address}", large_shape),
            "local": _helicon(f"deconvolve -f {a}", large_shape),
        }
        yield Case("deconvolve, 2 GB, 2 Dask workers", runs, tolerance=0)


GROUPS: dict[str, Callable[[Shape], Iterator[Case]]] = {
    group.__name__: group
    for group in (
        everyday,
        ten_times,
        helix_design,
        main_job,
        large,
        helix,
        banks,
        prediction,
        frequencies,
        physics,
        absorption,
        across,
        flow,
        land,
        tiny,
        cliffs,
        extremes,
        many,
        cluster,
    )
}
