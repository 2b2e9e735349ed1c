"""`inspect` and `dottest`."""

import json

import pytest
from files import SAMPLE_DATA, helicon

from helicon_cli import Filter
from helicon_cli.filters.operators import matrix, operator
from helicon_cli.filters.stability import dottest

FILTERS = [
    ["-f", SAMPLE_DATA / name, "--dt=4ms", "-n", 500] for name in ("ghost.txt", "dereverb.txt", "bank.txt", "helix.txt")
]


def inspect(*arguments):
    return json.loads(helicon("inspect", *arguments, "--json").stdout)


@pytest.mark.parametrize("arguments", FILTERS, ids=lambda arguments: arguments[1].name)
@pytest.mark.slow
def test_every_kind_of_filter(arguments, folder):
    assert inspect(*arguments)["phase"] == "minimum"
    assert helicon("dottest", *arguments).stdout.count(b"passed") == 4
    assert b"minimum" in helicon("inspect", *arguments, "--plot", "a.png").stdout
    assert (folder / "a.png").read_bytes().startswith(b"\x89PNG")


def test_the_figures():
    want = {"phase": "nonminimum", "nearest_zero": 0.5, "growth": 512, "deconvolve": "warns"}
    assert inspect("--taps=1,-2", "-n10").items() >= want.items()
    assert inspect("--taps=1,-2", "-n2000").items() >= {"growth": None, "deconvolve": "refuses"}.items()
    assert inspect("--taps=1,-1")["phase"] == "marginal"
    assert inspect("--taps=3")["nearest_zero"] is None


@pytest.mark.parametrize("taps", ["0,1", "0", "1,-9", "1,0.5j", "2"])
@pytest.mark.slow
def test_odd_filters_can_be_drawn(taps, folder):
    assert helicon("inspect", "--taps", taps, "--plot", "a.png").stderr == ""
    assert (folder / "a.png").stat().st_size


def test_a_helix_filter_needs_the_shape():
    assert "--samples" in helicon("inspect", "-f", SAMPLE_DATA / "helix.txt", status=2).stderr


@pytest.mark.parametrize("taps", ["1,-2", "0,1"])
def test_a_failed_test_gives_status_1(taps):
    assert b"FAILED" in helicon("dottest", "--taps", taps, "-n500", status=1).stdout


def test_a_wrong_adjoint_would_be_caught(monkeypatch):
    monkeypatch.setattr(operator, "band_of", lambda terms, *shape, adjoint: matrix.band_of(terms, *shape))
    assert [outcome.passed for outcome in dottest.dot_tests(Filter([1, 0.5j]), 50)] == [False, False, True, True]


@pytest.mark.slow
def test_two_sided_filters_and_the_damped_inverse(folder):
    ricker = ["--ricker=30", "--dt=4ms", "-n300"]
    assert inspect(*ricker).items() >= {"first_lag": -11, "deconvolve": "refuses", "noise_gain": None}.items()
    damped = inspect(*ricker, "--prewhitening=0.01")
    assert (damped["deconvolve"], damped["noise_gain"] < 0.5 / 0.01**0.5) == ("runs", True)
    assert helicon("dottest", *ricker, "--prewhitening=1e-5").stdout.count(b"passed") == 3
    assert "--prewhitening" in helicon("dottest", *ricker, status=1).stderr
    for flags in [], ["--prewhitening=0.01"]:
        assert helicon("inspect", *ricker, *flags, "--plot", "a.png").stderr == ""
