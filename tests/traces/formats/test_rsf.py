"""Madagascar's RSF, built and taken apart here as its own programs do it."""

import contextlib
import json
import os
import re
import shlex

import numpy as np
import pytest
from answers import assert_close, by_scipy, each_operator, noise
from files import helicon, su, through
from hypothesis import given
from hypothesis import strategies as st
from texts import read

from helicon_cli import DataError, Filter, FilterError, HeliconError, HeliconWarning

X = (99 * noise(40, 30)).round()
MARK = b"\f\f\x04"
HISTORY = '4.2\tsfspike\there:\tsomeone@host\tMon\n\n\tn1=7 title="n1=9 in=x"\n\tin="gone.rsf@"\n'


def header(more="", kind="native_float", binary="stdin"):
    return f'{HISTORY}\tn1=30 n2=8\n\tn3=5 d1=0.004 o1=0.1\n\tdata_format="{kind}" in="{binary}" {more}\n\n'.encode()


def rsf(x=X, more="", kind="native_float", dtype="=f4"):
    return header(more, kind) + MARK + x.astype(dtype).tobytes()


def parts(data):
    text, _, body = data.partition(b"\n" + MARK)
    return dict(word.split("=", 1) for word in shlex.split(text.decode()) if "=" in word), body


@each_operator
@pytest.mark.parametrize("helix", [False, True])
@pytest.mark.parametrize(
    ("kind", "dtype", "result"),
    [
        ("native_float", "=f4", "=f4"),
        ("xdr_double", ">f8", ">f8"),
        ("xdr_complex", ">c8", ">c8"),
        ("native_int", "=i4", "=f4"),
        ("xdr_short", ">i2", ">f4"),
    ],
)
def test_every_type(operator, helix, kind, dtype, result, small_blocks):
    out = through(rsf(kind=kind, dtype=dtype), Filter([1, -0.5], helix=helix), operator)
    words, body = parts(out)
    want = by_scipy(operator, [1, -0.5], X.ravel() if helix else X)
    assert_close(np.frombuffer(body, result), want.ravel(), 1e-6)
    assert out.startswith(header(kind=kind))
    assert (words["in"], int(words["esize"])) == ("stdin", np.dtype(result).itemsize)


def test_the_binary_file_is_found_as_written_or_beside_the_header(folder):
    os.mkdir("moved")
    (folder / "moved/a.rsf@").write_bytes(X.astype("f4").tobytes())
    for written in folder / "moved/a.rsf@", "/elsewhere/a.rsf@", "./a.rsf@":
        (folder / "moved/a.rsf").write_bytes(header(binary=written))
        assert parts(helicon("convert", "moved/a.rsf").stdout)[1] == X.astype("f4").tobytes()
    assert parts(helicon("convert", stdin=header(binary="moved/a.rsf@")).stdout)[1] == X.astype("f4").tobytes()
    (folder / "a.rsf@").write_bytes(bytes(4800))
    assert "lies beside the header" in helicon("info", "moved/a.rsf").stderr


@pytest.mark.parametrize("name", ["fifo", ".", "/dev/null", "missing"])
def test_only_a_regular_file_is_opened(name, folder):
    os.mkfifo("fifo")
    assert "no regular file" in helicon("info", stdin=header(binary=name), status=1).stderr


def test_conversion_both_ways(folder):
    data = su(X, fields=lambda index: [(109, "h", -100)])
    out = through(data, write={"format": "rsf"})
    words, body = parts(out)
    assert ([words[key] for key in ("n1", "n2", "d1", "o1")], body) == (
        ["30", "40", "0.004", "-0.1"],
        X.astype("f4").tobytes(),
    )
    assert helicon("convert", "--output-format=rsf", stdin=data).stdout == out  # through the spool
    back = np.frombuffer(through(out, write={"format": "su"}), "u1").reshape(40, -1)
    assert back[39, 108:118].view("i2").tolist() == [-100, 0, 0, 30, 4000]


def test_overrides_are_written():
    words = parts(through(rsf(), read={"samples": 60, "force_dt": 0.002}, output_length=9))[0]
    assert [words[key] for key in ("n1", "n2", "n3", "d1", "o1")] == ["9", "20", "1", "0.002", "0.1"]


@pytest.mark.parametrize(
    ("unit", "interval"), [("s", 0.004), ("Seconds", 0.004), ("ms", 4e-6), ("km", None), ("m", None)]
)
def test_only_a_time_axis_has_an_interval(unit, interval):
    assert json.loads(helicon("info", "--json", stdin=rsf(more=f"unit1={unit}")).stdout)["interval_s"] == interval


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (rsf()[:-5], "trace 40 ends"),
        (rsf()[:-120], "before trace 40"),
        (header(), "no data follows"),
        (rsf(more="n2=8.5"), "no count"),
        (rsf(more="d1=nan"), "no number"),
        (rsf(more="n1=100000001"), "100 million"),
        (rsf(more="n4=99999999999 n5=99999999999"), "2\\^48"),
        (rsf(kind="ascii_float"), "sfdd"),
        (rsf(kind="native_uchar"), "dtype"),
        (header() + 2**22 * b" ", "4 MiB"),
    ],
    ids=range(10),
)
def test_refused(data, words):
    with pytest.raises(DataError, match=words):
        through(data)


def test_data_beyond_the_count_is_not_passed_over_in_silence():
    with pytest.warns(HeliconWarning, match="left out"):
        assert parts(through(rsf(more="n3=1")))[1] == X[:8].astype("f4").tobytes()


def test_as_a_filter():
    a = read(rsf(X[0], "n2=1 n3=1 o1=-0.008"))
    assert (a.coefficients.tolist(), a.lags[0]) == (X[0].tolist(), -2)
    for more in "lag=lags.rsf", "a0=1.8":
        with pytest.raises(FilterError, match="leading coefficient"):
            read(rsf(X[0], f"n2=1 n3=1 {more}"))
    assert read(re.sub(b"(?m)^", b"# ", header()) + b"\n1 2").coefficients.tolist() == [1, 2]


@pytest.mark.filterwarnings("ignore::helicon_cli.HeliconWarning")
@given(
    st.lists(
        st.tuples(
            st.integers(0, 170), st.integers(0, 3), st.sampled_from([b"=", b'"', b"0", b"n1=", b" ", MARK, b"\0", b"-"])
        ),
        max_size=4,
    ),
    st.sampled_from(["rsf", "su", "segy"]),
)
def test_a_damaged_header_gives_one_outcome_from_file_and_pipe(changes, format):
    data = rsf()
    for place, length, fragment in changes:
        data = data[:place] + fragment + data[place + length :]
    with contextlib.suppress(HeliconError):
        assert isinstance(through(data, write={"format": format}), bytes)


@pytest.mark.parametrize("command", ["convert t.rsf", "design t.rsf --length 5", "export -f t.rsf --filter-trace 1"])
def test_no_output_replaces_the_binary_of_an_input(folder, command):
    (folder / "t.rsf@").write_bytes(X.astype("f4").tobytes())
    (folder / "t.rsf").write_text('n1=30 n2=40 d1=0.004 data_format="native_float" in="t.rsf@"\n')
    assert "is an input, and would be lost" in helicon(*command.split(), "-o", "t.rsf@", status=2).stderr
    assert (folder / "t.rsf@").read_bytes() == X.astype("f4").tobytes()
