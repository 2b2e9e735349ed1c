"""Warnings about a filter that can be applied all the same, and a filter's description for -v."""

import math

import numpy as np

from ..units import Duration, rounded_frequency, time_text
from .fk import FkResponse
from .provenance import UNNAMED, USUAL_NOTCH_WIDTH
from .terms import Terms, member_numbers, provenance_of, single_filters, spans_traces


def _time(samples: float, dt: float | None) -> str:
    return time_text(samples * dt) if dt else f"lag {samples:,.10g}"


def description(terms: Terms, dt: float | None) -> str:
    """The filter in one line. `dt` is the data's interval, which a filter that only counts samples takes on."""
    count, dt = int(member_numbers(terms).max()) + 1, dt or terms.dt
    size = f"{count:,} filters" if count > 1 else f"{len(terms.lags):,} term{'s' * (len(terms.lags) > 1)}"
    peak = terms.lags[np.abs(terms.coefficients).argmax()]
    span = f"from {_time(terms.lags.min(), dt)} to {_time(terms.lags.max(), dt)}, with the peak at {_time(peak, dt)}"
    kinds = [
        f"sampled at {time_text(terms.dt)}" if terms.dt else "with no interval of its own",
        f"by {terms.word}" if terms.word else "",
        f"a {terms.interpolate} bank, by {terms.nonstationary}" if terms.starts is not None else "",
        "on the helix" if terms.helix else "",
    ]
    if terms.in_gathers and terms.trace_lags is not None:
        reach = int(np.abs(terms.trace_lags).max())
        kinds.append(f"in each gather, up to {reach:,} trace{'s' * (reach != 1)} away")
    if response := provenance_of(terms).in_fk:
        kinds += response.limits()
    if provenance_of(terms).formula and dt and not spans_traces(terms):
        from .response import gain_in_words

        ends = [gain_in_words(one, dt) for one in single_filters(terms, 2)]
        kinds += ends if len(ends) == 1 else [f"the first has {ends[0]}", f"the last has {ends[1]}"]
    return "; ".join(filter(None, [f"{provenance_of(terms).name} has {size} {span}", *kinds]))


def response_description(name: str, response: FkResponse) -> str:
    """As `description`, for a stencil whose terms need not be worked out."""
    reach = f"{response.reach:,} traces and {time_text(response.longest_lag * response.interval)}"
    return "; ".join([f"{name} is a stencil in each gather, up to {reach} away", *response.limits()])


def time_zero_warning(terms: Terms, dt: float | None = None) -> str | None:
    provenance = provenance_of(terms)
    if (shift := provenance.shift) is None:
        return None
    amount = shift.amount
    if not amount.in_seconds and (interval := dt or terms.dt):
        amount = Duration(amount.amount * interval, in_seconds=True)
    place = str(amount) if amount.in_seconds else _time(amount.amount, None)
    cure = (
        f"Say where its time zero is with --origin, such as {shift.likely_origin}; or set --origin "
        f"{shift.as_it_is} if this is meant"
    )
    if provenance.name == UNNAMED:
        cure = "Say where its time zero is by giving its lags"
    return f"{provenance.name}: {shift.finding.format(place)}, so it shifts every event by that much. {cure}."


def reach_warning(terms: Terms, samples: int, kept: int, adjoint: bool) -> str | None:
    """A warning if most of the filter misses traces of this length, of which the first `kept` samples are written."""
    band = provenance_of(terms).passband
    if band and terms.dt and band.top * terms.dt * samples < 1:
        if band.has_units:
            return None
        return (
            f"{provenance_of(terms).name} acts only below {rounded_frequency(1 / (terms.dt * samples))}, "
            f"which is one cycle in a trace of {time_text(terms.dt * samples)}. A frequency without a unit is in Hz. "
            "Write its unit, such as kHz or MHz; or Hz, if that is meant."
        )
    lags = -terms.lags if adjoint else terms.lags
    misses = (lags >= min(kept or samples, samples)) | (lags <= -samples)
    if not misses.any() or not terms.coefficients.any():
        return None
    numbers, energy = member_numbers(terms), np.abs(terms.coefficients / np.abs(terms.coefficients).max()) ** 2
    shares = np.bincount(numbers, energy * misses) / np.maximum(np.bincount(numbers, energy), 1e-300)
    if shares.max() <= 0.5 + 1e-9:
        return None
    own = (numbers == shares.argmax()) & (energy > 0)
    would_fit = np.ptp(terms.lags[own]) < samples and kept in (0, samples)
    cure = "Lengthen the traces, as --output-length does"
    if would_fit:
        cure = "Correct its lags" if provenance_of(terms).name == UNNAMED else "Move its time zero with --origin"
    return (
        f"{provenance_of(terms).name}: {shares.max():.0%} of its energy lies at lags that miss traces of "
        f"{min(kept or samples, samples):,} samples. {cure}."
    )


def notch_warning(terms: Terms, samples: int) -> str | None:
    """A notch takes about 1 / width seconds to settle, from each end of the trace."""
    hertz, seconds = provenance_of(terms).usual_notch, samples * (terms.dt or math.inf)
    if not hertz or USUAL_NOTCH_WIDTH * seconds >= 1:
        return None
    return (
        f"a notch {USUAL_NOTCH_WIDTH} Hz wide does not settle in traces of {time_text(seconds)}, so much of the hum "
        f"stays. Give it a width that does, as in --notch {hertz:g}Hz,{math.ceil(3 / seconds)}Hz; that also takes more "
        "of the signal. Or use `helicon dehum`, which fits the hum and has nothing to settle."
    )


def unused_member_warning(terms: Terms, samples: int, delays: tuple[float, float] = (0, 0)) -> str | None:
    """A warning if a filter of a bank has no part in traces of this length.

    `delays` are the least and the greatest recording delay that is applied, in samples.
    """
    if terms.starts is None:
        return None
    provenance, starts = provenance_of(terms), np.unique(terms.starts)
    if provenance.is_absorption:
        last, interval = delays[1] + samples - 1, terms.dt or 1
        lossy_tops = [top.exactly(interval, "--q") for top, quality in provenance.layers if quality < np.inf]
        if provenance.layers and min(lossy_tops, default=np.inf) >= max(last, 1):
            return (
                f"--q has no effect, since no layer with a loss begins before the data ends at "
                f"{_time(last, terms.dt)}. Correct the times of the layers. A time without a unit counts samples."
            )
        if last <= starts[-1]:
            return None
        return (
            f"{provenance.name}: this absorption was worked out to {_time(starts[-1], terms.dt)}, and the data runs to "
            f"{_time(last, terms.dt)}. Later samples lose no more. Make it again with --samples {last + 1:.0f}."
        )
    is_timed = np.isin(starts, provenance.timed_starts)
    on_earliest, on_latest = (starts - delay * is_timed for delay in delays)
    acts_from = on_latest[:-1] + 1 if terms.interpolate == "linear" else on_latest[1:]
    is_late = np.append(False, (acts_from >= samples) | ((starts[1:] > samples) & ~is_timed[1:]))
    is_early = np.append(on_earliest[1:] <= 0, False)
    if not provenance.formula and not is_early[:-1].all():  # a table may well be made for more than this data
        is_early[:] = False
    if not len(unused := np.flatnonzero(is_late | is_early)):
        return None
    if not is_timed[unused].all() or not terms.dt:
        return (
            f"{provenance.name}: {len(unused):,} of its {len(starts):,} filters start too "
            f"{'late' if is_late.any() else 'early'} for traces of {samples:,} samples. Correct or remove them. "
            "A start without a unit counts samples."
        )
    others = f", nor have {len(unused) - 1:,} more" * (len(unused) > 1)
    return (
        f"{provenance.name}: the filter at {_time(starts[unused[0]], terms.dt)} has no part in any sample{others}. "
        f"The data runs from {_time(delays[0], terms.dt)} to {_time(delays[1] + samples - 1, terms.dt)}. "
        "Correct the times, or leave out what is not used."
    )


def removes_offset(terms: Terms) -> bool:
    """Whether this is a formula that takes out 0 Hz."""
    if not provenance_of(terms).formula or provenance_of(terms).row.is_loss:
        return False
    from .response import gains_of

    return any(gains[0] < 0.02 * gains.max() for gains in map(gains_of, single_filters(terms, 8)))


def is_frequency_filter(terms: Terms) -> bool:
    """Whether the filter is there to take out some frequencies. A real one with zero phase is taken to be."""
    row = provenance_of(terms).row
    is_real = terms.coefficients.dtype.kind != "c"
    return is_real and (row.is_frequency_filter or (not row.is_loss and _has_zero_phase(terms)))


def _has_zero_phase(terms: Terms) -> bool:
    """Whether each single filter is two-sided, and symmetric about lag 0."""
    if terms.helix or terms.lags.min() >= 0:
        return False
    numbers = member_numbers(terms)
    rising, falling = np.lexsort((terms.lags, numbers)), np.lexsort((-terms.lags, numbers))
    tolerance = 1e-6 * np.abs(terms.coefficients).max()
    return np.array_equal(terms.lags[rising], -terms.lags[falling]) and np.allclose(
        terms.coefficients[rising], terms.coefficients[falling], 0, tolerance
    )
