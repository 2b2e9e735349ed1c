"""The kernel in NumPy: what the C computes, stated plainly, and the fallback without a compiler."""

from .codec import decode, encode, fits
from .fourier import convolve, convolve_across
from .fx import predict_across
from .median import running_median
from .prediction import autocorrelate, levinson
from .sweeps import multiply, sweep

__all__ = [
    "autocorrelate",
    "convolve",
    "convolve_across",
    "decode",
    "encode",
    "fits",
    "levinson",
    "multiply",
    "predict_across",
    "running_median",
    "sweep",
]
