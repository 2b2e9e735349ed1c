"""An operator with its filter at one sample interval. What it works out serves every file of a batch."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...errors import FilterError
from ...filters.checks import description, has_zero_phase, reach_warning, removes_offset, unused_member_warning
from ...filters.members import Members
from ...filters.operators.operator import Operation
from ...filters.operators.sweep import BandSweep, Sweep
from ...filters.stability.tables import check_members
from ...filters.stability.verdict import Precision, Stability
from ...filters.terms import Terms, provenance_of
from .cache import Cache

if TYPE_CHECKING:
    from ...filters.design.prediction import Predictor

_BYTES_FOR_A_TERM = 100


class Plan:
    def __init__(self, terms: Terms, operation: Operation, allow_unstable: bool) -> None:
        self.terms, self.operation, self.members = terms, operation, Members(terms)
        self.is_one_sweep = operation.is_one_sweep(self.members.most_terms)
        self._allow_unstable = allow_unstable
        self._cache = Cache()

    def nbytes(self, samples: int) -> int:
        """Roughly what a bank holds, once it has run on traces of this length."""
        factor = min(int(np.ptp(self.terms.lags)), samples) * samples * 8 if self.operation.prewhitening else 0
        return _BYTES_FOR_A_TERM * len(self.terms.lags) + factor

    def verdict(
        self, samples: int, precision: Precision, traces_per_line: int | None = None, traces: int | None = None
    ) -> str | None:
        """Raises if the inverse may not run. Returns the warning that is due, if any."""

        def judge() -> str | None:
            try:
                if self.terms.helix:
                    return Stability(self.terms, samples, traces_per_line, traces).check(
                        self._allow_unstable, precision
                    )
                return check_members(self.members, samples, self._allow_unstable, precision)
            except FilterError as refusal:
                if provenance_of(self.terms).shift:
                    refusal.args = (f"{refusal.args[0]} Its time zero looks wrong too, so also set --origin.",)
                raise

        if not self.operation.is_recursion:
            return None
        warning = self._cache.get(("verdict", samples, precision, traces_per_line, traces), judge)
        return None if self.operation.is_exact_on_purpose else warning

    def misses(self, samples: int, kept: int, delays: tuple[float, float]) -> list[str]:
        """The warnings that are due for parts of the filter that fall outside such traces."""

        def find() -> list[str]:
            operator = self.operation.operator
            reach = reach_warning(self.terms, samples, 0 if operator.inverse else kept, operator.adjoint)
            return list(filter(None, [reach, unused_member_warning(self.terms, samples, delays)]))

        return self._cache.get(("misses", samples, kept, delays), find)

    def description(self, interval: float | None) -> str:
        def describe() -> str:
            if not (prewhitening := self.operation.prewhitening):
                return description(self.terms, interval)
            from ...filters.response import greatest_damped_gain

            gain = max(greatest_damped_gain(self.members.member(n), prewhitening) for n in range(len(self.members)))
            decibels = 20 * math.log10(gain) if gain > 0 else -math.inf
            return f"{description(self.terms, interval)}; its damped inverse gains at most {decibels:.1f} dB"

        return self._cache.get(("description", interval), describe)

    @cached_property
    def may_harm_decon(self) -> bool:
        """Whether this is a frequency filter, which a later decon would try to undo."""
        if self.operation.operator.inverse or self.terms.coefficients.dtype.kind == "c":
            return False
        provenance = provenance_of(self.terms)
        is_frequency_filter = provenance.formula in ("--bandpass", "--butterworth", "--notch", "--reject")
        return is_frequency_filter or (has_zero_phase(self.terms) and not provenance.is_absorption)

    def before_decon_warning(self, predictor: "Predictor") -> str | None:
        """What the warning says after the name of this step, if one is due."""
        from ...filters.design.before_decon import try_before_decon

        trial = self._cache.get(
            ("before decon", predictor.length, predictor.gap, predictor.prewhitening),
            lambda: try_before_decon(self.terms, predictor, self.operation.operator.adjoint),
        )
        if trial.is_harmless:
            return None
        return (
            "is a filter that this decon would try to undo, which reverses and shifts events. Put the filter after "
            f"the decon{', or give it --minimum-phase' * trial.is_harmless_as_minimum_phase}. If this order is meant, "
            "give the filter --before-decon."
        )

    @cached_property
    def removes_offset(self) -> bool:
        return removes_offset(self.terms)

    def sweeps(self, member: int, samples: int, kept: int) -> list[Sweep]:
        operator = self.operation.operator
        if self.is_one_sweep and self.terms.starts is None:  # too cheap to remember, for a filter on every trace
            band = self.members.band(member, operator.adjoint)
            if not (operator.inverse and band.lead):
                return [BandSweep(band, operator.inverse, operator.adjoint)]
        return self._cache.get(
            ("sweeps", member, samples, kept),
            lambda: self.operation.sweeps(self.members.member(member), samples, kept=kept),
            lambda sweeps: sum(one.nbytes for one in sweeps),
        )

    def prepare(self, samples: int, kept: int) -> None:
        """Refuses what cannot be done. The longest filter is the one that may exceed a limit."""
        self.sweeps(self._cache.get("longest", self.members.longest), samples, kept)
