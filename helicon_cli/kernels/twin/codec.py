"""Sample bytes to float64 and back."""

import numpy as np
from numpy.typing import NDArray

from ..band import Bytes, Coding, Reals
from .ibm import IBM_LIMIT, from_ibm, to_ibm


def _dtype(coding: Coding) -> str:
    """NumPy has no three-byte integer, so those travel in four."""
    kind = "u" if coding.kind == "x" else coding.kind
    return f"{'>' if coding.big_endian else '<'}{kind}{4 if coding.width == 3 else coding.width}"


def _upper_three(words: Bytes, coding: Coding) -> Bytes:
    return words[..., :3] if coding.big_endian else words[..., 1:]


@np.errstate(all="ignore")
def decode(stored: Bytes, coding: Coding, samples: Reals) -> bool:
    if coding.width == 3:
        words = np.zeros((*samples.shape, 4), np.uint8)
        _upper_three(words, coding)[...] = stored.reshape(*samples.shape, 3)
        samples[...] = words.view(_dtype(coding))[..., 0] >> 8
    elif coding.kind == "x":
        samples[...] = from_ibm(stored.view(_dtype(coding)))
    else:
        samples[...] = stored.view(_dtype(coding))
    return bool(np.isfinite(samples).all())


@np.errstate(all="ignore")
def encode(stored: Bytes, coding: Coding, samples: Reals) -> bool:
    if coding.width == 3:
        words = (np.rint(samples) * 256).astype(_dtype(coding), order="C")[..., None].view(np.uint8)
        stored[...] = _upper_three(words, coding).reshape(stored.shape)
    elif coding.kind == "x":
        stored.view(_dtype(coding))[...] = to_ibm(samples)
    else:
        stored.view(_dtype(coding))[...] = samples if coding.kind == "f" else np.rint(samples)
    return bool(fits(samples, coding).all())


@np.errstate(all="ignore")
def fits(samples: Reals, coding: Coding) -> NDArray[np.bool_]:
    """Which samples are finite and in range once rounded."""
    if coding.kind == "f":
        return np.asarray(np.isfinite(samples.astype(f"f{coding.width}")))
    if coding.kind == "x":
        return np.abs(samples) < IBM_LIMIT
    values = 2.0 ** (8 * coding.width)
    lowest = -values / 2 if coding.kind == "i" else 0.0
    nearest: Reals = np.rint(samples)
    return (nearest >= lowest) & (nearest < lowest + values)
