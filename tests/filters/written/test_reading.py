"""Filter files as programs and people write them."""

import io
import tracemalloc

import numpy as np
import pytest
from answers import noise
from files import SAMPLE_DATA
from texts import SAME_FILTER, read

from helicon_cli import Filter, FilterError, HeliconWarning
from helicon_cli.filters.written.reading import table_from_taps
from helicon_cli.filters.written.writing import format_filter


def dense(text):
    a = read(text)
    return a.filter(np.eye(1, a.lags.max() + 1)[0]).tolist()


@pytest.mark.parametrize("text", SAME_FILTER, ids=ascii)
def test_one_filter_in_many_hands(text):
    assert dense(text) == [1, -0.5, 0.25]


@pytest.mark.parametrize(
    "text",
    [
        "1 0.3+0.4j -0.2j", "1, 0.3 + 0.4i, -0.2i", "[(1+0j), (0.3+0.4j), -0.2j]", "[ 1. +0.j   0.3+0.4j -0. -0.2j]",
        "1.0 + 0.0i   0.3 + 0.4i   0.0 - 0.2i", "(1.0,0.0) (0.3,0.4) (0.0,-0.2)", " (1+0j)\n (3e-1+4e-1j)\n (0+-0.2j)",
        "1;0,3+0,4j;-0,2j", "[1. 0.3+0.4j -0.2j]", "[1 0.3-0.4i 0.2i]'",
    ],
)  # fmt: skip
def test_complex(text):
    assert dense(text) == [1, 0.3 + 0.4j, -0.2j]


@pytest.mark.parametrize("complex", [False, True])
@pytest.mark.parametrize("count", [*range(2, 30), 200])
def test_whatever_numpy_prints(count, complex):
    for a in (
        noise(count, complex=complex).round(3),
        noise(count, complex=complex).round(),
        noise(count, complex=complex) / 1e6,
    ):
        saved = io.StringIO()
        np.savetxt(saved, a, header="made by savetxt")
        for text in (
            str(a),
            repr(a),
            str(a.tolist()),
            str(list(a)),
            str(a[:, None]),
            repr(a[None]),
            repr(a[:, None]),
            saved.getvalue(),
        ):
            assert read(text).coefficients == pytest.approx(a, rel=1e-7), text


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no coefficients"), ("# only\n", "no coefficients"), ("lag coefficient\n", "no coefficients"),
        ("[]", "no coefficients"),
        ("1\n-0.5\nO.25", "line 3: 'O.25'"), ("l\n-0.5", "line 1: 'l'"), ("one\n-0.5", "line 1"),
        ("1 -0.5 x", "line 1: 'x'"),
        ("lag coef\nO 1\n1 2", "line 2: 'O'"), ("1\nsee note\n2", "line 2"), ("dt = 0.004\n1\n-0.5", "line 1"),
        ("1\nNaN", "line 2.*finite"), ("nan nan\n1", "line 1"), ("1\n-inf", "finite"), ("1e999", "finite"),
        ("1_0", "not a number"),
        ("1\n#REF!\n0.25", "line 2"), ("1\n#N/A\n0.25", "line 2"), ("1\n50%", "line 2"), ("1\n50 %", "line 2"),
        ("1 1/2", "1/2"),
        ("1,,0.25", "empty"), ("1;;0.25", "empty"), ("1\t\t0.25", "empty"), ("1\n(0.5)\n0.25", "outside the brackets"),
        ("1 - 0.5", "'-'"), ("[1 -0.5", "cut short"), (str(np.ones(2000)), "left out"),
        (repr(np.ones(2000)), "left out"),
        ("[1.0 2.0 3.0 ...\n 4.0 5.0 6.0]", "left out"),
        ("0 1\n4 -0.5", "lag coefficient"), ("1 1\n2 -0.5", "header"), ("1 2 3\n4 5 6", "start lag coefficient"),
        ("1 2 3\n4 5", "line 2.*header"), ("[1 2 3\n4 5 6]", "header"), ("[[1, 2], [3, 4]]", "header"),
        ("1,5", "commas could"), ("0,1\n1,5", "commas could"), ("0,1\n4,5\n8,2", "commas could"),
        ("1,-0,5,0,25", "comma"),
        ("1.0 -0,5", "mixed"), ("1,000\n500", "thousands"), ('"1,250"\n3', "thousands"), ("1\u00a0000,5;2", "line 1"),
        ("1 000;2", "line 1"),
        ("lag trace_lag coef\n-1 0 1", "line 2: lag -1 is negative"),
        ("lag coef\n0 1\n3 1\n0 2", "line 4: lag 0 is repeated"),
        ("lag coef\n0.5 1", "whole"), ("lag coef\n2147483648 1", "limit"), ("lag coef\n1j 1", "complex"),
        ("lag coef\n0 1\n1", "line 3.*2 columns"), ("lag coef\n0 1 2", "line 2"), ("lag gain\n0 1\n1 2", "'gain'"),
        ("1\n#SPILL!\n2", "line 2"), ("1;#WERT!;2", "line 1"), ("ghost filter: 1\n0\n-0.8", "line 1"),
        ("# name: a\n# type: matrix\n1\n2\n# name: dt\n# type: scalar\n0.004", "line 5.*Octave"),
        ("# name: a\n# type: double_range\n1 0 -0.25", "Octave"), ("# time_ms amp\n0 1\n1 -0.8", "'amp'"),
        ("[0.000 1.0\n 0.004 -0.5]", "header"), ("[1 0\n-0.5 1\n0.2 2]", "header"),
        ("lag coef\n1.0e+03 *\n0 0.001\n1 -0.0008", "scaled"), ("lag coef\n[0 1; 1 2]'", "transposed"),
        ("[0 1; 1 -0.5]'", "header"),
        ("lag coef imag\n0 1 0.5", "'imag'"), ("lag,coef,start_tim\n0,1,4ms", "start_tim"),
        ("lag trace_lug coef\n0 0 1", "trace_lug"), ("Frequency (Hz),Power\n0,1.0\n1,0.5", "unknown.*amplitude_db"),
        ("lag time_ms coef\n0 0 1", "mean the same"), ("lag\n0\n1", "no coefficient column"),
        ("start coef\n0 1", "no lag"),
        ("time coef\n0 1\n4 2", "no unit"), ("time_ms coef\n0 1\n3 2", "line 3: 3ms does not fall on a sample"),
        ("start lag coef\n-4 0 1", "negative"), (b"\x00\x01\x02\xff" * 9, "not a text file"),
    ],
    ids=lambda value: ascii(value)[:40],
)  # fmt: skip
def test_refused_with_the_cause(text, words):
    with pytest.raises(FilterError, match=f"^/dev/fd/.*{words}"):
        read(text)


@pytest.mark.parametrize("first", [0, 3])
def test_a_heading_or_a_count_above_a_column_is_doubted(first):
    with pytest.warns(HeliconWarning, match="line 1"):
        assert dense(f"{first}\n1.0\n0.0\n-0.8") == [first, 1, 0, -0.8]


def test_times_need_an_interval():
    with pytest.raises(FilterError, match=r"line 4.*dt="):
        Filter.read(SAMPLE_DATA / "dereverb.txt")


def test_banks_and_helix_filters():
    assert Filter.read(SAMPLE_DATA / "bank.txt", dt=0.002).starts.tolist() == [0, 0, 400, 400, 800, 800]
    assert read("Start (s),Lag,Coef\n0,0,1\n0.4,0,2").starts.tolist() == [0, 100]
    a = read("Line Lag\tTrace-Lag\tlag\tvalue\n0\t0\t0\t1\n1\t-2\t-3\t2")
    assert (a.helix, a.line_lags[1], a.trace_lags[1], a.lags[1]) == (True, 1, -2, -3)


@pytest.mark.parametrize(
    ("text", "want"), [("1,5", [1, 5]), ("1 -2", [1, -2]), ("[1, 0.5j]", [1, 0.5j]), ("1,-0,5", [1, 0, 5])]
)
def test_taps(text, want):
    assert table_from_taps(text).coefficients.tolist() == want


def test_taps_heed_a_scale_as_a_file_does():
    assert table_from_taps("1e3 *\n1 2").coefficients.tolist() == dense("1e3 *\n1 2") == [1000, 2000]


@pytest.mark.parametrize("complex", [False, True])
def test_what_is_written_reads_back_identically(complex):
    a = Filter(noise(50, complex=complex) / 3 * 10.0 ** np.arange(-250, 250, 10), np.arange(50) ** 2)
    back = read(format_filter(a, ["from a\n5 5\r\u2028\x85\udcff name"]))
    assert (back.coefficients.tolist(), back.lags.tolist()) == (a.coefficients.tolist(), a.lags.tolist())


def test_a_large_file_is_refused_unread(tmp_path):
    with open(tmp_path / "big", "wb") as file:
        file.truncate(2**26 + 1)
    tracemalloc.start()
    with pytest.raises(FilterError, match="64 MiB"):
        Filter.read(tmp_path / "big")
    assert tracemalloc.get_traced_memory()[1] < 2**20
    tracemalloc.stop()
