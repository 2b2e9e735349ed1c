"""Formats, sample types and byte orders, with segyio reading the result."""

import sys
from itertools import pairwise

import numpy as np
import pytest
import segyio
from answers import assert_close, noise
from files import ORDERS, REV_2, helicon, samples_of, segy, su, text_record, through

from helicon_cli import DataError, HeliconWarning, UsageError

X = noise(20, 30)
POSITIONS = [p for p in sorted(segyio.tracefield.keys.values()) if p not in (115, 117)]
EVERY_FIELD = [(p, "i" if q - p == 4 else "h", 300 + p) for p, q in pairwise(POSITIONS) if p < 233]
EVERY_FIELD = [(p, "h" if p == 113 else code, value) for p, code, value in EVERY_FIELD if p != 219]


def opened(data, folder, format, endian):
    (folder / "a").write_bytes(data)
    return (segyio.open if format == "segy" else segyio.su.open)(str(folder / "a"), ignore_geometry=True, endian=endian)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("endian", ["big", "little"])
@pytest.mark.parametrize(("build", "format"), [(segy, "su"), (su, "segy"), (segy, "segy")])
def test_header_values_survive(build, format, order, endian, tmp_path):
    out = through(build(X, order=order, fields=lambda index: EVERY_FIELD), write={"format": format, "endian": endian})
    with opened(out, tmp_path, format, endian) as file:
        assert np.array_equal(file.trace.raw[:], X)
        header = file.header[19]
        assert (header[115], header[117]) == (30, 4000)
        assert {p: header[p] for p, _, _ in EVERY_FIELD} == {p: value for p, _, value in EVERY_FIELD}


def test_su_keeps_its_own_floats():
    def build(order):
        own = [(181, "f", 0.004), (201, "f", 1.5), (205, "i", 20), *((p, "h", p) for p in range(209, 241, 2))]
        return su(X, order, fields=lambda index: own)

    assert through(build("<"), write={"endian": "big"}) == build(">")
    for start, end in "<>", "><", "<<":
        between = through(build(start), write={"format": "segy"})
        back = through(between, write={"format": "su", "endian": ORDERS[end]})
        assert back[180:224] == build(end)[180:224]
        assert start != end or back == build(end)


@pytest.mark.parametrize("extra", [[(3507, "i", 1)], [(3502, "B", 1), (3507, "h", 1), (3509, "h", 3)]])
def test_rev_2_changes_byte_order_whole(extra):
    def build(order):
        binary = [REV_2, (3269, "i", 30), (3273, "d", 62.5), (3297, "I", 0x01020304), (3513, "Q", 20), (3529, "i", 1)]
        angles = [(219, "h", 10), (221, "h", -20), (223, "h", 900)]
        fields = lambda index: [(241, "Q", index), (337, "d", 1234.5), (377, "I", 30), *angles]  # noqa: E731
        return segy(X, *binary, *extra, (3201, "i", 7), order=order, extra=1, fields=fields) + text_record("((SEG: X))")

    assert through(build(">"), write={"endian": "little"}) == build("<")
    assert through(build("<"), write={"endian": "big"}) == build(">")


def test_new_su_is_native_float32_with_length_and_interval(tmp_path):
    out = through(segy(X.round(), dtype="ibm", ns=0, dt=0), write={"format": "su"})
    with opened(out, tmp_path, "su", sys.byteorder) as file:
        assert np.array_equal(file.trace.raw[:], X.round())
        assert {(header[115], header[117]) for header in file.header} == {(30, 4000)}


def test_new_segy_is_valid_rev_1(tmp_path):
    out = through(
        X.astype("<f4").tobytes(), read={"samples": 30, "dt": 0.002}, write={"format": "segy", "dtype": "ibm"}
    )
    with opened(out, tmp_path, "segy", "big") as file:
        assert_close(file.trace.raw[:], X, 1e-6)
        assert [file.bin[p] for p in (3217, 3221, 3225, 3501, 3503)] == [2000, 30, 1, 1, 1]
        assert file.attributes(1)[:].tolist() == list(range(1, 21))
        assert file.text[0][38 * 80 :].startswith(b"C39 SEG Y REV1")


def test_new_segy_is_rev_2_where_rev_1_cannot_say_it():
    x = noise(2, 70_000)
    out = through(x.tobytes(), read={"samples": 70_000, "dtype": "float64", "dt": 62.5e-6}, write={"format": "segy"})
    assert b'"interval_s": 6.25e-05' in helicon("info", "--json", stdin=out).stdout
    assert through(out, write={"format": "raw", "endian": "little"}) == x.tobytes()


def test_varying_lengths_go_between_su_and_segy():
    data = su([noise(n) for n in (30, 50, 20)])
    assert through(through(data, write={"format": "segy"}), write={"format": "su", "endian": "little"}) == data
    with pytest.raises(DataError, match=r"trace 2 .*varying"):
        through(data, write={"format": "raw"})


def test_what_may_surprise_is_said():
    with pytest.warns(HeliconWarning, match="big-endian float32"):
        assert through(segy(X), write={"format": "raw"}) == X.astype(">f4").tobytes()
    with pytest.warns(HeliconWarning, match="dt="):
        through(bytes(40), read={"samples": 10}, write={"format": "su"})
    with pytest.warns(HeliconWarning, match="extra trace headers"):
        through(segy(X, REV_2, (3507, "i", 1), extra=1), write={"format": "su"})


@pytest.mark.parametrize(
    ("data", "a", "write", "error", "words"),
    [
        (segy(X), [1], {"format": "su", "dtype": "ibm"}, UsageError, "float32"),
        (segy(X), [1], {"dtype": "complex64"}, UsageError, "raw"),
        (segy(X), [1j], {}, DataError, "WriteOptions.dtype=.complex64"),
        (segy([[1, 2], [3, 200]]), [1], {"dtype": "int8"}, DataError, "trace 2, sample 2 .* 200, .* int8"),
        (segy([[1, -1]]), [1], {"dtype": "uint16"}, DataError, "sample 2"),
        (segy([[1, 1e30]]), [1e30], {}, DataError, "sample 2 .*WriteOptions.dtype=.float64"),
        (segy([[1, 1e30]]), [1e300], {"dtype": "float64"}, DataError, "sample 2 .*overflowed"),
        (segy(np.zeros((1, 70_000)), (3269, "i", 70_000), samples=0, ns=0), [1], {"format": "su"}, DataError, "65,535"),
    ],
    ids=range(8),
)
def test_what_cannot_be_stored_is_refused(data, a, write, error, words):
    with pytest.raises(error, match=words):
        through(data, a, write=write)


def test_nonfinite_input(kernel, small_blocks):
    x = X.copy()
    x[17, 4] = np.inf
    with pytest.raises(DataError, match=r"trace 18, sample 5 is inf.*nonfinite="):
        through(segy(x))
    assert through(segy(x), read={"nonfinite": "zero"}) == segy(np.where(np.isinf(x), 0, x))
    kept = samples_of(through(segy(x), [1, 0, 1], read={"nonfinite": "keep"}), 30)
    assert np.argwhere(~np.isfinite(kept)).tolist() == [[17, 4], [17, 6]]
    with pytest.raises(DataError, match=r"trace 18.*ibm"):
        through(segy(x), read={"nonfinite": "keep"}, write={"dtype": "ibm"})
    x[18, 0] = 1e30
    with pytest.raises(DataError, match="trace 19"):
        through(segy(x), [1e300], read={"nonfinite": "keep"}, write={"dtype": "float64"})


@pytest.mark.parametrize(
    ("source", "target", "is_su"), [("a.sgy", "b.SU", True), ("a.su", "b.su", False), ("a.sgy", "b.out", False)]
)
def test_a_changed_ending_picks_the_format(source, target, is_su, folder):
    (folder / source).write_bytes(segy(X))
    helicon("filter", "--taps=1", source, "-o", target, "--output-endian=big")
    assert (folder / target).read_bytes() == (su(X, ">") if is_su else segy(X))
