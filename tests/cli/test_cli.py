"""The command line as a shell sees it."""

import json
import os
import pty
import re
import subprocess
import sys

import click
import numpy as np
import pytest
from answers import assert_close, by_scipy, each_operator, noise
from click.testing import CliRunner
from files import ROOT, SAMPLE_DATA, cube, helicon, samples_of, segy, su

import helicon_cli
from helicon_cli import kernels
from helicon_cli.cli.command import Command, option, takes
from helicon_cli.commands import COMMANDS, GROUPS, STEPS

X = noise(20, 100)


@each_operator
def test_each_command_applies_its_operator(operator):
    done = helicon(operator, "--taps", "-2,1,-0.5", "--normalize", stdin=segy(X))
    assert_close(samples_of(done.stdout, 100), by_scipy(operator, [1, -0.5, 0.25], X), 1e-6)
    assert done.stderr == ""


def test_a_filter_file_in_times_from_process_substitution():
    script = "helicon filter -f <(cat dereverb.txt) < shot.bin -n 500 --dt 4ms"
    out = subprocess.run(["bash", "-c", script], cwd=SAMPLE_DATA, capture_output=True, check=True).stdout
    x = np.fromfile(SAMPLE_DATA / "shot.bin", "<f4").reshape(-1, 500)
    assert_close(np.frombuffer(out, "<f4").reshape(x.shape), by_scipy("filter", [1, *[0] * 29, 0.5], x), 1e-6)


def test_bytes_do_not_depend_on_threads():
    data = segy(noise(1201, 700))
    assert len({helicon("deconvolve", "--taps=1,0.5,0.2", "--threads", n, stdin=data).stdout for n in (1, 2, 7)}) == 1


def test_a_slow_pipe_gets_its_traces_back_before_it_ends():
    with subprocess.Popen(["timeout", "60", "helicon", "filter", "--taps=2"], stdin=-1, stdout=-1) as job:
        job.stdin.write(su(noise(80, 1000))[: 70 * 4240])
        job.stdin.flush()
        assert job.stdout.read(70 * 4240) == su(2 * noise(80, 1000)[:70])


def test_one_trace_of_ten_million_samples(folder):
    if kernels.name() == "numpy":
        pytest.skip("the twin would take minutes")
    x = noise(10_000_000).astype("<f4")
    x.tofile("in")
    command = "helicon deconvolve --taps=1,-0.5 -n 10000000 in -o out"
    mebibytes = float(
        subprocess.check_output([sys.executable, "-S", ROOT / "benchmarks/stopwatch.py", command]).split()[1]
    )
    assert mebibytes < 80 + 4 * x.nbytes / 2**20
    assert_close(np.fromfile("out", "<f4"), by_scipy("deconvolve", [1, -0.5], x), 1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["filter"], "-f FILE"),
        (["filter", "--taps=1", "-f", "a"], "twice"),
        (["filter", "--taps=1", "--taps=2"], "helicon chain"),
        (["filter", "--taps=1", "a", "b"], "-o"),
        (["filter", "--taps=1", "a", "-o", "b", "--output-dir", "c"], "not both"),
        (["filter", "--taps=1", "-o", ""], "empty"),
        (["filter", "--taps=1", "--dt", "4"], "4ms"),
        (["filter", "--taps=1", "-n", "100000001"], "100 million"),
        (["filter", "-f", "-"], "both"),
        (["deconvolv"], "deconvolve"),
    ],
)
def test_wrong_usage(arguments, words, folder):
    assert words in helicon(*arguments, stdin=b"1", status=2).stderr


def test_a_warning_is_one_line():
    assert helicon("deconvolve", "--taps=1,-1", "-q", stdin=segy(X)).stderr.count("\n") == 1


def test_an_unstable_filter_writes_nothing():
    assert helicon("deconvolve", "--taps=1,-2", stdin=segy(X), status=1).stdout == b""


def test_a_name_stays_one_line_of_text(folder):
    assert helicon("info", "a\n\x1b[31mb", status=1).stderr.startswith("helicon: a\\n\\x1b[31mb: cannot read")


def test_the_environment_gives_defaults():
    environment = os.environ | {"HELICON_SAMPLES": "2", "HELICON_OUTPUT_DTYPE": "int8", "HELICON_INPUT_FORMAT": "raw"}
    assert helicon("filter", "--taps=1,1", stdin=np.ones(4, "<f4").tobytes(), env=environment).stdout == b"\1\2\1\2"


@pytest.mark.parametrize("name", kernels.available())
def test_the_version_names_the_kernel(name):
    assert f"kernel: {name}" in helicon("--version", env=os.environ | {"HELICON_KERNEL": name}).stdout.decode()


@pytest.mark.parametrize("stream", ["stdin", "stdout"])
def test_traces_never_meet_a_terminal(stream):
    ours, theirs = pty.openpty()
    source = [SAMPLE_DATA / "shot.sgy"] if stream == "stdout" else []
    done = subprocess.run(
        ["helicon", "filter", "--taps=1", *source], timeout=60, **{"stdout": -1, "stderr": -1, stream: theirs}
    )
    assert (done.returncode, b"Usage" in done.stderr, b"terminal" in done.stderr) == (2, True, True)
    os.close(ours)
    os.close(theirs)


@pytest.mark.parametrize(("flags", "shown"), [([], True), (["-q"], False), (["--no-progress"], False)])
def test_progress_on_a_terminal(flags, shown):
    ours, theirs = pty.openpty()
    subprocess.run(
        ["helicon", "filter", "--taps=1", SAMPLE_DATA / "shot.sgy", "-o", os.devnull, *flags], stderr=theirs, check=True
    )
    os.write(theirs, b"end")
    screen = b""
    while not screen.endswith(b"end"):
        screen += os.read(ours, 9999)
    assert (b"100%" in screen and b"B/s" in screen) == shown
    os.close(ours)
    os.close(theirs)


def test_info(folder):
    data = cube(noise(3, 4, 10), dtype="int16")
    (folder / "a").write_bytes(data)
    common = {"format": "segy", "traces": 12, "samples": 10, "interval_s": 0.004, "dtype": "int16", "endian": "big"}
    on_disk, piped = (
        json.loads(helicon("info", "a", "--json").stdout),
        json.loads(helicon("info", "--json", stdin=data).stdout),
    )
    assert (on_disk.pop("reader"), piped.pop("reader")) == ("segyio", "builtin")
    assert on_disk.items() >= piped.items() >= common.items()
    assert on_disk["geometry"]["traces_per_line"] == 4
    assert b"3 inlines (10 to 12) by 4 crosslines (50 to 53)" in helicon("info", "a").stdout


def test_info_counts_varying_lengths_that_divide_the_file(folder):
    (folder / "a").write_bytes(su([noise(n) for n in (100, 60, 140, 100)], dt=0))
    found = json.loads(helicon("info", "a", "--json").stdout)
    assert (found["traces"], found["samples_range"], found["interval_s"]) == (4, [60, 140], None)


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_a_worked_example(command):
    assert f"helicon {command} " in helicon(command, "--help").stdout.decode().partition("Example")[2]
    brief = helicon(command, "-h").stdout.decode().splitlines()
    assert len(brief) <= 24
    assert any(line.startswith(f"  helicon {command} ") for line in brief)


def test_shell_completion():
    environment = os.environ | {
        "_HELICON_COMPLETE": "bash_complete",
        "COMP_WORDS": "helicon deconvolve --allow",
        "COMP_CWORD": "2",
    }
    assert helicon(env=environment).stdout == b"plain,--allow-unstable\n"


@pytest.mark.parametrize(("variable", "flag", "shown"), [("QUIET", "--progress", True), ("PROGRESS", "-q", False)])
def test_the_command_line_beats_the_environment(variable, flag, shown):
    done = helicon("convert", flag, stdin=su(X), env=os.environ | {f"HELICON_{variable}": "1"})
    assert ("B/s" in done.stderr) == shown


def test_the_progress_bar_makes_no_semaphore():
    code = """
from helicon_cli.cli.console import progress_bar, sys
with progress_bar([], True):
    print("multiprocessing.synchronize" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).stdout == b"False\n"


@pytest.mark.parametrize("use", ["from helicon_cli.__main__ import main; main()", "helicon_cli.Filter"])
def test_windows_is_told_to_use_wsl(use):
    code = f"import sys, helicon_cli; sys.platform, sys.modules['fcntl'] = 'win32', None; {use}"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, "WSL" in done.stderr, "fcntl" in done.stderr.splitlines()[-1]) == (1, True, False)


def test_the_list_of_commands_is_grouped_and_whole():
    text = helicon("--help", env=os.environ | {"COLUMNS": "80"}).stdout.decode()
    assert max(map(len, text.splitlines())) <= 80
    assert all(re.search(rf"\n  {name} +{re.escape(row.line)}\n", text) for name, row in COMMANDS.items())
    assert re.findall(r"\n(\w[\w ]+):\n", text) == [*GROUPS, "Options"]
    assert re.findall(r"helicon ([a-z-]+) -f", text) == ["filter", "deconvolve"]


@pytest.mark.parametrize("name", STEPS)
def test_a_row_makes_a_step_of_a_chain_and_of_python(name):
    row = COMMANDS[name]
    assert name in helicon("chain", "-e", "nothing", status=2).stderr
    assert all(getattr(helicon_cli, one).__doc__ for one in (row.step, row.on_arrays) if one)


def test_a_steps_own_option_is_daily_unasked():
    @option("--shared", help="Rare.")
    def group(shared):
        return shared

    @option("--size", help="How large. Any number.")
    @takes("group", group)
    def build(size, group):
        return size

    command = click.command(cls=Command, help="A trial.\n\nNo example.")(
        takes("step", build, is_own=True)(lambda step: None)
    )
    command.name = "median"
    text = CliRunner().invoke(command, ["-h"], catch_exceptions=False).output
    assert ("How large.\n" in text, "--shared" in text) == (True, False)


def test_verbose_gives_a_chains_steps_in_their_order():
    steps = ["-emedian --width 1", "-efilter --taps 1"] * 5 + ["-epredictive-decon --length 2"]
    said = helicon("chain", *steps, "-e", "resample --to 8ms", "-v", stdin=su(noise(3, 50))).stderr
    numbers = list(map(int, re.findall(r"step (\d+)", said)))
    assert numbers == sorted(numbers)
    assert set(numbers) == set(range(1, 13))
