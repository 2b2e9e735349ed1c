"""The sample interval: what the headers say, what the user says, and where they differ."""

import numpy as np

from ..account import Account, warn
from ..kernels import Reals
from ..units import same_interval, time_text
from .block import Block
from .headers import times
from .layout import Layout
from .options import ReadOptions
from .source import Source
from .time_axis import TimeAxis

_BYTES_SEARCHED = 2**24


def apply_interval_options(time: TimeAxis, layout: Layout, source: Source, options: ReadOptions) -> TimeAxis:
    dt, time = options.dt, time._replace(recording_delay=options.recording_delay)
    if forced := options.force_dt:
        if dt and not same_interval(dt, forced):
            warn("--dt is not used, since --force-dt overrides it. Leave out one.")
        return time._replace(
            interval=forced, other_interval=None, is_chosen=True, needs_writing=True, overridden=time.interval
        )
    if not dt:
        return time
    if time.interval is None:
        return time._replace(interval=dt, is_supplied=True)
    if time.other_interval and any(same_interval(dt, one) for one in (time.interval, time.other_interval)):
        return time._replace(interval=dt, other_interval=None, is_chosen=True, needs_writing=True)
    if same_interval(dt, time.interval):
        return time._replace(is_chosen=True)
    if _stated_later(dt, layout, source):
        return time._replace(interval=dt, other_interval=None, is_chosen=True)
    warn(
        f"{source.name}: --dt is not used, since the headers give an interval of {time_text(time.interval)}. "
        "Leave it out. To change the interval, use `helicon resample --to TIME`; if the headers are wrong, --force-dt "
        "relabels the times."
    )
    return time


def _stated_later(dt: float, layout: Layout, source: Source) -> bool:
    if not layout.header_bytes:
        return False
    data, size = source.peek(len(layout.head), _BYTES_SEARCHED), layout.trace_bytes()
    records = np.frombuffer(data, np.uint8, len(data) // size * size).reshape(-1, size)
    return bool(np.isclose(times.intervals(records, layout), dt, 1e-5, 0).any())


def _expected(layout: Layout) -> float | None:
    """The interval that each trace's header should state; None if those headers have no say."""
    is_settled = layout.time.other_interval or layout.time.is_chosen or layout.time.needs_writing
    return layout.time.interval if layout.header_bytes and not is_settled else None


def own_intervals(block: Block, layout: Layout) -> Reals:
    """Each trace's interval: the file's, unless its header states another."""
    if not (expected := _expected(layout)):
        return np.full(len(block.records), layout.time.interval or 0.0)
    stated = times.intervals(block.records, layout)
    return np.where(times.differ(stated, expected), stated, expected)


class IntervalCheck:
    """Warns where the headers disagree about the interval. Only a job that uses the interval needs that."""

    def __init__(self, layout: Layout, account: Account) -> None:
        self._layout, self._account = layout, account
        time = layout.time
        if time.other_interval and time.interval:
            account.warn_of_input(f"the file's headers give {_both(time.interval, time.other_interval)}. --dt chooses.")
        if time.scaled_start is not None and time.recording_delay != "ignore":
            account.warn_of_input(
                f"the traces start at {time_text(time.start)}, since SEG-Y rev 0 has no time scalar; with that in "
                f"bytes 215-216 it would be {time_text(time.scaled_start)}. If that is meant, set byte 3501 to 1; "
                "if not, set --recording-delay ignore."
            )
        self._expected = _expected(layout)

    def look(self, block: Block) -> None:
        if not self._expected:
            return
        stated = times.intervals(block.records, self._layout)
        if (is_odd := times.differ(stated, self._expected)).any():
            self._account.count(
                "with another sample interval",
                block.indices[is_odd],
                f"The traces give {_both(self._expected, stated[is_odd][0])}. "
                "--dt chooses one that the first 16 MiB state, and --force-dt sets any.",
            )


def _both(used: float, other: float) -> str:
    return f"both {time_text(used)} and {time_text(other)}; {time_text(used)} is used"
