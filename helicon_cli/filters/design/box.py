"""The box of samples, traces and lines that a helix filter is made in."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import UsageError
from ...kernels import Integers, Numbers
from ..terms import Terms

MOST_TERMS = 2048


class Box(NamedTuple):
    samples: int
    traces: int
    lines: int = 1

    @classmethod
    def parse(cls, given: str | Sequence[int]) -> "Box":
        sizes = given.split(",") if isinstance(given, str) else [str(size) for size in np.ravel(given)]
        if len(sizes) not in (2, 3) or not all(size.strip().isdecimal() and 0 < len(size) < 10 for size in sizes):
            raise UsageError(f"--shape counts samples, traces and perhaps lines, such as 5,3 or 5,3,2, not {given!r}.")
        return cls(*map(int, sizes)).checked()

    def checked(self) -> "Box":
        if not 1 < math.prod(self) <= MOST_TERMS:
            raise UsageError(f"--shape {self} must hold from 2 to the limit of {MOST_TERMS:,} samples.")
        return self

    def __str__(self) -> str:
        return ",".join(map(str, self if self.lines > 1 else self[:2]))

    def lags(self) -> tuple[Integers, Integers, Integers]:
        """In lines, traces and samples, for each term from the leading one on, in the order of the helix."""
        leading = 0, self.traces // 2 if self.lines > 1 else 0, self.samples // 2
        places = np.indices(self[::-1]).reshape(3, -1)[:, np.ravel_multi_index(leading, self[::-1]) :]
        return places[0], places[1] - leading[1], places[2] - leading[2]

    def filter(self, coefficients: Numbers, dt: float | None) -> Terms:
        lines, traces, samples = self.lags()
        return Terms(coefficients, samples, trace_lags=traces, line_lags=lines if self.lines > 1 else None, dt=dt)
