"""Lets one sweep run on through a signal that arrives in parts."""

from typing import Any

import numpy as np

from .band import MARGIN, Numbers


class History:
    """The last `reach` samples that a sweep has seen. It grows only as samples arrive."""

    def __init__(self, reach: int, dtype: np.dtype[Any]) -> None:
        self._reach = reach
        self._buffer = np.zeros(MARGIN, dtype)
        self._end = MARGIN

    def window(self, samples: int) -> Numbers:
        """A margin, the history, room for this many more samples, and a margin."""
        if self._end + samples + MARGIN > len(self._buffer):
            kept = self._buffer[max(self._end - self._reach - MARGIN, 0) : self._end]
            # With room for as much again, moving the history costs one copy a sample at most.
            size = 2 * len(kept) + samples + MARGIN
            if size > len(self._buffer):
                self._buffer = np.empty(size, kept.dtype)
            self._buffer[: len(kept)] = kept
            self._end = len(kept)
        self._end += samples
        return self._buffer[: self._end + MARGIN]
