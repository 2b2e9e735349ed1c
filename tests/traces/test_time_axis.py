"""Each trace's start time and interval come through every conversion, or a warning says what was lost."""

import json
import re
import struct

import numpy as np
import pytest
from answers import noise
from files import REV_0, REV_2, helicon, segy, su, through

from helicon_cli import HeliconWarning, info

X = noise(6, 30)


def words(**fields):
    places = {"sstat": 99, "delrt": 109, "muts": 111, "scalar": 215}
    return lambda index: [(places[name], "h", int(np.resize(value, 6)[index])) for name, value in fields.items()]


def rsf(text, samples=X, order="<"):
    return f'{text} in="stdin"\n\f\f\x04'.encode() + samples.astype(order + "f4").tobytes()


def facts(data, *options):
    return json.loads(helicon("info", "--json", *options, stdin=data).stdout)


def last(key, data):
    return float(re.findall(rb"\b%s=(\S+)" % key.encode(), data.partition(b"\f\f\x04")[0])[-1])


@pytest.mark.slow
@pytest.mark.parametrize(("delay", "scalar"), [(10000, -10), (100, 10), (1000, 1), (1000, 0), (1000, 7)])
def test_su_gets_the_scalar_applied_to_every_time(delay, scalar):
    data = segy(X, fields=words(delrt=delay, muts=delay * 2, sstat=-delay, scalar=scalar))
    as_su = through(data, write={"format": "su", "endian": "big"})
    assert struct.unpack_from(">h8xhh", as_su, 98) == (-1000, 1000, 2000)
    back = through(as_su, write={"format": "segy"})
    assert [facts(one)["start_s"] for one in (data, as_su, back)] == [1, 1, 1]


def test_what_su_cannot_hold_is_counted():
    data = segy(X, fields=words(delrt=[10, 15, 20], scalar=-10))
    with pytest.warns(HeliconWarning, match=r"2 traces with a delay.*first is trace 2\)"):
        through(data, write={"format": "su"})
    through(data, read={"recording_delay": "ignore"}, write={"format": "su"})


def passcal():
    header = bytearray(240)
    for position, code, value in (109, "h", 200), (115, "H", 50), (117, "H", 4000), (205, "h", 1), (215, "h", 10):
        struct.pack_into(">" + code, header, position - 1, value)
    return bytes(header) + np.arange(50, dtype=">i4").tobytes()


@pytest.mark.parametrize(
    ("data", "write"),
    [
        (passcal(), {"format": "segy"}),
        (su(X, fields=words(delrt=200, scalar=10)), {"format": "segy"}),
    ],
    ids=["passcal", "su"],
)
def test_bytes_that_were_no_scalar_do_not_become_one(data, write):
    assert facts(data)["start_s"] == facts(through(data, write=write))["start_s"] == 0.2


def test_a_scalar_in_rev_0_is_doubted_and_kept():
    data = segy(X, REV_0, fields=words(delrt=200, scalar=10))
    with pytest.warns(HeliconWarning, match="start at 200ms.*would be 2000ms"):
        through(data, write={"format": "su"})
    assert through(data, write={"dtype": "ibm"})[3600:3840] == data[3600:3840]


@pytest.mark.parametrize("start", [0.0005, -0.1234, 600])
def test_a_start_that_needs_the_scalar(start):
    data = rsf(f"n1=30 n2=6 d1=0.004 o1={start} data_format=native_float")
    assert facts(through(data, write={"format": "segy"}))["start_s"] == pytest.approx(start)
    with pytest.warns(HeliconWarning, match="cannot hold a start"):
        through(data, write={"format": "su"})


@pytest.mark.parametrize(("format", "count"), [("rsf", 4), ("raw", 4)])
def test_formats_without_trace_headers_count_the_delays_they_lose(format, count):
    data = su(X, fields=words(delrt=[4, 100, 200]))
    with pytest.warns(HeliconWarning, match=f"{count} traces with"):
        through(data, write={"format": format})
    through(data, read={"recording_delay": "ignore"}, write={"format": format})
    through(su(X, fields=words(delrt=4)), write={"format": format})


@pytest.mark.parametrize("data", [su(X), segy(X)], ids=["su", "segy"])
def test_a_forced_interval_that_does_not_fit(data):
    with pytest.warns(HeliconWarning, match="cannot hold an interval of 0.3333ms"):
        assert through(data, read={"force_dt": 0.0003333}) == data
    assert last("d1", through(data, read={"force_dt": 0.0003333}, write={"format": "rsf"})) == 0.0003333
    assert facts(through(segy(X, REV_2), read={"force_dt": 0.0003333}))["interval_s"] == pytest.approx(0.0003333)


@pytest.mark.parametrize(
    "data",
    [su(X, dt=0), segy(X, (3217, "H", 0), dt=0), rsf("n1=30 n2=6 data_format=native_float")],
    ids=["su", "segy", "rsf"],
)
def test_a_supplied_interval_is_written(data):
    assert facts(helicon("convert", "--dt=2ms", "--strict", stdin=data).stdout)["interval_s"] == 0.002


@pytest.mark.parametrize("unit", ["ms", "Milliseconds", "msec.", '"(ms)"', '"Time (ms)"', "millisec"])
def test_spellings_of_a_unit(unit):
    found = facts(rsf(f"n1=30 n2=6 d1=4 o1=100 unit1={unit} data_format=native_float"))
    assert (found["interval_s"], found["start_s"]) == (0.004, 0.1)


def test_an_origin_that_is_no_time_passes_through_rsf():
    depth = rsf('n1=30 n2=6 d1=10 o1=600 unit1="m" data_format=native_float')
    assert last("o1", through(depth, read={"force_dt": 0.004})) == 600
    assert last("d1", through(depth, read={"dt": 0.004})) == 10


@pytest.mark.parametrize("text", ["n1=30.0 data_format=float", 'n1=30 n3= d1= label="" data_format=native_float'])
def test_rsf_as_it_is_typed(text):
    assert through(rsf(f"{text} n2=6"), write={"format": "raw"}) == X.astype("<f4").tobytes()


def test_the_cure_for_a_file_of_seplib_leads_to_its_samples():
    data = rsf("n1=15 n2=6 esize=8", order=">")
    cure = re.search("needs (--dtype .* big)", helicon("convert", stdin=data, status=1).stderr)[1].split()
    raw = ["--output-format=raw", "--output-endian=little", "--strict"]
    labelled = rsf("n1=15 n2=6 esize=8 data_format=xdr_float", order=">")
    for given, options in (data, cure), (labelled, []):
        assert helicon("convert", *options, *raw, stdin=given).stdout == X.astype("<f4").tobytes()
    assert facts(labelled)["dtype"] == "complex64"
    assert "--endian" in helicon("convert", "--dtype=complex64", stdin=data).stderr
    assert "float32" not in helicon("convert", "--output-format=raw", stdin=labelled).stderr


def test_a_long_history_keeps_rsf_lines_short():
    text = 'a="é\\\n' * 700
    header = through(su(X), write={"format": "rsf"}, history=text).partition(b"\f\f\x04")[0]
    assert max(map(len, header.splitlines())) < 1024
    assert "".join(re.findall('command="(.*)"', header.decode())) == "a\\x3d'é\\\\n" * 700


@pytest.mark.parametrize("names", [(b"VENDOR01",), (b"VENDOR01", b"SEG00001")])
def test_only_the_standard_extension_changes_its_byte_order(names):
    def extras(index):
        slots = [(240 * slot + 233, "8s", name) for slot, name in enumerate(names, 1)]
        return slots + [(240 * slot + 1, "Q", 7) for slot in range(1, len(names) + 1)]

    data = segy(X, REV_2, (3507, "i", len(names)), extra=len(names), fields=extras)
    with pytest.warns(HeliconWarning, match="6 traces with a proprietary"):
        out = through(data, write={"endian": "little"})
    for slot, name in enumerate(names, 1):
        assert struct.unpack_from("<Q" if name == b"SEG00001" else ">Q", out, 3600 + 240 * slot) == (7,)


def test_where_sees_the_weighting_factor_before_it_is_cleared():
    x = np.full((6, 30), 8)
    data = segy(x, dtype="int16", fields=lambda index: [(169, "h", index % 2)])
    out = through(data, [10], read={"weighting": "apply"}, where="trwf=1")
    assert out == segy(x * np.resize([1, 5], 6)[:, None])


@pytest.mark.parametrize("write", [{"endian": "little"}, {"dtype": "float64"}])
def test_a_scalar_that_rev_0_did_not_apply_is_cleared_in_rev_2(write, folder):
    data = segy(noise(2, 50), (3501, "B", 0), fields=lambda index: [(109, "h", 100), (215, "h", 10)])
    (folder / "out").write_bytes(through(data, write=write))
    assert (info("out")["revision"], info("out")["start_s"]) == (2, 0.1)


@pytest.mark.parametrize(("start", "delay", "scalar"), [(0.1, 100, 0), (2.3, 2300, 0), (0.1005, 1005, -10)])
def test_times_that_have_been_through_float32_are_those_that_were_meant(start, delay, scalar):
    interval, start = float(np.float32(0.004)), float(np.float32(start))
    header = f'n1=50 d1={interval:.11g} o1={start:.11g} data_format="xdr_float" in="stdin"\n\f\f\x04'
    out = through(header.encode() + noise(50).astype(">f4").tobytes(), write={"format": "segy"})
    assert (out[3500], *struct.unpack_from(">h6xH96xh", out, 3600 + 108)) == (1, delay, 4000, scalar)
