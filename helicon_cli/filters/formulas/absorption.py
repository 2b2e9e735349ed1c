"""--q: the earth's constant-Q filter of Kolsky and Futterman, as a bank under convolution.

A spike at time t becomes the wavelet with the spectrum exp(−π f τ − 2i f τ ln(F / f)), where τ = ∫ dt / Q from time
zero to t. Here times count samples, and frequencies are in cycles per sample.
"""

import math
from collections.abc import Iterator, Mapping
from functools import lru_cache, partial
from typing import Literal, NamedTuple, get_args

import numpy as np

from ...errors import FilterError, UsageError, check_choice
from ...kernels import Numbers, Reals
from ...kernels.fourier import fast_size
from ...units import Duration, Hertz, Time, parse_frequencies
from ..provenance import Provenance
from ..tapers import ramp
from ..terms import Terms, stacked, with_provenance
from .formula import AtInterval, Formula
from .responses import fit_response
from .timed import parse_times, rising_samples

Part = Literal["phase", "amplitude"]
Quality = float | str

_BAND = 0.01, 0.4
"""From 2% to 80% of the Nyquist frequency."""
_ERROR_OF_A_FILTER = 0.005
_ERROR_BETWEEN_FILTERS, _ERROR_BETWEEN_PHASES = 0.0005, 0.003
"""Compensation leans on small gains, so a loss is followed more closely than a phase alone."""
_MOST_TERMS = 2**22
_SMOOTH_TAU = 256


class Law(NamedTuple):
    reference: float
    """F, the frequency that arrives on time."""
    only: Part | None

    def exponent(self, frequencies: Reals) -> Numbers:
        """The logarithm of the spectrum, for a τ of one sample."""
        loss, delay = np.pi * frequencies, 2 * frequencies * np.log(self.reference / np.maximum(frequencies, 1e-300))
        return np.asarray(-loss * (self.only != "phase") - 1j * delay * (self.only != "amplitude"))

    def band(self, tau: float) -> tuple[float, float]:
        """The frequencies at which the filter has to be right.

        After much loss all that is left lies below the usual band, which then reaches down to it.
        """
        return min(_BAND[0], 0.3 / max(tau, 1)), _BAND[1]

    def step(self, tau: float) -> float:
        """How much τ may grow before a linear blend of two filters strays. A chord misses a curve y by h² y″ / 8."""
        exponents = self.exponent(np.geomspace(*self.band(tau), 32))
        error = _ERROR_BETWEEN_PHASES if self.only == "phase" else _ERROR_BETWEEN_FILTERS
        return math.sqrt(8 * error / np.abs(exponents**2 * np.exp(tau * exponents)).max())


class Earth(NamedTuple):
    tops: tuple[Duration, ...]
    qualities: tuple[float, ...]
    reference: float | None
    """The reference frequency in Hz; None for the Nyquist frequency."""
    only: Part | None

    def for_length(self, samples: int) -> AtInterval:
        return partial(self._bank, samples)

    def _bank(self, samples: int, interval: float) -> Terms:
        """The bank for this many samples.

        Its filters and their times do not depend on the length, so a longer trace only adds more of them.
        """
        law = Law(self.reference * interval if self.reference else 0.5, self.only)
        rising_samples(self.tops, "--q", interval)
        tops = np.array([0, *(top.exactly(interval, "--q") for top in self.tops[1:])])
        starts, filters, size = [], [], 0
        for start, tau in _starts(law, tops, 1 / np.array(self.qualities), samples):
            starts.append(start)
            filters.append(_wavelet(law, tau))
            if (size := size + len(filters[-1].lags)) > _MOST_TERMS:
                raise _too_much_loss()
        bank = stacked(filters, starts=starts, interpolate="linear", dt=interval)
        layers = tuple(zip((Duration(0), *self.tops[1:]), self.qualities, strict=True))
        provenance = Provenance(requires_own_interval=True, formula="--q", is_absorption=True, layers=layers)
        return with_provenance(bank, provenance._replace(timed_starts=tuple(starts)))


def absorption(
    given: Quality | Mapping[Time, Quality], q_only: Part | None = None, reference_frequency: Hertz | None = None
) -> Formula:
    layers: Mapping[Time, Quality] = given if isinstance(given, Mapping) else {0: given}
    check_choice(q_only, get_args(Part), "--q-only")
    reference = None
    if reference_frequency is not None:
        found, _ = parse_frequencies([reference_frequency], 1)
        if not found or (reference := found[0].hertz) <= 0:
            raise UsageError(f"--reference-frequency must be above 0, such as 40, not {reference_frequency!r}.")
        if q_only == "amplitude":
            raise UsageError(
                "--reference-frequency sets the phase, which --q-only amplitude leaves out. Leave out one."
            )
    earth = Earth(tuple(parse_times(list(layers), "--q")), tuple(map(_quality, layers.values())), reference, q_only)
    return Formula("--q", _needs_length, for_length=earth.for_length)


def _quality(given: Quality) -> float:
    try:
        if (quality := float(given)) >= 1:
            return quality
    except (TypeError, ValueError):
        pass
    raise UsageError(f"--q takes a quality factor of 1 or more, such as 80, or inf for no loss, not {given!r}.")


def _needs_length(interval: float) -> Terms:
    raise UsageError("--q changes down the trace, so it needs the trace's length. Set --samples.")


def _too_much_loss() -> FilterError:
    return FilterError(
        f"--q would exceed the limit of {_MOST_TERMS:,} terms, since so much is lost by the end of the trace. "
        "Check Q and the recording delay; or first cut the traces with `helicon convert --output-length`."
    )


def _starts(law: Law, tops: Reals, losses: Reals, samples: int) -> Iterator[tuple[int, float]]:
    """The sample and the τ of each filter, until one lies at or past the last sample. `losses` are 1 / Q."""
    bottoms, start = np.append(tops[1:], np.inf), 0
    while True:
        tau = float(losses @ (np.clip(start, tops, bottoms) - tops))
        yield start, tau
        if start >= samples - 1:
            return
        layer = int(np.searchsorted(bottoms, start, "right"))
        end = min(bottoms[layer], start + law.step(tau) / losses[layer] if losses[layer] else np.inf)
        start = max(math.floor(end + 1e-9) if end < 2**30 else min(samples - 1, 2**30), start + 1)


@lru_cache(maxsize=1024)
def _wavelet(law: Law, tau: float) -> Terms:
    def response(frequencies: Reals) -> Numbers:
        return np.asarray(np.exp(tau * law.exponent(frequencies)))

    def tolerance(gains: Numbers) -> Reals:
        """Compensation would raise what leaks at the lost frequencies, in place of cutting them."""
        return np.clip(0.05 * np.abs(gains), 1e-6, _ERROR_OF_A_FILTER)

    if tau > _SMOOTH_TAU and not law.only:
        return _stretched_wavelet(law, tau)
    return Terms(*fit_response(response, law.band(tau), tolerance, 0.2 / max(tau, 1), _too_much_loss(), tapered=True))


def _stretched_wavelet(law: Law, tau: float) -> Terms:
    """After much loss the wavelet has one shape, which τ only stretches and delays. So its cut needs no search."""
    middle, points = tau / math.pi * math.log(law.reference * tau), fast_size(math.ceil(128 * tau))
    ideal = np.fft.irfft(np.exp(tau * law.exponent(np.arange(12 * points // tau) / points)), points)
    lags = np.arange(round(middle - 2.4 * tau), round(middle + 8.7 * tau))
    return Terms(ideal[lags % points] * ramp((lags[-1] + 1 - lags) / (5.5 * tau)), lags)
