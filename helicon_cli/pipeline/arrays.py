"""Carries a NumPy array through a step or a design."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ..account import Account
from ..errors import DataError, HeliconError, UsageError
from ..filters.stability.verdict import Precision
from ..kernels import Numbers
from ..traces.block import Block
from ..traces.headers.given import GivenHeaders
from ..traces.time_axis import TimeAxis
from .pairing import Input
from .steps.stage import Fitted, Stage, Traces, junctions
from .steps.step import Step
from .steps.sweeping import Sweeping
from .threads import Conveyor

if TYPE_CHECKING:
    from .designs.prediction import DesignedFilter, DesignRequest


_HELIX_SAMPLES = 2**18


class Arrays:
    """Arrays of one shape, with time along `axis`. The other axes, in order, end with (lines, traces)."""

    def __init__(
        self,
        shape: tuple[int, ...],
        dtype: DTypeLike,
        axis: int,
        time: TimeAxis,
        headers: Mapping[str, ArrayLike] | None = None,
    ) -> None:
        if not -len(shape) <= axis < len(shape):
            raise UsageError(f"an array of shape {shape} has no axis {axis}.")
        others = list(shape)
        samples, count = others.pop(axis), math.prod(others)
        given = GivenHeaders(headers or {}, count)
        self._axis = axis
        self._traces = Traces(
            samples,
            np.dtype(dtype).kind == "c",
            Precision.of(np.dtype(dtype).name),
            time._replace(start=given.first_start),
            given,
            total=count if samples else 0,
            traces_per_line=others[-1] if len(others) > 1 else None,
            traces_per_gather=others[-1] if others else 1,
        )

    def run(
        self, step: Step, x: NDArray[Any], account: Account | None = None, second: NDArray[Any] | None = None
    ) -> NDArray[Any]:
        """Runs a step on an array, with a `second` of the same shape if it takes two, and returns a new one.

        The arithmetic is in double precision, and single precision is rounded once.
        """
        account, traces = account or Account(), self._traces._replace(is_complex=x.dtype.kind == "c")
        if second is not None:
            traces = traces._replace(second=traces._replace(is_complex=second.dtype.kind == "c"))
        return self._through(step.fit(traces, account), x, account, second)

    def runner(self, step: Step, *, is_quiet: bool = False) -> Callable[[NDArray[Any]], NDArray[Any]]:
        """As `run`, for many calls. A step that only sweeps, and draws no warning, is fitted just once."""
        is_settled, account = False, Account(forwards=False)
        with suppress(HeliconError):  # a run then raises it, after the warnings that come before it
            fitted = step.fit(self._traces, account)
            is_settled = not account.entries.warnings and all(isinstance(stage, Sweeping) for stage in fitted.stages)

        def run(x: NDArray[Any]) -> NDArray[Any]:
            if is_settled and (x.dtype.kind == "c") == self._traces.is_complex:
                return self._through(fitted, x)
            return self.run(step, x, Account(forwards=not is_quiet))

        return run

    def _through(
        self, fitted: Fitted, x: NDArray[Any], account: Account | None = None, second: NDArray[Any] | None = None
    ) -> NDArray[Any]:
        stages, leaving = fitted
        result = traces = self._copy(x, leaving.is_complex)
        if leaving.samples != traces.shape[-1]:
            result = np.empty((*traces.shape[:-1], leaving.samples), traces.dtype)
        if x.size:
            block = _block(traces.reshape(-1, traces.shape[-1]), 0)
            if second is not None:
                block.partner = _block(self._copy(second, False).reshape(block.samples.shape), 0)
            _run_stages(block, stages, result.reshape(-1, leaving.samples))
        if account:
            account.close()
        if x.dtype.type in (np.float32, np.complex64):
            with np.errstate(all="ignore"):
                result = result.astype(np.complex64 if leaving.is_complex else np.float32)
        if place := _first_not_finite(result):
            raise DataError(f"{place} of the result overflows {result.dtype}. Use a stable filter, or scale the input.")
        return result if self._axis == -1 else np.moveaxis(result, -1, self._axis)

    def check(self, step: Step) -> None:
        """Raises or warns as running the step would."""
        step.fit(self._traces, Account())

    def design(self, wanted: "DesignRequest", x: NDArray[Any]) -> "DesignedFilter":
        account = Account()
        sums = wanted.fit(self._traces, account)
        if x.size:
            sums.measure(_block(self._copy(x, False).reshape(-1, self._traces.samples), 0))()
        design = sums.finish()
        account.close()
        return design

    @contextmanager
    def matched(self, x: NDArray[Any]) -> Iterator[Input]:
        """The array as one of the two inputs of a matching filter."""
        traces = self._copy(x, x.dtype.kind == "c").reshape(-1, self._traces.samples or 1)
        yield Input(self._traces, account := Account(), _block(traces, 0) if x.size else None)
        account.close()

    def _copy(self, x: NDArray[Any], is_complex: bool) -> Numbers:
        given = x if self._axis == -1 else np.moveaxis(x, self._axis, -1)
        if place := _first_not_finite(given):
            raise DataError(f"{place} of the input is not finite. Replace such values first, as np.nan_to_num does.")
        return given.astype(complex if is_complex else float, order="C")


def _block(samples: Numbers, first: int) -> Block:
    block = Block(first, samples.shape[1], np.empty((len(samples), 0), np.uint8))
    block.samples = samples
    return block


def _run_stages(whole: Block, stages: list[Stage], results: Numbers) -> None:
    """The results may be the traces. A stage that joins traces copies what it is given, so it gets a few at a time."""

    def keep(block: Block) -> None:
        if not np.may_share_memory(block.samples, results):
            results[block.first : block.first + len(block.samples)] = block.samples

    if junctions(stages) or whole.partner:
        step = max(_HELIX_SAMPLES // whole.length, 1)
        blocks = (whole.only(slice(first, first + step)) for first in range(0, len(whole.samples), step))
        Conveyor(blocks, stages, keep, lambda block, result: None).run_here()
    else:
        for stage in stages:
            stage.apply(whole)
        keep(whole)
    for stage in stages:
        stage.finish()


def _first_not_finite(traces: NDArray[Any]) -> str | None:
    if (is_finite := np.isfinite(traces)).all():
        return None
    trace, sample = divmod(int(is_finite.argmin()), traces.shape[-1])
    return f"trace {trace + 1:,}, sample {sample + 1:,}"


def as_numbers(x: ArrayLike) -> NDArray[Any]:
    if isinstance(x, np.ndarray) and hasattr(x, "mask") and np.any(x.mask):
        raise UsageError("the traces have masked samples. Fill them first, as in x.filled(0).")
    try:
        array = np.asarray(x)
    except ValueError:
        raise UsageError("the traces must all have one length.") from None
    if array.dtype.kind not in "biufc":
        raise UsageError(f"traces must be numbers, not {array.dtype}.")
    return array
