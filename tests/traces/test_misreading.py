"""Files that could be read wrongly without a word. Each cure is followed to the right values."""

import json
import re
import struct
import subprocess

import numpy as np
import pytest
import segyio
from answers import noise
from files import MAY_VARY, ORDERS, REV_0, REV_2, helicon, samples_of, segy, stored, su, text_record, through

from helicon_cli import DataError, Filter, HeliconWarning

pytestmark = pytest.mark.usefixtures("small_blocks")
X = noise(40, 100)
COUNTS = (300 * X).round() + 0
AS_DOUBLES = {"format": "raw", "dtype": "float64", "endian": "little"}


def values(data, **read):
    return np.frombuffer(through(data, read=read, write=AS_DOUBLES), "<f8")


def info(*arguments, **options):
    return json.loads(helicon("info", "--json", *arguments, **options).stdout)


@pytest.mark.parametrize("offset", [0, 5038, -5038])
@pytest.mark.parametrize(
    ("build", "dtype"),
    [
        (lambda x: su(x, dtype="int32"), "int32"),
        (lambda x: segy(x, (3225, "H", 5), dtype="int32"), "int32"),
        (lambda x: segy(x, (3225, "H", 1), dtype="int32"), "int32"),
        (lambda x: segy(x, (3225, "H", 6), dtype="int64"), "int64"),
    ],
)
def test_integers_labelled_as_floats(build, dtype, offset):
    x = np.vstack([np.zeros((20, 100)), COUNTS + offset])
    for nonfinite in "error", "zero":
        with pytest.raises(DataError, match=f"as integers.*dtype.*{dtype}"):
            values(build(x), nonfinite=nonfinite)
    assert np.array_equal(values(build(x), dtype=dtype), x.ravel())


@pytest.mark.parametrize("x", [X, COUNTS, np.eye(40, 100)], ids=["noise", "whole numbers", "spikes"])
def test_samples_in_the_other_byte_order(x):
    mixed = np.frombuffer(su(x, "<"), "u1").reshape(40, -1).copy()
    mixed[:, 240:] = x.astype(">f4").view("u1")
    with pytest.raises(DataError, match=r"other byte order.*sample.endian.{1,2}big"):
        through(mixed.tobytes())
    assert through(mixed.tobytes(), read={"sample_endian": "big"}) == su(x, "<")
    with pytest.raises(DataError, match=r"endian.{1,2}big"):
        through(x.astype(">f4").tobytes(), read={"samples": 100})


@pytest.mark.parametrize(
    "x",
    [
        X * 10.0 ** np.minimum(-44 + np.arange(100) / 10 + 40 * (np.arange(100) > 70), 0),
        np.exp(-((np.arange(100) - 120 + np.arange(40)[:, None]) ** 2) / 4.5),
        X * 1e-42,
        X * 1e-30,
        X * 1e30,
        np.full((40, 100), 1e-30),
        np.where(X < 1, 1e30, X),
        np.full((40, 100), -np.nan),
    ],
    ids=range(8),
)
def test_odd_but_true_floats_pass(x):
    assert np.array_equal(values(su(x), nonfinite="keep"), x.astype("f4").ravel(), equal_nan=True)


def passcal(counts, dtype, order, interval=10_000):
    own = [(201, "i", interval), (205, "h", dtype == "int32"), (221, "f", 0.25), (229, "i", len(counts))]
    head = su([[]], order, ns=min(len(counts), 32767), dt=interval if interval < 2**15 else 1, fields=lambda _: own)
    return head + stored(counts, dtype, order)


@pytest.mark.slow
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("dtype", ["int16", "int32"])
@pytest.mark.parametrize(("samples", "interval"), [(1000, 10_000), (1028, 250), (32767, 50_000), (70_000, 10**6)])
def test_passcal(order, dtype, samples, interval):
    counts = (300 * noise(samples) + 5038).round()
    data = passcal(counts, dtype, order, interval)
    converted = through(data)
    for content, format in (data, "passcal"), (converted, "segy"):
        assert np.array_equal(values(content), counts)
        assert info(stdin=content).items() >= {"format": format, "interval_s": interval / 1e6}.items()
    assert struct.unpack_from(">f", converted, 3600 + 220) == (0.25,)
    with pytest.raises(DataError, match="trace 1"):
        through(data[:-10])
    if samples < 2000:  # as SU it keeps the marks of PASSCAL, and must not be taken for that
        assert np.array_equal(values(through(data, write={"format": "su"})), counts)


def test_one_trace_of_su_that_counts_itself_is_not_passcal():
    assert np.array_equal(values(su(X[:1], fields=lambda _: [(205, "i", 1)])), X[0])


def test_two_intervals_in_the_headers():
    data, echo = segy(np.eye(1, 50), dt=2000), Filter([1, 0.5], [0, 6], dt=0.002)
    assert through(data) == data
    with pytest.warns(HeliconWarning, match="both 4ms and 2ms; 4ms is used"):
        assert through(data, write={"format": "su", "endian": "little"}) == su(np.eye(1, 50), dt=4000)
    assert through(data, read={"dt": 0.004}) == segy(np.eye(1, 50))
    want = np.eye(1, 50) + np.eye(1, 50, 6) / 2
    assert through(data, echo, read={"dt": 0.002}) == segy(want, (3217, "H", 2000), dt=2000)


def test_intervals_that_differ_between_traces():
    data = su(X[:35]) + su(X[35:], dt=2000)
    assert through(data) == data
    with pytest.warns(HeliconWarning, match="4ms and 2ms") as said:
        through(data, output_length="40ms")
    assert len(said) == 2  # once for the file, and once for the pipe
    assert len(through(data, output_length="40ms", read={"dt": 0.002})) == 40 * (240 + 4 * 20)


def test_unusual_intervals():
    assert info(stdin=segy(X, (3217, "H", 50_000), dt=50_000))["interval_s"] == 0.05
    assert info(stdin=segy(X, (3217, "H", 50_000), dt=0))["interval_s"] is None
    exact = segy(X, REV_2, (3217, "H", 62), (3507, "i", 1), extra=1, dt=62, fields=lambda _: [(385, "d", 62.5)])
    assert (info(stdin=exact)["interval_s"], helicon("info", stdin=exact).stderr) == (62.5e-6, "")


def test_a_forced_interval_is_written_where_it_fits():
    assert through(segy(X), read={"force_dt": 0.04}) == segy(X, (3217, "H", 40_000), dt=40_000)
    assert through(su(X), read={"force_dt": 0.001}) == su(X, dt=1000)
    for data in segy(X), su(X):
        with pytest.warns(HeliconWarning, match="cannot hold"):
            assert through(data, read={"force_dt": 4e-10}) == data
    assert info(stdin=through(segy(X, REV_2), read={"force_dt": 4e-10}))["interval_s"] == pytest.approx(4e-10)
    assert len(helicon("convert", "--force-dt=0.4ns", "--output-length=4ns", stdin=su(X)).stdout) == 40 * 280


def test_weighting_factors():
    factors = lambda index: [(169, "h", index // 20 * 5)]  # noqa: E731
    data = segy(COUNTS, dtype="int16", fields=factors)
    with pytest.warns(HeliconWarning, match="weighting"):
        through(data)
    assert through(data, read={"weighting": "ignore"}) == segy(COUNTS, fields=factors)
    assert through(data, read={"weighting": "apply"}) == segy(np.vstack([COUNTS[:20], COUNTS[20:] / 32]))
    with pytest.warns(HeliconWarning, match="only integers"):
        assert through(segy(X, fields=factors), read={"weighting": "apply"}) == segy(X, fields=factors)


@pytest.mark.parametrize("shift", [-300, -100, -4, -1, 1, 4, 100])
@pytest.mark.parametrize("size_fits", [False, True])
@pytest.mark.parametrize(
    "build",
    [
        lambda: segy(X),
        lambda: segy(X, MAY_VARY),
        lambda: segy(X, ns=0),
        lambda: segy(X, MAY_VARY, ns=462),
        lambda: segy(X, ns=0, dt=0),
        lambda: segy(0 * X, ns=0),
        lambda: su(X),
    ],
)
@pytest.mark.slow
def test_bytes_lost_or_gained_in_mid_file(build, shift, size_fits):
    data = build()
    at = len(data) - 640 * 20 + 280
    damaged = data[:at] + data[at - shift :]
    damaged = damaged.ljust(len(data), b"\0")[: len(data)] if size_fits else damaged
    for options in {"pipe": False}, {"read": {"format": "su" if data == su(X) else "segy", "samples": 100}}:
        with pytest.raises(DataError, match=r"trace 2[12]\b"):
            through(damaged, **options)
    assert re.search(r"trace 2[12]\b", helicon("convert", stdin=damaged, status=1).stderr)


def test_blank_and_unlike_headers_are_no_damage():
    blank = lambda index: [(1, "240s", b"")] * (index % 3 == 1)  # noqa: E731
    for data in segy(X, fields=blank), segy(COUNTS + 4000, dtype="int32", ns=0, fields=blank):
        assert len(through(data)) == len(data)


@pytest.mark.parametrize(
    "stanza", [b"((VENDOR: Picture))".ljust(3200, b"\x11"), np.random.default_rng(0).bytes(3200)], ids=[0, 1]
)
@pytest.mark.parametrize("revision", [0, 1])
def test_binary_stanzas_before_rev_2(stanza, revision):
    def build(x):
        return segy(x, (3501, "B", revision), (3505, "h", 2), between=stanza + text_record("((SEG: X))"))

    assert through(build(X), [2]) == build(2 * X)


@pytest.mark.parametrize("stated", [0, 70_000 % 2**16])
def test_a_fixed_length_that_only_the_extension_holds(stated):
    def build(x):
        return segy(x, REV_2, (3507, "i", 1), extra=1, ns=stated, samples=stated, fields=lambda _: [(377, "I", 70_000)])

    assert through(build(noise(3, 70_000)), [2]) == build(2 * noise(3, 70_000))


def test_a_revision_written_as_a_little_endian_number():
    data = segy(X, (3501, "H", 0x100), order="<")
    assert info(stdin=data)["revision"] == 1
    assert through(data, write={"endian": "big"}) == segy(X)


@pytest.mark.parametrize("write", [{"endian": "little"}, {"dtype": "float64"}, {"dtype": "uint16"}])
def test_an_output_that_needs_rev_2_says_so_and_believes_no_junk(write, folder):
    x = np.abs(COUNTS)
    with pytest.warns(HeliconWarning, match="rev 2"):
        out = through(segy(x, REV_0, (3269, "i", 9), (3505, "h", 2), (3529, "i", 3)), write=write)
    assert through(segy(x), write=write) == out
    order = "<" if "endian" in write else ">"
    assert (out[3500], struct.unpack_from(order + "I", out, 3296)) == (2, (0x01020304,))
    (folder / "a").write_bytes(out)
    with segyio.open("a", ignore_geometry=True, endian=ORDERS[order]) as file:
        assert np.array_equal(file.trace.raw[:], x)


def test_the_cure_for_swapped_pairs_keeps_the_text(folder):
    good = segy(X, REV_2, (3297, "I", 0x01020304))
    (folder / "FILE").write_bytes(good[:3200] + np.frombuffer(good[3200:], "u2").byteswap().tobytes())
    cure = helicon("info", "FILE", status=1).stderr.partition("by: ")[2]
    subprocess.run(cure, shell=True, check=True, capture_output=True)
    assert (folder / "NEW").read_bytes() == good


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"tnmo=" + b"0.12,1.5," * 900, "is text"),
        ("CDP;Größe\n1;2\n".encode("utf-16"), "is text"),
        (b"CDP,time\n1,2\n", "is text"),
        (b"<!DOCTYPE html>\n<html>" + b"Not found " * 999, "HTML"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n", "Git LFS"),
        (9 * (b"000001D STA  00BHZXX" + struct.pack(">HH", 2020, 7)).ljust(512, b"\0"), "miniSEED"),
    ],
    ids=range(6),
)
@pytest.mark.parametrize("name", ["a.su", "a.sgy"])
def test_other_files_are_called_what_they_are(data, words, name):
    with pytest.raises(DataError, match=words):
        through(data, name=name)


def test_an_ending_that_promises_other_content(folder):
    assert ".npy" in helicon("convert", "-o", "a.npy", stdin=su(X)).stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("data", "reader"),
    [
        (segy(X), "segyio"),
        (su(X, "<"), "segyio"),
        (segy(COUNTS, (3505, "h", 1), between=text_record("((SEG: X))"), dtype="ibm", order="<"), "segyio"),
        (segy(COUNTS, dtype="int24"), "builtin"),
        (segy(X, REV_2, (3529, "i", 1)) + text_record("((SEG: X))"), "builtin"),
        (segy(X, REV_0, (3505, "h", 1)), "builtin"),
        (su([noise(n) for n in (100, 60, 140, 100)]), "builtin"),
    ],
    ids=range(7),
)
def test_which_reader_serves(data, reader, folder):
    (folder / "a").write_bytes(data)
    assert (info("a")["reader"], info("a", "--reader=builtin")["reader"]) == (reader, "builtin")
    if reader == "segyio":
        assert through(data, read={"reader": "segyio"}, pipe=False) == data
    else:
        assert "segyio cannot" in helicon("convert", "a", "--reader=segyio", status=1).stderr


def test_segyio_may_not_decode_what_it_gets_wrong():
    data = segy([[1, 2]], dtype="ibm")[:-4] + bytes.fromhex("42010000")
    assert samples_of(through(data, write={"dtype": "float32"}), 2).tolist() == [[1, 1]]
    with pytest.raises(DataError, match="sample 2 is an IBM float"):
        through(data, read={"reader": "segyio"}, pipe=False)


def test_whatever_segyio_raises_the_file_is_read(monkeypatch):
    monkeypatch.setattr(segyio, "open", lambda *_, **__: {}["no such key"])
    assert through(segy(X), [2]) == segy(2 * X)


@pytest.mark.parametrize("lost", [100, 200, 300])
def test_bytes_lost_in_the_first_trace_are_not_taken_for_another_sample_type(lost):
    data = segy(X)
    with pytest.raises(DataError, match="lost or gained in trace 1,"):
        through(data[:3900] + data[3900 + lost :])
