"""Makes the synthetic data in this folder, without helicon's help.

python sample_data/make_sample_data.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
import segyio
from numpy.typing import NDArray

Traces = NDArray[np.float64]

TRACES, SAMPLES, INTERVAL = 60, 500, 0.004
OFFSETS = 100 + 25 * np.arange(TRACES)
REFLECTORS = [  # zero-offset time in s, stacking velocity in m/s, strength
    (0.30, 1600, 1.0),
    (0.62, 1850, -0.7),
    (0.94, 2100, 0.8),
    (1.27, 2400, 0.6),
    (1.58, 2750, -0.7),
]
GHOST_LAG, GHOST_STRENGTH = 3, -0.8  # a streamer 9 m deep
WATER_LAG, SEA_FLOOR = 30, 0.5  # 90 m of water


def reflections() -> Traces:
    """Hyperbolas, each a band-limited spike, under a causal 28 Hz wavelet; and a little noise."""
    time = np.arange(SAMPLES) * INTERVAL
    spikes = np.zeros((TRACES, SAMPLES))
    for zero_offset, velocity, strength in REFLECTORS:
        arrival = np.hypot(zero_offset, OFFSETS / velocity)[:, None]
        distance = (time - arrival) / INTERVAL
        spikes += strength * np.sqrt(zero_offset / arrival) * np.sinc(distance) * np.exp(-((distance / 4) ** 2))
    wavelet = np.sin(2 * np.pi * 28 * time[1:50]) * np.exp(-time[1:50] / 0.022)
    signal = np.array([np.convolve(trace, wavelet)[:SAMPLES] for trace in spikes])
    return signal + 0.001 * np.random.default_rng(1999).standard_normal(signal.shape)


def without_ghost() -> Traces:
    """The reflections, ringing between the sea floor and the surface."""
    traces = reflections()
    for sample in range(WATER_LAG, SAMPLES):
        traces[:, sample] -= SEA_FLOOR * traces[:, sample - WATER_LAG]
    return traces


def recorded() -> Traces:
    traces = without_ghost()
    traces[:, GHOST_LAG:] += GHOST_STRENGTH * traces[:, :-GHOST_LAG]
    return traces


def air_gun(time: Traces) -> Traces:
    """A far-field signature in bar-m: the main peak, three fading bubbles, and the ghost of a gun 6 m deep."""

    def pulse(start: float, rise: float) -> Traces:
        t = np.maximum(time - start, 0) / rise
        return t**4 * np.exp(4 - t) / 4**4

    pulses = [(40, 0.010, 0.0009), (13, 0.115, 0.0028), (7, 0.215, 0.0038), (3, 0.310, 0.0048)]
    return np.sum([size * (pulse(at, rise) - 0.95 * pulse(at + 0.008, rise)) for size, at, rise in pulses], axis=0)


def write_signature(path: Path) -> None:
    time = np.arange(1000) * 0.0005
    rows = [f"{1000 * t:.1f}\t{round(value, 5) + 0:.5f}" for t, value in zip(time, air_gun(time), strict=True)]
    path.write_text("\n".join(["# A synthetic air-gun signature", "Time (ms)\tAmplitude (bar-m)", *rows, ""]))


def write(folder: Path) -> None:
    write_signature(folder / "signature.txt")
    traces = recorded().astype("<f4")
    traces.tofile(folder / "shot.bin")

    spec = segyio.spec()
    spec.format, spec.tracecount, spec.samples = 1, TRACES, np.arange(SAMPLES) * INTERVAL * 1000
    with segyio.create(str(folder / "shot.sgy"), spec) as file:
        file.text[0] = segyio.tools.create_text_header(
            {1: "SYNTHETIC MARINE SHOT GATHER", 2: "GHOST AT 12 MS, WATER-LAYER REVERBERATION AT 120 MS"}
        )
        file.bin.update(rev=1, trflag=1, mfeet=1)
        for index, trace in enumerate(traces):
            file.header[index] = {
                segyio.su.tracl: index + 1,
                segyio.su.fldr: 1,
                segyio.su.tracf: index + 1,
                segyio.su.trid: 1,
                segyio.su.offset: int(OFFSETS[index]),
                segyio.su.ns: SAMPLES,
                segyio.su.dt: round(INTERVAL * 1e6),
            }
            file.trace[index] = trace


if __name__ == "__main__":
    write(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
