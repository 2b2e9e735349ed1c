"""Checks, on random traces, that the four operators are each other's adjoints and inverses."""

import math
from typing import NamedTuple

import numpy as np

from ...kernels import Numbers
from ..fk import FkResponse
from ..operators.matrix import band_of
from ..operators.operator import Operation, Operator, inverse_stencil
from ..operators.stencil import Stencil
from ..panels import Panel
from ..terms import Terms, damping_power

DOT_TOLERANCE = 1e-12
ROUND_TRIP_TOLERANCE = 1e-7
"""A round trip has to return what a float32 file can hold."""
_MOST_HELIX_SAMPLES = 2**24


class Outcome(NamedTuple):
    name: str
    error: float
    tolerance: float

    @property
    def passed(self) -> bool:
        return self.error <= self.tolerance


def _dot_error(x: Numbers, ax: Numbers, y: Numbers, adjoint_y: Numbers) -> float:
    """How far <A x, y> is from <x, A′ y>."""
    peak = max(np.abs(ax).max(), np.abs(adjoint_y).max()) or 1  # scaled, so that no square overflows
    scale = np.linalg.norm(ax / peak) * np.linalg.norm(y) or 1
    return float(abs(np.vdot(y, ax / peak) - np.vdot(adjoint_y / peak, x)) / scale)


def _random_pair(shape: tuple[int, int], is_complex: bool) -> list[Numbers]:
    noise = np.random.default_rng(0).standard_normal
    return [noise(shape) + (1j * noise(shape) if is_complex else 0) for _ in "xy"]


def stencil_dot_tests(given: Terms | FkResponse, samples: int, prewhitening: float) -> list[Outcome]:
    """A stencil has no exact inverse, so there is no round trip. With prewhitening, it has to be a ghost."""
    stencils = {"filter": given}
    if prewhitening:
        stencils["deconvolve"] = inverse_stencil("the stencil", given, prewhitening)
    outcomes = []
    for name, stencil in stencils.items():
        forward, adjoint = Stencil(stencil, adjoint=False), Stencil(stencil, adjoint=True)
        traces = max(min(forward.reach + 20, 2**22 // samples), 2)
        x, y = _random_pair((traces, samples), isinstance(stencil, Terms) and stencil.coefficients.dtype.kind == "c")
        error = _dot_error(x, forward(Panel.whole(x)).samples, y, adjoint(Panel.whole(y)).samples)
        outcomes.append(Outcome(f"dot product: {name}, adjoint-{name}", error, DOT_TOLERANCE))
    return outcomes


@np.errstate(all="ignore")
def dot_tests(terms: Terms, samples: int, traces_per_line: int | None = None, prewhitening: float = 0) -> list[Outcome]:
    """Both dot products and both round trips. An inverse that does not exist has an infinite error.

    A damped inverse makes no round trip, so it is held to its normal equations instead.
    """
    Operation(Operator.DECONVOLVE, prewhitening).check(terms.helix)
    band = band_of(terms, samples, traces_per_line)
    has_recursion = 0 in band.lags and not band.within(samples).lead
    sweeps = {
        operator: Operation(operator, prewhitening * operator.inverse).sweeps(terms, samples, traces_per_line)
        for operator in Operator
    }
    shape = (max(min(20, 2**22 // samples), 1), samples)
    if terms.helix:  # long enough for the longest delay to act a few times
        shape = (1, max(min(4 * band.reach, _MOST_HELIX_SAMPLES), math.prod(shape)))
    x, y = _random_pair(shape, terms.coefficients.dtype.kind == "c")

    def run(traces: Numbers, *operators: Operator) -> Numbers:
        traces = traces.copy()
        for operator in operators:
            if operator.inverse and not (prewhitening or has_recursion):
                return traces * np.nan
            for sweep in sweeps[operator]:
                sweep(traces)
        return traces

    def outcome(name: str, error: float, tolerance: float) -> Outcome:
        return Outcome(name, math.inf if math.isnan(error) else float(error), tolerance)

    def dot(forward: Operator, adjoint: Operator) -> Outcome:
        error = _dot_error(x, run(x, forward), y, run(y, adjoint))
        # The normal equations magnify rounding by up to the inverse of the prewhitening.
        tolerance = max(DOT_TOLERANCE, 1e-16 / prewhitening) if forward.inverse and prewhitening else DOT_TOLERANCE
        return outcome(f"dot product: {forward.value}, {adjoint.value}", error, tolerance)

    def round_trip(there: Operator, back: Operator) -> Outcome:
        error = np.abs(run(x, there, back) - x).max() / np.abs(x).max()
        return outcome(f"round trip: {there.value}, {back.value}", error, ROUND_TRIP_TOLERANCE)

    def normal_equations() -> Outcome:
        solution, right = run(y, Operator.DECONVOLVE), run(y, Operator.ADJOINT_FILTER)
        left = run(solution, Operator.FILTER, Operator.ADJOINT_FILTER) + prewhitening * damping_power(terms) * solution
        error = np.abs(left - right).max() / (np.abs(right).max() or 1)
        return outcome("normal equations: deconvolve", error, ROUND_TRIP_TOLERANCE)

    dots = [dot(Operator.FILTER, Operator.ADJOINT_FILTER), dot(Operator.DECONVOLVE, Operator.ADJOINT_DECONVOLVE)]
    if prewhitening:
        return [*dots, normal_equations()]
    return [
        *dots,
        round_trip(Operator.FILTER, Operator.DECONVOLVE),
        round_trip(Operator.ADJOINT_FILTER, Operator.ADJOINT_DECONVOLVE),
    ]
