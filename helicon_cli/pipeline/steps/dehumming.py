"""Taking out mains hum, as a step."""

from ...account import CHANGED, Account
from ...errors import DataError, ShortTraceError, UsageError
from ...filters.formulas.zero_phase import above_nyquist
from ...filters.nonlinear.hum import MOST_HARMONICS, remove_hum
from ...filters.panels import PanelResult
from ...traces.block import Block
from ...units import Hertz, frequency_text, parse_frequencies
from .denoising import refuse_complex
from .each_trace import EachTrace
from .stage import Fitted, Needs, Scope, Traces
from .step import Step, StepOptions

_FEWEST_CYCLES, _ENOUGH_CYCLES = 10, 25
_FOUND = "the hum's frequency"


class Dehumming(Step):
    def __init__(self, mains: Hertz, harmonics: int, reject: bool, common: StepOptions) -> None:
        frequencies, _ = parse_frequencies([mains], 1)
        if not frequencies or frequencies[0].hertz <= 0:
            raise UsageError(f"--mains is a frequency, such as 50 or 60, and not {mains!r}.")
        if harmonics not in range(1, MOST_HARMONICS + 1):
            raise UsageError(f"--harmonics is a whole number from 1 to {MOST_HARMONICS}, and not {harmonics!r}.")
        super().__init__(common, Needs(interval=True))
        self._hertz: float = frequencies[0].hertz
        self._harmonics: int = int(harmonics)
        self._reject: bool = reject

    def copies_dead_traces(self, outer: Scope) -> bool:
        return True

    def _stages(self, traces: Traces, account: Account, scope: Scope) -> Fitted:
        refuse_complex("dehum", traces)
        if not (interval := traces.time.interval):
            raise DataError("dehum needs the sample interval, which is not known. Set --dt.")
        if (mains := self._hertz * interval) >= 0.5:
            raise DataError(above_nyquist(f"--mains {self._hertz:g} has no hum below", interval))

        def is_short(samples: int) -> bool:
            if (cycles := samples * mains + 1e-9) < _FEWEST_CYCLES:
                raise ShortTraceError(
                    f"a trace of {samples:,} samples holds {cycles:.3g} cycles of {frequency_text(self._hertz)}, and "
                    f"dehum needs {_FEWEST_CYCLES}. Run it before the traces are cut, or use `filter --notch`."
                )
            return cycles < _ENOUGH_CYCLES

        def work(block: Block) -> PanelResult:
            if is_short(block.samples.shape[1]):
                cure = (
                    "There signal can pass for hum. Run dehum before the traces are cut, or see with --reject what it "
                    "takes. `filter --notch` draws no such doubt, but takes more of the signal."
                )
                account.count(f"of under {_ENOUGH_CYCLES} cycles of the mains", block.indices, cure)
            frequencies = remove_hum(block.samples, mains, self._harmonics, self._reject)
            account.track_range(_FOUND, frequencies[frequencies > 0] / interval)
            unchanged = f"without hum near {frequency_text(self._hertz)}"
            return PanelResult(block.samples, {CHANGED: frequencies > 0, unchanged: frequencies == 0})

        def finish() -> None:
            if found := account.range_of(_FOUND):
                account.report(f"the hum lies from {found[0]:.3f} to {found[1]:.3f} Hz")

        if traces.total != 0:
            is_short(traces.samples)
        return Fitted([EachTrace(work, traces, account, scope, finish)], traces)
