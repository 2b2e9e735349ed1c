"""The quickest vibroseis correlation that a script gives: scipy.fft in float32, on two workers.

python vibroseis.py SWEEP.su IN.su OUT.su SAMPLES_TO_KEEP
"""

import sys

import numpy as np
from scipy import fft

BLOCK, HEADER = 256, 60  # traces, and 32-bit words

sweep_path, source, target, kept = *sys.argv[1:4], int(sys.argv[4])
sweep = np.fromfile(sweep_path, "f4")[HEADER:]
samples = int(np.fromfile(source, "u2", 58)[57])
size = fft.next_fast_len(max(samples, len(sweep) + kept - 1), real=True)
spectrum = fft.rfft(sweep, size).conj()

with open(source, "rb") as given, open(target, "wb") as results:
    while len(block := np.fromfile(given, "f4", BLOCK * (HEADER + samples)).reshape(-1, HEADER + samples)):
        out = block[:, : HEADER + kept].copy()
        out.view("u2")[:, 57] = kept
        out[:, HEADER:] = fft.irfft(fft.rfft(block[:, HEADER:], size, workers=2) * spectrum, size, workers=2)[:, :kept]
        out.tofile(results)
