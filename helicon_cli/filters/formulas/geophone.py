"""--geophone: a moving-coil sensor's response to the velocity of the ground."""

from functools import partial

import numpy as np

from ...errors import FilterError, UsageError
from ...kernels import Numbers, Reals
from ...units import Frequency, Listed, parse_frequencies
from ..terms import Terms
from .formula import Formula
from .responses import LONGEST_FIT, fit_response
from .zero_phase import above_nyquist, from_formula, passband, too_long

USUAL_DAMPING = 0.7
_SMALLEST_TRUE_GAIN = 0.003
"""The inverse leans on the smallest gains, so down to this one each is right to 1% of itself."""


def geophone(given: Listed) -> Formula:
    frequencies, dampings = parse_frequencies(given, 1)
    if not frequencies or len(dampings) > 1 or min([frequencies[0].hertz, *dampings]) <= 0:
        raise UsageError(
            "--geophone takes a natural frequency in Hz and perhaps a damping, both above 0, such as 10 or 4.5,0.6, "
            f"not {given!r}."
        )
    if (damping := (dampings or [USUAL_DAMPING])[0]) >= 10:
        raise UsageError(f"the damping of --geophone is a fraction of critical, such as 0.7, and not {damping:g}.")
    return Formula("--geophone", partial(_terms, frequencies[0], damping))


def _terms(natural: Frequency, damping: float, interval: float) -> Terms:
    """s² / (s² + 2hω₀s + ω₀²), with s = 2πif and h the damping."""
    name, corner = f"--geophone {natural}", natural.hertz * interval
    if corner >= 0.5:
        raise FilterError(above_nyquist(f"{name} is not below", interval))

    def response(frequencies: Reals) -> Numbers:
        s = 1j * frequencies / corner
        return np.asarray(s**2 / (s**2 + 2 * damping * s + 1))

    def tolerance(gains: Numbers) -> Reals:
        return np.asarray(0.005 * np.maximum(np.abs(gains), _SMALLEST_TRUE_GAIN / 2))

    refusal = too_long(name, interval, "Raise its frequency, or bring its damping nearer to 0.7.", LONGEST_FIT)
    fitted = fit_response(response, (0, 0.4), tolerance, corner * min(damping, 1 / damping) / 2, refusal)
    return from_formula("--geophone", *fitted, interval, passband(natural.hertz, [natural]))
