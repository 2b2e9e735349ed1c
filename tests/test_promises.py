"""What each release offered and wrote still works. The folders release_* hold their files."""

import inspect
import json
import operator
import os
import pickle
import shutil
import subprocess
import sys
import warnings
import zipfile

import click
import numpy as np
import pytest
from answers import assert_close
from files import ROOT, helicon, su

import helicon_cli
from helicon_cli import (
    Filter,
    FilterError,
    FilterStep,
    HeliconWarning,
    ReadOptions,
    WriteOptions,
    kernels,
    read_traces,
    stream,
)
from helicon_cli.cli.main import helicon as group

RELEASES = sorted((ROOT / "tests").glob("release_*"))
COMMANDS = [(path, line.split()) for path in RELEASES for line in (path / "commands.txt").read_text().splitlines()[1:]]
LATEST = ROOT / "tests/release_1_4_0"
CORRECTED = [line.split() for line in (LATEST / "corrected.txt").read_text().splitlines()[1:]]
RECORDED = [words for release, words in COMMANDS if release == LATEST and "--record" in words] + CORRECTED
INTERFACES = [json.loads((path / "interface.json").read_text()) for path in RELEASES]


def promised(kind):
    return [pytest.param(name, words.split(), id=name) for one in INTERFACES for name, words in one[kind].items()]


def written_rows(path):
    return np.array([line.split() for line in path.read_text().partition("coefficient\n")[2].splitlines()], complex)


def assert_same_to_rounding(now, then):
    """Every byte that is no sample is equal."""
    read = ReadOptions(samples=3, dtype="complex128") if then.suffix == ".bin" else None
    samples = [np.vstack([block.samples for block in read_traces(path, read)]) for path in (now, then)]
    assert_close(*samples, 1e-6)
    count, length = samples[1].shape
    facts = helicon_cli.info(then, read)
    header = 240 if facts["format"] in ("segy", "su") else 0
    record = header + length * np.dtype(facts["dtype"].replace("ibm", "float32")).itemsize
    new, old = (np.frombuffer(path.read_bytes(), np.uint8) for path in (now, then))
    head = len(old) - count * record
    assert np.array_equal(new[:head], old[:head])
    assert np.array_equal(*(data[head:].reshape(count, record)[:, :header] for data in (new, old)))


@pytest.mark.parametrize(("release", "words"), COMMANDS, ids=[words[-1] for _, words in COMMANDS])
def test_a_command_gives_what_it_gave(release, words, folder):
    shutil.copytree(release, folder, dirs_exist_ok=True)
    then, now = release / words[-1], folder / words[-1]
    now.unlink()
    if then.suffix == ".json":
        found = json.loads(helicon(*words[:-2]).stdout)
        kept = json.loads(then.read_text())
        assert all(found[key] == pytest.approx(value) for key, value in kept.items())
        return
    # One stored flow has a notch of 2 Hz on traces of 480 ms, which is doubted since 1.4.0.
    assert [
        line for line in helicon(*words).stderr.splitlines() if "does not settle in traces of 480ms" not in line
    ] == []
    if then.suffix == ".txt":
        assert_close(written_rows(now), written_rows(then))
        return
    assert_same_to_rounding(now, then)
    if kernels.name() in ("avx512", "avx2", "neon"):  # the others round differently
        assert now.read_bytes() == then.read_bytes()


@pytest.mark.parametrize(
    "path", [path / words[-1] for path, words in COMMANDS if words[-1].endswith(".txt")], ids=lambda path: path.name
)
def test_a_stored_filter_opens_whole(path):
    a = Filter.read(path, interpolate="linear") if path.name == "bank.txt" else Filter.read(path)
    columns = [column for column in (a.keys, a.starts, a.lags, a.trace_lags, a.coefficients) if column is not None]
    assert np.array_equal(np.column_stack(columns), written_rows(path))


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_a_pickled_filter_opens(release):
    assert pickle.loads((release / "filter.pickle").read_bytes()).filter([1, 0, 0, 0]).tolist() == [1, 0, 0, -0.8]


def test_a_pickled_wavelet_still_insists_on_its_interval(folder):
    ricker = pickle.loads((ROOT / "tests/release_1_1_0/ricker.pickle").read_bytes())
    (folder / "in.su").write_bytes(su(np.eye(1, 50), dt=2000))
    with pytest.raises(FilterError, match="sampled at 4ms"):
        stream(ricker, "filter", "in.su", "out.su")


def test_a_pickled_bank_keeps_its_times_and_a_wavelet_its_doubt(folder):
    release = ROOT / "tests/release_1_2_0"
    bank, shifted = (pickle.loads((release / name).read_bytes()) for name in ("timed.pickle", "shifted.pickle"))
    bank.write("bank.txt")
    assert "starts that were times: 25 75" in (folder / "bank.txt").read_text()
    assert_close(written_rows(folder / "bank.txt"), written_rows(release / "timed.txt"), 0)
    with pytest.warns(HeliconWarning, match="symmetric about 16ms"):
        shifted.filter(np.ones(20))


def test_a_pickled_absorption_keeps_its_damping_and_a_stencil_its_gathers():
    q, mix = (pickle.loads((ROOT / f"tests/release_1_3_0/{name}.pickle").read_bytes()) for name in ("q", "stencil"))
    assert q.deconvolve(np.eye(1, 20, 2)[0], prewhitening="10%")[2] == pytest.approx(1 / 1.1, abs=0.01)
    assert mix.filter(np.array([[0.0], [4.0], [0.0]])).tolist() == [[1], [2], [1]]


def stored_pickles():
    """Each pickle's comment is the expression that the release pickled."""
    for path in sorted((ROOT / "tests").glob("release_*/pickles.zip")):
        with zipfile.ZipFile(path) as archive:
            for entry in archive.infolist():
                yield pytest.param(
                    entry.comment.decode(), archive.read(entry), id=f"{path.parent.name}/{entry.filename}"
                )


def outcome_of(value):
    """What a filter or a step makes of a file, with its warnings."""
    if isinstance(value, ReadOptions | WriteOptions):
        return value
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        stream([FilterStep(value) if isinstance(value, Filter) else value], LATEST / "in.sgy", "out.sgy")
    return np.vstack([block.samples for block in read_traces("out.sgy")]), len(caught)


@pytest.mark.parametrize(("expression", "data"), list(stored_pickles()))
def test_a_pickle_does_what_its_expression_does(expression, data, folder):
    picks = [shutil.copy(LATEST / name, folder) for name in ("picks.txt", "gaps.txt")]
    want = outcome_of(eval(expression, {name: getattr(helicon_cli, name) for name in helicon_cli.__all__}))
    for path in picks:
        os.remove(path)  # a pickle holds its picks
    loaded = pickle.loads(data)
    again = pickle.dumps(loaded)
    assert b"helicon_cli." not in again, "a new pickle names only what is public"
    for value in loaded, pickle.loads(again):
        if isinstance(got := outcome_of(value), tuple):
            assert_close(got[0], want[0], 1e-6)
            assert got[1] == want[1]
        else:
            assert got == want


@pytest.mark.parametrize("words", RECORDED, ids=lambda words: words[-1])
def test_a_record_vouches_for_its_output_unless_the_result_was_corrected(words, folder):
    shutil.copytree(LATEST, folder, dirs_exist_ok=True)
    record = json.loads((folder / f"{words[-1]}.json").read_text())
    for stamp in record["input"], *record["other_inputs"], record["output"]:
        os.utime(stamp["path"], ns=(stamp["modified_ns"],) * 2)
    is_corrected = words in CORRECTED or words[0] == "despike"
    assert ("are up to date" not in helicon(*words, "--skip-existing", "-v").stderr) == is_corrected


def test_a_rule_is_written_as_it_was_and_replaces_its_like(folder):
    shutil.copytree(LATEST, folder, dirs_exist_ok=True)
    helicon(*next(words for words in RECORDED if "--depfile" in words))
    assert (folder / "flow.d").read_bytes() == (LATEST / "flow.d").read_bytes()


@pytest.mark.parametrize(("name", "then"), promised("commands"))
def test_flags_and_variables_remain(name, then):
    parameters = group.get_command(click.Context(group), name).params
    assert {word for p in parameters for word in (*p.opts, *p.secondary_opts, p.envvar)} >= set(then)


@pytest.mark.parametrize(("name", "then"), promised("calls"))
def test_arguments_keep_their_names_and_places(name, then):
    now = inspect.signature(operator.attrgetter(name)(helicon_cli)).parameters
    positional = [name for name, parameter in now.items() if parameter.kind is not parameter.KEYWORD_ONLY]
    assert set(now) >= set(then)
    assert positional == then[: len(positional)]


def test_names_remain():
    assert set(helicon_cli.__all__) >= {name for one in INTERFACES for name in one["names"].split()}


@pytest.mark.slow
@pytest.mark.parametrize("names", ["*", ", ".join(helicon_cli.__all__)], ids=["star", "by name"])
def test_a_type_checker_finds_every_name(names, folder):
    used = ", ".join(name for name in helicon_cli.__all__ if names != "*" or not name.startswith("_"))
    program = f"from helicon_cli import {names}\nprint({used})"
    command = [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", "-c", program]
    done = subprocess.run(command, env=os.environ | {"MYPYPATH": str(ROOT)}, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
