"""Jobs on a Dask cluster of worker processes on this machine."""

import asyncio
import contextlib
import json
import os
import signal
import socket
import subprocess

import numpy as np
import pytest
from answers import noise
from distributed import Client, LocalCluster
from files import MAY_VARY, REV_2, SAMPLE_DATA, helicon, segy, su, text_record, wait_until

from helicon_cli import HeliconError
from helicon_cli.pipeline import cluster

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("cluster")]
X = noise(3000, 1000)
DECONVOLVE = ["deconvolve", "--taps=1,-0.5,0.25"]


@contextlib.contextmanager
def cluster_of(count, **options):
    """Dask would wait for its first workers without end, so they are asked for afterwards, with a time limit."""
    places = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, threads_per_worker=1, **places) as workers, Client(workers, **options) as client:
        workers.scale(count)
        client.wait_for_workers(count, timeout=120)
        yield workers, client


@pytest.fixture(scope="module")
def client():
    with cluster_of(2) as (_, client):
        yield client


@pytest.fixture
def remote(client, folder):
    (folder / "in.sgy").write_bytes(segy(X))
    return ["--scheduler", client.scheduler.address]


@contextlib.contextmanager
def workers_changed(client, change, undo):
    """Runs these statements on the workers, before and after."""
    client.run(exec, change, {})
    try:
        yield
    finally:
        client.run(exec, undo, {})


def assert_fails(words, *arguments, status=1, **options):
    before = os.listdir()
    assert words in helicon(*DECONVOLVE, *arguments, status=status, **options).stderr
    assert os.listdir() == before


@pytest.mark.parametrize(
    ("arguments", "build"),
    [
        (
            DECONVOLVE,
            lambda: segy(X * 99, REV_2, MAY_VARY, (3529, "i", 1), dtype="int16", ns=7) + text_record("((SEG: X))"),
        ),
        (["adjoint-deconvolve", "-f", SAMPLE_DATA / "bank.txt", "--output-format=segy"], lambda: su(X)),
        (["predictive-decon", "--length=9", "-n1000", "--dt=4ms", "--output-format=su"], X.astype("<f4").tobytes),
        (DECONVOLVE, lambda: segy([], samples=9)),
    ],
)
def test_the_bytes_equal_a_local_run(arguments, build, remote, folder):
    (folder / "in").write_bytes(build())
    assert helicon(*arguments, "in", "-o", "out", *remote).stderr == ""
    assert (folder / "out").read_bytes() == helicon(*arguments, "in").stdout


def test_the_account_is_that_of_a_local_run(remote, folder):
    muted = X * (np.arange(1000) >= 600 * (np.arange(3000) % 7 == 3)[:, None])
    (folder / "in").write_bytes(segy(muted))
    job = [
        "chain",
        "-e",
        "predictive-decon --length 9 --window 0:300,200:900",
        "-e",
        "filter --butterworth 8,80 --notch 50",
    ]
    local = helicon(*job, "-v", "in", "-o", "a").stderr
    assert "429 traces with a gate that is muted" in local
    assert helicon(*job, "-v", "in", "-o", "b", *remote).stderr == local
    assert (folder / "a").read_bytes() == (folder / "b").read_bytes()
    helicon(*job, "--strict", "in", "-o", "c", *remote, status=1)
    assert not (folder / "c").exists()


def test_hum_and_gain_are_those_of_a_local_run(remote, folder):
    hertz = np.linspace(49.8, 50.2, len(X))[:, None]
    (folder / "in").write_bytes(segy(X + 5 * np.cos(2 * np.pi * hertz * 0.004 * np.arange(1000))))
    job = ["chain", "-e", "dehum --mains 50", "-e", "gain --tpow 2 --agc 500ms --balance --window 1s:3s", "-v", "in"]
    local = helicon(*job, "-o", "a").stderr
    assert "the hum lies from 49." in local
    assert helicon(*job, "-o", "b", *remote).stderr == local
    assert (folder / "a").read_bytes() == (folder / "b").read_bytes()


def test_a_relative_binary_is_the_one_that_the_client_found(remote, folder):
    (folder / "data").mkdir()
    X.astype("<f4").tofile(folder / "data/in@")
    (folder / "in.rsf").write_text('n1=1000 n2=3000 data_format=native_float in="data/in@"')
    helicon(*DECONVOLVE, "in.rsf", "-o", "out", *remote)
    assert (folder / "out").read_bytes() == helicon(*DECONVOLVE, "in.rsf").stdout


def test_a_worker_dies_in_mid_range(client, remote, folder):
    # The first worker to write spoils part of its range and then stands still, until it is killed.
    stall = f"""
import os, time
from helicon_cli.traces.output import Output
def write(self, data, offset=None, write=Output.write):
    try:
        with open({str(folder / "stalled")!r}, "x") as note:
            write(self, b"spoilt" * 999, offset)
            note.write(str(os.getpid()))
    except FileExistsError:
        return write(self, data, offset)
    time.sleep(600)
Output.unchanged, Output.write = Output.write, write
"""
    undo = "from helicon_cli.traces.output import Output as O; O.write = getattr(O, 'unchanged', O.write)"
    with (
        workers_changed(client, stall, undo),
        subprocess.Popen(["helicon", *DECONVOLVE, "in.sgy", "-o", "out", *remote]) as job,
    ):
        wait_until(lambda: (folder / "stalled").exists() and (folder / "stalled").read_text())
        os.kill(int((folder / "stalled").read_text()), signal.SIGKILL)
        assert job.wait(120) == 0
        client.wait_for_workers(2, timeout=120)
    assert (folder / "out").read_bytes() == helicon(*DECONVOLVE, "in.sgy").stdout


def test_a_batch_names_the_first_bad_trace(remote, folder):
    (folder / "bad.sgy").write_bytes(segy(np.where(np.arange(3000)[:, None] >= 1500, np.nan, X)))
    message = helicon(*DECONVOLVE, "bad.sgy", "in.sgy", "--output-dir", "out", *remote, status=1).stderr
    assert "\n  bad.sgy: trace 1,501," in message
    assert os.listdir("out") == ["in.sgy"]


def test_jobs_that_cannot_be_cut(remote, folder):
    (folder / "varying").write_bytes(su([noise(n) for n in (100, 60, 140)]))
    assert_fails("pipe", "-o", "out", *remote, status=2, stdin=segy(X[:2]))
    assert_fails("pipe", "in.sgy", *remote, status=2)
    assert_fails("helix", "--helix", "in.sgy", "-o", "out", *remote, status=2)
    assert_fails("varying length", "varying", "-o", "out", *remote)


@pytest.mark.parametrize(
    ("change", "undo", "words"),
    [
        (
            "import sys; sys.modules['helicon_cli.version'] = None",
            "import sys; del sys.modules['helicon_cli.version']",
            "does not have helicon",
        ),
        (
            "import helicon_cli.version as v; v.was, v.__version__ = v.__version__, '0.1'",
            "import helicon_cli.version as v; v.__version__ = v.was",
            "version 0.1",
        ),
        (
            "import os; os.was = os.stat; os.stat = lambda p, **k: os.was(str(p).replace('in.sgy', 'x'), **k)",
            "import os; os.stat = os.was",
            "cannot see",
        ),
        (
            "import zlib; zlib.was, zlib.crc32 = zlib.crc32, zlib.adler32",
            "import zlib; zlib.crc32 = zlib.was",
            "another file",
        ),
        (
            "import helicon_cli.pipeline.ranges as r; r.was, r.rounding = r.rounding, str",
            "import helicon_cli.pipeline.ranges as r; r.rounding = r.was",
            "HELICON_KERNEL",
        ),
    ],
    ids=["no helicon", "another version", "no file", "another file", "another kernel"],
)
def test_an_unfit_worker(change, undo, words, client, remote):
    with workers_changed(client, change, undo):
        assert_fails(words, "in.sgy", "-o", "out", *remote)


def test_a_scheduler_that_does_not_answer(remote):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        assert_fails("does not answer", "in.sgy", "-o", "out", "--scheduler", f"127.0.0.1:{silent.getsockname()[1]}")


def test_a_scheduler_that_dies_gives_one_message(folder):
    (folder / "in.sgy").write_bytes(segy(X[:9]))
    command = [
        "dask",
        "scheduler",
        "--host=127.0.0.1",
        "--port=0",
        "--dashboard-address=127.0.0.1:0",
        "--scheduler-file=s",
    ]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as scheduler:
        try:
            wait_until(lambda: (folder / "s").exists() and (folder / "s").read_text().rstrip().endswith("}"))
            address = json.loads((folder / "s").read_text())["address"]
            job = subprocess.Popen(["helicon", *DECONVOLVE, "in.sgy", "-o", "out", "--scheduler", address], stderr=-1)
            wait_until(lambda: list(folder.glob(".out.*")))
        finally:
            scheduler.kill()
    assert job.communicate(timeout=100)[1].decode().count("\n") == job.returncode == 1
    assert sorted(os.listdir()) == ["in.sgy", "s"]


def test_no_page_is_written_by_two_processes(client, remote, folder):
    record = f"""
import os
was = os.pwrite
def pwrite(descriptor, data, offset):
    with open({str(folder / "writes")!r}, "a") as log:
        print(offset, len(data), file=log)
    return was(descriptor, data, offset)
os.was, os.pwrite = was, pwrite
"""
    (folder / "in.sgy").write_bytes(data := segy(X, REV_2, (3529, "i", 1)) + text_record("((SEG: X))"))
    with workers_changed(client, record, "import os; os.pwrite = os.was"):
        helicon("convert", "in.sgy", "-o", "out", *remote)
    written = np.zeros(len(data) + -len(data) % 2**16, bool)
    for offset, size in np.loadtxt("writes", int):
        written[offset : offset + size] = True
    by_workers = written.reshape(-1, 2**16)
    assert (by_workers.all(axis=1) == by_workers.any(axis=1)).all()
    assert 3 < (~by_workers[:, 0]).sum() < 10
    assert (folder / "out").read_bytes() == data


@pytest.mark.parametrize(
    ("arguments", "build"),
    [
        (["predictive-decon", "--length=9"], lambda: su(0 * X)),
        (["predictive-decon", "--length=9"], lambda: su(X * (np.arange(3000) == 2900)[:, None])),
        (["convert"], lambda: segy(X * 99, dtype="int16", fields=lambda index: [(169, "h", index // 2500)])),
        (["filter", "--ricker=9"], lambda: su(X, fields=lambda index: [(117, "H", 4000 + index // 1400)])),
    ],
)
def test_warnings_are_those_of_a_local_run(arguments, build, remote, folder):
    (folder / "in").write_bytes(build())
    local = helicon(*arguments, "in", "-o", "a").stderr
    assert helicon(*arguments, "in", "-o", "b", *remote).stderr == local
    assert local.count("\n") <= 1


def test_a_finished_range_that_is_lost_with_the_last_worker_ends_the_run(monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 2)
    with cluster_of(1, set_as_default=False) as (workers, client):
        future = client.submit(bytes, 1)
        wait_until(future.done)
        workers.workers[0]._on_worker_exit = lambda *_: asyncio.sleep(0)
        os.kill(workers.workers[0].pid, signal.SIGKILL)
        wait_until(lambda: future.status == "lost")
        with pytest.raises(HeliconError, match="no worker"):
            cluster._Cluster(client, "here")._outcome(future)


def test_a_whole_flow(remote, folder):
    (folder / "in").write_bytes(segy(X, fields=lambda index: [(9, "i", index // 100), (37, "i", index % 100 * 20)]))
    helicon("design", "in", "--per=fldr", "--length=5", "-o", "shots.txt")
    steps = ["deconvolve -f shots.txt --where offset=100:", "predictive-decon --length 9 --velocity 2000"]
    steps += ["deconvolve --ricker 30 --prewhitening 0.01 --output-length 900"]
    flow = ["chain", *(f"--step={step}" for step in steps), "--history", "--keep-mute", "in"]
    for format in "segy", "rsf":
        helicon(*flow, "--output-format", format, "-o", "out", *remote)
        assert (folder / "out").read_bytes() == helicon(*flow, "--output-format", format).stdout


def test_a_file_is_not_cut_at_a_blank_header(remote, folder):
    def fields(index):
        is_dead = index % 3 == 0 or index % 300 < 2
        return [(9, "i", 1 + index // 300), (21, "i", 0 if is_dead else 7), (29, "h", 1 + is_dead)]

    (folder / "in").write_bytes(segy(X, fields=fields))
    helicon("filter", "--dip=-8ms,-4ms,4ms,8ms", "--gather=fldr,cdp", "--strict", "in", "-o", "a")
    helicon("filter", "--dip=-8ms,-4ms,4ms,8ms", "--gather=fldr,cdp", "--strict", "in", "-o", "b", *remote)
    assert (folder / "a").read_bytes() == (folder / "b").read_bytes()


@pytest.mark.parametrize("gather", ["fldr", "none"])
def test_a_file_is_cut_between_gathers(gather, remote, folder):
    shots = 1 + np.searchsorted([1, 700, 990, 1100, 2500], np.arange(3000), "right")
    (folder / "in").write_bytes(segy(X, fields=lambda index: [(9, "i", int(shots[index])), (21, "i", 1 + index // 50)]))
    steps = ["filter --dip=-8ms,-4ms,4ms,8ms", "fx-decon --gather cdp", "predictive-decon --length 9"]
    job = ["chain", *(f"-e{step}" for step in steps), "--detrend=mean", f"--gather={gather}", "-v", "in"]
    local = helicon(*job, "-o", "a").stderr
    assert ("1 trace in a gather of one trace" in local) == (gather == "fldr")
    assert helicon(*job, "-o", "b", *remote).stderr == local
    assert (folder / "a").read_bytes() == (folder / "b").read_bytes()


def test_the_start_of_a_flow_and_its_record(remote, folder):
    x = X * (1 + 50 * (np.arange(3000) % 700 == 9))[:, None]
    (folder / "in").write_bytes(segy(x, (3217, "H", 2000), dt=2000, fields=lambda index: [(9, "i", 1 + index // 90)]))
    job = [
        "chain",
        "--gather=fldr",
        "-eresample --to 4ms",
        "-edespike",
        "-emedian --width 9 --reject",
        "--record",
        "in",
    ]
    helicon(*job, "-o", "here")
    helicon(*job, "-o", "there", *remote)
    assert (folder / "here").read_bytes() == (folder / "there").read_bytes()
    here, there = (json.loads((folder / f"{name}.json").read_text()) for name in ("here", "there"))
    assert [here[key] for key in ("job", "traces", "report")] == [there[key] for key in ("job", "traces", "report")]
    assert "1 of 1 outputs are up to date" in helicon(*job, "-o", "there", "--skip-existing", "-v").stderr
