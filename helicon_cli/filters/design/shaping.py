"""The least-squares filter that turns one wavelet into another."""

from contextlib import suppress
from typing import Literal, NamedTuple, get_args

import numpy as np
from scipy.linalg import LinAlgError, solve_toeplitz

from ...account import warn
from ...errors import FilterError, UsageError
from ...kernels import Numbers
from ...units import Span, same_interval, time_text
from ..operators.matrix import dense, stationary
from ..terms import Terms, changed, each_member, is_plain, provenance_of, with_provenance
from .minphase import minimum_phase, minimum_phase_response

Named = Literal["spike", "zero-phase", "minimum-phase"]
NAMED_TARGETS: tuple[Named, ...] = get_args(Named)
MOST_LAGS = 2**16
_LONGEST_WAVELET = 2**20
_USUAL_PREWHITENING, _LEAST_CORRELATION = 0.001, 0.9


class Shaping(NamedTuple):
    terms: Terms
    misfit: float
    """‖w * s − d‖ / ‖d‖; of several filters, the largest."""


def shaping(wavelets: Terms, target: Named | Terms, lags: Span, prewhitening: float) -> Shaping:
    """Minimises ‖w * s − d‖² + P ‖w‖² ‖s‖², for each wavelet w of a bank or a table."""
    if wavelets.helix or wavelets.in_gathers:
        raise FilterError("a stencil or a helix filter cannot be shaped. Give a wavelet along time.")
    if isinstance(target, Terms) and not is_plain(target):
        raise FilterError("the target of --to must be a single filter along time.")
    dt = wavelets.dt or (target.dt if isinstance(target, Terms) else None)
    if isinstance(target, Terms) and dt and target.dt and not same_interval(dt, target.dt):
        raise FilterError(
            f"the wavelet is sampled at {time_text(dt)} and the target at {time_text(target.dt)}. "
            "Set --resample, with the data's interval as --dt."
        )
    misfits, better_lags = [], []

    def shape(wavelet: Terms) -> Terms:
        w, start = _samples(wavelet, "wavelet")
        length = max(int(wavelet.lags.max()), 0) - min(int(wavelet.lags.min()), 0) + 1
        first = lags.start.nearest(dt, "--lags") if lags.start else -length
        last = lags.stop.nearest(dt, "--lags") if lags.stop else length
        if not 0 < last - first + 1 <= MOST_LAGS:
            raise UsageError(f"--lags {first}:{last} must run upwards, over at most {MOST_LAGS:,} samples.")
        d, d_start = _desired(wavelet, target)
        s, misfit = _solve(w, d, d_start - start - first, last - first + 1, prewhitening)
        misfits.append(misfit)
        # Lags from 0 ask for a causal filter, which is known to fit less well.
        if misfit > (0.9 if first == 0 else 0.25) and (first, last) != (-length, length) and 2 * length < MOST_LAGS:
            with suppress(FilterError):
                usual = _solve(w, d, d_start - start + length, 2 * length + 1, prewhitening)[1]
                better_lags.extend([(misfit, usual, length)] * (usual <= misfit / 2))
        return Terms(s, np.arange(first, last + 1))

    terms = changed(each_member(wavelets, shape), dt=dt)
    terms = with_provenance(terms, provenance_of(terms)._replace(formula="", is_absorption=False, layers=()))
    if better_lags:
        misfit, usual, length = max(better_lags)
        warn(
            f"the misfit is {misfit:.1%} with --lags {lags}, and would be {usual:.1%} with the default, which is "
            f"--lags {-length}:{length}. Widen the lags, or leave them out."
        )
    elif max(misfits) > 0.99:
        warn("the shaping filter achieves next to nothing. Widen --lags, or check the time zero of both wavelets.")
    return Shaping(terms, max(misfits))


def _samples(terms: Terms, role: str) -> tuple[Numbers, int]:
    band = stationary(terms.coefficients, terms.lags)
    if not len(band.lags):
        raise FilterError(f"every coefficient of the {role} is 0, so there is nothing to shape.")
    if band.lags[0] - band.lags[-1] >= _LONGEST_WAVELET:
        raise FilterError(f"the {role} is longer than the limit of {_LONGEST_WAVELET:,} samples. Shorten it.")
    return dense(band)


def _desired(wavelet: Terms, target: Named | Terms) -> tuple[Numbers, int]:
    """The target's samples, and the lag of the first."""
    if isinstance(target, Terms):
        return _samples(target, "target")
    if target == "spike":
        return np.ones(1), 0
    if target == "minimum-phase":
        d, start = _samples(minimum_phase(wavelet).terms, "target")
        _warn_of_deep_holes(d)
        return d, start
    w = _samples(wavelet, "wavelet")[0]
    size = 2 ** max((8 * len(w)).bit_length(), 14)  # an amplitude spectrum has corners, and so long tails
    d = np.fft.fftshift(np.fft.ifft(np.abs(np.fft.fft(w, size))))
    return d if w.dtype.kind == "c" else d.real, -size // 2


def _warn_of_deep_holes(factor: Numbers) -> None:
    """Decon finds the minimum phase of the wavelet plus noise. Far below the noise, the spectrum must not matter."""
    if factor.dtype.kind == "c":
        return
    response = np.fft.rfft(factor / np.abs(factor).max(), 2 ** max((8 * len(factor)).bit_length(), 12))
    power = np.abs(response) ** 2
    with_noise = minimum_phase_response(np.sqrt(power + _USUAL_PREWHITENING * power.mean()))
    if np.vdot(response, with_noise).real < _LEAST_CORRELATION * np.linalg.norm(response) * np.linalg.norm(with_noise):
        warn(
            "the wavelet's spectrum falls so far that its minimum phase depends on frequencies that noise would hide, "
            "so a decon after this filter would shift and reverse events. Make the target with `helicon minphase "
            "--prewhitening 1%`, or with the decon's prewhitening if that is more, and shape to that."
        )


def _solve(w: Numbers, d: Numbers, offset: int, count: int, prewhitening: float) -> tuple[Numbers, float]:
    """d begins `offset` samples after w * s does."""
    w_peak, d_peak = np.abs(w).max(), np.abs(d).max()
    w, d = w / w_peak, d / d_peak  # so that no square overflows
    places = np.arange(len(w) + count - 1) - offset
    reached = np.where((places >= 0) & (places < len(d)), d.take(places, mode="clip"), 0)
    r = np.correlate(np.append(w, np.zeros(count - 1)), w, "valid")
    r[0] *= 1 + prewhitening
    try:
        s = solve_toeplitz((r, r.conj()), np.correlate(reached, w, "valid"))
    except LinAlgError:
        s = np.full(count, np.nan)
    energy = np.linalg.norm(d) ** 2
    missed = np.linalg.norm(np.convolve(w, s) - reached) ** 2 + max(energy - np.linalg.norm(reached) ** 2, 0)
    if not missed <= energy * (1 + 1e-9) or np.linalg.norm(s) ** 2 * r[0].real > 1e12 * energy:
        raise FilterError(
            "the shaping filter is lost in rounding: the wavelet lacks some frequencies. Raise --prewhitening."
        )
    return s * (d_peak / w_peak), float(np.sqrt(missed / energy))
