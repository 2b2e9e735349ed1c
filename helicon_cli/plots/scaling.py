"""The gain and the clip of a picture, where the user leaves them open."""

import numpy as np

from ..kernels import Reals

LEVELLING_POWERS = (0, 1, 2)
_FEWEST_IN_A_GATHER = 12
_FADED = 10
"""Amplitudes that fall this many times call for a gain."""
_USUAL_PERCENTILE = 99
_LOUD = 3
"""No trace may set the clip at more than this many times what a typical trace needs."""
_FAINT = 4
"""A panel this many times weaker than another would look blank on its scale."""


def levelling_power(traces: Reals, times: Reals) -> float:
    """A field record fades with time, and would show only its first breaks.

    Wavelets fade too, but they are few, or they peak together; their shape is the point, so they get no gain.
    """
    sizes = np.abs(traces[traces.any(axis=1)])
    if len(sizes) < _FEWEST_IN_A_GATHER or np.ptp(np.percentile(sizes.argmax(axis=1), [15, 85])) < 0.02 * len(times):
        return 0
    parts = zip(np.array_split(sizes, 8, axis=1), np.array_split(times, 8), strict=True)
    levels = np.array([(t.mean(), np.median(part.mean(axis=1))) for part, t in parts if len(t) and t.mean() > 0])
    levels = levels.reshape(-1, 2)[levels.reshape(-1, 2)[:, 1] > 0]
    fading = levels[levels[:, 1].argmax() :] if len(levels) else levels
    if len(fading) < 3 or fading[0, 1] < _FADED * fading[-1, 1]:
        return 0
    slope = np.polyfit(np.log(fading[:, 0]), np.log(fading[:, 1]), 1)[0]
    return min(LEVELLING_POWERS, key=lambda power: abs(power + slope))


def clips(panels: list[Reals], scale: str | None, percentile: float | None, difference: bool) -> list[float]:
    """Where each panel saturates; 0 for one that is all zero. The last may be the `difference` of two others.

    A difference is never clipped above the data, since it may hold nothing but a few spikes.
    """
    if difference:
        of_data, last = clips(panels[:-1], scale, percentile, False), _clip(panels[-1:], percentile)
        is_apart = scale == "each" or (scale is None and _FAINT * last < max(of_data))
        return [*of_data, min(last, max(of_data)) if is_apart and last else max(of_data)]
    own = [_clip([panel], percentile) for panel in panels]
    live = [clip for clip in own if clip] or [0]
    if scale == "each" or (scale is None and max(live) > _FAINT * min(live)):
        return own
    return [_clip(panels, percentile) if percentile else max(own)] * len(panels)


def _clip(panels: list[Reals], percentile: float | None) -> float:
    """The amplitude at which to clip. Only live samples count, so that mutes and dead traces do not lower it."""
    live = [np.abs(trace[trace != 0]) for panel in panels for trace in panel if trace.any()]
    if not live:
        return 0
    if percentile is None and len(live) < _FEWEST_IN_A_GATHER:
        return float(max(trace.max() for trace in live))
    overall = float(np.percentile(np.concatenate(live), percentile or _USUAL_PERCENTILE, overwrite_input=True))
    if percentile:
        return overall
    return min(overall, _LOUD * float(np.median([np.percentile(trace, _USUAL_PERCENTILE) for trace in live])))
