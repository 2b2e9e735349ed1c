"""A filter from a table of frequencies, with a gain and a phase at each."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...account import warn
from ...errors import FilterError, UsageError
from ...kernels import Numbers, Reals
from ...units import frequency_text, parse_frequencies
from ..provenance import Passband
from ..terms import Terms, refuse_rows
from .formula import Formula
from .responses import LONGEST_FIT, fit_response
from .zero_phase import from_formula, nyquist, too_long

_BAND = 0.0025, 0.4975
"""In cycles per sample: from 0.5% to 99.5% of the Nyquist frequency."""
_TOLERANCE = 0.007
"""The error allowed, as a share of the peak gain.

It keeps the 1% that is promised between the frequencies examined too.
"""


class Spectrum(NamedTuple):
    """The frequencies are in Hz, and rise. The phases are in radians."""

    frequencies: Reals
    amplitudes: Reals
    phases: Reals
    in_decibels: bool

    def response(self, hertz: Reals) -> Numbers:
        amplitudes, phases = (np.interp(hertz, self.frequencies, column) for column in (self.amplitudes, self.phases))
        return np.asarray((10 ** (amplitudes / 20) if self.in_decibels else amplitudes) * np.exp(1j * phases))


def spectrum(
    name: str,
    frequencies: ArrayLike,
    amplitudes: ArrayLike,
    degrees: ArrayLike | None = None,
    *,
    in_decibels: bool = False,
    has_units: bool = True,
) -> Formula:
    """The rows may be in any order. A fault in one of them is a `TermError`."""
    try:
        if (listed := np.asarray(frequencies)).dtype.kind == "U":
            frequencies = [one.hertz for one in parse_frequencies(listed.tolist(), listed.size)[0]]
        given = [frequencies, amplitudes, np.zeros(np.shape(frequencies)) if degrees is None else degrees]
        columns = np.array(given).astype(float, casting="same_kind")
    except UsageError:
        raise
    except (TypeError, ValueError):
        columns = np.empty(0)
    if columns.ndim != 2 or not columns.size or not np.isfinite(columns).all():
        raise FilterError("a spectrum needs one finite, real amplitude for each frequency, and perhaps one phase.")
    hertz, gains, phases = columns
    order = np.argsort(hertz, kind="stable")
    is_repeated = np.isin(np.arange(len(hertz)), order[1:][np.diff(hertz[order]) == 0])
    refuse_rows(is_repeated, hertz, "the frequency {} Hz is repeated. For a step, put two frequencies close together.")
    refuse_rows(hertz < 0, hertz, "the frequency {} Hz is negative. Give the spectrum from 0 Hz up.")
    if in_decibels:
        refuse_rows(np.abs(gains) > 2000, gains, "{} dB is no gain. If the column is not in dB, call it amplitude.")
    else:
        refuse_rows(gains < 0, gains, "the amplitude {} is negative. If it is in dB, call the column amplitude_db.")
    phases = np.radians(phases[order])
    if np.ptp(phases) <= 2 * np.pi * 1.1:  # well over a turn shows that it was never wrapped
        phases = np.unwrap(phases)
    return Formula(name, partial(_terms, Spectrum(hertz[order], gains[order], phases, in_decibels), name, has_units))


def _terms(table: Spectrum, name: str, has_units: bool, interval: float) -> Terms:
    cycles = table.frequencies * interval
    if len(cycles) > 1 and cycles[0] >= 0.5:
        first = frequency_text(table.frequencies[0])
        warn(f"{name} begins at {first}, above {nyquist(interval)}, so its first row holds throughout. Check its unit.")
    ends = np.concatenate([[0], cycles[(cycles > 0) & (cycles < 0.5)], [0.5]])
    at_ends = table.response(ends / interval)
    if not (peak := np.abs(at_ends).max()):
        raise FilterError(f"{name} passes nothing below {nyquist(interval)}. Check its amplitudes and its unit.")
    detail = np.diff(ends)[np.abs(np.diff(at_ends)) > _TOLERANCE * peak].min(initial=0.5)
    radians_per_cycle = np.abs(np.diff(np.interp(ends, cycles, table.phases))) / np.diff(ends)
    detail = min(detail, 4 * np.pi / max(radians_per_cycle.max(), 1e-9)) if np.ptp(table.phases) > np.pi else detail
    refusal = too_long(name, interval, "The spectrum changes too steeply, so move its closest rows apart.", LONGEST_FIT)
    fitted = fit_response(lambda f: table.response(f / interval), _BAND, lambda _: _TOLERANCE * peak, detail, refusal)
    band = Passband(float(table.frequencies[-1]), has_units) if len(cycles) > 1 else None
    return from_formula("-f", *fitted, interval, band)
