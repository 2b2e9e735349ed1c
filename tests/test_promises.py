"""What release 1.0.0 offered and wrote still works. The folder release_1_0_0 holds its files."""

import inspect
import json
import operator
import pickle
import shutil

import click
import numpy as np
import pytest
from answers import assert_close
from files import ROOT, helicon

import helicon_cli
from helicon_cli import Filter, kernels
from helicon_cli.cli.main import helicon as group

RELEASE = ROOT / "tests/release_1_0_0"
COMMANDS = [line.split() for line in (RELEASE / "commands.txt").read_text().splitlines()[1:]]
INTERFACE = json.loads((RELEASE / "interface.json").read_text())


def written_rows(path):
    return np.array([line.split() for line in path.read_text().partition("coefficient\n")[2].splitlines()], complex)


@pytest.mark.parametrize("words", COMMANDS, ids=lambda words: words[-1])
def test_a_command_gives_what_it_gave(words, folder):
    shutil.copytree(RELEASE, folder, dirs_exist_ok=True)
    then, now = RELEASE / words[-1], folder / words[-1]
    now.unlink()
    if then.suffix == ".json":
        found = json.loads(helicon(*words[:-2]).stdout)
        kept = json.loads(then.read_text())
        assert {key: found[key] for key in kept} == pytest.approx(kept)
        return
    assert helicon(*words).stderr == ""
    if then.suffix == ".txt":
        assert_close(written_rows(now), written_rows(then))
    elif kernels.name() in ("avx512", "avx2", "neon"):  # the others round differently
        assert now.read_bytes() == then.read_bytes()
    else:
        assert len(now.read_bytes()) == len(then.read_bytes())


@pytest.mark.parametrize("name", ["pef.txt", "stable.txt", "complex.txt"])
def test_a_stored_filter_opens_whole(name):
    a = Filter.read(RELEASE / name)
    assert np.array_equal(np.column_stack([a.lags, a.coefficients]), written_rows(RELEASE / name))


def test_a_pickled_filter_opens():
    assert pickle.loads((RELEASE / "filter.pickle").read_bytes()).filter([1, 0, 0, 0]).tolist() == [1, 0, 0, -0.8]


@pytest.mark.parametrize("name", INTERFACE["commands"])
def test_flags_and_variables_remain(name):
    parameters = group.get_command(click.Context(group), name).params
    offered = {word for p in parameters for word in (*p.opts, *p.secondary_opts, p.envvar)}
    assert offered >= set(INTERFACE["commands"][name].split())


@pytest.mark.parametrize("name", INTERFACE["calls"])
def test_arguments_keep_their_names_and_places(name):
    then = INTERFACE["calls"][name].split()
    now = inspect.signature(operator.attrgetter(name)(helicon_cli)).parameters
    positional = [name for name, parameter in now.items() if parameter.kind is not parameter.KEYWORD_ONLY]
    assert set(now) >= set(then)
    assert positional == then[: len(positional)]


def test_names_remain():
    assert set(helicon_cli.__all__) >= set(INTERFACE["names"].split())
