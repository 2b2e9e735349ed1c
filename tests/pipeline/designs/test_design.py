"""design on several inputs, against one file that holds all their traces."""

from pathlib import Path

import pytest
from answers import assert_close, noise
from files import helicon, pipe_with, segy, su
from scipy.signal import lfilter

from helicon_cli import DataError, Filter, UsageError, design

X = lfilter([1], [1, -0.7], noise(60, 200)).astype("f4")
PARTS = [X[:20, :90], X[20:40], X[40:, :150]]


def receivers(index):
    return [(81, "i", 1 + index % 7)]


@pytest.fixture
def shots(folder):
    Path("a.sgy").write_bytes(segy(PARTS[0], fields=receivers))
    Path("b.su").write_bytes(su(PARTS[1], fields=receivers))
    Path("c.su").write_bytes(su(PARTS[2], ">", fields=receivers))
    Path("all.su").write_bytes(b"".join(su(part, fields=receivers) for part in PARTS))
    return ["a.sgy", "b.su", "c.su"]


@pytest.mark.parametrize("options", [{"per": "gx"}, {"where": "trace=15:45", "balance": True}, {"window": "100:"}])
@pytest.mark.filterwarnings("ignore:.*live but")
def test_inputs_of_any_format_and_length_are_one_file(shots, options, small_blocks):
    one, other = design(shots, 8, **options), design("all.su", 8, **options)
    assert_close(one.coefficients, other.coefficients, 0)
    assert repr(one) == repr(other)


def test_the_command_takes_pipes_among_its_inputs(shots):
    helicon("design", "--length=8", "a.sgy", "-", "c.su", "-o", "made.txt", stdin=Path("b.su").read_bytes())
    assert "60 traces at 4ms of a.sgy and 2 more" in Path("made.txt").read_text()
    assert_close(Filter.read("made.txt").coefficients, design("all.su", 8).coefficients, 0)


def test_an_input_that_does_not_belong_is_named(shots):
    Path("finer.su").write_bytes(su(X, dt=2000))
    with pytest.raises(DataError, match=r"finer\.su: it is sampled at 2ms, and a\.sgy at 4ms"):
        design([*shots, "finer.su"], 8)
    with pipe_with(su(X, dt=0)) as piped, pytest.raises(DataError, match="states its sample interval"):
        design([*shots, piped], 8)
    helicon("convert", "b.su", "-o", "b.rsf")
    with pytest.raises(DataError, match=r"b\.rsf: the traces have no headers"):
        design(["a.sgy", "b.rsf"], 8, per="gx")
    assert "would be lost" in helicon("design", "--length=8", *shots, "-o", "c.su", status=2).stderr


@pytest.mark.parametrize("options", [{"length": 8, "per": "trace"}, {"shape": (3, 2)}, {"match": X, "lags": (0, 2)}])
def test_what_goes_by_place_takes_one_input(shots, options):
    with pytest.raises(UsageError, match="takes one input"):
        design(shots, **options)
