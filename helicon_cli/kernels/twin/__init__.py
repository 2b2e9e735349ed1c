"""The kernel in NumPy: what the C computes, stated plainly, and the fallback without a compiler."""

from .codec import decode, encode, fits
from .fourier import convolve, convolve_across
from .fx import predict_across
from .level import level
from .median import running_median
from .prediction import autocorrelate, lag_products, levinson
from .sweeps import multiply, sweep
from .waves import fit_waves, subtract_waves
