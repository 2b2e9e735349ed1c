"""The peer that a geophysicist would write: segyio and SciPy, in blocks.

python script.py OPERATOR FILTER.txt IN.sgy OUT.sgy [fft]
"""

import shutil
import sys

import numpy as np
import segyio
from scipy import signal

BLOCK = 500

operator, filter_path, source, target, *method = sys.argv[1:]
a = np.loadtxt(filter_path)
direction = -1 if operator.startswith("adjoint") else 1

shutil.copyfile(source, target)  # the fastest way to keep the headers
with segyio.open(target, "r+", ignore_geometry=True) as file:
    for first in range(0, file.tracecount, BLOCK):
        x = file.trace.raw[first : first + BLOCK][:, ::direction].astype(float)
        if method:
            y = signal.fftconvolve(x, a[None], axes=1)[:, : x.shape[1]]
        else:
            y = signal.lfilter([1.0], a, x) if operator.endswith("deconvolve") else signal.lfilter(a, [1.0], x)
        file.trace[first : first + len(y)] = np.ascontiguousarray(y[:, ::direction], np.float32)
