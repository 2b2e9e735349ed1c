"""A filter for each shot, and design on field data."""

import json

import numpy as np
import pytest
from answers import OPERATORS, assert_close, by_scipy, call, each_operator, error_filter, noise, stable
from files import SAMPLE_DATA, helicon, pipe_with, samples_of, segy, su, through
from hypothesis import given
from hypothesis import strategies as st
from texts import FRAGMENTS, read

import helicon_cli
from helicon_cli import DataError, Filter, FilterError, HeliconError, HeliconWarning, PredictiveDeconStep, design
from helicon_cli.api.filter_files import read_picks
from helicon_cli.filters.design import summing
from helicon_cli.filters.written import reading

pytestmark = pytest.mark.usefixtures("small_blocks")
X = by_scipy("deconvolve", [1, -0.8], noise(40, 300))
SHOTS = np.r_[[7] * 20, [9, 7, -3] * 6, 9, 9]
OFFSETS = np.arange(40) * 40 - 400


def gather(x=X, kinds=(1,) * 40):
    words = lambda index: [(9, "i", SHOTS[index]), (37, "i", OFFSETS[index]), (29, "h", kinds[index])]  # noqa: E731
    return segy(x, dtype="float64", fields=words)


def table(members, word="fldr"):
    return Filter(
        np.concatenate([a.coefficients for a in members.values()]),
        np.concatenate([a.lags for a in members.values()]),
        word=word,
        keys=np.repeat(list(members), [len(a.lags) for a in members.values()]),
    )


def designed(data, *arguments, **options):
    with pipe_with(data) as path:
        return design(path, *arguments, **options)


MEMBERS = {9: Filter([2, 0.5]), 7: Filter([1, -0.8], [0, 3]), -3: Filter(stable(9))}


@each_operator
def test_each_trace_gets_its_own(operator, kernel):
    want = [call(MEMBERS[shot], operator, trace) for shot, trace in zip(SHOTS, X, strict=True)]
    assert through(gather(), table(MEMBERS), operator) == gather(np.array(want))


@pytest.mark.parametrize("operator", OPERATORS[2:])
def test_damped_members_and_banks(operator):
    wavelets = {shot: Filter(noise(5, seed=shot + 3), range(-2, 3)) for shot in MEMBERS}
    want = [call(wavelets[shot], operator, x, prewhitening=0.1) for shot, x in zip(SHOTS, X, strict=True)]
    assert through(gather(), table(wavelets), operator, prewhitening=0.1) == gather(np.array(want))
    banks = read("fldr start lag coef\n" + "".join(f"{shot} 0 0 {shot}\n{shot} 99 0 1\n" for shot in MEMBERS))
    assert through(gather(), banks, operator) == gather(X / np.where(np.arange(300) < 99, SHOTS[:, None], 1))


@pytest.mark.parametrize(
    "text",
    [
        "FieldRecord lag coefficient\n7 0 1\n9 0 2",
        "Lag,FLDR,note,Amplitude\n0,7,good,1\n0,9,,2",
        "# fldr lag coef\n7 0 1\n9 0 2",
        "trace lag coefficient\n7 0 1\n9 0 2",
        "Ghost of each offset\ntime_ms;offset;value\n0;7;1\n0;9;2,0",
    ],
)
def test_a_column_named_by_a_header_word(text):
    a = read(text)
    assert (a.keys.tolist(), a.member(9).coefficients.tolist()) == ([7, 9], [2])


def test_columns_that_only_look_like_one():
    assert read("lag,coef,trace\n0,1,good\n1,2,bad").keys is None
    assert read("lag trace lag coef\n0 0 1\n0 1 2").trace_lags.tolist() == [0, 1]
    with pytest.raises(FilterError, match="nearest header word is fldr"):
        read("fdlr lag coef\n7 0 1\n9 0 2")


@pytest.mark.parametrize("spoil", ["", "\n\n", "\n5 5 nan\n", "\n1 0 7\n", "\n1 2\n", "\n1e999 1 1\n"])
def test_the_quick_reader_of_long_tables_agrees(spoil, monkeypatch):
    rows = [f"{n // 3} {n % 3 * 4} {value!r}" for n, value in enumerate(noise(900).tolist())]
    text = (
        "# sample interval: 4ms\nfldr time_ms coef\n" + "\n".join(rows[:500]) + (spoil or "\n") + "\n".join(rows[500:])
    )

    def outcome():
        try:
            a = read(text)
        except FilterError as error:
            return str(error).partition(": ")[2]
        return [column.tolist() for column in (a.keys, a.lags, a.coefficients)], a.word, a.dt

    quick = outcome()
    monkeypatch.setattr(reading, "_LONG_TEXT", 10**9)
    assert quick == outcome()


def test_a_value_without_a_filter():
    with pytest.raises(DataError, match="trace 23 has fldr -3"):
        through(gather(), table({7: MEMBERS[7], 9: MEMBERS[9]}))
    through(gather(), table({7: MEMBERS[7], 9: MEMBERS[9]}), where="fldr=7,9")


@pytest.mark.parametrize(
    ("bad", "words"),
    [(Filter([1, -1.1]), "minimum phase"), (Filter([1], [1]), "lag 0"), (Filter([1, 1], [-1, 0]), "negative lags")],
)
def test_every_member_is_judged_before_the_first_byte(bad, words, folder):
    members = {shot: Filter([1, -1.6, 0.7]) for shot in range(-3, 700)} | {555: bad}
    table(members).write("a.txt")
    done = helicon("deconvolve", "-f", "a.txt", stdin=gather(), status=1)
    assert (done.stdout, "fldr 555: " in done.stderr, words in done.stderr) == (b"", True, True)
    assert json.loads(helicon("inspect", "-f", "a.txt", "--json").stdout)["member"].startswith("fldr 555")
    with pytest.warns(HeliconWarning, match="fldr 555: the filter is not minimum phase"):
        through(gather(), table(members | {555: Filter([1, -1.001])}), "deconvolve")


def test_decon_by_gather_can_be_undone(folder):
    helicon("design", "--per=FieldRecord", "--length=8", "-o", "a.txt", stdin=gather())
    a = Filter.read("a.txt")
    for shot in MEMBERS:
        assert_close(a.member(shot).coefficients, error_filter(X[shot == SHOTS], 8, 1), 1e-10)
    assert_close(samples_of(through(through(gather(), a), a, "deconvolve"), 300, ">f8"), X)
    assert "--length 8 (32ms)" in (folder / "a.txt").read_text()
    assert_close(design(X, 8, per="fldr", headers={"FieldRecord": SHOTS}).coefficients, a.coefficients, 0)


def test_a_table_that_could_not_be_read_is_not_written(monkeypatch):
    monkeypatch.setattr(summing, "LARGEST_FILE", 2000)
    with pytest.raises(FilterError, match="64 MiB"):
        designed(gather(), 8, per="trace")


def test_dead_auxiliary_and_loud_traces():
    x, kinds = X * np.r_[1e3, 1e3, np.ones(38)][:, None], (6, 2, *[1] * 38)
    assert_close(designed(gather(x, kinds), 8).coefficients, error_filter(X[2:], 8, 1), 1e-10)
    assert_close(designed(gather(x, kinds), 8, where="offset=:0").coefficients, error_filter(X[2:11], 8, 1), 1e-10)
    assert_close(
        designed(gather(x, kinds), 8, where="trid=1,6").coefficients, error_filter(np.delete(x, 1, 0), 8, 1), 1e-9
    )
    assert_close(designed(gather(X, (10,) * 40), 8).coefficients, error_filter(X, 8, 1), 1e-10)
    balanced = X / np.linalg.norm(X, axis=1, keepdims=True)
    assert_close(designed(gather(x), 8, balance=True).coefficients, error_filter(balanced, 8, 1), 1e-10)
    assert designed(gather(x, kinds), 8, per="trace").member(1).coefficients.tolist() == [1]
    with pytest.warns(HeliconWarning, match="1 trace deconvolved though marked as auxiliary"):
        spiked = samples_of(through(gather(x, kinds), [PredictiveDeconStep(8)]), 300, ">f8")
    assert (spiked == x).all(axis=1).tolist() == [kind == 2 for kind in kinds]


@pytest.mark.filterwarnings("ignore:.*the window ends at 400")
def test_windows_that_move(folder):
    (folder / "picks").write_text("Offset,Start (ms),end\n1000,480,400\n0,80,220\n")
    moved = np.abs(OFFSETS) // 8
    picked = np.rint([np.interp(OFFSETS, [0, 1000], ends) for ends in ([20, 120], [220, 400])]).astype(int)
    for options, (starts, stops) in [
        ({"window": "41ms:0.801s", "velocity": 2000}, (10 + moved, 200 + moved)),
        ({"windows": "picks"}, picked),
    ]:
        want = [by_scipy("filter", error_filter(x[a:b], 8, 1), x) for x, a, b in zip(X, starts, stops, strict=True)]
        got = samples_of(through(gather(), [PredictiveDeconStep(8, **options)]), 300, ">f8")
        assert_close(got, want, 1e-10)
        assert_close(
            helicon_cli.predictive_decon(X.T, "33ms", dt=0.004, headers={"offset": OFFSETS}, axis=0, **options).T,
            got,
            0,
        )


def test_a_short_window_draws_one_warning():
    assert helicon("design", "--length=30", "--window=0:89", stdin=gather()).stderr.count("three filter lengths") == 1
    assert "three filter lengths" in helicon("predictive-decon", "--length=30", "--velocity=900", stdin=gather()).stderr
    assert helicon("design", "--length=30", "--window=0:90", stdin=gather()).stderr == ""


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("ofset start end\n0 1 2", "line 1.*nearest header word is offset"),
        ("offset start\n0 1", "line 1.*start and end"),
        ("0 1 2", "header row"),
        ("offset start end\n0 1 200\n5 300 200", "line 3.*end after"),
        ("offset start end\n0 1 200\n0 2 200", "line 3.*twice"),
        ("offset start end\n0 0.4 2.5", "line 2.*0.4s"),
        ("offset start end\n0 1 200\n5 x 200", "line 3"),
        ("offset start end\n0 1", "line 2.*3 columns"),
    ],
)
def test_bad_picks_are_refused_with_their_line(text, words):
    with pipe_with(text.encode()) as path, pytest.raises(FilterError, match=words):
        read_picks(path)


@given(st.lists(st.tuples(st.integers(0, 50), st.integers(0, 3), st.sampled_from(FRAGMENTS)), max_size=4))
def test_damaged_picks_give_rising_picks_or_an_error(changes):
    text = "offset start_ms end\n0 400 2s\n1000 800 2.5s\n"
    for place, length, fragment in changes:
        text = text[:place] + fragment + text[place + length :]
    try:
        with pipe_with(text.encode()) as path:
            values = read_picks(path).values
    except HeliconError:
        return
    assert (np.diff(values) > 0).all()


def test_blocks_and_ranges_from_python(folder):
    (folder / "a").write_bytes(gather())
    blocks = list(helicon_cli.read_traces("a"))
    assert np.array_equal(np.vstack([block.samples for block in blocks]), X)
    assert np.array_equal(np.hstack([block["Offset"] for block in blocks]), OFFSETS)
    assert (blocks[1].first, blocks[1]["trace"][0], blocks[1].dt) == (16, 17, 0.004)
    found = helicon_cli.info("a", ranges=True)
    assert (found["amplitude_range"], found["header_ranges"]["fldr"]) == ([X.min(), X.max()], [-3, 9])
    assert "cdp" not in found["header_ranges"]
    assert b"-1200 to 1200" in helicon("info", "--ranges", SAMPLE_DATA / "field.sgy").stdout


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Filter([1, -2]).deconvolve(np.ones(99)), "Set prewhitening=, .* allow_unstable=True"),
        (lambda: design(X, "40ms"), 'length="40ms" is a time.*Set dt=,'),
        (lambda: design(X, 9, velocity=2000, dt=0.004), "headers="),
        (lambda: through(su(X), [1j]), r'WriteOptions\(dtype="complex64"\)'),
        (lambda: through(bytes(40), read={"format": "raw"}), "Set samples="),
        (lambda: table(MEMBERS).filter(X), "member"),
    ],
)
def test_errors_name_pythons_arguments(call, words):
    with pytest.raises(HeliconError, match=words) as caught:
        call()
    assert "--" not in str(caught.value)
