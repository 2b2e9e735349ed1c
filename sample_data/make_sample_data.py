"""Makes the synthetic data in this folder, without helicon's help.

python sample_data/make_sample_data.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
import segyio
from numpy.typing import ArrayLike, NDArray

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


def ringing(time: Traces, frequency: float, decay: float) -> Traces:
    """A causal wavelet."""
    t = np.maximum(time, 0)
    return np.sin(2 * np.pi * frequency * t) * np.exp(-t / decay)


def field_record() -> tuple[Traces, NDArray[np.int64]]:
    """A split-spread land shot and its offsets. The first trace is the time break, and trace 38 is noisy."""
    random = np.random.default_rng(2000)
    time, offsets = np.arange(750) * INTERVAL, np.r_[0, -1200:0:50, 50:1250:50]
    distance = np.abs(offsets)[:, None]
    zero_offset_times = np.sort(random.uniform(0.25, 2.9, 110))
    strengths = random.standard_t(3, len(zero_offset_times))

    spikes = np.zeros((len(offsets), len(time)))
    arrivals = [(np.minimum(distance / 1400, 0.09 + distance / 2100), 40 / (1 + distance / 300))]  # first breaks
    for zero_offset, strength in zip(zero_offset_times, strengths, strict=True):
        arrival = np.hypot(zero_offset + 0.06, distance / (2100 + 550 * zero_offset))
        arrivals.append((arrival, strength / (0.3 + arrival) ** 2))
    for arrival, size in arrivals:
        near = (time - arrival) / INTERVAL
        spikes += size * np.sinc(near) * np.exp(-((near / 4) ** 2))
    wavelet = ringing(time[1:90], 24, 0.035)
    traces = np.array([np.convolve(trace, wavelet)[: len(time)] for trace in spikes])
    for sample in range(22, len(time)):  # the weathered layer rings every 88 ms
        traces[:, sample] -= 0.45 * traces[:, sample - 22]

    for frequency, velocity in (7, 480), (9, 410), (11, 350):  # dispersive ground roll
        late = time - distance / velocity - 0.12
        traces += 14 / (1 + distance / 120) * np.sin(2 * np.pi * frequency * late) * np.exp(-((late / 0.09) ** 2))
    traces += 0.012 * random.standard_normal(traces.shape)
    traces[37] += 0.9 * random.standard_normal(len(time)) + 1.2 * np.sin(2 * np.pi * 50 * time)
    traces[0] = 3000 * ringing(time, 70, 0.05)
    return traces, offsets


def vibroseis() -> tuple[Traces, Traces]:
    """A 2 s sweep from 8 to 70 Hz, and 24 uncorrelated traces of the marine gather's five reflectors."""
    time = np.arange(501) * INTERVAL
    taper = np.sin(np.pi / 2 * np.minimum(np.minimum(time, time[::-1]) / 0.2, 1)) ** 2
    sweep = taper * np.sin(2 * np.pi * (8 * time + 15.5 * time**2))
    spikes = np.zeros((24, SAMPLES))
    for zero_offset, velocity, strength in REFLECTORS:
        spikes[range(24), np.rint(np.hypot(zero_offset, OFFSETS[:48:2] / velocity) / INTERVAL).astype(int)] = strength
    raw = np.array([np.convolve(trace, sweep) for trace in spikes])
    return sweep, raw + 0.3 * np.random.default_rng(2001).standard_normal(raw.shape)


def cube() -> Traces:
    """Ten lines of 50 traces of 100 samples: gently folded layers, cut by a fault, with noise."""
    random = np.random.default_rng(2002)
    line, trace, sample = np.indices((10, 50, 100))
    depth = sample - 0.35 * trace - 0.5 * line - 3 * np.sin(trace / 9) - 7 * (trace + 0.15 * sample > 36)
    layers = np.convolve(random.standard_t(4, 260), ringing(np.arange(1, 30) * INTERVAL, 26, 0.025), "same")
    return np.interp(depth, np.arange(260) - 100, layers) + 0.12 * random.standard_normal(depth.shape)


def reflectivity(traces: int, samples: int) -> Traces:
    """White, and new in each trace; but for two marker beds, +1 at 400 ms and -1 at four fifths of the trace."""
    series = 0.08 * np.random.default_rng(2003).standard_normal((traces, samples))
    series[:, [100, samples * 4 // 5]] = 1, -1
    return series


def resonating(traces: Traces, frequency: ArrayLike, radius: float) -> Traces:
    """Under a minimum-phase wavelet that begins with 1. Its frequency may differ by trace or by sample."""
    feedback = np.broadcast_to(2 * radius * np.cos(2 * np.pi * np.asarray(frequency) * INTERVAL), traces.shape)
    result = np.pad(traces, [(0, 0), (2, 0)])
    for sample in range(traces.shape[1]):
        result[:, sample + 2] += feedback[:, sample] * result[:, sample + 1] - radius**2 * result[:, sample]
    return result[:, 2:]


def fading() -> Traces:
    """The wavelet falls from 50 to 20 Hz down the trace."""
    return resonating(reflectivity(24, 750), np.interp(np.arange(750), [150, 600], [50, 20]), 0.85)


def fading_with_noise() -> Traces:
    return fading() + 0.01 * np.random.default_rng(2004).standard_normal((24, 750))


def stack() -> Traces:
    """Under a zero-phase Ricker wavelet of 30 Hz."""
    u = (np.pi * 30 * INTERVAL * np.arange(-15, 16)) ** 2
    return np.array([np.convolve(trace, (1 - 2 * u) * np.exp(-u), "same") for trace in reflectivity(24, 750)])


def absorption(samples: int, q: float, spectrum: Traces) -> Traces:
    """Row t is the wavelet with this spectrum after t samples of travel. The Nyquist frequency arrives on time."""
    frequencies, time = np.linspace(0, 0.5, len(spectrum)), np.arange(samples)[:, None]
    delay = time + time / q / np.pi * np.log(0.5 / np.maximum(frequencies, 1e-9))
    return np.fft.irfft(spectrum * np.exp(-np.pi * frequencies * (time / q + 2j * delay)))[:, :samples]


def absorbed() -> Traces:
    """The stack, recorded through an earth with a Q of 100."""
    u = (np.fft.rfftfreq(4096) / (30 * INTERVAL)) ** 2
    wavelets = absorption(750, 100, u * np.exp(-u))
    return reflectivity(24, 750) @ wavelets / wavelets[0, 0]


ROLL_OFFSETS = 100 + 10 * np.arange(96)


def roll_spikes(shot: int) -> Traces:
    """The reflectivity that a land shot sees: 60 hyperbolas of band-limited spikes."""
    random, time = np.random.default_rng(2007 + shot), np.arange(SAMPLES) * INTERVAL
    spikes = np.zeros((len(ROLL_OFFSETS), SAMPLES))
    for zero_offset, strength in zip(random.uniform(0.3, 1.9, 60), random.standard_normal(60), strict=True):
        near = (time - np.hypot(zero_offset, ROLL_OFFSETS / (2400 + 600 * zero_offset))[:, None]) / INTERVAL
        spikes += strength * np.sinc(near) * np.exp(-((near / 8) ** 2))
    return spikes


def roll_reflections(shot: int) -> Traces:
    """Under a minimum-phase wavelet, in an earth with a Q of 100."""
    return resonating(roll_spikes(shot), 25, 0.7) @ absorption(SAMPLES, 100, np.ones(2049))


def with_ground_roll(shot: int) -> Traces:
    """Also with random noise, and an offset in each trace."""
    random, time = np.random.default_rng(2017 + shot), np.arange(SAMPLES) * INTERVAL
    distance = ROLL_OFFSETS[:, None]
    roll = sum(
        ricker(time - distance / velocity, frequency) for frequency, velocity in [(9, 750), (11, 600), (10, 500)]
    )
    noise = 0.02 * random.standard_normal((len(distance), SAMPLES)) + random.uniform(1, 3, distance.shape)
    return roll_reflections(shot) + 8 * np.sqrt(300 / distance) * roll + noise


def land_shot(shot: int) -> Traces:
    """A raw record: reflections that fade as 1 / t², first breaks, ground roll, hum and spikes."""
    random, time = np.random.default_rng(2040 + shot), np.arange(SAMPLES) * INTERVAL
    distance, count = ROLL_OFFSETS[:, None], len(ROLL_OFFSETS)
    near = (time - 0.02 - distance / 4000) / INTERVAL
    first_breaks = 300 * np.sqrt(300 / distance) * np.sinc(near) * np.exp(-((near / 8) ** 2))
    traces = resonating(roll_spikes(shot) / np.maximum(time, 0.2) ** 2 + first_breaks, 25, 0.8)
    for frequency, velocity in (9, 750), (11, 600), (10, 500):
        traces += 40 * (300 / distance) ** 1.5 * ricker(time - distance / velocity, frequency)
    mains = 50 + random.uniform(-0.3, 0.3)
    for order, size in (1, 4), (2, 1):
        traces += (
            size * random.random((count, 1)) * np.cos(2 * np.pi * (order * mains * time + random.random((count, 1))))
        )
    traces[random.integers(count, size=6), random.integers(200, 480, 6)] += 500
    return traces + 0.02 * random.standard_normal(traces.shape)


def planes() -> Traces:
    """A cube of 20 by 30 traces with three dipping layers."""
    time, (line, crossline) = np.arange(100) * INTERVAL, np.mgrid[:20, :30][..., None]
    layers = (1, 0.07, 0.002, 0.001), (-0.7, 0.2, -0.001, 0.002), (0.8, 0.31, 0.002, -0.001)
    return sum(size * ricker(time - start - p * line - q * crossline, 25) for size, start, p, q in layers)


def sea_floor_shot() -> tuple[Traces, Traces, Traces]:
    """Primaries; sea-floor multiples, which cross the primary at 0.95 s; and a faulty model of those."""
    time, offsets = np.arange(SAMPLES) * INTERVAL, 100 + 25 * np.arange(48)[:, None]
    events = (0.4, 1500, 1), (0.62, 1750, 0.3), (0.95, 2300, 0.3), (1.45, 2600, -0.25)
    wanted = sum(size * ricker(time - np.hypot(start, offsets / speed), 30) for start, speed, size in events)
    multiples = model = 0
    for order in 1, 2, 3:
        arrival, size = np.hypot(0.4 * (order + 1), offsets / 1500), (-0.6) ** order
        multiples = multiples + size * ricker(time - arrival, 30)
        model = model + size * 0.3 * (1 + order) * ricker(time - arrival - 0.006 * np.sin(order + offsets / 900), 24)
    return wanted, multiples, model


def primaries() -> tuple[Traces, NDArray[np.int64]]:
    """Of a marine line, and the depth in metres of its sea floor, which slopes from 90 to 228 m."""
    depths = 90 + 6 * np.arange(24)
    return resonating(reflectivity(24, 750), 30, 0.6), depths


def over_a_sloping_floor() -> Traces:
    traces, depths = primaries()
    for trace, lag in zip(traces, np.rint(2 * depths / 1500 / INTERVAL).astype(int), strict=True):
        for sample in range(lag, len(trace)):
            trace[sample] -= SEA_FLOOR * trace[sample - lag]
    return traces


def land_line() -> tuple[Traces, dict[str, NDArray[np.int64]]]:
    """Ten shots into ten receivers, each of which rings at a frequency of its own; and the header words."""
    shot, receiver = np.divmod(np.arange(100), 10)
    at_shots, at_receivers = np.random.default_rng(2005).uniform([[20], [55]], [[45], [90]], (2, 10))
    traces = resonating(
        resonating(reflectivity(100, 400), at_shots[shot, None], 0.7), at_receivers[receiver, None], 0.6
    )
    return traces, {"fldr": shot + 1, "gx": 50 * (receiver // 2), "gy": 50 * (receiver % 2)}


def ricker(time: Traces, frequency: float) -> Traces:
    u = (np.pi * frequency * time) ** 2
    return (1 - 2 * u) * np.exp(-u)


def radar_echoes() -> Traces:
    """At 200 MHz and 0.4 ns: a flat layer at 40 ns, and the diffraction from a pipe at 80 ns."""
    time, position = np.arange(400) * 0.4e-9, np.arange(-20, 20)[:, None]
    return ricker(time - 40e-9, 200e6) - 0.6 * ricker(time - np.hypot(80e-9, 3e-9 * position), 200e6)


def radar() -> Traces:
    """Each trace has an offset and a drift of its own."""
    offsets, drifts = np.random.default_rng(2006).uniform([[20], [-10]], [[40], [10]], (2, 40))
    return radar_echoes() + offsets[:, None] + drifts[:, None] * np.linspace(0, 1, 400)


STREAMER_OFFSETS = 100 + 12.5 * np.arange(96)


def streamer(shot: int, depth: float = 15, interval: float = 0.002, wavelet: bool = True) -> Traces:
    """Two seconds of a marine shot, in which each ray has the ghost of its own angle. A depth of 0 gives no ghost.

    The wavelet is minimum phase, and rings at 25 Hz. Without it the reflections are spikes.
    """
    random, f = np.random.default_rng(2020 + shot), np.fft.rfftfreq(round(8.192 / interval), interval)
    times, strengths = np.r_[0.3, random.uniform(0.4, 1.9, 60)], np.r_[2, random.laplace(0, 0.5, 60)]
    velocities, s = 1500 + 500 * (times - 0.3), 1j * f
    spectra = []
    for offset in STREAMER_OFFSETS:
        arrivals = np.hypot(times, offset / velocities)
        cosines = np.sqrt(1 - (1500 * offset / velocities**2 / arrivals) ** 2)
        ghosts = 1 - 0.95 * np.exp(-4 * np.pi * depth / 1500 * np.outer(cosines, s)) if depth else 1
        spectra.append(strengths @ (np.exp(-2 * np.pi * np.outer(arrivals, s)) * ghosts))
    source = 20 * s / (s**2 + 20 * s + 25**2) if wavelet else 1
    return np.fft.irfft(spectra * np.asarray(source) * 0.004 / interval)[:, : round(2 / interval)]


def noisy_streamer(shot: int) -> Traces:
    """With random noise, swell on a run of eight channels, and three spikes."""
    random, traces = np.random.default_rng(2030 + shot), streamer(shot)
    level, f = traces.std(), np.fft.rfftfreq(1000, 0.002)
    swell = np.fft.irfft(np.fft.rfft(random.standard_normal((8, 1000))) * np.exp(-(((f - 5) / 3) ** 2)))
    traces[30 * shot :][:8] += 8 * level * swell / swell.std() * np.hanning(1000)
    traces[random.integers(96, size=3), random.integers(400, 900, 3)] += 150 * level
    return traces + 0.01 * level * random.standard_normal(traces.shape)


def ringing_radar() -> Traces:
    """The pipe's diffraction, under the ringing of the antenna, which is the same on every trace."""
    time, position = np.arange(400) * 0.4e-9, np.arange(-50, 51)[:, None]
    return 3 * ringing(time, 150e6, 60e-9) + ricker(time - np.hypot(50e-9, 2.5e-9 * position), 200e6)


def write_segy(path: Path, traces: Traces, text: list[str], interval: float = INTERVAL, **words: ArrayLike) -> None:
    """Three axes make a cube. A header word has one value, or one for each trace."""
    per_line = traces.shape[1] if traces.ndim == 3 else 0
    traces = traces.reshape(-1, traces.shape[-1])
    count, samples = traces.shape
    spec = segyio.spec()
    spec.format, spec.tracecount, spec.samples = 1, count, np.arange(samples) * interval * 1000
    with segyio.create(str(path), spec) as file:
        file.text[0] = segyio.tools.create_text_header(dict(enumerate(text, 1)))
        file.bin.update(rev=1, trflag=1, mfeet=1)
        for index, trace in enumerate(traces.astype("<f4")):
            file.header[index] = {
                segyio.su.tracl: index + 1,
                segyio.su.fldr: 1,
                segyio.su.tracf: index + 1,
                segyio.su.trid: 1,
                segyio.su.ns: samples,
                segyio.su.dt: round(interval * 1e6),
            } | {getattr(segyio.su, word): int(np.broadcast_to(values, count)[index]) for word, values in words.items()}
            if per_line:
                file.header[index].update(
                    {segyio.su.iline: 1 + index // per_line, segyio.su.xline: 1 + index % per_line}
                )
            file.trace[index] = trace


def write(folder: Path) -> None:
    recorded().astype("<f4").tofile(folder / "shot.bin")
    text = ["SYNTHETIC MARINE SHOT GATHER", "GHOST AT 12 MS, WATER-LAYER REVERBERATION AT 120 MS"]
    write_segy(folder / "shot.sgy", recorded(), text, offset=OFFSETS)
    write_signature(folder / "signature.txt")

    traces, offsets = field_record()
    text = ["SYNTHETIC LAND SHOT RECORD", "TRACE 1 IS THE TIME BREAK"]
    write_segy(folder / "field.sgy", traces, text, offset=offsets, trid=np.where(offsets == 0, 4, 1))
    write_segy(folder / "cube.sgy", cube(), ["SYNTHETIC STACKED CUBE"])
    sweep, raw = vibroseis()
    write_segy(folder / "sweep.sgy", sweep[None], ["SYNTHETIC SWEEP, 8 TO 70 HZ IN 2 S"], trid=6)
    write_segy(folder / "uncorrelated.sgy", raw, ["SYNTHETIC UNCORRELATED VIBROSEIS RECORD"], offset=OFFSETS[:48:2])
    write_segy(folder / "fading.sgy", fading_with_noise(), ["SYNTHETIC TRACES WITH A WAVELET THAT CHANGES WITH TIME"])
    write_segy(folder / "stack.sgy", stack(), ["SYNTHETIC ZERO-PHASE STACK"])
    write_segy(folder / "well.sgy", reflectivity(24, 750)[11:12], ["SYNTHETIC REFLECTIVITY AT TRACE 12 OF THE STACK"])
    write_segy(folder / "radar.sgy", radar(), ["SYNTHETIC RADAR LINE", "THE INTERVAL IS IN PICOSECONDS"], 400e-6)
    write_segy(folder / "absorbed.sgy", absorbed(), ["SYNTHETIC STACK THROUGH AN EARTH WITH A Q OF 100"])
    text = ["SYNTHETIC MARINE LINE WITH WATER-BOTTOM MULTIPLES"]
    write_segy(folder / "sloping.sgy", over_a_sloping_floor(), text, swdep=primaries()[1], scalel=1)
    (folder / "shots").mkdir(exist_ok=True)
    for shot in 1, 2:
        text = ["SYNTHETIC LAND SHOT WITH GROUND ROLL", "RECEIVERS ARE 10 M APART"]
        write_segy(folder / f"shots/{shot}.sgy", with_ground_roll(shot), text, offset=ROLL_OFFSETS, fldr=shot)
    (folder / "land").mkdir(exist_ok=True)
    for shot in 1, 2:
        text = ["SYNTHETIC RAW LAND SHOT", "RECEIVERS ARE 10 M APART"]
        write_segy(folder / f"land/{shot}.sgy", land_shot(shot), text, offset=ROLL_OFFSETS, fldr=shot)
    noise = planes().std() * np.random.default_rng(2050).standard_normal(planes().shape)
    write_segy(folder / "noisy-cube.sgy", planes() + noise, ["SYNTHETIC CUBE WITH AS MUCH NOISE AS SIGNAL"])
    wanted, multiples, model = sea_floor_shot()
    for name, traces in ("multiples", wanted + multiples), ("model", model):
        write_segy(folder / f"{name}.sgy", traces, [f"SYNTHETIC MARINE SHOT: {name.upper()}"], offset=OFFSETS[:48])
    (folder / "marine").mkdir(exist_ok=True)
    for shot in 1, 2:
        text = ["SYNTHETIC MARINE SHOT WITH SWELL AND SPIKES", "GROUPS ARE 12.5 M APART, AND 15 M DEEP"]
        write_segy(folder / f"marine/{shot}.sgy", noisy_streamer(shot), text, 0.002, offset=STREAMER_OFFSETS, fldr=shot)
    text = ["SYNTHETIC RADAR LINE WITH RINGING", "THE INTERVAL IS IN PICOSECONDS"]
    write_segy(folder / "ringing.sgy", ringing_radar(), text, 400e-6)
    traces, words = land_line()
    (folder / "line").mkdir(exist_ok=True)
    for part, rows in enumerate([slice(50), slice(50, 100)], 1):
        own = {word: values[rows] for word, values in words.items()}
        write_segy(folder / f"line/{part}.sgy", traces[rows], ["SYNTHETIC LAND LINE, 5 SHOTS INTO 10 RECEIVERS"], **own)


if __name__ == "__main__":
    write(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
