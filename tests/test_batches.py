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
from helicon_cli.pipeline.helpers import in_processes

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


def test_the_share_of_a_process_that_dies_is_still_done():
    parent = os.getpid()

    def work(number):
        if number == 4 and os.getpid() != parent:
            os.kill(os.getpid(), signal.SIGKILL)
        return number, os.getpid() == parent

    with in_processes(work, range(9), 2) as results:
        assert list(results) == [(number, number in (4, 6, 8)) for number in range(9)]


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_stops_every_process_and_leaves_only_whole_outputs(number, folder):
    data = segy(noise(48, 2000))
    (folder / "0").write_bytes(data)
    for name in range(1, 3000):
        os.link("0", str(name))
    job = ["helicon", "filter", "--taps=1", *map(str, range(3000)), "--output-dir=out", "--threads=3"]
    with subprocess.Popen(job, stderr=subprocess.PIPE, start_new_session=True) as run:
        wait_until(lambda: os.path.exists("out/9"))
        run.send_signal(number)
        assert (run.wait(60), run.stderr.read()) == (-number, b"")
    with pytest.raises(ProcessLookupError):
        os.killpg(run.pid, 0)
    assert all(name.isdigit() and (folder / "out" / name).read_bytes() == data for name in os.listdir("out"))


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
