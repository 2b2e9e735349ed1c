"""--rotate: the filter that turns the phase of every frequency by one angle."""

import math
from functools import partial

import numpy as np

from ...errors import UsageError
from ..provenance import Provenance
from ..terms import Terms, with_provenance
from .formula import Formula

_HILBERT_HALF, _HILBERT_KAISER = 281, 4.2
"""The Hilbert transform's gain is then within 0.01 of 1, from 0.5% to 99.5% of the Nyquist frequency."""


def rotation(given: float | str) -> Formula:
    try:
        if math.isfinite(degrees := float(given)):
            return Formula(f"--rotate {degrees:g}", partial(_terms, degrees), uses_interval=False)
    except (TypeError, ValueError):
        pass
    raise UsageError(f"--rotate takes an angle in degrees, such as 90 or -35, not {given!r}.")


def _terms(degrees: float, interval: float) -> Terms:
    """cos(ωt + θ) = cos θ cos ωt − sin θ sin ωt, and the Hilbert transform turns the cosine into the sine."""
    angle = math.radians(degrees % 360)
    cosine, sine = round(math.cos(angle), 15), round(math.sin(angle), 15)  # so that right angles are exact
    lags = np.arange(-_HILBERT_HALF, _HILBERT_HALF + 1, 2)
    hilbert = 2 / (np.pi * lags) * np.kaiser(len(lags), _HILBERT_KAISER)
    terms = Terms(np.append(cosine, -sine * hilbert), np.append(0, lags))
    return with_provenance(terms, Provenance(formula="--rotate"))
