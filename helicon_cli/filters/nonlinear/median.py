"""A median across traces."""

import numpy as np

from ... import kernels
from ...account import CHANGED
from ...errors import UsageError
from ..panels import Panel, PanelResult

WIDEST = 4097


def parse_width(given: int | str) -> int:
    text = str(given).strip()
    if not (text.isdecimal() and len(text) < 9 and int(text) in range(1, WIDEST + 1, 2)):
        raise UsageError(f"--width is an odd number of traces, up to the limit of {WIDEST:,}, and not {given!r}.")
    return int(text)


class Median:
    """A running median, as a function on panels of traces."""

    name = "median"
    fewest_traces, too_few = 2, "Such a trace is its own median."

    def __init__(self, width: int, interval: float | None) -> None:
        self._width, self.reach = width, width // 2

    def __str__(self) -> str:
        return f"the median of {self._width:,} traces"

    def __call__(self, given: Panel) -> PanelResult:
        panel, wanted = given.samples, given.wanted
        is_live = np.asarray(panel.any(axis=1))
        values = panel if is_live.all() else np.where(is_live[:, None], panel, np.nan)
        result, is_empty = kernels.running_median(values, self._width, wanted), ~is_live[wanted]
        result[is_empty] = panel[wanted][is_empty]
        return PanelResult(result, {CHANGED: ~is_empty}, is_empty)
