"""The Q compensation that a geophysicist would write: one dense float64 matrix, and a product with it.

python dense_q.py Q PREWHITENING SAMPLES IN.su OUT.su
"""

import sys

import numpy as np

BLOCK = 2000

q, prewhitening, samples = float(sys.argv[1]), float(sys.argv[2]), int(sys.argv[3])
f, t = np.fft.rfftfreq(4 * samples), np.arange(samples)[:, None]
spectra = np.exp(-np.pi * f * t / q - 2j * f * t / q * np.log(0.5 / np.maximum(f, 1e-9)) - 2j * np.pi * f * t)
wavelets = np.fft.irfft(spectra)[:, :samples]
inverse = np.linalg.solve(wavelets @ wavelets.T + prewhitening * np.eye(samples), wavelets).T

record = np.dtype([("header", "u1", (240,)), ("samples", "f4", (samples,))])
with open(sys.argv[4], "rb") as source, open(sys.argv[5], "wb") as target:
    while len(block := np.fromfile(source, record, BLOCK)):
        block["samples"] = block["samples"] @ inverse
        block.tofile(target)
