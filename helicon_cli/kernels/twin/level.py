"""Automatic gain control."""

import numpy as np

from ..band import Bytes, Reals


@np.errstate(all="ignore")
def level(traces: Reals, muted: Bytes | None, half: int) -> None:
    """The traces are cut into pieces as long as the window, so a window is one piece's end and the next one's start."""
    (count, samples), width = traces.shape, 2 * half + 1

    def window_sums(values: Reals) -> Reals:
        padded = np.pad(values, [(0, 0), (half, (samples // width + 2) * width - half - samples)])
        pieces = padded.reshape(count, -1, width)
        to_end = np.cumsum(pieces[..., ::-1], axis=2)[..., ::-1].reshape(count, -1)
        from_start = np.pad(np.cumsum(pieces[..., :-1], axis=2), [(0, 0), (0, 0), (1, 0)]).reshape(count, -1)
        return np.asarray(to_end[:, :samples] + from_start[:, width : width + samples])

    scaled = np.ldexp(traces, 401 - np.frexp(np.abs(traces).max(axis=1, keepdims=True))[1])  # no square overflows
    counts = window_sums(np.ones(traces.shape) if muted is None else (muted == 0).astype(float))
    means = window_sums(scaled**2) / np.maximum(counts, 1)
    traces[...] = np.where(means > 0, scaled / np.sqrt(means), 0)
