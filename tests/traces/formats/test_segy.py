"""SEG-Y as it is found: doubling the samples must change them and nothing else."""

import numpy as np
import pytest
from answers import OPERATORS, noise
from files import CODES, MAY_VARY, REV_0, REV_2, segy, su, text_record, through

from helicon_cli import DataError, Filter, HeliconWarning, ReadOptions
from helicon_cli.traces.block import Block
from helicon_cli.traces.headers.lengths import Lengths
from helicon_cli.traces.summary import summarise

pytestmark = pytest.mark.usefixtures("small_blocks")
X = noise(40, 50)
STANZA, TRAILER = text_record("((SEG: Location Data))"), text_record("((SEG: User Data))", "ascii")
REV_2_1 = [REV_2, (3502, "B", 1)]
ODD = {
    "ASCII text": lambda x: segy(x, text=text_record("C 1 ASCII", "ascii")),
    "blank text": lambda x: segy(x, text=bytes(3200)),
    "garbage text": lambda x: segy(x, text=np.random.default_rng(0).bytes(3200)),
    "negative interval": lambda x: segy(x, (3217, "h", -4)),
    "length only in traces": lambda x: segy(x, samples=0),
    "length only in traces, junk at 3269": lambda x: segy(x, (3269, "i", 2**30), samples=0),
    "length only at 3269": lambda x: segy(x, (3269, "i", 50), samples=0, ns=0),
    "length overridden in rev 2": lambda x: segy(x, REV_2, (3269, "i", 50), samples=7),
    "trace lengths 0": lambda x: segy(x, MAY_VARY, ns=0),
    "trace lengths stale": lambda x: segy(x, MAY_VARY, ns=462),
    "trace lengths stale and shorter": lambda x: segy(x, MAY_VARY, ns=20),
    "stale length that skips a trace": lambda x: segy(x, MAY_VARY, ns=160),
    "trace lengths junk": lambda x: segy(x, MAY_VARY, fields=lambda i: [(115, "H", i * 997)]),
    "junk in rev 2 fields": lambda x: segy(
        x, (3269, "i", 9), (3507, "i", 7), (3513, "Q", 3), (3521, "Q", 5), (3529, "i", 2)
    ),
    "junk revision": lambda x: segy(x, (3501, "H", 0x0277), (3269, "i", 9), (3529, "i", 2)),
    "junk stanza count": lambda x: segy(x, REV_0, (3505, "h", 2)),
    "junk stanza count of -1": lambda x: segy(x, REV_0, (3505, "h", -1)),
    "junk stanza count in rev 1": lambda x: segy(x, (3505, "h", 1)),
    "stanzas": lambda x: segy(x, (3505, "h", 2), between=2 * STANZA),
    "stanzas in rev 0": lambda x: segy(x, REV_0, (3505, "h", 2), between=2 * STANZA),
    "blank stanzas in rev 0": lambda x: segy(x, REV_0, (3505, "h", 2), between=bytes(6400)),
    "EndText": lambda x: segy(x, (3505, "h", -1), between=STANZA + text_record("(( seg : endTEXT ))")),
    "EndText in ASCII": lambda x: segy(x, (3505, "h", -1), between=b"((SEG: EndText))".ljust(3200, b"\0")),
    "EndText in UTF-16": lambda x: segy(x, (3505, "h", -1), between="((SEG: EndText))".ljust(1599).encode("utf-16")),
    "Cyrillic stanza": lambda x: segy(x, (3505, "h", 1), between=("Профиль номер семь " * 80).encode().ljust(3200)),
    "revision as a little-endian number": lambda x: segy(x, (3501, "H", 0x200), (3529, "i", 1), order="<") + TRAILER,
    "trailer uncounted and no stanza": lambda x: segy(x, REV_2, (3529, "i", -1)) + text_record("History"),
    "first-trace offset": lambda x: segy(x, REV_2, (3521, "Q", 4096), between=b"\xff" * 496),
    "extra headers, rev 2.0": lambda x: segy(x, REV_2, (3507, "i", 2), extra=2),
    "extra headers, rev 2.1": lambda x: segy(x, *REV_2_1, (3507, "h", 1), (3509, "h", 5), extra=1),
    "rev 2.1 counting as 2.0 does": lambda x: segy(x, *REV_2_1, (3507, "i", 1), extra=1),
    "rev 2.1 with only a survey type": lambda x: segy(x, *REV_2_1, (3509, "h", 1)),
    "little-endian extra headers": lambda x: segy(
        x, REV_2, (3297, "I", 0x01020304), (3507, "i", 1), extra=1, order="<"
    ),
    "trailers": lambda x: segy(x, REV_2, (3529, "i", 2)) + 2 * TRAILER,
    "trailers after a counted end": lambda x: segy(x, REV_2, (3529, "i", -1), (3513, "Q", len(x))) + bytes(3200),
    "trailers uncounted": lambda x: segy(x, REV_2, MAY_VARY, (3529, "i", -1)) + 2 * TRAILER,
}


@pytest.mark.parametrize("name", ODD)
@pytest.mark.parametrize("traces", [1, 2, 40])
def test_odd_file(name, traces, tmp_path):
    assert through(ODD[name](X[:traces]), [2]) == ODD[name](2 * X[:traces])
    (tmp_path / "a").write_bytes(ODD[name](X[:traces]))
    summary = summarise(str(tmp_path / "a"), ReadOptions())
    assert (summary["traces"], summary["samples"]) == (traces, 50)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("dtype", CODES)
def test_every_sample_format(dtype, order):
    x = np.abs(X * 20).round()
    result = "float32" if "int" in dtype else dtype
    assert through(segy(x, dtype=dtype, order=order), [-2]) == segy(-2 * x, dtype=result, order=order)
    assert through(segy(x, dtype=dtype, order=order), write={"dtype": dtype}) == segy(x, dtype=dtype, order=order)


@pytest.mark.parametrize(("samples", "fields"), [(40_000, []), (65_535, []), (70_000, [REV_2, (3269, "i", 70_000)])])
def test_long_traces(samples, fields):
    def build(x):
        return segy(x, MAY_VARY, *fields, samples=samples % 2**16, ns=samples % 2**16)

    assert through(build(noise(3, samples)), [2]) == build(2 * noise(3, samples))


@pytest.mark.parametrize(
    "lengths", [(50, 50, 30, 70, 50), (30, 50, 50), (160, 50, 50), (50, 1, 2, 3), (50,) * 20 + (9,) * 20]
)
def test_varying_lengths(lengths):
    traces = [noise(n, seed=n) for n in lengths]
    doubled = [2 * trace for trace in traces]
    assert through(segy(traces, MAY_VARY, samples=50), [2]) == segy(doubled, MAY_VARY, samples=50)
    assert through(su(traces, dt=0), [2]) == su(doubled, dt=0)


def test_varying_lengths_that_invite_a_wrong_reading():
    def sums_to_the_usual(gain):  # two short traces take the room of one usual one
        traces = [gain * noise(n) for n in (200, 79, 61, 79, 200)]
        return segy(traces, MAY_VARY, fields=lambda index: [(121, "100s", np.random.default_rng(index).bytes(100))])

    def with_extra_headers(gain):  # without them, the usual length would lead to the second of them
        return segy([gain * noise(n) for n in (93, 40)], REV_2, MAY_VARY, (3507, "i", 2), extra=2, samples=60)

    for build in sums_to_the_usual, with_extra_headers:
        assert through(build(1), [2]) == build(2)


def test_lengths_in_the_first_extension():
    def build(gain):
        lengths = (50, 70_000, 60)
        traces = [gain * noise(n) for n in lengths]
        return segy(traces, REV_2, MAY_VARY, (3507, "i", 1), extra=1, ns=0, fields=lambda i: [(377, "I", lengths[i])])

    assert through(build(1), [2]) == build(2)


def test_headers_without_traces():
    for data in segy([], samples=9), segy([], samples=0), segy([], REV_2, (3529, "i", 1), samples=9) + TRAILER:
        assert through(data, [1, 0.5], "deconvolve") == data


def damaged(data, position, value):
    return data[:position] + value + data[position + len(value) :]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (segy(X)[:3000], "header ends after 3,000"),
        (segy(X)[:-7], "trace 40 ends after 433 of 440 bytes, so 7 are missing"),
        (segy(X, MAY_VARY)[:-400], "trace 40 ends after 40 of"),
        (segy(X, MAY_VARY, ns=462)[:-7], "trace 40 ends after 433 of 440"),
        (su(X)[:-7], "trace 40"),
        (su(X)[:300], "trace 1"),
        (segy(X, (3225, "H", 0)), "dtype="),
        (segy(X, (3225, "H", 4)), "obsolete.*cannot decode"),
        (segy(X, (3225, "H", 3)), "dtype="),
        (segy(X, (3225, "H", 5), dtype="int16"), "dtype="),
        (segy(X, samples=160), "samples=50"),
        (segy(X, samples=0, ns=0), "samples="),
        (segy(X, REV_2, (3269, "i", 10**8 + 1)), "100 million"),
        (segy(X, REV_2, (3269, "i", 10**8), ns=0), "trace 1 ends"),
        (segy(X, (3505, "h", 3), between=STANZA), "3505-3506"),
        (segy(X, (3505, "h", -1), between=STANZA), "EndText"),
        (segy(X, REV_2, (3521, "Q", 2**50)), "3521-3528"),
        (segy(X, REV_2, (3529, "i", 2**30)), "3529-3532"),
        (segy(X, REV_2, (3513, "Q", 41)), "before trace 41"),
        (segy(noise(12, 100), REV_2, (3529, "i", -1), (3513, "Q", 7)), "more follow"),
        (segy([noise(n) for n in (100, 100, 40, 160, 100)]), "trace 4 .*no plausible header"),
        (segy(X, (3297, "I", 0x02010403)), "swapped in pairs"),
        (damaged(su(X), 440 * 20 + 114, b"\x1e\0"), "trace 21.*no plausible next header"),
        (damaged(su(X), 440 * 20 + 114, b"\xa0\0"), "trace 21.*no plausible next header"),
        (damaged(su(X), 440 * 20 + 114, b"\0\0"), "trace 21"),
        (su(X)[: 440 * 20 + 300] + su(X)[440 * 20 + 320 :], "trace 21.*no plausible next header"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damage_is_named(data, words):
    with pytest.raises(DataError, match=words):
        through(data)


@pytest.mark.parametrize("order", "<>")
def test_an_override_is_written_into_the_output(order):
    assert through(segy(X, (3225, "H", 0), order=order), read={"dtype": "float32"}) == segy(X, order=order)
    assert through(segy(X, samples=77, ns=9, order=order), read={"samples": 50}) == segy(X, order=order)
    assert through(su(X, order, ns=0), read={"samples": 50}) == su(X, order)
    long = noise(2, 70_000)
    assert through(through(segy(long, samples=9, ns=9, order=order), read={"samples": 70_000}), [2]) == segy(
        2 * long, (3269, "i", 70_000), samples=0, ns=0, order=order
    )


@pytest.mark.parametrize("build", [segy, su])
def test_an_override_that_would_swallow_headers_is_refused(build):
    with pytest.raises(DataError, match="50"):
        through(build(X), read={"samples": 160})


def test_ieee_labelled_as_ibm_is_noticed_after_dead_traces():
    x = np.vstack([np.zeros((40, 50)), X])
    with pytest.warns(HeliconWarning, match="dtype=.float32"):
        through(segy(x, (3225, "H", 1)))


@pytest.mark.parametrize("operator", OPERATORS)
@pytest.mark.parametrize("kind", ["su", "ibm", "int16", "to su"])
def test_traces_of_many_lengths_share_blocks_and_get_the_same_bytes(operator, kind, monkeypatch):
    traces = [(99 * noise(60 + n * 37 % 50, seed=n)).round() + 0 for n in range(150)]
    data = su(traces) if kind == "su" else segy(traces, MAY_VARY, dtype=kind.replace("to su", "float32"))
    a = Filter([-2, 0.5, 0.25], [0, 1, 7] if "deconvolve" in operator else [-9, 0, 7])
    options = {"write": {"format": "su"} if kind == "to su" else {}, "threads": 3}
    padded = []
    monkeypatch.setattr(
        Block, "clear_padding", lambda block, real=Block.clear_padding: padded.append(block.lengths) or real(block)
    )
    together = through(data, a, operator, **options)
    assert sum(len(lengths) for lengths in padded if lengths is not None) > 200  # of the file and the pipe
    monkeypatch.setattr(Lengths, "walk", lambda *_: [])
    assert together == through(data, a, operator, **options)


def test_padding_neither_overflows_nor_hides_damage():
    traces = [np.eye(1, 60 + n % 7, 59 + n % 7)[0] for n in range(90)]
    assert through(segy(traces, MAY_VARY), [1, 999], write={"dtype": "int8"}) == segy(traces, MAY_VARY, dtype="int8")
    at = len(su(traces[:70])) + 300
    with pytest.raises(DataError, match="trace 71"):
        through(su(traces)[:at] + su(traces)[at + 20 :])
