"""--record and --depfile: what they hold, and that they lead to just the work that is due."""

import contextlib
import hashlib
import json
import os
import signal
import subprocess
import sys
import time
import warnings
from pathlib import Path

import click
import pytest
from answers import noise
from files import helicon, pipe_with, segy, su

from helicon_cli import __version__
from helicon_cli.account import Account
from helicon_cli.cli import main
from helicon_cli.cli.records import settings
from helicon_cli.traces import reader

X = noise(12, 300)
FILTER = ["filter", "-f", "taps.txt"]


@pytest.fixture(autouse=True)
def files(folder):
    for name in "abc":
        Path(f"{name}.sgy").write_bytes(segy(X))
    Path("taps.txt").write_text("1 -0.5\n")
    Path("flow.txt").write_text("deconvolve -f taps.txt\nfilter --bandpass 5,10,60,80\n")


@pytest.fixture
def run(monkeypatch):
    """The command, in this process."""

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["helicon", *words])
        with warnings.catch_warnings():
            return main.run()

    return run


def record(name="out.sgy"):
    return json.loads(Path(f"{name}.json").read_text())


def stamp(name):
    return {"path": name, "bytes": os.stat(name).st_size, "modified_ns": os.stat(name).st_mtime_ns}


def test_what_a_record_holds():
    job = ["chain", "--steps", "flow.txt", "--gather", "fldr", "--record", "-o", "out.sgy"]
    warning, *report = (line.removeprefix("helicon: ") for line in helicon(*job, "a.sgy", "-v").stderr.splitlines())
    helicon(*job, "a.sgy")
    assert record() == {
        "version": __version__,
        "command": ["helicon", *job],
        "files": {name: hashlib.sha256(Path(name).read_bytes()).hexdigest() for name in ("flow.txt", "taps.txt")},
        "job": record()["job"],
        "input": stamp("a.sgy"),
        "other_inputs": [],
        "places": ["a.sgy"],
        "output": stamp("out.sgy"),
        "traces": 12,
        "report": report,
        "warnings": [warning.removeprefix("warning: ")],
    }


VALUES = {
    "TIME": ["8ms", "16ms"],
    "FILE": ["taps.txt", "flow.txt"],
    "WORD[,WORD]": ["fldr", "cdp"],
    "WORD=A[:B],...": ["trid=1", "trid=2"],
    "T0:T1[,...]": ["0:1s", "0:2s"],
    "TYPE": ["ibm", "float64"],
}
CHANGES_NO_BYTE = (
    "output output_dir suffix skip_existing record depfile reader threads progress quiet verbose scheduler"
)


@pytest.mark.parametrize(
    "name", ["deconvolve", "filter", "predictive-decon", "resample", "despike", "median", "fx-decon"]
)
def test_every_option_that_can_change_the_output_changes_the_fingerprint(name):
    """The options are taken from the command itself, so a new one is tested too."""
    command = main.helicon.get_command(click.Context(main.helicon), name)
    required = {"resample": ["--to=4ms"], "median": ["--width=99"]}.get(name, [])

    def fingerprint(*words):
        with Account().opened() as account:
            account.files = {"taps.txt": "1", "flow.txt": "2"}
            others = [word for word in required if not words or not word.startswith(words[0])]
            return json.dumps(settings(command.make_context(name, [*others, *words])))

    seen = [fingerprint()]
    for option in command.params:
        if isinstance(option, click.Option) and option.expose_value and option.name not in CHANGES_NO_BYTE.split():
            values = getattr(option.type, "choices", None) or VALUES.get(option.metavar, ["7", "9"])
            typed = [[flag] for flag in option.opts[:1] + option.secondary_opts] if option.is_flag else []
            typed = typed or [[option.opts[-1], value] for value in list(values)[:2] if value != option.default]
            seen += [fingerprint(*words) for words in typed]
    assert len(set(seen)) == len(seen) > 35


def test_names_threads_and_messages_have_no_part_in_the_fingerprint():
    def job(*words, **options):
        helicon(*words, "--record", "-o", "out.sgy", **options)
        return record()["job"]

    Path("same.txt").write_text("1 -0.5\n")
    first = job(*FILTER, "a.sgy")
    assert first == job("filter", "--filter=same.txt", "--threads=3", "-v", "--strict", "--reader=builtin", stdin=su(X))
    assert record()["input"] is None
    with pipe_with(b"1 -0.5\n") as piped:
        assert first == job("filter", "-f", piped, "a.sgy", pass_fds=[int(piped.rpartition("/")[2])])
    assert Path("out.sgy").read_bytes() == helicon(*FILTER, "a.sgy").stdout
    assert job("chain", "-e", "filter -f taps.txt", "a.sgy") == job("chain", "-e", "filter  -f same.txt", "a.sgy")
    others = [
        job("chain", "-e", "filter -f taps.txt --keep-mute", "a.sgy"),
        job("adjoint-filter", *FILTER[1:], "a.sgy"),
    ]
    others += [job("chain", "-e", "filter -f taps.txt", "a.sgy", env=os.environ | {"HELICON_NONFINITE": "zero"})]
    assert len({first, job("chain", "-e", "filter -f taps.txt", "a.sgy"), *others}) == 5


def is_made_again(run, *words, target="out.sgy"):
    before = stamp(target)["modified_ns"], os.stat(target).st_ino
    assert run(*words, "--record", "--skip-existing", "-o", target) == 0
    return before != (stamp(target)["modified_ns"], os.stat(target).st_ino)


@pytest.mark.parametrize(
    "change",
    [
        lambda: Path("taps.txt").write_text("1 -0.6\n"),
        lambda: os.utime("a.sgy", ns=(0, 5)),
        lambda: os.utime("out.sgy", ns=(0, 5)),
        lambda: os.remove("out.sgy.json"),
        *(lambda text=text: Path("out.sgy.json").write_text(text) for text in ["", "[]", '{"input": 5}', "[" * 9999]),
    ],
)
def test_only_a_stale_output_is_made_again(change, run):
    assert run(*FILTER, "a.sgy", "--record", "-o", "out.sgy") == 0
    os.utime("taps.txt")
    assert not is_made_again(run, *FILTER, "./a.sgy")
    change()
    assert (is_made_again(run, *FILTER, "a.sgy"), is_made_again(run, *FILTER, "a.sgy")) == (True, False)


def test_every_input_counts_by_its_name_too(run):
    Path("data").write_bytes(X.astype("f4").tobytes())
    Path("d.rsf").write_text('n1=300 n2=12 d1=0.004 data_format="native_float" in="data"\n')
    for name in "a.sgy", "b.sgy", "c.sgy":
        os.utime(name, ns=(0, 5))
    assert run("subtract", "a.sgy", "b.sgy", "--record", "-o", "out.sgy") == 0
    jobs = [["a.sgy", "b.sgy"], ["a.sgy", "c.sgy"], ["b.sgy", "c.sgy"], ["b.sgy", "d.rsf"], ["b.sgy", "d.rsf"]]
    assert [is_made_again(run, "subtract", *inputs) for inputs in jobs] == [False, True, True, True, False]
    os.utime("data", ns=(0, 5))
    assert is_made_again(run, "subtract", "b.sgy", "d.rsf")


def test_a_name_that_leads_to_another_file_is_another_input(run):
    for name in "a.sgy", "b.sgy":
        os.utime(name, ns=(0, 5))
    os.symlink("a.sgy", "shot")
    assert run(*FILTER, "shot", "--record", "-o", "out.sgy") == 0
    os.remove("shot")
    os.symlink("b.sgy", "shot")
    assert is_made_again(run, *FILTER, "shot")


@pytest.mark.parametrize(
    "job",
    [
        "convert -o out.sgy --depfile b.sgy < b.sgy",
        "subtract a.sgy - -o b.sgy < b.sgy",
        "subtract a.sgy b.sgy >> b.sgy",
    ],
)
def test_an_input_that_the_shell_has_opened_is_not_lost(job):
    assert subprocess.run(f"helicon {job}", shell=True, capture_output=True).returncode == 2
    assert Path("b.sgy").read_bytes() == segy(X)


@pytest.mark.parametrize("target", ["-", "/dev/null", "/dev/stdout"])
def test_a_record_from_the_environment_spares_streams(target):
    assert helicon(*FILTER, "a.sgy", "-o", target, env=os.environ | {"HELICON_RECORD": "1"}).stderr == ""


def test_a_failed_run_leaves_the_output_its_record_and_its_rule(run):
    job = ["--record", "--depfile=rule", "-o", "out.sgy"]
    assert run(*FILTER, "a.sgy", *job) == 0
    os.mkdir("other.sgy.json")
    Path("cut.sgy").write_bytes(segy(X)[:-1])
    before = {path: path.read_bytes() for path in Path().glob("*") if path.is_file()}
    assert run(*FILTER, "cut.sgy", *job) == run("deconvolve", "--taps=1,-1", "b.sgy", "--strict", *job) == 1
    assert run(*FILTER, "a.sgy", "--record", "-o", "other.sgy") == 2
    assert before == {path: path.read_bytes() for path in Path().glob("*") if path.is_file()}


@pytest.mark.parametrize(
    "words",
    [
        "a.sgy --depfile a.sgy -o out.sgy",
        "a.sgy --depfile taps.txt -o out.sgy",
        "a.sgy --depfile ./out.sgy -o out.sgy",
        "a.sgy --depfile out.sgy.json --record -o out.sgy",
        "in.json --record -o in",
        "a.sgy --depfile rule",
        "a.sgy --depfile rule --output-dir out",
        "a.sgy --depfile rule -o out;put",
        "a.sgy --record -o /dev/null",
    ],
)
def test_what_would_lose_a_file_or_cannot_be_said_is_refused(words, run):
    Path("in.json").write_bytes(segy(X))
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert run(*FILTER, *words.split()) == 2
    assert before == {path: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize("name", ["a b", "#1 $x", "5% a:b", "gap=4", "[1]*", "export", "~", os.fsdecode(b"caf\xe9")])
def test_any_name_stays_text(name):
    def is_up_to_date():
        return subprocess.run(["make", "-q", "--", target], env={"PATH": os.environ["PATH"]}).returncode == 0

    target = f"{name}.sgy".replace("=", "").replace("~", "x")
    os.rename("taps.txt", name)
    helicon("filter", "-f", name, "a.sgy", "--record", "--depfile=rule", "-o", target)
    assert (list(record(target)["files"]), record(target)["output"]["path"]) == ([name], target)
    first, rest = Path("rule").read_bytes().split(b"\n", 1)
    Path("Makefile").write_bytes(first + b"\n\tfalse\n" + rest)
    assert is_up_to_date()
    os.utime(name, (0, time.time() + 9))
    assert not is_up_to_date()


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_a_batch_that_is_killed_at_any_moment_resumes_to_the_right_outputs(number):
    names = [f"{n}.sgy" for n in range(120)]
    for n, name in enumerate(names):
        Path(name).write_bytes(segy(X + n))

    def batch(gain):
        return ["filter", f"--taps={gain}", *names, "--output-dir=done", "--record", "--skip-existing", "--threads=3"]

    helicon(*batch(1))
    for moment in range(0, 120, 12):
        gain, watched = 2 ** (moment % 5 + 1), f"done/{names[moment]}"
        before = os.stat(watched).st_ino
        with subprocess.Popen(["helicon", *batch(gain)], start_new_session=True) as killed:
            while killed.poll() is None and os.stat(watched).st_ino == before:
                pass
            with contextlib.suppress(ProcessLookupError):
                os.killpg(killed.pid, number)
        assert all(record(f"done/{name}")["traces"] == 12 for name in names)
        gain = gain if moment % 24 else 1  # every other time, the job from before the one that was killed
        helicon(*batch(gain))
        assert all(Path(f"done/{name}").read_bytes() == segy(gain * (X + n)) for n, name in enumerate(names))


def test_strict_makes_again_what_drew_a_warning(run):
    job = [*FILTER, "--where=fldr=9", "a.sgy", "-o", "out.sgy", "--record", "--skip-existing"]
    assert (run(*job), run(*job), len(record()["warnings"])) == (0, 0, 1)
    assert run(*job, "--strict") == 1


def test_an_input_that_grows_once_it_is_open_is_not_up_to_date(run, monkeypatch):
    def open_and_grow(self, *arguments):
        opening(self, *arguments)
        with open("a.sgy", "ab") as file:
            file.write(segy(X)[3600:])

    opening, job = reader.TraceReader.__init__, [*FILTER, "a.sgy", "-o", "out.sgy", "--record", "--skip-existing"]
    with monkeypatch.context() as patch:
        patch.setattr(reader.TraceReader, "__init__", open_and_grow)
        assert (run(*job), record()["traces"]) == (0, 12)
    assert (run(*job), record()["traces"]) == (0, 24)


def test_each_file_is_on_the_disk_before_it_gets_its_name(run, monkeypatch):
    synced, renamed, replace = set(), [], os.replace
    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.add(os.fstat(descriptor).st_ino))
    monkeypatch.setattr(
        os, "replace", lambda old, new: (renamed.append(os.stat(old).st_ino in synced), replace(old, new))
    )
    assert run(*FILTER, "a.sgy", "-o", "out.sgy", "--record", "--depfile", "out.d") == 0
    assert renamed == [True] * 3


@pytest.mark.parametrize(
    "content",
    [segy(X), b"a: b\n\ttouch a\n", b"a: b; touch a\n", b"X := 1\n", b"include a.d\n", b"1 -0.5\n", b"# a: b\n"],
)
def test_a_rule_replaces_nothing_but_rules(content, run):
    Path("keep").write_bytes(content)
    assert run(*FILTER, "a.sgy", "-o", "out.sgy", "--depfile", "keep") == 2
    assert (Path("keep").read_bytes(), Path("out.sgy").exists()) == (content, False)


def test_a_rule_replaces_any_that_helicon_or_a_compiler_wrote(run):
    for content in b"", b"a.o: a.c \\\n a.h\n\na.h:\n":
        Path("out.d").write_bytes(content)
        for name in "a #1=$%:*.sgy", "é.sgy", "out.sgy":
            assert run(*FILTER, "a.sgy", "-o", name, "--depfile", "out.d") == 0


def test_a_finished_folder_feeds_the_next_job():
    helicon(*FILTER, "a.sgy", "b.sgy", "--record", "--output-dir", "done")
    done = sorted(Path("done").iterdir())
    assert "2 of the inputs are the records" in helicon(*FILTER, *done, "--strict", "-v", "--output-dir", "next").stderr
    assert sorted(os.listdir("next")) == ["a.sgy", "b.sgy"]
    assert b"from 24 traces" in helicon("design", "--length=4", *done).stdout


def test_skipping_without_a_record_would_defeat_a_rule(run):
    job = [*FILTER, "a.sgy", "-o", "out.sgy", "--depfile", "out.d", "--skip-existing", "--strict"]
    assert (run(*job), run(*job, "--record")) == (1, 0)
