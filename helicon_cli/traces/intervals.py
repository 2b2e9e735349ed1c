"""The sample interval: what the headers say, what the user says, and where they differ."""

import numpy as np
from numpy.typing import NDArray

from ..errors import Findings, warn
from ..kernels import Bytes, Reals
from ..units import milliseconds, same_interval
from .headers import fields
from .headers.lengths import first_extensions
from .layout import Layout
from .options import ReadOptions
from .source import Source

_BYTES_SEARCHED = 2**24


def trace_intervals(headers: Bytes, layout: Layout) -> Reals:
    """In seconds, and 0 where a header gives none."""
    stated: Reals = fields.TRACE_INTERVAL.column(headers, layout.endian).astype(float)
    if layout.has_file_header:  # in SEG-Y the field is signed, and large values count only if both headers agree
        stated[(stated >= 2**15) & (stated != fields.INTERVAL.read(layout.head, layout.endian) % 2**16)] = 0
    if layout.header_bytes > fields.TRACE_HEADER_BYTES:
        exact = fields.EXTENDED_INTERVAL.column(headers, layout.endian)
        stated = np.where(first_extensions(headers) & (exact > 1e-6) & (exact < 1e12), exact, stated)
    return stated / 1e6


def differ(stated: Reals, interval: float) -> NDArray[np.bool_]:
    """Sixteen bits hold only whole microseconds, and not every number of them."""
    return (stated > 0) & (abs(stated - interval) > 0.999e-6) & (0.5e-6 <= interval <= 65535e-6)


def with_users_word(layout: Layout, source: Source, options: ReadOptions) -> Layout:
    dt = options.dt
    if options.force_dt:
        return layout._replace(interval=options.force_dt, rival_interval=None, is_chosen=True, corrects_interval=True)
    if not dt or layout.interval is None:
        return layout._replace(interval=layout.interval or dt)
    if layout.rival_interval and any(same_interval(dt, one) for one in (layout.interval, layout.rival_interval)):
        return layout._replace(interval=dt, rival_interval=None, is_chosen=True, corrects_interval=True)
    if same_interval(dt, layout.interval):
        return layout._replace(is_chosen=True)
    if _stated_later(dt, layout, source):
        return layout._replace(interval=dt, rival_interval=None, is_chosen=True)
    warn(
        f"{source.name}: --dt is not used, since the headers give an interval of {milliseconds(layout.interval)}. "
        "--force-dt overrides them."
    )
    return layout


def _stated_later(dt: float, layout: Layout, source: Source) -> bool:
    if not layout.header_bytes:
        return False
    data, size = source.peek(len(layout.head), _BYTES_SEARCHED), layout.trace_bytes()
    records = np.frombuffer(data, np.uint8, len(data) // size * size).reshape(-1, size)
    return bool(np.isclose(trace_intervals(records, layout), dt, 1e-5, 0).any())


class IntervalCheck:
    """Intervals that disagree matter only to a job that uses one, so it is silent until then."""

    def __init__(self, layout: Layout, name: str, findings: Findings) -> None:
        self._layout, self._name, self._findings = layout, name, findings
        self._is_watching = False

    def use(self) -> float | None:
        layout = self._layout
        if layout.rival_interval:
            self._report(layout.rival_interval, "the file's headers give both", "--dt chooses")
        self._is_watching = bool(layout.header_bytes) and not (layout.is_chosen or layout.corrects_interval)
        return layout.interval

    def look(self, headers: Bytes) -> None:
        if self._is_watching and (interval := self._layout.interval):
            stated = trace_intervals(headers, self._layout)
            if len(others := stated[np.flatnonzero(differ(stated, interval))]):
                cure = "--dt chooses one that the first 16 MiB state, and --force-dt sets any"
                self._report(others[0], "the traces differ in their sample interval, with both", cure)

    def _report(self, other: float, finding: str, cure: str) -> None:
        used = milliseconds(self._layout.interval or 0)
        self._findings.note(
            "interval", f"{self._name}: {finding} {used} and {milliseconds(other)}; {used} is used. {cure}."
        )
