"""The public class `Filter`."""

import os
from collections.abc import Callable, Mapping, Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Any, Literal, Self
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ..errors import FilterError, UsageError, check_choice
from ..filters.formulas.formula import Formula
from ..filters.operators.matrix import crosses_lines
from ..filters.operators.operator import Method, Operation, Operator, Share, fraction_of
from ..filters.stability.report import Report, stencil_facts
from ..filters.terms import Interpolation, Nonstationarity, Terms, changed, is_plain, places_of, recast, stacked
from ..filters.written.comments import Settings
from ..filters.written.origin import parse_origin
from ..filters.written.source import FilterSource
from ..pipeline.arrays import Arrays, as_numbers
from ..pipeline.steps.cache import Cache
from ..pipeline.steps.detrending import Trend
from ..pipeline.steps.filtering import Filtering
from ..pipeline.steps.step import StepOptions
from ..python_names import users_path
from ..traces.time_axis import TimeAxis
from ..units import Hertz, Listed, Span, Time, Times, check_interval, same_interval
from .filter_files import read_table, write_filter

if TYPE_CHECKING:
    from ..filters.operators.linear_operator import LinearOperator


_runners: WeakKeyDictionary["Filter", Cache] = WeakKeyDictionary()
"""What each filter has worked out for its latest few calls, so that a loop over traces does not do so again."""


class Filter(Terms):
    """A filter, with its adjoint, its inverse and that inverse's adjoint.

    The arguments are the columns of a filter file's table:

        Filter([1, -0.9])                                       # from lag 0
        Filter([1, -0.8], lags=[0, 12], dt=0.004)               # gapped, and for data at 4 ms
        Filter([0.25, 0.5, 0.25], lags=[-1, 0, 1])              # two-sided
        Filter([1, -0.5, -0.4], lags=[0, 1, 0], trace_lags=[0, 0, 1])   # on the helix
        Filter([1, -0.9, 1, -0.5], lags=[0, 1, 0, 1], starts=[0, 0, 400, 400])   # a bank
        Filter([1, -0.8, 1, -0.7], lags=[0, 3, 0, 4], word="fldr", keys=[7, 7, 8, 8])   # one for each shot

    The operators take an array of any shape, with time along `axis`, and return a new one. On the
    helix the other axes, in order, are (lines, traces).
    """

    __module__ = "helicon_cli"  # for pickles

    @classmethod
    def read(
        cls,
        path: str | os.PathLike[str],
        *,
        dt: float | None = None,
        resample: bool = False,
        origin: Time | None = None,
        filter_trace: int | None = None,
        helix: bool | None = None,
        interpolate: Interpolation | None = None,
        nonstationary: Nonstationarity | None = None,
        in_gathers: bool = False,
    ) -> Self:
        """Read a filter file, another program's wavelet or a trace, for data sampled every `dt` seconds.

        Without `dt` the filter keeps its own interval. With `in_gathers`, a table with a trace_lag is a stencil.
        """
        check_interval(dt)
        source = FilterSource(
            read_table(users_path(path), filter_trace),
            None if origin is None else parse_origin(origin),
            resample,
            settings=Settings(interpolate, nonstationary, helix),
        )
        return recast((source.for_gathers() if in_gathers else source).without_data(dt), cls)

    @classmethod
    def stencil(cls, coefficients: ArrayLike, lags: ArrayLike, trace_lags: ArrayLike) -> Self:
        """y(k, j) = Σ a · x(k − lag, j − trace_lag) within each gather. Both lags may be negative.

        In an array, the axis before time runs across a gather, and each index of the other axes is a gather.
        """
        return cls(coefficients, lags, trace_lags=trace_lags, in_gathers=True)

    @classmethod
    def ricker(cls, f: Hertz, dt: float, *, minimum_phase: bool = False) -> Self:
        """The zero-phase Ricker wavelet that peaks at `f` Hz, sampled every `dt` seconds."""
        return cls._of_formula(Formula.of("--ricker", f), dt, minimum_phase=minimum_phase)

    @classmethod
    def _of_formula(cls, formula: Formula, dt: float, **changes: Any) -> Self:
        return recast(FilterSource(formula, **changes).terms(_needed(dt)), cls)

    def _followed_by(self, factor: Formula, minimum_phase: bool = False) -> Self:
        from ..filters.design.combining import product

        terms = FilterSource.of(self).without_data(None)
        return recast(product(terms, factor.terms(self.dt, minimum_phase), factor.option), type(self))

    @classmethod
    def bandpass(
        cls, corners: Listed | Mapping[Time, Listed], dt: float, *, minimum_phase: bool = False, reject: bool = False
    ) -> Self:
        """A zero-phase filter with gain 1 between the inner two of four frequencies in Hz, and 0 beyond the outer.

        For one that changes with time, give {"500ms": corners, "3s": corners}. `reject` takes the band out instead.
        """
        return cls._of_formula(Formula.of("--bandpass", corners), dt, minimum_phase=minimum_phase, reject=reject)

    @classmethod
    def butterworth(
        cls, corners: Listed | Mapping[Time, Listed], dt: float, *, minimum_phase: bool = False, reject: bool = False
    ) -> Self:
        """`corners` are (low, high) in Hz, and perhaps an order or two. It takes times as `bandpass` does."""
        return cls._of_formula(Formula.of("--butterworth", corners), dt, minimum_phase=minimum_phase, reject=reject)

    @classmethod
    def dip(
        cls, slopes: Listed, dt: float, reject: bool = False, *, dx: float | str | None = None, reach: int | None = None
    ) -> Self:
        """An f-k fan, which passes the slopes between the inner two of four, and none beyond the outer.

        A slope is a time per trace, as "4ms" or as a float in seconds; or with `dx` a velocity, as "1500m/s".
        """
        return cls._of_formula(Formula.of("--dip", slopes, dx=dx, reach=reach), dt, reject=reject)

    @classmethod
    def ghost(
        cls,
        depth: float | str,
        dt: float,
        reflection: float = -0.95,
        velocity: float | str = 1500,
        dx: float | str | None = None,
        *,
        reach: int | None = None,
    ) -> Self:
        """The sea surface's ghost, for a source or a cable `depth` metres down.

        With `dx`, the metres between traces, it is a stencil that is right at every angle. `.deconvolve(x,
        prewhitening="1%")` takes it out.
        """
        speed = f"{velocity}m/s" if velocity == 1500 else velocity  # the default holds beside feet too
        return cls._of_formula(Formula.of("--ghost", [depth, reflection, speed], dx=dx, reach=reach), dt)

    @classmethod
    def geophone(cls, f0: Hertz, dt: float, damping: float = 0.7) -> Self:
        """The response to ground velocity of a geophone with the natural frequency `f0`."""
        return cls._of_formula(Formula.of("--geophone", [f0, damping]), dt)

    @classmethod
    def q(
        cls,
        q: float | Mapping[Time, float],
        dt: float,
        samples: int,
        *,
        only: Literal["phase", "amplitude"] | None = None,
        reference_frequency: Hertz | None = None,
    ) -> Self:
        """The earth's absorption, for traces that end this many samples after time zero.

        For layers, give each Q by the time of its top: {"0s": math.inf, "1.2s": 60}.
        `.deconvolve(x, prewhitening="0.1%")` is Q compensation.
        """
        if not isinstance(samples, Integral) or samples < 1:
            raise UsageError(f"--samples must be a whole number of 1 or more, not {samples!r}.")
        formula = Formula.of("--q", q, q_only=only, reference_frequency=reference_frequency)
        return recast(FilterSource(formula).for_length(int(samples)).terms(_needed(dt)), cls)

    @classmethod
    def spectrum(
        cls, frequencies: ArrayLike, amplitudes: ArrayLike, dt: float, phases: ArrayLike | None = None
    ) -> Self:
        """The filter with these gains, and these phases in degrees, at these frequencies in Hz.

        They are interpolated linearly, and held beyond the ends.
        """
        from ..filters.formulas.spectrum import spectrum

        return cls._of_formula(spectrum("the spectrum", frequencies, amplitudes, phases), dt)

    @classmethod
    def notch(cls, f: Hertz, dt: float, *, width: Hertz | None = None, minimum_phase: bool = False) -> Self:
        """Takes out the frequency `f`. The notch is 2 Hz wide, unless `width` says otherwise."""
        return cls([1], [0], dt=_needed(dt)).notched(f, width=width, minimum_phase=minimum_phase)

    def notched(self, f: Hertz, *, width: Hertz | None = None, minimum_phase: bool = False) -> Self:
        """This filter followed by a notch, as one."""
        if self.dt is None:
            raise FilterError("a notch needs the filter's own interval. Make it with Filter(..., dt=seconds).")
        return self._followed_by(Formula.of("--notch", [f] if width is None else [f, width]), minimum_phase)

    def rotated(self, degrees: float) -> Self:
        """This filter with the phase of every frequency advanced. `Filter([1]).rotated(90)` is the rotation alone."""
        return self._followed_by(Formula.of("--rotate", degrees))

    @classmethod
    def bank(
        cls,
        members: Mapping[int, "ArrayLike | Filter"],
        *,
        interpolate: Interpolation = "step",
        nonstationary: Nonstationarity = "convolution",
    ) -> Self:
        """A filter that varies with time, from {start sample: coefficients or Filter}."""
        filters = [
            FilterSource.of(one).with_checked_origin(None) if isinstance(one, Terms) else Terms(one)
            for one in members.values()
        ]
        if not filters or not all(map(is_plain, filters)):
            raise FilterError(
                "a bank needs one or more members, each a plain filter: no bank, table, stencil or helix."
            )
        intervals = [member.dt for member in filters if member.dt]
        if not all(same_interval(dt, intervals[0]) for dt in intervals):
            raise FilterError("the members of a bank differ in their sample interval. Use .resampled(dt) on each.")
        dt = intervals[0] if intervals else None
        return recast(stacked(filters, list(members), interpolate=interpolate, nonstationary=nonstationary, dt=dt), cls)

    def member(self, value: int | Sequence[int]) -> Self:
        """The single filter for this value, from a table that has one for each value of its header words."""
        keys = np.empty((0, 0)) if self.keys is None else self.keys.reshape(len(self.keys), -1)
        if keys.shape[1] != np.size(value) or not len(rows := np.flatnonzero((keys == value).all(axis=1))):
            raise FilterError(f"there is no filter for {self.word or 'a header word of'} {value!r}.")
        return changed(self, rows, keys=None, word=None)

    def resampled(self, dt: float) -> Self:
        """The filter with the same frequency response at another sample interval."""
        if self.dt is None:
            raise FilterError("resampling needs the filter's own interval. Make it with Filter(..., dt=seconds).")
        return recast(FilterSource.of(self)._replace(resample=True).terms(_needed(dt)), type(self))

    def minphase(
        self,
        *,
        autocorrelation: bool = False,
        prewhitening: Share = 0,
        shape: Sequence[int] | None = None,
        samples: int | None = None,
        traces_per_line: int | None = None,
    ) -> Self:
        """The minimum-phase filter with the same amplitude spectrum; or with this one-sided autocorrelation.

        A helix filter is factored into a box of this shape, and checked on the helix of the given size.
        """
        from ..filters.design.box import Box
        from ..filters.design.factoring import factor

        box = None if shape is None else Box.parse(shape)
        found = factor(self, autocorrelation, fraction_of(prewhitening), box, samples, traces_per_line)
        return recast(found.terms, type(self))

    def shaping(
        self,
        to: 'Literal["spike", "zero-phase", "minimum-phase"] | Filter',
        *,
        lags: Times = (None, None),
        prewhitening: Share = 0.001,
    ) -> Self:
        """The least-squares filter that turns this wavelet into another. Both ends of `lags` are included."""
        from ..filters.design.shaping import NAMED_TARGETS, shaping

        if not isinstance(to, Terms):
            check_choice(to if isinstance(to, str) else type(to).__name__, (*NAMED_TARGETS, "a Filter"), "the target")
        wavelet = FilterSource.of(self).with_checked_origin(None)
        target = FilterSource.of(to).with_checked_origin(None) if isinstance(to, Terms) else to
        made = shaping(wavelet, target, Span.parse(lags, signed=True), fraction_of(prewhitening))
        return recast(made.terms, type(self))

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save the filter as a table that reads back identically."""
        write_filter(
            FilterSource.of(self).with_checked_origin(None), ["Filter written by helicon from Python"], users_path(path)
        )

    def inspect(
        self,
        samples: int | None = None,
        *,
        traces: int | None = None,
        traces_per_line: int | None = None,
        prewhitening: Share | None = None,
    ) -> dict[str, Any]:
        """What `helicon inspect --json` reports."""
        if any(count is not None and count < 1 for count in (samples, traces, traces_per_line)):
            raise UsageError("samples, traces and traces_per_line must each be 1 or more.")
        if self.in_gathers:
            return stencil_facts(self)
        return Report(self, samples, traces_per_line, traces, fraction_of(prewhitening or 0)).facts()

    def filter(
        self, x: ArrayLike, axis: int = -1, *, method: Method = "auto", detrend: Trend | None = None
    ) -> NDArray[Any]:
        """y[k] = Σ a[i] x[k - i]"""
        return self._apply(Operation(Operator.FILTER, 0, method), x, axis, detrend)

    def adjoint_filter(
        self, x: ArrayLike, axis: int = -1, *, method: Method = "auto", detrend: Trend | None = None
    ) -> NDArray[Any]:
        """y[k] = Σ conj(a[i]) x[k + i]"""
        return self._apply(Operation(Operator.ADJOINT_FILTER, 0, method), x, axis, detrend)

    def deconvolve(
        self,
        x: ArrayLike,
        axis: int = -1,
        *,
        prewhitening: Share | None = None,
        allow_unstable: bool = False,
        detrend: Trend | None = None,
    ) -> NDArray[Any]:
        """y[k] = (x[k] - Σ a[i] y[k - i]) / a[0], over i > 0 with k rising: undoes `filter`.

        With prewhitening it is damped least squares, (A′A + εI)⁻¹ A′ x, which is stable for any filter.
        """
        return self._apply(Operation.of(Operator.DECONVOLVE, prewhitening), x, axis, detrend, allow_unstable)

    def adjoint_deconvolve(
        self,
        x: ArrayLike,
        axis: int = -1,
        *,
        prewhitening: Share | None = None,
        allow_unstable: bool = False,
        detrend: Trend | None = None,
    ) -> NDArray[Any]:
        """The adjoint of `deconvolve`. Without prewhitening it undoes `adjoint_filter`."""
        return self._apply(Operation.of(Operator.ADJOINT_DECONVOLVE, prewhitening), x, axis, detrend, allow_unstable)

    def as_operator(
        self,
        shape: int | Sequence[int],
        inverse: bool = False,
        *,
        axis: int = -1,
        dtype: DTypeLike = np.float64,
        prewhitening: Share | None = None,
        allow_unstable: bool = False,
    ) -> "LinearOperator[Any]":
        """`filter`, or `deconvolve` if `inverse`, with its adjoint, for flattened arrays of this shape."""
        from ..filters.operators.linear_operator import linear_operator

        sizes = np.atleast_1d(shape)
        if sizes.ndim != 1 or sizes.dtype.kind not in "iu" or (sizes < 0).any():
            raise UsageError(f"{shape!r} is not the shape of an array.")
        forward = Operation.of(Operator.DECONVOLVE if inverse else Operator.FILTER, prewhitening)
        adjoint = forward._replace(operator=Operator.ADJOINT_DECONVOLVE if inverse else Operator.ADJOINT_FILTER)
        arrays = Arrays(tuple(sizes.tolist()), dtype, axis, TimeAxis(self.dt))
        steps = [self._step(operation, len(sizes), allow_unstable, "none") for operation in (forward, adjoint)]
        arrays.check(steps[0])  # here it warns, and not at every product
        there, back = (arrays.runner(step, is_quiet=True) for step in steps)
        least = np.complex64 if self.coefficients.dtype.kind == "c" else np.float32
        return linear_operator(there, back, tuple(sizes.tolist()), np.result_type(dtype, least))

    def _step(self, operation: Operation, axes: int, allow_unstable: bool, detrend: Trend | None) -> Filtering:
        if crosses_lines(self) and axes < 3:
            raise FilterError("a line_lag needs a cube. Pass an array with three axes.")
        if self.keys is not None:
            raise UsageError(f"this is a filter for each {self.word}, and an array has no headers. Use .member(value).")
        return Filtering(FilterSource.of(self), operation, StepOptions(detrend=detrend), allow_unstable)

    def _apply(
        self, operation: Operation, x: ArrayLike, axis: int, detrend: Trend | None, allow_unstable: bool = False
    ) -> NDArray[Any]:
        """Runs an operator on an array, which is taken to be at the filter's own interval."""
        array = as_numbers(x)

        def make() -> "tuple[object, Callable[[NDArray[Any]], NDArray[Any]]]":
            """The filter's values are kept with the runner, so that no others can get their identities."""
            step = self._step(operation, array.ndim, allow_unstable, detrend)
            return list(vars(self).values()), Arrays(array.shape, array.dtype, axis, TimeAxis(self.dt)).runner(step)

        key = operation, array.shape, array.dtype, axis, detrend, allow_unstable, *map(id, vars(self).values())
        if self.coefficients.flags.writeable:  # as in a deep copy, whose values may then change unseen
            return make()[1](array)
        cache = _runners.get(self) or _runners.setdefault(self, Cache())
        return cache.get(key, make, lambda _: Cache.MOST_BYTES // 5)[1](array)

    def __repr__(self) -> str:
        shown = [np.array2string(self.coefficients, separator=", ")]
        shown += [f"{name}={np.array2string(column, separator=', ')}" for name, column in places_of(self).items()]
        settings = ["dt", "word", "helix", "in_gathers"]
        settings += ["interpolate", "nonstationary"] if self.starts is not None else []
        shown += [f"{name}={value!r}" for name in settings if (value := getattr(self, name))]
        return f"Filter({', '.join(shown)})"


def _needed(dt: float) -> float:
    check_interval(dt or 0)
    return float(dt)
