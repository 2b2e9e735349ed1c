"""The damped inverse of a long stationary filter: a division by FFT, which a small dense matrix corrects at the ends.

Pad the trace y with zeros to a power of two, and let C be the filter as a circular convolution of that size. Then
K = C′C + εI is a product in the FFT, and so is its inverse. The exact answer x, padded too, satisfies

    K x = C′y + r

where r is zero except near the ends of the trace, since only there does C differ from the banded matrix A. That r is a
fixed linear function of the end samples of y and of u = K⁻¹C′y. So x = u + K⁻¹r costs two passes by FFT.
"""

from collections.abc import Callable

import numpy as np

from ... import kernels
from ...kernels import Band, Integers, Numbers, Reals
from ...kernels.fourier import Segments
from .fourier import cost_of_segment, in_cached_parts, is_wild
from .sweep import Sweep

_LARGEST_SIZE, _LONGEST_FILTER = 2**15, 600
_LEAST_PREWHITENING = 1e-4
"""With less prewhitening, the division and its correction would cancel too many digits."""
_COST_OF_A_TERM = 4.5
"""A term's measured cost in the product and the two recursions together, in multiply-adds of the direct sum."""


def is_cheaper_by_fft(band: Band, samples: int, prewhitening: float) -> bool:
    """Only the filter and the length decide, so that the same job gives the same bytes on any machine."""
    size, width = _size_for(samples), band.reach + band.lead
    if band.varies is not None or band.values.dtype.kind == "c" or prewhitening < _LEAST_PREWHITENING:
        return False
    if size > _LARGEST_SIZE or not 0 < width <= min(_LONGEST_FILTER, samples // 2):
        return False
    correction = 3 * width * (2 * width + min(size - samples, 2 * width))
    return 2 * cost_of_segment(size) + correction < _COST_OF_A_TERM * len(band.lags) * samples


def _size_for(samples: int) -> int:
    return 1 << (samples - 1).bit_length()


class CirculantInverse:
    def __init__(
        self, band: Band, samples: int, damping: float, adjoint: bool, scale: float, slow: Callable[[], list[Sweep]]
    ) -> None:
        """The filter is `band` times `scale`. `slow` gives the recursions, for traces that an FFT would not suit."""
        self._adjoint, self._scale, self._slow = adjoint, scale, slow
        size, width = _size_for(samples), band.reach + band.lead
        wrapped = np.zeros(size)
        wrapped[band.lags] = band.values
        response = np.fft.fft(wrapped)
        power = np.abs(response) ** 2 + damping
        self._division = Segments.circular((response if adjoint else response.conj()) / power)
        self._inverse = Segments.circular(1 / power + 0j)

        places = np.arange(size)
        self._ends = np.union1d(places[:width], places[samples - width : samples])
        self._y_ends = np.union1d(places[: band.reach], places[samples - band.lead : samples])
        self._near = np.union1d(self._ends, np.union1d(places[samples:][:width], places[samples:][::-1][:width]))
        correction = self._correction(wrapped, np.fft.ifft(1 / power).real, band, samples)
        self._matrix = kernels.padded_matrix(correction if adjoint else correction.T)
        self.nbytes = self._matrix.nbytes + 8 * response.nbytes

    def _correction(self, wrapped: Reals, inverse: Reals, band: Band, samples: int) -> Reals:
        """The matrix that gives r at the `near` places, from u at the `ends` and then y at the `y_ends`."""
        ends, near, size = self._ends, self._near, len(wrapped)

        def circular(column: Reals, rows: Integers, columns: Integers) -> Reals:
            return column[(rows[:, None] - columns) % size]

        def banded(rows: Integers, columns: Integers) -> Reals:
            lags, is_inside = rows[:, None] - columns, (rows[:, None] < samples) & (columns < samples)
            return np.asarray(wrapped[lags % size] * (is_inside & (lags >= -band.lead) & (lags <= band.reach)))

        # Inside the trace A′A x + εx = A′y. So r = (C′C − A′A) x + (A′ − C′) y there, and that holds outside too.
        rows = np.unique((ends[:, None] + np.arange(-band.lead, band.reach + 1)) % size)
        of_x = circular(wrapped, rows, near).T @ circular(wrapped, rows, ends) - banded(rows, near).T @ banded(
            rows, ends
        )
        of_y = (banded(self._y_ends, near) - circular(wrapped, self._y_ends, near)).T
        # At the ends, x = u + K⁻¹r.
        spread = circular(inverse, ends, near)
        x_ends = np.linalg.solve(np.eye(len(ends)) - spread @ of_x, np.hstack([np.eye(len(ends)), spread @ of_y]))
        return np.asarray(of_x @ x_ends + np.pad(of_y, [(0, 0), (len(ends), 0)]))

    @np.errstate(all="ignore")
    def __call__(self, traces: Numbers) -> None:
        if traces.dtype.kind == "c":
            return self._slowly(traces)
        for part in in_cached_parts(traces, traces.shape[1]):
            results, needs_care = (self._solve_adjoint if self._adjoint else self._solve)(part)
            if len(rows := np.flatnonzero(needs_care)) and len(rows := rows[is_wild(np.abs(part[rows]))]):
                self._slowly(wild := part[rows])
            np.divide(results, self._scale, out=part)
            if len(rows):
                part[rows] = wild

    def _slowly(self, traces: Numbers) -> None:
        for sweep in self._slow():
            sweep(traces)

    def _solve(self, y: Reals) -> tuple[Reals, kernels.Bytes]:
        u, needs_care = kernels.convolve(y, self._division, y.shape[1])
        r = np.zeros((len(y), self._inverse.hop))
        given = np.hstack([u.take(self._ends, 1), y.take(self._y_ends, 1)])
        r[:, self._near] = kernels.multiply(given, self._matrix)[:, : len(self._near)]
        u += kernels.convolve(r, self._inverse, y.shape[1])[0]
        return u, needs_care

    def _solve_adjoint(self, x: Reals) -> tuple[Reals, kernels.Bytes]:
        """The same steps, each turned around, in the opposite order."""
        v, needs_care = kernels.convolve(x, self._inverse, self._inverse.hop)
        found, corrected = kernels.multiply(v.take(self._near, 1), self._matrix), x.copy()
        corrected[:, self._ends] += found[:, : len(self._ends)]
        y = kernels.convolve(corrected, self._division, x.shape[1])[0]
        y[:, self._y_ends] += found[:, len(self._ends) :][:, : len(self._y_ends)]
        return y, needs_care
