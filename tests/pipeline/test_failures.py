"""Whatever goes wrong: one message, the right status, the old output intact, and nothing left behind."""

import errno
import os
import resource
import signal
import struct
import subprocess
import threading

import numpy as np
import pytest
from answers import noise
from files import REV_2, SAMPLE_DATA, helicon, segy, su, through, wait_until

from helicon_cli import DataError, FileError, Filter, stream

X = noise(40, 100)
COPY = ["filter", "--taps=1"]


@pytest.fixture
def old_output(folder):
    (folder / "out.sgy").write_text("old")
    yield
    assert (folder / "out.sgy").read_text() == "old"
    assert not [name for name in os.listdir(folder) if name.startswith(".")]


def limit(kind, size):
    return lambda: resource.setrlimit(kind, (size, size))


def test_input_cut_short(old_output):
    message = helicon(*COPY, "-o", "out.sgy", stdin=segy(X)[:-1], status=1).stderr
    assert message.startswith("helicon: standard input: trace 40 ends")
    assert message.count("\n") == 1


def test_no_room(old_output):
    done = helicon(*COPY, "-o", "out.sgy", stdin=segy(X), status=1, preexec_fn=limit(resource.RLIMIT_FSIZE, 9000))
    assert "out.sgy: cannot write" in done.stderr


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_full_disk():
    assert "Free some space" in helicon(*COPY, "-o", "/dev/full", stdin=segy(X), status=1).stderr
    assert "Free some space" in subprocess.getoutput("helicon inspect --taps 1 > /dev/full")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["-o", "nowhere/out"], "folder exists"),
        (["-o", "."], "Name a file"),
        (["-o", "new/"], "Name a file"),
        (["missing"], "missing: cannot read"),
        (["."], "Name a file"),
    ],
)
def test_paths_that_cannot_work(arguments, words, folder):
    assert words in helicon(*COPY, *arguments, stdin=segy(X), status=1).stderr
    assert not os.listdir(folder)


def test_a_read_only_folder_or_file(folder):
    (folder / "in").write_bytes(segy(X))
    (folder / "locked").mkdir(0o555)
    (folder / "kept").touch(0o444)
    folder.chmod(0o777)
    as_root = os.geteuid() == 0
    unprivileged = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] if as_root else []
    for target in "locked/out", "kept":
        done = subprocess.run([*unprivileged, "helicon", *COPY, "in", "-o", target], capture_output=True, text=True)
        assert (done.returncode, "permissions" in done.stderr) == (1, True), done.stderr
    assert (folder / "kept").stat().st_size == 0


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_while_waiting_for_input(number, old_output, folder):
    heed = lambda: signal.signal(number, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(["helicon", *COPY, "-o", "out.sgy"], stdin=-1, stderr=-1, preexec_fn=heed) as job:
        job.stdin.write(segy(X))
        job.stdin.flush()
        wait_until(lambda: any(path.stat().st_size > 3600 for path in folder.glob(".out.sgy.*")))
        job.send_signal(number)
        assert (job.wait(30), job.stderr.read()) == (-number, b"")


def test_a_signal_while_nobody_reads_the_output(folder):
    (folder / "in").write_bytes(su(np.zeros((2000, 1000))))
    with subprocess.Popen(["helicon", *COPY, "in"], stdout=-1) as job:
        job.stdout.read(1)
        job.terminate()
        assert job.wait(30) == -signal.SIGTERM


def test_a_closed_pipe_is_silent(folder):
    (folder / "in").write_bytes(su(np.zeros((2000, 1000))))
    with subprocess.Popen(["helicon", *COPY, "in"], stdout=-1, stderr=-1) as job:
        job.stdout.read(1)
        job.stdout.close()
        assert (job.wait(30), job.stderr.read()) == (-signal.SIGPIPE, b"")


def test_a_failure_does_not_wait_for_input_and_leaves_no_thread(old_output):
    x = X.copy()
    x[30, 0] = np.nan
    reading, writing = os.pipe()
    os.write(writing, segy(x))
    with pytest.raises(DataError, match="trace 31"):
        stream(Filter([1]), "filter", f"/dev/fd/{reading}", "out.sgy", threads=4)
    assert "helicon" not in [thread.name for thread in threading.enumerate()]
    os.close(reading)
    os.close(writing)


def test_the_first_fault_in_the_file_is_the_one_reported(small_blocks):
    x = noise(400, 50)
    x[100:] = np.nan
    for _ in range(10):
        with pytest.raises(DataError, match="trace 101,"):
            through(su(x)[:-1], threads=8)


@pytest.mark.parametrize("samples", [10**8, 2**31 - 1])
def test_nothing_is_allocated_on_a_headers_word(samples):
    data = segy(X, REV_2, (3269, "i", samples), ns=0)
    done = helicon(
        "deconvolve",
        "-f",
        SAMPLE_DATA / "bank.txt",
        stdin=data,
        status=1,
        preexec_fn=limit(resource.RLIMIT_AS, 350 * 2**20),
    )
    assert "samples" in done.stderr


def test_headers_without_traces_cost_nothing():
    data = segy([], REV_2, (3269, "i", 10**8), samples=0)
    for command in ["deconvolve", "-f", SAMPLE_DATA / "bank.txt"], ["predictive-decon", "--length=9"]:
        assert helicon(*command, stdin=data, preexec_fn=limit(resource.RLIMIT_AS, 2**30)).stdout == data


def test_modes_and_links(folder):
    helicon(*COPY, "-o", "real", stdin=segy(X), umask=0o027)
    assert (folder / "real").stat().st_mode & 0o777 == 0o640
    (folder / "real").chmod(0o604)
    (folder / "link").symlink_to("real")
    helicon("filter", "--taps=2", "link", "-o", "link")
    assert (folder / "link").is_symlink()
    assert ((folder / "real").read_bytes(), (folder / "real").stat().st_mode & 0o777) == (segy(2 * X), 0o604)


def test_streams_are_written_to_and_not_replaced(folder):
    (folder / "in").write_bytes(su(X))
    copy = "helicon filter --taps=1 in -o"
    script = f"mkfifo fifo; cat fifo > a & {copy} fifo; wait; {copy} /dev/stdout >> a"
    subprocess.run(script, shell=True, check=True, timeout=60)
    assert (folder / "a").read_bytes() == 2 * su(X)
    assert (folder / "fifo").is_fifo()


def test_appending_to_the_input_is_refused(folder):
    (folder / "in").write_bytes(su(X))
    assert "input file itself" in subprocess.getoutput("helicon filter --taps=1 in >> in")
    assert (folder / "in").read_bytes() == su(X)


@pytest.mark.parametrize(
    "arguments",
    [
        ["design", "--length=5", "a", "-o", "a"],
        ["design", "--length=5", "a", "-o", "a.sgy"],
        ["plot", "a", "-o", "a"],
        ["filter", "-f", "f", "a", "-o", "f"],
        ["plot", "f", "-o", "a.sgy"],
    ],
)
def test_an_output_of_another_kind_never_replaces_an_input(arguments, folder):
    files = {"a": segy(X), "a.sgy": segy(X), "f": b"1"}
    for name, data in files.items():
        (folder / name).write_bytes(data)
    helicon(*arguments, status=2)
    assert {name: (folder / name).read_bytes() for name in files} == files


def test_the_longest_name_works(folder):
    (folder / "in").write_bytes(su(X))
    stream(Filter([1]), "filter", "in", "é" * 127)
    assert (folder / ("é" * 127)).read_bytes() == su(X)
    with pytest.raises(FileError, match="too long"):
        stream(Filter([1]), "filter", "in", "é" * 128)


def test_an_output_is_on_disk_before_it_has_its_name(folder, monkeypatch):
    calls, fsync, replace = [], os.fsync, os.replace
    monkeypatch.setattr(os, "fsync", lambda *arguments: calls.append("fsync") or fsync(*arguments))
    monkeypatch.setattr(os, "replace", lambda *arguments: calls.append("replace") or replace(*arguments))
    (folder / "in").write_bytes(su(X))
    stream(Filter([1]), "filter", "in", "out")
    assert calls == ["fsync", "replace"]


@pytest.mark.parametrize("call", ["fchmod", "fchown", "fsync", "setxattr", "posix_fadvise"])
def test_a_file_system_that_lacks_something(call, folder, monkeypatch):
    def unsupported(*arguments):
        raise OSError(errno.ENOTSUP, "not supported")

    monkeypatch.setattr(os, call, unsupported, raising=False)
    (folder / "a").write_bytes(su(np.tile(X, (400, 1))))
    stream(Filter([2]), "filter", "a", "a")
    assert (folder / "a").read_bytes() == su(np.tile(2 * X, (400, 1)))


def test_a_replaced_file_keeps_its_access_control_list(folder):
    entries = [(1, 6, -1), (2, 4, 12345), (4, 0, -1), (16, 4, -1), (32, 0, -1)]  # owner, a user, group, mask, others
    acl = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)
    (folder / "a").write_bytes(su(X))
    try:
        os.setxattr("a", "system.posix_acl_access", acl)
    except (OSError, AttributeError):
        pytest.skip("this file system has no access control lists")
    helicon(*COPY, "a", "-o", "a")
    assert os.getxattr("a", "system.posix_acl_access") == acl


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_what_is_only_for_the_eye_cannot_be_written(folder):
    (folder / "in").write_bytes(su(X))
    assert subprocess.getstatusoutput("helicon convert in -o out --progress 2>/dev/full") == (0, "")
    assert (folder / "out").read_bytes() == su(X)
    status, message = subprocess.getstatusoutput("helicon --help >/dev/full")
    assert (status, message.count("\n"), "No space" in message) == (1, 0, True)
