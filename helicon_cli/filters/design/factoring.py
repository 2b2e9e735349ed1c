"""`minphase`: picks the method for a filter, and warns if the result has a poor inverse."""

from ...account import warn
from ...errors import UsageError
from ..stability.verdict import SINGLE, Stability
from ..terms import Terms, spans_traces
from .box import Box
from .minphase import Factor, minimum_phase
from .wilson_burg import factor_on_helix


def factor(
    terms: Terms,
    is_autocorrelation: bool,
    prewhitening: float,
    box: Box | None,
    samples: int | None,
    traces_per_line: int | None,
) -> Factor:
    if terms.in_gathers:
        raise UsageError(
            "a stencil has no recursion, and so no minimum phase. Give a filter along time, or on the helix."
        )
    if spans_traces(terms):
        if prewhitening:
            raise UsageError("--prewhitening is for a filter along time. On the helix, minphase adds what it needs.")
        return factor_on_helix(terms, box, samples, traces_per_line, is_autocorrelation=is_autocorrelation)
    if box:
        raise UsageError("--shape is for a helix filter, and this one has no trace_lag or line_lag. Leave it out.")
    found = minimum_phase(terms, is_autocorrelation=is_autocorrelation, prewhitening=prewhitening)
    if not terms.helix and terms.keys is None:
        _warn_of_holes(found, samples)
    return found


def _warn_of_holes(found: Factor, samples: int | None) -> None:
    """Minimum phase keeps an inverse from growing, but cannot bring back frequencies that a wavelet lacks."""
    stability = Stability(found.terms, samples or max(1000, min(4 * int(found.terms.lags.max()), 10**6)))
    if stability.magnifies_noise(SINGLE) and SINGLE.magnifies_rounding(stability.growth.noise_gain):
        added = f", even with the white noise of {found.noise:g} that was added" if found.noise else ""
        warn(
            f"the spectrum all but vanishes in places{added}, so the exact inverse magnifies noise "
            f"{stability.growth.noise_gain:.3g} times. Deconvolve with --prewhitening. If it is only for filtering, "
            "`helicon export --minimum-phase` writes it without this check."
        )
