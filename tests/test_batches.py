"""Many files in one run."""

import os
import subprocess

import numpy as np
import pytest
from answers import noise
from files import helicon, samples_of, segy, su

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


def test_resuming(inputs, folder):
    (folder / "out").mkdir()
    (folder / "out/a.sgy").write_text("done")
    helicon("filter", "--taps=1", *inputs, "--output-dir", "out", "--skip-existing")
    assert [(folder / "out" / name).read_bytes() for name in inputs[:2]] == [b"done", su(X)]


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (["elsewhere/a.sgy", "--output-dir", "out"], "two inputs"),
        (["--output-dir", "."], "replace"),
        (["-", "--output-dir", "out"], "standard input"),
    ],
)
def test_refused_before_any_work(inputs, more, words, folder):
    assert words in helicon("filter", "--taps=2", *inputs, *more, status=2).stderr
    assert sorted(os.listdir()) == inputs
    assert (folder / "a.sgy").read_bytes() == segy(X)
