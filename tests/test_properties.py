"""Seeded searches: valid files change only in their samples, and damage never escapes as another exception.

`pytest tests/test_properties.py --hypothesis-profile=long` searches for minutes.
"""

import contextlib

import numpy as np
import pytest
from files import CODES, segy, su, text_record, through
from hypothesis import given
from hypothesis import strategies as st
from texts import FRAGMENTS, SAME_FILTER, read

from helicon_cli import HeliconError

pytestmark = [pytest.mark.usefixtures("small_blocks"), pytest.mark.filterwarnings("ignore::helicon_cli.HeliconWarning")]


@st.composite
def files(draw):
    """A function from (gain, whether integers have become floats) to the bytes of one file."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    is_su, varying = draw(st.booleans()), draw(st.booleans())
    usual = draw(st.sampled_from([1, 2, 60, 75, 256, 257, 300]))
    count = draw(st.integers(1 if is_su else 0, 20))
    traces = [
        rng.integers(0, 60, rng.integers(1, 99) if varying and rng.random() < 0.5 else usual) for _ in range(count)
    ]
    junk = [(121, "100s", rng.bytes(100)) for _ in traces] if draw(st.booleans()) else [(121, "1s", b"")] * count
    options = {"order": draw(st.sampled_from("<>")), "fields": lambda index: [junk[index]]}
    if is_su:
        return lambda gain, _: su([gain * trace for trace in traces], **options)

    dtype, revision = draw(st.sampled_from(list(CODES))), draw(st.integers(0, 2))
    stanzas = draw(st.integers(0, 2))
    extra, trailers = (draw(st.integers(0, 2)) if revision == 2 else 0 for _ in "et")
    binary = [(3501, "B", revision), (3503, "h", not varying and draw(st.booleans())), (3533, "60s", rng.bytes(60))]
    binary += [
        (3505, "h", -1 if stanzas and draw(st.booleans()) else stanzas),
        (3507, "i", extra),
        (3529, "i", trailers),
    ]
    text = b"".join(map(text_record, ["((SEG: Notes))", "((SEG: EndText))"][2 - stanzas :]))
    ns = None if varying else draw(st.sampled_from([None, 0, 999]))
    options |= {"between": text, "samples": usual, "extra": extra, "ns": ns}

    def build(gain, as_float):
        kind = "float32" if as_float and "int" in dtype else dtype
        return segy([gain * t for t in traces], *binary, dtype=kind, **options) + trailers * text_record("((SEG: End))")

    return build


@given(files())
def test_only_sample_bytes_change(build):
    assert through(build(1, False), [2]) == build(2, True)


HEADER_PLACES = st.one_of(
    st.integers(3216, 3300), st.integers(3500, 3532), st.integers(112, 118), st.integers(0, 12_000)
)


@given(
    files(),
    st.lists(st.tuples(HEADER_PLACES, st.binary(min_size=1, max_size=4)), max_size=4),
    st.one_of(st.none(), st.integers(0, 12_000)),
    st.fixed_dictionaries(
        {},
        optional={"format": st.sampled_from(["segy", "su"]), "samples": st.integers(1, 99), "dtype": st.just("int16")},
    ),
    st.fixed_dictionaries(
        {}, optional={"format": st.sampled_from(["segy", "su", "raw"]), "endian": st.sampled_from(["big", "little"])}
    ),
)
def test_a_damaged_file_gives_one_outcome_from_file_and_pipe(build, changes, end, read, write):
    data = bytearray(build(1, False))
    for place, value in changes:
        data[place : place + len(value)] = value
    with contextlib.suppress(HeliconError):
        assert isinstance(through(bytes(data[:end]), [1, 0.5], "deconvolve", read, write), bytes)


@given(
    st.sampled_from([text for text in SAME_FILTER if isinstance(text, str)]),
    st.lists(
        st.tuples(st.integers(0, 60), st.integers(0, 3), st.sampled_from(FRAGMENTS) | st.text(max_size=2)), max_size=6
    ),
)
def test_damaged_filter_text_gives_a_filter_or_an_error(text, changes):
    for place, length, fragment in changes:
        text = text[:place] + fragment + text[place + length :]
    with contextlib.suppress(HeliconError):
        assert np.isfinite(read(text).coefficients).all()


@given(files(), st.lists(st.tuples(HEADER_PLACES, st.binary(min_size=1, max_size=2)), max_size=1))
def test_every_reader_gives_the_same_bytes(build, changes):
    data = bytearray(build(1, False))
    for place, value in changes:
        data[place : place + len(value)] = value

    def outcome(reader):
        try:
            return through(bytes(data), [1, 0.5], read={"reader": reader}, pipe=False)
        except HeliconError as error:
            return "segyio" if "segyio cannot" in str(error) else "refused"

    builtin = outcome("builtin")
    assert outcome("auto") == builtin
    assert outcome("segyio") in (builtin, "segyio")
