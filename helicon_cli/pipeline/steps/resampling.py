"""Resampling as a step."""

import copy
from fractions import Fraction
from functools import partial

import numpy as np

from ...account import CHANGED, Account
from ...errors import DataError, UsageError
from ...filters.operators.resampling import new_length, ratio_of, resample, resampled_mute
from ...kernels import DENSE_COLUMNS, Reals
from ...traces.block import Block, Scratch
from ...traces.headers.fields import TRACE_INTERVAL, TRACE_SAMPLES
from ...traces.options import MOST_SAMPLES
from ...units import time_text
from .kinds import is_damaged
from .stage import Fitted, Needs, Scope, Stage, Traces
from .step import Step, StepOptions


class Resampling(Step):
    new_interval: float
    heeds_where = False

    def __init__(self, interval: float, common: StepOptions) -> None:
        if common.where:
            raise UsageError("a file has one sample interval, so resample takes no --where. Leave it out.")
        super().__init__(common, Needs(interval=True))
        self.new_interval = interval

    def _stages(self, traces: Traces, account: Account, scope: Scope) -> Fitted:
        if not (interval := traces.time.interval):
            raise DataError("resample needs the traces' own sample interval, which is not known. Set --dt.")
        if (ratio := ratio_of(interval, self.new_interval)) == 1:
            account.report(f"the interval is {time_text(interval)} already, so the traces are copied")
            return Fitted([], traces)
        stage = _Resampling(ratio, traces.samples, account)
        if (first_headers := copy.copy(traces.first_headers)) and first_headers.lengths is not None:
            first_headers.lengths = np.array([new_length(length, ratio) for length in first_headers.lengths.tolist()])
        leaving = traces._replace(
            samples=stage.samples_held,
            stated_samples=new_length(traces.stated_samples, ratio),
            time=traces.time.resampled(self.new_interval),
            first_headers=first_headers,
            before_padding=traces.before_padding and new_length(traces.before_padding, ratio),
        )
        microseconds = round((leaving.time.overridden or self.new_interval) * 1e6)
        leaving = leaving.rewriting(TRACE_INTERVAL, partial(np.full_like, fill_value=microseconds))
        leaving = leaving.rewriting(TRACE_SAMPLES, np.vectorize(partial(new_length, ratio=ratio), [np.int64]))
        if traces.samples > leaving.samples == 1 and traces.total != 0:
            account.warn_of_input(
                f"--to {time_text(self.new_interval)} leaves one sample of a trace of {traces.samples:,}, which is "
                f"sampled at {time_text(interval)}. Check the unit of --to."
            )
        account.report(f"resampled to {leaving.samples:,} samples {leaving.time}")
        return Fitted([stage], leaving)


class _Resampling(Stage):
    def __init__(self, ratio: Fraction, samples: int, account: Account) -> None:
        self._ratio, self._account, self._results = ratio, account, Scratch()
        self.samples_held = self._checked_length(samples)

    def _checked_length(self, samples: int) -> int:
        if (length := new_length(samples, self._ratio)) > MOST_SAMPLES:
            raise DataError(f"a trace would get {length:,} samples, and the limit is 100 million. Set a longer --to.")
        return length

    @np.errstate(all="ignore")
    def apply(self, block: Block) -> None:
        self._account.count(CHANGED, block.indices)
        self._account.count(
            "with NaN or infinity, which resampling has spread to the samples around it",
            block.indices[is_damaged(block)],
            "Set --nonfinite zero to keep those samples.",
        )
        if (traces := block.samples).dtype.kind == "c":
            real, imaginary = np.split(self._resampled(np.vstack([traces.real, traces.imag])), 2)
            block.samples = real + 1j * imaginary
        else:
            block.samples = self._resampled(traces)
        block.mutes = [None if muted is None else resampled_mute(muted, self._ratio) for muted in block.mutes]

    def _resampled(self, traces: Reals) -> Reals:
        length = self._checked_length(traces.shape[1])
        resample(
            traces, self._ratio, results := self._results.array(len(traces), length + -length % DENSE_COLUMNS, float)
        )
        return results[:, :length]
