"""Designs a prediction-error filter in two or three dimensions."""

from collections.abc import Callable

import numpy as np

from ...account import Account
from ...errors import DataError, UsageError
from ...filters.design.box import Box
from ...filters.design.helix_prediction import NormalEquations
from ...filters.design.prediction import REAL_ONLY, Prediction
from ...filters.design.window import Window
from ...traces.block import Block
from ...traces.headers.words import Headers, Word
from ..steps.delays import Delays
from ..steps.helix import check_length, no_lines
from ..steps.stage import Needs, Traces
from ..steps.windowing import ends_late
from .prediction import DesignedFilter, DesignSums, TraceChoice


class HelixRequest:
    def __init__(self, box: Box, prediction: Prediction, choice: TraceChoice, traces_per_line: int | None) -> None:
        others = {
            "--velocity": prediction.velocity,
            "--windows": prediction.picks,
            "--per": choice.per,
            "--balance": choice.balance,
        }
        if given := prediction.options_along_time + [name for name, value in others.items() if value]:
            raise UsageError(f"{given[0]} is for a filter along time, and --shape makes a helix filter. Leave out one.")
        self.box, self.prediction, self.choice, self.traces_per_line = box, prediction, choice, traces_per_line
        self.needs = Needs(interval=True, lines=traces_per_line is None)

    def fit(self, traces: Traces, account: Account) -> DesignSums:
        return _BoxSums(self, traces, account)


class _BoxSums(DesignSums):
    def __init__(self, wanted: HelixRequest, traces: Traces, account: Account) -> None:
        if traces.is_complex:
            raise DataError(REAL_ONLY)
        self._wanted, self._traces, self._account = wanted, traces, account
        per_line = wanted.traces_per_line or traces.traces_per_line
        if per_line is None and wanted.box.lines > 1:
            raise no_lines(f"--shape {wanted.box} crosses lines")
        span, interval = wanted.prediction.gates[0], traces.time.interval
        self._window = Window.of(span, None, interval, traces.time.applied_delay or 0)
        self._delays = Delays(traces, account, "a helix filter's window" if any(span) else "", self._window.is_timed)
        if not self._delays.apply:
            self._window.check_start(span, traces.samples or 1, interval)
        starts, stops = self._window.bounds(None, np.array([self._delays.shared]))
        self._rows = slice(max(int(starts[0]), 0), max(int(stops[0]), 0))
        if self._window.counted_stop > traces.samples:
            account.warn_of_input(ends_late(self._window.counted_stop))
        samples = len(range(traces.samples)[self._rows])
        self._seismic = NormalEquations(wanted.box, samples, per_line)
        self._auxiliary = NormalEquations(wanted.box, samples, per_line)
        self._count, self._has_seismic = 0, False
        self._lines = _LineNumbers(traces.headers) if per_line is None else None

    def measure(self, block: Block) -> Callable[[], None]:
        return lambda: self._add(block)

    def _add(self, block: Block) -> None:
        check_length(block, self._traces.samples)
        self._delays.check_shared(block)
        chosen, is_auxiliary, *_ = self._wanted.choice.sort(block, self._traces.headers, self._account)
        samples = block.samples[:, self._rows]
        self._account.count("designed on", block.indices[chosen & ~is_auxiliary])
        self._seismic.add(samples, chosen & ~is_auxiliary)
        self._has_seismic |= bool((chosen & ~is_auxiliary).any())
        if not self._has_seismic:
            self._auxiliary.add(samples, chosen)  # they serve if there are no others
        if self._lines:
            self._lines.look(block)
        self._count += len(samples)

    def finish(self) -> DesignedFilter:
        if self._lines and self._lines.is_cube:
            self._account.warn_of_input(
                "the traces have line numbers, but the box runs across the ends of lines, since their length is not "
                "known. Set --traces-per-line."
            )
        self._wanted.choice.finish(self._traces.headers, self._account)
        equations = self._seismic if self._has_seismic else self._auxiliary
        prewhitening, window = self._wanted.prediction.prewhitening, self._window
        terms, left = equations.solve(prewhitening, self._traces.time.interval)
        settings = f"--shape {self._wanted.box} --window {window} --prewhitening {prewhitening}"
        outcome = f"In {equations.equations:,} places it leaves {100 * left:.3g}% of the energy"
        return DesignedFilter(terms, self._count, f"{outcome}: {settings}")


class _LineNumbers:
    """Notices a cube in a pipe, or one that is not regular: traces step along a line, and then the line changes."""

    def __init__(self, headers: Headers) -> None:
        self._headers, self._words = headers, [Word.named("iline"), Word.named("xline")]
        self._last = np.empty((2, 0), np.int64)
        self._changes: set[tuple[bool, ...]] = set()
        """Which of the two numbers have changed from one trace to the next."""

    def look(self, block: Block) -> None:
        if all(map(self._headers.has, self._words)):
            numbers = np.hstack([self._last, [self._headers.values(word, block) for word in self._words]])
            self._changes.update(map(tuple, np.unique(np.diff(numbers).T != 0, axis=0).tolist()))
            self._last = numbers[:, -1:]

    @property
    def is_cube(self) -> bool:
        return (True, True) in self._changes and len(self._changes & {(True, False), (False, True)}) == 1
