"""Gain as a step."""

import math
from functools import lru_cache

import numpy as np

from ...account import CHANGED, Account
from ...errors import DataError, UsageError
from ...filters.design.prediction import Prediction
from ...filters.nonlinear.gain import balance, half_window, level, time_gain
from ...filters.panels import PanelResult
from ...filters.terms import members_of
from ...kernels import Reals
from ...traces.block import Block
from ...units import Duration, Span
from .each_trace import EachTrace
from .kinds import is_live
from .stage import Fitted, Needs, Scope, Traces
from .step import Step, StepOptions
from .windowing import Windowing

_FEWEST_FOR_AN_RMS = 10


class Gaining(Step):
    def __init__(
        self, tpow: float | None, agc: Duration | None, balances: bool, window: Span | None, common: StepOptions
    ) -> None:
        if tpow is None and agc is None and not balances:
            raise UsageError("gain needs at least one of --tpow, --agc and --balance.")
        if tpow is not None and (isinstance(tpow, str) or not math.isfinite(tpow)):
            raise UsageError(f"--tpow is a number, such as 2, and not {tpow!r}.")
        if window is not None and not balances:
            raise UsageError("--window belongs to --balance. Give that too, or leave it out.")
        is_timed = tpow is not None or any(times and times.in_seconds for times in (agc, window))
        super().__init__(common, Needs(interval=is_timed))
        self._tpow, self._agc, self._window = tpow, agc, (window or Span()) if balances else None

    def copies_dead_traces(self, outer: Scope) -> bool:
        return True

    def _stages(self, traces: Traces, account: Account, scope: Scope) -> Fitted:
        time, windowing = traces.time, None
        if self._tpow is not None and not time.interval:
            raise DataError("--tpow needs the sample interval, which is not known. Set --dt.")
        half = None if self._agc is None else half_window(self._agc, time.interval)
        if half == 0:
            raise UsageError(f"--agc {self._agc} holds one sample. Give a longer time with its unit, such as 500ms.")
        if self._window:
            wanted = Prediction(None, gates=(self._window,))
            gates = wanted.windows(time.interval, time.applied_delay)
            windowing = Windowing(wanted, gates, traces, account)
            _warn_if_short("--window", self._window, gates[0].width(0), account)
        if self._agc and half:
            _warn_if_short("--agc", self._agc, 2 * half + 1, account)

        @np.errstate(all="ignore")
        def work(block: Block) -> PanelResult:
            samples, is_changed = block.samples, np.ones(len(block.samples), bool)
            if self._tpow:
                starts = traces.headers.starts(block) * (time.recording_delay != "ignore")
                for rows in members_of(starts, rows=len(starts)):
                    gains = _time_gains(starts[rows[0]], time.interval, samples.shape[1], self._tpow)
                    samples[slice(None) if len(rows) == len(starts) else rows] *= gains
            if half:
                level(samples, half)
            if windowing:
                is_balanced = balance(samples, *windowing.bounds(block, is_changed)[0])
                is_changed = is_balanced | bool(self._tpow or half)
                cure = "Move or widen --window, or leave those traces out with --where."
                account.count(
                    "not balanced, with nothing in the window", block.indices[is_live(block, ~is_balanced)], cure
                )
            return PanelResult(samples, {CHANGED: is_changed})

        return Fitted([EachTrace(work, traces, account, scope, windowing.finish if windowing else None)], traces)


def _warn_if_short(option: str, given: Duration | Span, samples: int, account: Account) -> None:
    if samples < _FEWEST_FOR_AN_RMS and not given.in_seconds:
        account.warn(f"{option} {given} counts samples, and holds only {samples}. For a time add its unit, as in 2s.")


@lru_cache(maxsize=4)
def _time_gains(start: float, interval: float, samples: int, power: float) -> Reals:
    return time_gain(start + interval * np.arange(samples), interval, power)
