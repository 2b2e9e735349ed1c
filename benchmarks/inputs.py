"""Seeded trace files and filters for the benchmark, and a reader to compare results. None of it uses helicon."""

import struct
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]


class Shape(NamedTuple):
    """How a file holds its traces."""

    kind: str
    """`ibm` or `int16` or `ieee` for SEG-Y; `su`; `raw`."""
    traces: int
    samples: int

    @property
    def head(self) -> int:
        return 0 if self.kind in ("su", "raw") else 3600

    @property
    def record(self) -> np.dtype[np.void]:
        stored = {"ibm": ">u4", "int16": ">i2", "ieee": ">f4"}.get(self.kind, "=f4")
        return np.dtype([("header", "u1", (0 if self.kind == "raw" else 240,)), ("samples", stored, (self.samples,))])


def _to_ibm(values: Reals) -> NDArray[np.int64]:
    exponent = (np.frexp(values)[1] + 3) // 4
    fraction = np.ldexp(np.abs(values), 24 - 4 * exponent).astype(np.int64)
    return np.where(values == 0, 0, (values < 0) * 2**31 + (exponent + 64) * 2**24 + fraction)


def write_traces(path: Path, shape: Shape, live: float = 1) -> None:
    """Noise, of which the first `live` share of each trace is kept and the rest is muted."""
    block = np.zeros(min(shape.traces, max(2_000_000 // shape.samples, 1)), shape.record)
    noise = 1000 * np.random.default_rng(0).standard_normal(block["samples"].shape)
    noise[:, round(live * shape.samples) :] = 0
    block["samples"] = _to_ibm(noise) if shape.kind == "ibm" else noise
    if shape.kind != "raw":
        order = "=" if shape.kind == "su" else ">"
        block["header"][:, 114:118] = np.frombuffer(struct.pack(order + "HH", shape.samples, 4000), "u1")
    head = bytearray(b"\x40" * 3200 + bytes(400))
    struct.pack_into(">5H", head, 3216, 4000, 0, shape.samples % 2**16, 0, {"int16": 3, "ieee": 5}.get(shape.kind, 1))
    struct.pack_into(">BBH", head, 3500, 1, 0, 1)
    with path.open("wb") as file:
        file.write(head[: shape.head])
        for first in range(0, shape.traces, len(block)):
            file.write(block[: shape.traces - first].data)


def write_varying(path: Path, shape: Shape) -> None:
    """SU in which no trace has the length of the one before."""
    noise = np.random.default_rng(0).standard_normal(shape.samples + 100).astype("f4")
    with path.open("wb") as file:
        for number in range(shape.traces):
            samples = shape.samples - 100 + number * 37 % 200
            file.write(struct.pack("=i110xHH122x", number + 1, samples, 4000) + noise[:samples].tobytes())


def write_sweep(path: Path) -> None:
    """24 s at 4 ms, from 8 to 80 Hz, as one trace of SU."""
    time = np.arange(6001) * 0.004
    sweep = np.sin(0.1 + 2 * np.pi * (8 * time + 1.5 * time**2))
    path.write_bytes(struct.pack("=114xHH122x", len(time), 4000) + sweep.astype("f4").tobytes())


def number_shots(path: Path, shape: Shape, shots: int) -> int:
    """Divides an SU file into this many field records, or as many as it can hold, and returns their number."""
    words = np.memmap(path, "=i4", "r+").reshape(shape.traces, -1)
    words[:, 2] = np.arange(shape.traces) // max(shape.traces // shots, 1)
    return int(words[-1, 2]) + 1


def read_some(path: Path, shape: Shape) -> Reals:
    """Traces from all over a file, the first and the last among them."""
    records = np.memmap(path, shape.record, "r", shape.head)
    if len(records) != shape.traces:
        raise SystemExit(f"{path} has {len(records)} traces, not {shape.traces}")
    stored = records[np.linspace(0, shape.traces - 1, 200).astype(int)]["samples"]
    if shape.kind != "ibm":
        return stored.astype(float)
    words = stored.astype(np.int64)
    return (1 - 2 * (words >> 31)) * (words & 0xFFFFFF) * 16.0 ** ((words >> 24 & 127) - 70)


def stable_filter(length: int, seed: int = 0) -> Reals:
    """Dense, and minimum phase because the first coefficient outweighs the rest."""
    rest = np.random.default_rng(seed).standard_normal(length - 1)
    return np.append(1, 0.9 * rest / np.abs(rest).sum())


def write_table(path: Path, **columns: NDArray[np.generic]) -> None:
    np.savetxt(path, np.column_stack(list(columns.values())), "%.17g", header=" ".join(columns), comments="")


def write_rsf(path: Path, data: Path, form: str, *sizes: int) -> None:
    """Madagascar's header for a raw file."""
    axes = " ".join(f"n{axis}={size}" for axis, size in enumerate(sizes, 1))
    path.write_text(f'{axes} esize=4 data_format="native_{form}" in="{data}"\n')
