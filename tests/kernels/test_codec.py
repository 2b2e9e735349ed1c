"""Sample bytes to numbers and back, on every kernel."""

from fractions import Fraction

import numpy as np
import pytest
from files import CODES, ORDERS, stored

from helicon_cli import kernels
from helicon_cli.traces.samples import SAMPLE_TYPES

pytestmark = pytest.mark.usefixtures("kernel")
INTEGERS = [name for name in CODES if "int" in name]


def decode(data, dtype, order=">"):
    coding = SAMPLE_TYPES[dtype].coding(ORDERS[order])
    samples = np.empty((1, len(data) // coding.width))
    return kernels.decode(np.frombuffer(data, "u1")[None], coding, samples), samples[0]


def encode(values, dtype, order=">"):
    coding = SAMPLE_TYPES[dtype].coding(ORDERS[order])
    data = np.empty((1, len(values) * coding.width), "u1")
    return kernels.encode(data, coding, np.array([values], float)), data.tobytes()


def exact_ibm(word):
    return (-1) ** (word >> 31) * (word & 0xFFFFFF) * Fraction(16) ** ((word >> 24 & 127) - 70)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("dtype", CODES)
def test_every_type_at_every_length_of_tail(dtype, order):
    values = np.random.default_rng(0).integers(0 if dtype[0] == "u" else -128, 128, 140).tolist()
    for count in range(1, 140):
        data = stored(values[:count], dtype, order)
        assert decode(data, dtype, order)[1].tolist() == values[:count]
        assert encode(values[:count], dtype, order) == (True, data)


def test_ibm_is_decoded_exactly():
    words = [
        0x42010000,
        0x41000000,
        0x7FFFFFFF,
        0x00000001,
        *np.random.default_rng(0).integers(2**32, size=3000).tolist(),
    ]
    finite, values = decode(np.array(words, ">u4").tobytes(), "ibm")
    assert finite
    assert list(map(Fraction, values)) == list(map(exact_ibm, words))


def test_ibm_is_rounded_to_nearest_and_normalised():
    rng = np.random.default_rng(0)
    values = [*(rng.standard_normal(3000) * 10.0 ** rng.uniform(-90, 75, 3000)), 1 - 1e-9, 16 - 1e-8, 5e-324]
    fits, data = encode(values, "ibm")
    assert fits
    for value, word in zip(values, np.frombuffer(data, ">u4").tolist(), strict=True):
        exponent = word >> 24 & 127
        assert abs(exact_ibm(word) - Fraction(value)) <= Fraction(16) ** (exponent - 70) / 2
        assert word & 0xF00000 or exponent == 0


def test_ibm_ties_go_to_even_and_zeros_keep_their_sign():
    assert (
        encode([1 + 2**-21, 1 + 3 * 2**-21, 0.0, -0.0], "ibm")[1].hex(" ", 4) == "41100000 41100002 00000000 80000000"
    )


@pytest.mark.parametrize("dtype", INTEGERS)
def test_integers_round_and_stop_at_their_limits(dtype):
    bits = 8 * SAMPLE_TYPES[dtype].width
    low = 0 if dtype[0] == "u" else -(2 ** (bits - 1))
    high = low + 2**bits - (1 if bits < 64 else 2048)
    fits, data = encode([0.5, 1.5, 2.6, -0.4, low, high], dtype)
    assert fits
    assert decode(data, dtype)[1].tolist() == [0, 2, 3, 0, low, high]
    for outside in low + 2**bits, low - (1 if bits < 64 else 4096), np.nan, np.inf:
        assert not encode([0] * 40 + [outside] + [0] * 40, dtype)[0]


@pytest.mark.parametrize(
    ("dtype", "largest", "too_large"), [("ibm", 7.237e75, 7.2370055e75), ("float32", 3.4e38, 3.5e38)]
)
def test_floats_stop_at_their_limits(dtype, largest, too_large):
    assert encode([largest, -largest], dtype)[0]
    for outside in too_large, -too_large, 1e308, np.nan, -np.inf:
        assert not encode([1] * 40 + [outside] + [1] * 40, dtype)[0]


@pytest.mark.parametrize("dtype", ["float32", "float64"])
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_nonfinite_input_is_noticed_anywhere(dtype, bad):
    for place in range(70):
        assert not decode(stored(np.where(np.arange(70) == place, bad, 1), dtype), dtype)[0]


def test_bytes_between_rows_are_left_alone():
    records = np.full((3, 17), 7, "u1")
    kernels.encode(records[:, 5:], SAMPLE_TYPES["int24"].coding("little"), np.ones((3, 4)))
    assert records.tolist() == [[7] * 5 + [1, 0, 0] * 4] * 3
