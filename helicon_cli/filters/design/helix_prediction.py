"""A prediction-error filter in two or three dimensions, from normal equations that are summed as traces arrive."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...account import warn
from ...errors import DataError
from ...kernels import Reals
from ..terms import Terms
from .box import Box

_GROUP_SAMPLES = 2**15
_EQUATIONS_A_TERM = 10


class NormalEquations:
    """The products of every two places in the box, summed wherever the whole box lies in the data.

    The box has a column for each of its traces. For two columns the products lie on diagonals of equal
    lag, along which they differ only by samples at the ends of the traces. So one row and column of
    long sums is enough, with the small sums over those ends.
    """

    def __init__(self, box: Box, samples: int, traces_per_line: int | None) -> None:
        if box.samples > samples or box.traces > (traces_per_line or box.traces):
            across = f", in lines of {traces_per_line:,} traces" if traces_per_line else ""
            raise DataError(f"--shape {box} is larger than the data, which has {samples:,} samples a trace{across}.")
        if len(box.lags()[0]) < 2:
            raise DataError(f"--shape {box} has no term after the leading 1. Make it larger.")
        self._box, self._per_line = box, traces_per_line
        lines, self._trace_lags, self._lags = box.lags()
        self._delays, self._column = np.unique(self._trace_lags + (traces_per_line or 0) * lines, return_inverse=True)

        # Traces are summed in groups that depend only on their place in the file, so that blocks do not show.
        self._group = max(_GROUP_SAMPLES // samples, 1)
        self._recent = np.empty((int(self._delays[-1]) + self._group, samples))
        self._is_usable = np.zeros(len(self._recent), bool)
        self._arrived = self._summed = 0
        columns, ends = len(self._delays), len(self._delays) * (box.samples - 1)
        self._first_rows, self._ends = np.zeros((columns, columns, box.samples)), np.zeros((ends, ends))
        self.equations = 0

    def add(self, traces: Reals, is_usable: NDArray[np.bool_]) -> None:
        """A trace that is not usable, or is all zero, is a hole."""
        is_usable = is_usable & traces.any(axis=1)
        while len(traces):
            count = min(len(traces), self._summed + self._group - self._arrived)
            slots = np.arange(self._arrived, self._arrived + count) % len(self._recent)
            self._recent[slots], self._is_usable[slots] = traces[:count], is_usable[:count]
            traces, is_usable, self._arrived = traces[count:], is_usable[count:], self._arrived + count
            if self._arrived == self._summed + self._group:
                self._sum_group()

    @np.errstate(all="ignore")
    def _sum_group(self) -> None:
        outputs = np.arange(max(self._summed, self._delays[-1]), self._arrived)
        self._summed = self._arrived
        if self._per_line:
            along = outputs % self._per_line
            outputs = outputs[(along >= self._trace_lags.max()) & (along < self._per_line + self._trace_lags.min())]
        slots = (outputs[:, None] - self._delays) % len(self._recent)
        x = self._recent[slots[self._is_usable[slots].all(axis=1)]]  # by output trace, column and sample
        places = x.shape[2] - self._box.samples + 1
        windows = sliding_window_view(x, places, axis=2)
        self._first_rows += np.vecdot(windows[:, :, None, :1], windows[:, None]).sum(axis=0)
        for sign, end in (-1, x[:, :, : self._box.samples - 1]), (1, x[:, :, places:]):
            flat = end.reshape(len(x), len(self._ends))
            self._ends += sign * flat.T @ flat
        self.equations += len(x) * places

    def _products(self) -> Reals:
        """The summed product of the data at every two terms of the filter."""
        columns, size = len(self._delays), self._box.samples
        products = np.empty((columns, size, columns, size))
        products[:, 0] = self._first_rows
        products[:, :, :, 0] = self._first_rows.transpose(1, 2, 0)
        ends = self._ends.reshape(columns, size - 1, columns, size - 1)
        for i in range(1, size):
            products[:, i, :, 1:] = products[:, i - 1, :, :-1] + ends[:, i - 1]
        places = self._column * size + (size - 1 - size // 2 - self._lags)
        return products.reshape(columns * size, -1).take(places, 0).take(places, 1)

    @np.errstate(all="ignore")
    def solve(self, prewhitening: float, dt: float | None) -> tuple[Terms, float]:
        """The filter, and the share of the energy that it leaves."""
        self._sum_group()
        unknowns = len(self._lags) - 1
        if self.equations < unknowns:
            raise DataError(
                f"--shape {self._box} fits the data in {self.equations:,} places, which is too few for its "
                f"{unknowns:,} unknown terms. It has to lie wholly on live traces, and the data has "
                f"{self._arrived:,} traces in all. Make it smaller."
            )
        if self.equations < _EQUATIONS_A_TERM * unknowns:
            warn(
                f"--shape {self._box} fits the data in only {self.equations:,} places, so it is poorly determined. "
                "Make it smaller."
            )
        products = self._products()
        products /= products.diagonal().max()
        normal = products[1:, 1:] * (1 + prewhitening * np.eye(unknowns))
        if not np.isfinite(normal).all() or not np.linalg.eigvalsh(normal)[0] > 1e-14:
            raise DataError("the normal equations are singular, or overflow. Raise --prewhitening, or scale the data.")
        a = np.append(1, -np.linalg.solve(normal, products[1:, 0]))
        return self._box.filter(a, dt), max(float(a @ products @ a / (products[0, 0] or 1)), 0)
