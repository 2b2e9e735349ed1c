"""Format and byte order from the content."""

import gzip
import io

import numpy as np
import pytest
from answers import noise
from files import pipe_with, segy, su, through

from helicon_cli import DataError, HeliconWarning, ReadOptions, UsageError
from helicon_cli.traces.reader import open_traces


@pytest.mark.parametrize("name", ["a", "a.su", "a.segy", "a.BIN", "a.16"])
def test_the_content_outweighs_the_ending(name):
    x = noise(30, 50)
    assert through(su(x), [2], name=name) == su(2 * x)
    assert through(segy(x), [2], name=name) == segy(2 * x)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("samples", [1, 256, 257, 1028, 16448, 40000, 65535])
@pytest.mark.parametrize("traces", [1, 3])
@pytest.mark.parametrize("kind", ["noise", "whole numbers", "dead"])
def test_su_byte_order(order, samples, traces, kind):
    x = {
        "noise": noise(traces, samples),
        "whole numbers": (99 * noise(traces, samples)).round() + 0,
        "dead": np.zeros((traces, samples)),
    }[kind]
    assert through(su(x, order), [2]) == su(2 * x, order)


def test_su_whose_bytes_hold_a_valid_format_code():
    data = bytearray(su(noise(9, 1000), ">"))
    data[3224:3226] = b"\0\5"
    assert through(bytes(data), write={"format": "su"}) == data


def test_su_files_laid_end_to_end():
    def build(gain):
        return su(gain * noise(3, 50)) + su(gain * noise(1, 80), dt=2000) + su(gain * noise(2, 20), dt=500)

    assert through(build(1), [2]) == build(2)


def test_true_ambiguity_names_the_option():
    data = 2 * (bytes(114) + b"\4\4" + bytes(124 + 4 * 1028))
    with pytest.raises(DataError, match="endian="):
        through(data)
    assert through(data, read={"endian": "big"}) == data


@pytest.mark.parametrize(
    "x",
    [
        noise(40, 100),
        np.zeros((40, 100)),
        np.full((40, 100), 1.1),
        np.tile(noise(100), (40, 1)),
        np.eye(40, 100, 28),
        noise(8, 60),
        np.tile(np.eye(1, 60), (9, 1)),
        np.tile(np.eye(1, 20, 8), (30, 1)) * 1.1,
        noise(1, 3),
    ],
)
@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_a_length_is_enough_for_raw(x, dtype):
    x = x.astype(dtype)
    assert through(x.tobytes(), [2], read={"samples": x.shape[1], "dtype": dtype}) == (2 * x).tobytes()


@pytest.mark.parametrize("dtype", ["float32", "float64", "int8", "int16", "int32", "complex64"])
def test_raw_traces_of_little_variety_are_not_taken_for_headers(dtype):
    rng = np.random.default_rng(0)
    for _ in range(150):
        samples, size, live = int(rng.integers(1, 300)), rng.choice([1, 3, 30]), rng.choice([0.05, 0.3, 1])
        x = (size * rng.standard_normal((30, samples))).round() * (rng.random((30, samples)) < live) + 0
        with (
            pipe_with(x.astype(dtype).tobytes()) as path,
            open_traces(path, ReadOptions(samples=samples, dtype=dtype)) as reader,
        ):
            assert reader.layout.format == "raw"


def test_raw_integers_are_not_taken_for_headers():
    for x in np.full((40, 100), 100), (3 * noise(40, 100)).round() + 0, np.tile(np.arange(100), (40, 1)):
        assert through(x.astype("<i2").tobytes(), read={"samples": 100, "dtype": "int16"}) == x.astype("<f4").tobytes()


@pytest.mark.parametrize(
    ("data", "read", "words"),
    [
        (b"", {}, "empty"),
        (noise(5000).tobytes(), {}, "neither SEG-Y nor SU.*samples="),
        (b"1 0 0 -0.8\n" * 900, {}, "is text"),
        (su(noise(10, 50)), {"samples": 55}, "looks like SU.*ReadOptions.format="),
        (gzip.compress(su(noise(10, 50))), {"samples": 1}, "compressed"),
    ],
    ids=range(5),
)
def test_refused(data, read, words):
    with pytest.raises(DataError, match=words):
        through(data, read=read)


def test_a_npy_file_is_not_raw():
    saved = io.BytesIO()
    np.save(saved, np.zeros((3, 32), "f4"))
    with pytest.raises(DataError, match="tofile"):
        through(saved.getvalue(), read={"samples": 32})


def test_raw_needs_a_length():
    with pytest.raises(UsageError, match="samples="):
        through(bytes(400), read={"format": "raw"})


def test_dt_does_not_override_the_headers():
    with pytest.warns(HeliconWarning, match="dt= is not used"):
        assert through(su(noise(2, 9)), read={"dt": 0.002}) == su(noise(2, 9))


@pytest.mark.parametrize(
    ("start", "name"),
    [
        ("553a0100 0400 0100 01000001 0a00", "SEG-2"),
        ("3a550001 0004 0001 01000001 0a00", "SEG-2"),
        ("0101 8058 000000000000 09 2123 140559 13", "SEG-D"),
        (b"   1SD2.0RECORD".hex(), "SEG-D"),
    ],
)
@pytest.mark.parametrize("read", [{}, {"samples": 100}])
def test_field_formats_are_named(start, name, read):
    with pytest.raises(DataError, match=f"this is {name}"):
        through(bytes.fromhex(start).ljust(400, b"\0") + noise(2000).astype("<f4").tobytes(), read=read)


def test_su_that_begins_like_seg_d_is_read():
    data = su(noise(3, 50), ">", fields=lambda index: [(1, "i", 0x8058 + index), (9, "i", 1)])
    assert through(data) == data
