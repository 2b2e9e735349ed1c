"""Builds trace files byte by byte, without helicon, and runs helicon on them."""

import contextlib
import os
import re
import shutil
import struct
import subprocess
import tempfile
import threading
import time
from pathlib import Path

import numpy as np

from helicon_cli import Filter, HeliconError, ReadOptions, WriteOptions, stream

ROOT = Path(__file__).resolve().parent.parent
SAMPLE_DATA = ROOT / "sample_data"
CODES = {
    "ibm": 1, "int32": 2, "int16": 3, "float32": 5, "float64": 6, "int24": 7, "int8": 8, "int64": 9,
    "uint32": 10, "uint16": 11, "uint64": 12, "uint24": 15, "uint8": 16,
}  # fmt: skip
REV_0, REV_2, MAY_VARY = (3501, "B", 0), (3501, "B", 2), (3503, "h", 0)
ORDERS = {">": "big", "<": "little"}


def ibm_word(value):
    """For values that the format holds exactly."""
    exponent, fraction = 64, abs(float(value))
    while fraction >= 1:
        exponent, fraction = exponent + 1, fraction / 16
    while 0 < fraction < 1 / 16:
        exponent, fraction = exponent - 1, fraction * 16
    return int(np.signbit(value)) << 31 | (exponent << 24 | int(fraction * 2**24) if value else 0)


def stored(trace, dtype="float32", order=">"):
    if dtype == "ibm":
        return np.array([ibm_word(float(value)) for value in trace], order + "u4").tobytes()
    if dtype.endswith("24"):
        return b"".join(int(value).to_bytes(3, ORDERS[order], signed=dtype == "int24") for value in trace)
    return np.asarray(trace).astype(np.dtype(dtype).newbyteorder(order)).tobytes()


def su(traces, order="<", dtype="float32", ns=None, dt=4000, extra=0, fields=lambda index: ()):
    """Also the body of a SEG-Y file. Fields are (position from 1, struct code, value)."""
    parts = []
    for index, trace in enumerate(traces):
        header = bytearray(240 * (1 + extra))
        own = [(1, "i", index + 1), (29, "h", 1), (115, "H", len(trace) if ns is None else ns), (117, "H", dt)]
        header[232:240] = b"private!"
        for number in range(1, extra + 1):
            header[240 * number + 232 : 240 * number + 240] = b"SEG%05d" % number
        for position, code, value in [*own, *fields(index)]:
            struct.pack_into(order + code, header, position - 1, value)
        parts += [header, stored(trace, dtype, order)]
    return b"".join(parts)


def text_record(text, encoding="cp037"):
    return text.ljust(3200).encode(encoding)


def segy(traces, *binary, order=">", dtype="float32", text=None, between=b"", samples=None, **trace_options):
    """A rev 1 file of fixed length, unless the `binary` fields say otherwise."""
    head = bytearray((text_record("C 1 A TEST LINE") if text is None else text) + bytes(400))
    head[3350:3360] = b"unassigned"
    samples = len(traces[0]) if samples is None else samples
    usual = [(3217, "H", 4000), (3221, "H", samples), (3225, "H", CODES[dtype]), (3501, "B", 1), (3503, "h", 1)]
    for position, code, value in [*usual, *binary]:
        struct.pack_into(order + code, head, position - 1, value)
    return bytes(head) + between + su(traces, order, dtype, **trace_options)


def cube(volume, **options):
    per_line = volume.shape[1]
    numbers = lambda index: [(189, "i", 10 + index // per_line), (193, "i", 50 + index % per_line)]  # noqa: E731
    return segy(volume.reshape(-1, volume.shape[2]), fields=numbers, **options)


def samples_of(data, length, dtype=">f4", head=3600, header=240):
    return np.frombuffer(data, [("header", "u1", (header,)), ("samples", dtype, (length,))], offset=head)["samples"]


@contextlib.contextmanager
def pipe_with(data):
    """The path of a true pipe that carries these bytes."""
    reading, writing = os.pipe()

    def feed():
        with contextlib.suppress(BrokenPipeError), open(writing, "wb") as file:
            file.write(data)

    feeder = threading.Thread(target=feed)
    feeder.start()
    try:
        yield f"/dev/fd/{reading}"
    finally:
        os.close(reading)
        feeder.join()


def through(data, a=(1,), operator="filter", read=None, write=None, name="in", pipe=True, **options):
    """The output for these bytes, or the error. A file and a pipe must agree on it. `a` may be a list of steps."""
    is_chain = isinstance(a, list) and all(hasattr(step, "fit") for step in a)
    work = [a] if is_chain else [a if isinstance(a, Filter) else Filter(a), operator]
    options |= {"read": ReadOptions(**read or {}), "write": WriteOptions(**write or {})}
    outcomes = []
    with tempfile.TemporaryDirectory() as folder, pipe_with(data) as piped:
        source, target = Path(folder, name), Path(folder, "out")
        source.write_bytes(data)
        for path in [source, piped] if pipe else [source]:
            try:
                stream(*work, path, target, **options)
                outcomes.append(target.read_bytes())
                target.unlink()
            except HeliconError as error:
                outcomes.append(error)
            assert os.listdir(folder) == [name]
    if isinstance(outcomes[0], HeliconError):
        assert isinstance(outcomes[-1], HeliconError), f"only the file fails: {outcomes[0]}"
        raise outcomes[0]
    assert outcomes[0] == outcomes[-1]
    return outcomes[0]


def helicon(*arguments, stdin=b"", status=0, **options):
    """Runs the installed command. Standard error comes back as text."""
    done = subprocess.run(["helicon", *map(str, arguments)], input=stdin, capture_output=True, timeout=120, **options)
    done.stderr = done.stderr.decode()
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


def run_page(page):
    """Runs its sh and python blocks in the current folder. Returns what the Python has defined."""
    os.symlink(SAMPLE_DATA, "sample_data")
    blocks = re.findall(r"```(sh|python)\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert blocks
    # Where the other packages' programs are not installed, they pass their input on.
    stand_ins = "".join(f"{name}() {{ cat; }}\n" for name in ("sushift", "sfbandpass") if not shutil.which(name))
    names = {}
    for language, code in blocks:
        if language == "python":
            exec(code, names)
        else:
            done = subprocess.run(["bash", "-eo", "pipefail", "-c", stand_ins + code], capture_output=True, text=True)
            assert (done.returncode, done.stderr) == (0, "")
    return names


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)
