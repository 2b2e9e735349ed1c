"""A filter at another sample interval, with the same frequency response.

A filter is a set of spikes in time. Each becomes a tapered sinc that passes what both intervals can
hold, sampled at the new one. So one rule serves wavelets and a ghost between two samples.
"""

import numpy as np

from ...account import warn
from ...errors import FilterError
from ...kernels import Integers, Numbers, Reals
from ...units import ON_SAMPLE, same_interval, time_text
from ..terms import LONGEST_LAG, members_of
from ..written.table import Positions, Table

LOBES, KAISER = 13, 7.8
"""The sinc is flat to 80% of its cutoff and gone by 120%, both to about 1e-4."""
MOST_PRODUCTS = 2**24
_COARSEST_WAVELET = 0.0081
"""The coarsest likely interval of a wavelet, in seconds. Times farther apart may be those of a reverberation."""


def resampled(table: Table, interval: float | None) -> Table:
    if interval is None:
        raise FilterError("--resample needs the interval to resample to. Set --dt.")
    own, lags = table.interval, table.places["lags"]
    if own is None and (~lags.in_seconds & (lags.values != 0)).any():
        raise FilterError(
            "--resample needs the filter's own interval, and its lags only count samples. "
            "Give it in a file with a time_ms column, or with a first line such as `# sample interval: 2ms`."
        )
    own = own or interval
    if table.is_inferred and own > max(2 * interval, _COARSEST_WAVELET):
        warn(
            f"{table.name}: its times are {time_text(own)} apart, so it is taken for a wavelet with nothing above "
            f"{0.5 / own:.3g} Hz. If it is a train of spikes, begin it with the line "
            f"`# sample interval: {time_text(interval)}`."
        )
    if "starts" in table.places:
        table = _with_starts_on_samples(table, interval if table.is_inferred else own, interval)
        lags = table.places["lags"]
    width = 1 if same_interval(own, interval) else max(own / interval, 1)
    with np.errstate(all="ignore"):
        places = lags.seconds(own) / (own if same_interval(own, interval) else interval)
    if not (np.abs(places) < LONGEST_LAG).all() or len(places) * 2 * LOBES * width > MOST_PRODUCTS:
        raise FilterError(f"the filter is too long to resample to {time_text(interval)}. Shorten it.")

    others = {name: column for name, column in table.places.items() if name != "lags"}
    if width == 1 and own >= interval * (1 - 1e-5) and (np.abs(places - np.rint(places)) <= ON_SAMPLE).all():
        return table._replace(places=others | {"lags": Positions.of(np.rint(places))}, interval=interval)
    if table.spans_traces:
        raise FilterError("a filter across traces cannot be resampled. Design it for this data.")

    members = members_of(table.column("starts"), table.column("keys"), rows=len(places))
    made = [interpolated(table.coefficients[rows], places[rows], width) for rows in members]
    rows = np.repeat([rows[0] for rows in members], [len(lags) for _, lags in made])
    columns = {name: column.only(rows) for name, column in others.items()}
    columns["lags"] = Positions.of(np.concatenate([lags for _, lags in made]))
    return table._replace(
        coefficients=np.concatenate([a for a, _ in made]), places=columns, lines=None, interval=interval
    )


def _with_starts_on_samples(table: Table, counted_at: float, interval: float) -> Table:
    """Rounds a bank's starts to the new samples. Where several fall on one sample, the last filter holds from there."""
    exact = table.places["starts"].seconds(counted_at) / interval
    starts, is_timed = np.rint(exact), table.has_timed_start()
    is_kept = np.zeros(len(exact), bool)
    for together in members_of(starts, table.column("keys"), rows=len(exact)):
        is_kept[together] = exact[together] == exact[together].max()
    rows = np.flatnonzero(is_kept)
    places = table.places | {"starts": Positions(np.where(is_timed, starts * interval, starts), is_timed)}
    return table.updating_provenance(timed_starts=())._replace(
        coefficients=table.coefficients[rows],
        places={name: column.only(rows) for name, column in places.items()},
        lines=None if table.lines is None else table.lines[rows],
    )


def sinc_taper(distance: Reals, lobes: int = LOBES, kaiser: float = KAISER) -> Reals:
    """Kaiser's taper, at distances that count lobes. It is 0 on the sinc's zeros, where np.sinc leaves its rounding."""
    taper = np.i0(kaiser * np.sqrt(np.maximum(1 - (distance / lobes) ** 2, 0))) / np.i0(kaiser)
    on_a_zero = (np.abs(distance - np.rint(distance)) < 1e-9) & (np.abs(distance) > 0.5)
    return np.where((np.abs(distance) < lobes) & ~on_a_zero, taper, 0)


def interpolated(spikes: Numbers, places: Reals, width: float) -> tuple[Numbers, Integers]:
    """`places` count new samples, and `width` is that of a lobe of the sinc."""
    reach = int(np.ceil(LOBES * width))
    lags = np.rint(places).astype(np.int64)[:, None] + np.arange(-reach, reach + 1)
    distance = (lags - places[:, None]) / width
    used = (taper := sinc_taper(distance)) > 0
    found, place = np.unique(lags[used], return_inverse=True)
    coefficients = np.zeros(len(found), np.result_type(spikes, float))
    np.add.at(coefficients, place, (spikes[:, None] * np.sinc(distance) * taper / width)[used])
    return coefficients, found
