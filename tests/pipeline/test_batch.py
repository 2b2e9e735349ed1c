"""Many files in one run."""

import errno
import os
import signal
import subprocess
import sys

import numpy as np
import pytest
from answers import noise
from files import helicon, samples_of, segy, su, wait_until

from helicon_cli.cli import main
from helicon_cli.pipeline import helpers
from helicon_cli.pipeline.cores import cpu_quotas

X = noise(5, 40)


@pytest.fixture
def inputs(folder):
    files = {"a.sgy": segy(X), "b.su": su(X), "c.sgy": segy(X, (3217, "H", 2000))}
    for name, data in files.items():
        (folder / name).write_bytes(data)
    return list(files)


def test_failures_are_listed_at_the_end_and_stop_nothing(inputs, folder):
    (folder / "cut.sgy").write_bytes(segy(X)[:-1])
    lines = helicon(
        "filter", "--taps=2", "cut.sgy", "gone.su", *inputs, "--output-dir", "new/out", status=1
    ).stderr.splitlines()
    assert [line.split(":")[0].strip() for line in lines] == ["helicon", "cut.sgy", "gone.su"]
    assert sorted(os.listdir("new/out")) == inputs
    assert (folder / "new/out/b.su").read_bytes() == su(2 * X)


def test_the_filter_is_read_once_and_fitted_to_each_interval(inputs, folder):
    script = "helicon filter -f <(printf 'time_ms coef\\n8 1') a.sgy c.sgy --output-dir out"
    subprocess.run(["bash", "-c", script], check=True)
    for name, delay in ("a.sgy", 2), ("c.sgy", 4):
        assert np.array_equal(samples_of((folder / "out" / name).read_bytes(), 40)[:, delay:], X[:, :-delay])


def test_one_warning_and_one_bar(inputs):
    message = helicon("deconvolve", "--taps=1,-1", *inputs, "--output-dir", "out", "--progress").stderr
    assert (message.count("warning"), message.count("\n")) == (1, 2)
    assert "3 files: 100%" in message


def test_a_suffix_picks_the_format(inputs, folder):
    helicon("convert", *inputs[:2], "--output-dir=out", "--suffix=su", "--strict")
    assert sorted(os.listdir("out")) == ["a.su", "b.su"]
    assert np.array_equal(samples_of((folder / "out/a.su").read_bytes(), 40, "=f4", head=0), X)


def test_resuming(inputs, folder):
    (folder / "out").mkdir()
    (folder / "out/a.sgy").write_text("done")
    job = ["filter", "--taps=1", *inputs, "--output-dir", "out", "--skip-existing"]
    assert helicon(*job).stderr == ""
    told = helicon(*job, "gone.su", "-v", status=1).stderr
    assert "3 of 4 outputs exist" in told
    assert "1 of 1 files failed (3 more had been done before)" in told
    assert [(folder / "out" / name).read_bytes() for name in inputs[:2]] == [b"done", su(X)]


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (["elsewhere/a.sgy", "--output-dir", "out"], "two inputs"),
        (["--output-dir", "."], "replace"),
        (["a.su", "--output-dir", "out", "--suffix", ".rsf"], "two inputs"),
        (["--output-dir", "out", "--suffix", "/x"], "ending"),
        (["--suffix", ".su"], "--output-dir"),
        (["-", "--output-dir", "out"], "standard input"),
    ],
)
def test_refused_before_any_work(inputs, more, words, folder):
    assert words in helicon("filter", "--taps=2", *inputs, *more, status=2).stderr
    assert sorted(os.listdir()) == inputs
    assert (folder / "a.sgy").read_bytes() == segy(X)


@pytest.fixture
def shots(folder):
    """Enough small files for several processes. Every fifth has another interval, and every seventh is cut short."""
    for number in range(30):
        data = segy(X + number, (3217, "H", 2000 if number % 5 == 4 else 4000), dt=0)
        (folder / f"{number:02}").write_bytes(data[:-1] if number % 7 == 3 else data)
    (folder / "a.txt").write_text("# sample interval: 4ms\n1 -0.5\n")
    return ["filter", "-f", "a.txt", *(f"{number:02}" for number in range(30))]


@pytest.mark.parametrize("options", [["-v"], ["--strict"]])
def test_processes_give_the_outputs_and_messages_of_one(shots, options, folder):
    one, three = (helicon(*shots, *options, f"--output-dir=by{n}", f"--threads={n}", status=1).stderr for n in (1, 3))
    assert one == three
    assert f"{9 if '--strict' in options else 4} of 30 files failed" in one
    outputs = [{path.name: path.read_bytes() for path in (folder / name).iterdir()} for name in ("by1", "by3")]
    assert outputs[0] == outputs[1]


def test_the_share_of_a_process_that_dies_is_still_done(monkeypatch):
    parent = os.getpid()
    monkeypatch.setattr(helpers, "can_fork", lambda: True)

    def work(number, show):
        if number == 4 and os.getpid() != parent:
            os.kill(os.getpid(), signal.SIGKILL)
        return number, os.getpid() == parent

    with helpers.with_helpers(work, range(9), 2, print) as results:
        assert list(results) == [(number, number in (4, 6, 8)) for number in range(9)]


SIGNALLED_ON_ENTRY = """
import signal, helicon_cli.__main__ as m, helicon_cli.pipeline.run as r
opened, real = [], r.open_output
def open_output(path):
    opened.append(real(path))
    opened[-1].__enter__()
    signal.raise_signal(signal.SIGTERM)
r.open_output = open_output
m.main()
"""


@pytest.mark.parametrize("count", [1, 100])
def test_a_signal_before_a_with_block_is_entered_leaves_no_temporary_file(count, folder):
    for name in range(count):
        (folder / str(name)).write_bytes(segy(noise(2, 20)))
    job = ["convert", *map(str, range(count)), "--output-dir=out", "--threads=2"]
    may_fork = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run([sys.executable, "-c", SIGNALLED_ON_ENTRY, *job], env=may_fork)
    assert (done.returncode, os.listdir("out")) == (-signal.SIGTERM, [])


ON_MACOS = [
    sys.executable,
    "-c",
    "import os, types, helicon_cli.__main__ as m, helicon_cli.pipeline.helpers as h; "
    "h.sys = types.SimpleNamespace(platform='darwin'); os.fork = None; m.main()",
]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "number"),
    [
        (["helicon"], signal.SIGTERM),
        (["helicon"], signal.SIGINT),
        (["helicon"], signal.SIGUSR1),
        (ON_MACOS, signal.SIGTERM),
    ],
)
def test_a_signal_stops_every_helper_and_leaves_only_whole_outputs_with_their_warnings(command, number, folder):
    data = segy(noise(48, 2000), dt=2000)  # its headers give two intervals
    (folder / "0").write_bytes(data)
    for name in range(1, 3000):
        os.link("0", str(name))
    job = [*command, "convert", "--output-length=8s", *map(str, range(3000)), "--output-dir=out", "--threads=3"]
    heed = lambda: signal.signal(number, signal.SIG_DFL)  # noqa: E731  A shell's background job ignores SIGINT.
    with open("log", "w") as log, subprocess.Popen(job, stderr=log, start_new_session=True, preexec_fn=heed) as run:
        wait_until(lambda: os.path.exists("out/99"))
        run.send_signal(number)
        assert run.wait(60) == -number
    with pytest.raises(ProcessLookupError):
        os.killpg(run.pid, 0)
    assert all(name.isdigit() and (folder / "out" / name).read_bytes() == data for name in os.listdir("out"))
    assert set(os.listdir("out")) <= {line.split(": ")[2] for line in (folder / "log").read_text().splitlines()}


@pytest.mark.parametrize("name", ["SIGUSR2", "SIGXCPU", "SIGALRM", "SIGQUIT", "SIGRTMIN"])
def test_every_signal_that_ends_a_run_leaves_nothing_behind(name, folder):
    job = ["bash", "-c", "ulimit -c 0; exec helicon convert -o out.su"]
    with subprocess.Popen(
        job, stdin=subprocess.PIPE, preexec_fn=lambda: signal.signal(signal.SIGQUIT, signal.SIG_DFL)
    ) as run:
        wait_until(os.listdir)
        run.send_signal(number := getattr(signal, name, signal.SIGUSR1))
        assert (run.wait(60), os.listdir()) == (-number, [])


def test_helpers_are_forked_beside_a_progress_bar_and_no_thread(shots):
    watch = "os.register_at_fork(before=lambda: print(threading.active_count(), flush=True))"
    program = f"import os, threading, helicon_cli.__main__ as m; {watch}; m.main()"
    job = [sys.executable, "-c", program, *shots, "--output-dir=out", "--threads=2", "--progress"]
    assert subprocess.run(job, capture_output=True).stdout.split() == [b"1", b"1"]


@pytest.mark.parametrize(
    ("own", "files", "quotas"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, [1.5]),
        ("0::/job/step", {"job/cpu.max": "300000 100000", "job/step/cpu.max": "max 100000"}, [3]),
        (
            "4:cpu,cpuacct:/job",
            {"cpu,cpuacct/job/cpu.cfs_quota_us": "4000", "cpu,cpuacct/job/cpu.cfs_period_us": "1000"},
            [4],
        ),
        (
            "4:cpuacct,cpu:/job",
            {"cpu,cpuacct/job/cpu.cfs_quota_us": "2000", "cpu,cpuacct/job/cpu.cfs_period_us": "1000"},
            [2],
        ),
        ("4:cpu:/docker/1", {"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000"}, [0.5]),
        ("4:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, []),
    ],
)
def test_a_quota_is_read_from_either_kind_of_cgroup(own, files, quotas, folder):
    for name, text in (
        {f"sys/fs/cgroup/{name}": text for name, text in files.items()} | {"proc/self/cgroup": own}
    ).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text + "\n")
    assert list(cpu_quotas(str(folder))) == quotas


def test_an_output_that_does_not_reach_the_disk_fails_alone_and_gets_no_name(folder, monkeypatch, capfd):
    """The small files of a group are waited for together, and each is still renamed only after its own fsync."""
    names = [f"{number:02}" for number in range(40)]
    for number, name in enumerate(names):
        (folder / name).write_bytes(segy(X[: 1 if number == 17 else 5]))

    def fsync(descriptor):
        size = os.fstat(descriptor).st_size
        if size == len(segy(X[:1])):
            raise OSError(errno.EIO, os.strerror(errno.EIO))
        assert size == len(segy(X))

    monkeypatch.setattr(os, "fsync", fsync)
    monkeypatch.setattr(sys, "argv", ["helicon", "filter", "--taps=2", *names, "--output-dir=out", "--threads=2"])
    assert main.run() == 1
    summary, failure = capfd.readouterr().err.splitlines()
    assert "1 of 40 files failed" in summary
    assert failure.startswith("  17: ")
    assert os.strerror(errno.EIO) in failure
    assert sorted(os.listdir("out")) == [name for name in names if name != "17"]


@pytest.mark.skipif(sys.platform != "linux", reason="macOS never forks")
@pytest.mark.parametrize(
    ("start", "is_safe"),
    [
        ("t = threading.Thread(); t.start(); t.join()", True),
        ("_thread.start_new_thread(time.sleep, (60,))", False),
        ("c = ctypes.CDLL(None); c.pthread_create(ctypes.byref(ctypes.c_ulong()), None, c.pause, None)", False),
    ],
)
def test_any_thread_keeps_a_batch_from_forking(start, is_safe):
    code = f"import _thread, ctypes, threading, time, helicon_cli.pipeline.helpers as h; {start}; print(h.can_fork())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True, timeout=60) == f"{is_safe}\n"
