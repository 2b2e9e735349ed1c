"""Madagascar's RSF: a text header of key=value words, and samples that follow it or lie in a file of their own."""

import math
import os
import re
import sys
from contextlib import suppress

from ...account import warn
from ...errors import DataError, FilterError, HeliconError, printable
from ...units import FLOAT32_PRECISION, per_second
from ..layout import Layout
from ..options import MOST_SAMPLES, ReadOptions
from ..samples import SAMPLE_TYPES, Endian
from ..source import Source, open_regular_file
from ..time_axis import TimeAxis
from .format import DECISIVE, Change, Evidence, Format

LARGEST_HEADER = 2**22
MOST_TRACES = 2**48
_END_OF_HEADER = b"\f\f\x04"
_NOT_TEXT = rb"[\x00-\x08\x0e-\x1a]"
_TYPES = {"float": "float32", "double": "float64", "complex": "complex64", "int": "int32", "short": "int16"}
_AXES = range(2, 10)
_LONGEST_LINE = 1000
"""The most bytes in a line that is written. On some systems Madagascar reads lines of 1,024."""
_COUNT = "n2={:<15}"
"""The count has a fixed width, so that it can be filled in when the traces have been written."""


class Rsf(Format):
    name, title = "rsf", "RSF"
    endings = (".rsf",)
    sample_types = tuple(_TYPES.values())
    begins_as_text = True

    def evidence(self, source: Source, options: ReadOptions) -> Evidence:
        header = _header(source) or b""
        if b"n1=" in header and _words(re.sub(rb"(?m)^\s*#.*", b"", header)).keys() >= {"in", "n1"}:
            return {"it is text with the words in= and n1=": DECISIVE}
        return {}

    def read_layout(self, source: Source, options: ReadOptions) -> Layout:
        if (header := _header(source)) is None or len(header) > LARGEST_HEADER:
            raise DataError("an RSF header is text of at most 4 MiB, and this is not. Set --input-format otherwise.")
        words = _words(header)
        if "in" not in words or "n1" not in words:
            raise DataError(
                "the RSF header has no in= or no n1=. If it comes from another command, see if that failed."
            )
        samples, counts = _count(words, "n1"), [_count(words, f"n{axis}") for axis in _AXES]
        traces, spare = divmod(samples * math.prod(counts), options.samples or samples or 1)
        if not 0 < samples <= MOST_SAMPLES or traces > MOST_TRACES:
            raise DataError("n1 must be from 1 to the limit of 100 million samples, and the traces at most 2^48.")
        if spare:
            raise DataError(
                f"the header's samples are no whole number of traces of {options.samples}. Leave out --samples."
            )

        dtype, endian = _storage(words, options)
        is_packed = words["in"] == "stdin"
        if is_packed and source.peek(len(header), len(_END_OF_HEADER)) != _END_OF_HEADER:
            raise DataError('the header says in="stdin", but no data follows it. The file may be cut short.')
        return Layout(
            self.name,
            SAMPLE_TYPES[dtype],
            options.endian or endian,
            options.samples or samples,
            head=header + _END_OF_HEADER if is_packed else b"",
            text=header,
            declared_traces=traces or None,
            trailer_bytes=None if traces else 0,
            traces_per_line=counts[0] or None if options.samples in (None, samples) else None,
        )

    def read_time(self, source: Source, layout: Layout) -> TimeAxis:
        words = _words(layout.text)
        if not (unit := _time_unit(words)):
            return TimeAxis()
        interval, start = _as_meant(_real(words, "d1") / unit, 1e6), _as_meant(_real(words, "o1") / unit, 1e3)
        return TimeAxis(interval if 1e-15 <= interval < 1e15 else None, start)

    def data_file(self, source: Source, layout: Layout) -> str | None:
        if (written := _words(layout.text)["in"]) == "stdin":
            return None
        if not (found := _binaries(written, source)):
            raise DataError(
                f"the samples should be in {written}, which is no regular file, here or beside the header. "
                "Put it beside the header, or add its true place as in=."
            )
        if not os.path.isabs(written) and not os.path.samefile(found[0], found[-1]):
            warn(
                f"{source.name}: the samples are read from {written}, though {found[-1]} lies beside the header. "
                "Add the full path of the right one to the header, as in=."
            )
        return found[0]

    def read_trailer(self, source: Source, layout: Layout, traces: int, first_header: bytes) -> bytes:
        if traces != (declared := layout.declared_traces or 0):
            raise DataError(
                f"the data ends before trace {traces + 1:,}, but the header counts {declared:,} traces. "
                "It may be cut short; if only the header is wrong, add the true n2= to it."
            )
        if source.available(1):
            warn(
                f"{source.name}: data follows the {traces:,} traces that the header counts, and is left out. "
                "Add the true n2= to the header."
            )
        return b""

    def check_as_filter(self, layout: Layout) -> None:
        if _words(layout.text).keys() & {"lag", "a0"}:
            raise FilterError(
                "this is a Madagascar helix filter, whose leading coefficient and lags are stored elsewhere. Make it "
                "here with `helicon design --shape` or `helicon minphase`, or write all its terms as a table."
            )

    def text(self, layout: Layout) -> str:
        return layout.text.decode(errors="replace")

    def usual_endian(self, given: Layout) -> Endian:
        return sys.byteorder

    def output_layout(self, plain: Layout, change: Change) -> Layout:
        given = change.given
        is_new = given.format != self.name
        entry = [f"n1={plain.samples}"] if is_new or change.length or change.read.samples else []
        if change.read.samples and not is_new and given.traces_per_line is None:
            entry += [f"n2={given.declared_traces or 0}", *(f"n{axis}=1" for axis in _AXES[1:])]
        entry += _time_words(change)
        if is_new:
            entry += [_COUNT.format(0), *(['label1="Time"'] if plain.time.interval else [])]
        entry += _history_words(change.history)
        kind = next(kind for kind, name in _TYPES.items() if name == plain.sample_type.name)
        if plain.endian not in (sys.byteorder, "big"):
            raise DataError("RSF is big-endian, or in the order of this machine. Leave out --output-endian.")
        form = "native" if plain.endian == sys.byteorder else "xdr"
        entry += [f'data_format="{form}_{kind}"', f"esize={plain.sample_type.width}", 'in="stdin"']
        inherited = b"" if is_new else given.text + b"\n"
        text = "helicon\n\n" + "".join(f"\t{word}\n" for word in entry) + "\n"
        return plain._replace(head=inherited + text.encode() + _END_OF_HEADER, awaits_count=is_new)

    def head_with_count(self, layout: Layout, traces: int) -> bytes:
        return layout.head.replace(_COUNT.format(0).encode(), _COUNT.format(traces).encode(), 1)


FORMAT = Rsf()


def _as_meant(seconds: float, per_second: float) -> float:
    """A time that has been through float32, such as 0.10000000149, is the whole number of these units that it was."""
    whole = round(seconds * per_second) / per_second if abs(seconds) < 1e15 else seconds
    return whole if abs(whole - seconds) <= FLOAT32_PRECISION * abs(seconds) else seconds


def _time_words(change: Change) -> list[str]:
    """The header's new words for the time axis.

    An axis that is no time keeps its origin, and its step too unless an interval is forced.
    """
    time, is_new = change.given.time, change.given.format != FORMAT.name
    is_time = is_new or _time_unit(_words(change.given.text))
    if not (is_new or time.needs_writing or (time.is_supplied and is_time)) or not (time.interval or time.start):
        return []
    interval = [f"d1={time.interval!r}"] if time.interval else []
    return [*interval, *([f"o1={time.start!r}"] if is_time else []), 'unit1="s"']


def _history_words(command: str) -> list[str]:
    """The command as quoted words, with nothing in them that a reader could take for a key."""
    pieces: list[str] = []
    bytes_left = 0
    for character in command:
        shown = printable(character).replace('"', "'").replace("=", "\\x3d")
        if (bytes_left := bytes_left - len(shown.encode())) < 0:
            pieces.append("")
            bytes_left = _LONGEST_LINE - len(shown.encode())
        pieces[-1] += shown
    return [f'command="{piece}"' for piece in pieces]


def _header(source: Source) -> bytes | None:
    """The text up to the samples or the end; None if other bytes come first. Beyond the limit it is cut."""
    size = 8
    while True:
        text = source.peek(0, size)
        if control := re.search(_NOT_TEXT, text):
            return (
                text[: control.end() - len(_END_OF_HEADER)] if text.endswith(_END_OF_HEADER, 0, control.end()) else None
            )
        if len(text) < size or size > LARGEST_HEADER:
            return text
        size = max(3600, 2 * size)


def _words(header: bytes) -> dict[str, str]:
    """The header's keys, each with its last value. Quotes keep a value together, and hide what is in it."""
    pairs = (os.fsdecode(word).partition("=") for word in re.findall(rb'(?:"[^"\n]*+"|\S)++', header))
    return {key: value.strip('"') for key, _, value in pairs if value.strip('"') or (value and key == "unit1")}


def _time_unit(words: dict[str, str]) -> float | None:
    """How many of the first axis's unit make a second; None if it is no time."""
    unit = words.get("unit1", "")
    return 1.0 if unit.lower() in ("", "undefined") else per_second(unit)


def _count(words: dict[str, str], key: str) -> int:
    if not (match := re.fullmatch(r"\+?([0-9]{1,18})(?:\.0*)?", words.get(key, "1"))):
        raise DataError(f"{key}={words[key][:40]} in the header is no count. Add the true one to the header.")
    return int(match[1])


def _real(words: dict[str, str], key: str) -> float:
    try:
        if math.isfinite(value := float(words.get(key, "0"))):
            return value
    except ValueError:
        pass
    raise DataError(f"{key}={words[key][:40]} in the header is no number. Add the true one to the header.")


def _storage(words: dict[str, str], options: ReadOptions) -> tuple[str, Endian]:
    stated = words.get("data_format", "")
    form, _, kind = (f"native_{stated}" if stated in _TYPES else stated).partition("_")
    if form == "ascii" or words.get("esize") == "0":
        raise DataError("the samples are text. Convert them with `sfdd form=native`.")
    if (stated, words.get("esize")) == ("xdr_float", "8"):  # as SEPlib writes it
        kind = "complex"
    is_ordered = form in ("native", "xdr")
    if not options.dtype and not (is_ordered and kind in _TYPES):
        usual = "complex64" if words.get("esize") == "8" else "float32"
        order = "" if is_ordered else f" and --endian. A file of SEPlib's needs --dtype {usual} --endian big"
        raise DataError(
            f"data_format={stated[:40]!r} is not native_ or xdr_ with one of {', '.join(_TYPES)}. "
            f"Say what the samples are with --dtype{order}."
        )
    if not is_ordered and not options.endian and not options.sample_endian:
        warn(
            f"the RSF header gives no byte order, so {sys.byteorder}-endian is assumed. Set --endian; SEPlib's is big."
        )
    return options.dtype or _TYPES[kind], "big" if form == "xdr" else sys.byteorder


def binaries_of(path: str) -> list[str]:
    """The files that may hold the samples, if this is an RSF header."""
    if not os.path.isfile(path):
        return []
    with suppress(HeliconError), open_regular_file(path, path) as source:
        if (header := _header(source)) and b"n1=" in header and _words(header).get("in", "stdin") != "stdin":
            return _binaries(_words(header)["in"], source)
    return []


def _binaries(written: str, source: Source) -> list[str]:
    """Where to look for the samples: at the path as written, and beside the header, as after a move."""
    folder = os.path.dirname(source.name if os.path.isfile(source.name) else _path_of(source))
    return [path for path in (written, os.path.join(folder, os.path.basename(written))) if os.path.isfile(path)]


def _path_of(source: Source) -> str:
    """The source's path, also for a file that the shell has opened as standard input."""
    return os.path.realpath(f"/dev/fd/{source.descriptor}") if source.size is not None else ""
