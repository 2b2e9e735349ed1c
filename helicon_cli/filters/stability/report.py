"""What `helicon inspect` finds out about a filter."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from ...errors import FilterError
from ...kernels import Numbers
from ...units import time_text
from ..members import Members
from ..operators.operator import Operation, Operator
from ..terms import Terms, provenance_of
from .growth import norm
from .tables import least_stable_members
from .verdict import SINGLE, Stability
from .zeros import Phase, nearest_zero

USUAL_SAMPLES = 1000
_LONGEST_DEFAULT = 10**6


def _finite(value: float | None) -> float | None:
    """JSON has no infinity."""
    return value if value is not None and math.isfinite(value) else None


def _apart_from_1(modulus: float, phase: Phase) -> str:
    """The modulus, with as many digits as it takes to show which side of the circle the zero is on."""
    if phase is Phase.MARGINAL or f"{modulus:.6g}" != "1":
        return f"{modulus:.6g}"
    return f"1 {'+' if modulus >= 1 else '-'} {abs(modulus - 1):.1g}"


def stencil_facts(terms: Terms) -> dict[str, Any]:
    """A stencil has no exact inverse, so there is little to judge."""
    return {
        "kind": "stencil",
        "filters": 1,
        "terms": int(np.count_nonzero(terms.coefficients)),
        "first_lag": int(terms.lags.min()),
        "longest_lag": int(terms.lags.max()),
        "interval_s": terms.dt,
        "deconvolve": "refuses",
    }


class Report:
    def __init__(
        self,
        terms: Terms,
        samples: int | None = None,
        traces_per_line: int | None = None,
        traces: int | None = None,
        prewhitening: float = 0,
    ) -> None:
        last_start = 0 if terms.starts is None else int(terms.starts.max())
        enough = min(last_start + 4 * int(np.abs(terms.lags).max()) + last_start // 4, _LONGEST_DEFAULT)
        if provenance_of(terms).is_absorption:  # it says nothing of later times
            samples = samples or last_start + 1
        self.samples = samples or max(USUAL_SAMPLES, enough)
        self.operation = Operation(Operator.DECONVOLVE, prewhitening)
        self.operation.check(terms.helix)
        self.member = ""
        """In a table by header word, the filter that is reported: the one nearest to being unstable."""
        if terms.keys is not None:
            members = Members(terms)
            worst = int(least_stable_members(members, self.samples)[0])
            self.member = f"{members.name(worst)}, the least stable of {len(members):,}"
            terms = members.member(worst)
        self.kind = "helix" if terms.helix else "stationary"
        if terms.starts is not None:
            self.kind = "bank"
        self.filters = 1 if terms.starts is None else len(np.unique(terms.starts))
        self.terms = terms
        self.stability = Stability(terms, self.samples, traces_per_line, traces)

    @cached_property
    def nearest_zero(self) -> float | None:
        """|z| of the zero nearest the origin; in a bank, of any filter examined."""
        moduli = [nearest_zero(member) for member in self.stability.members().values()]
        return min((modulus for modulus in moduli if modulus is not None), default=None)

    @cached_property
    def damped_response(self) -> Numbers:
        """The damped inverse's response to an impulse in the middle of the trace."""
        response = np.eye(1, self.samples, self.samples // 2, self.terms.coefficients.dtype)
        for sweep in self.operation.sweeps(self.terms, self.samples):
            sweep(response)
        return response[0, :]

    @cached_property
    def noise_gain(self) -> float:
        if self.operation.is_recursion:
            return self.stability.growth.noise_gain
        return norm(self.damped_response) * norm(self.terms.coefficients) / math.sqrt(self.filters)

    @cached_property
    def verdict(self) -> str:
        """What `deconvolve` does with this filter, on float32 samples."""
        if not self.operation.is_recursion:
            return "runs"
        try:
            return "warns" if self.stability.check(False, SINGLE) else "runs"
        except FilterError:
            return "refuses"

    @property
    def most_traces(self) -> int | None:
        """For a helix filter that is refused: the largest file that it still runs on."""
        stable_samples = (
            self.stability.growth.stable_samples if self.terms.helix and self.verdict == "refuses" else None
        )
        return None if stable_samples is None else stable_samples // self.samples

    def facts(self) -> dict[str, Any]:
        stability = self.stability
        return {
            "kind": self.kind,
            "filters": self.filters,
            "terms": len(stability.band.lags),
            "first_lag": int(stability.band.lags[-1:].sum()),
            "longest_lag": stability.band.reach,
            "interval_s": self.terms.dt,
            "phase": stability.phase.value,
            "nearest_zero": _finite(self.nearest_zero),
            "growth": _finite(stability.growth.factor),
            "growth_samples": stability.growth.samples,
            "noise_gain": _finite(self.noise_gain),
            "deconvolve": self.verdict,
            "most_traces": self.most_traces,
        } | ({"member": self.member} if self.member else {})

    def sentences(self) -> dict[str, str]:
        facts, stability = self.facts(), self.stability
        kind = f"bank of {self.filters:,} filters" if self.kind == "bank" else self.kind
        phase = "marginal: zeros on the unit circle" if stability.phase is Phase.MARGINAL else stability.phase.value
        if facts["nearest_zero"] is not None:
            zero = f"|z| = {_apart_from_1(facts['nearest_zero'], stability.phase)} (minimum phase needs more than 1)"
        else:
            zero = "too many zeros to find" if facts["terms"] > 1 else "none"
        inverse = str(stability.growth)
        if stability.singular_at is not None:
            inverse = "none: " + ("it has negative lags" if stability.band.lead else "the coefficient at lag 0 is 0")
        rows = {
            "member": self.member,
            "filter": f"{kind}, {facts['terms']:,} terms, lags {facts['first_lag']:,} to {facts['longest_lag']:,}",
            "interval": time_text(self.terms.dt) if self.terms.dt else "",
            "phase": phase,
            "nearest zero": zero,
            "exact inverse": inverse,
            "noise gain": f"{self.noise_gain:.3g}" if facts["noise_gain"] else "",
            "deconvolve": self._verdict_in_words(),
        }
        return {name: text for name, text in rows.items() if text}

    def _verdict_in_words(self) -> str:
        if not self.operation.is_recursion:
            return f"runs, damped by --prewhitening {self.operation.prewhitening:g}"
        if self.verdict != "refuses":
            return "runs" if self.verdict == "runs" else "runs, with a warning"
        if not self.terms.helix:
            return "refuses; --prewhitening gives a stable inverse"
        if self.stability.singular_at is not None:
            return "refuses"
        where = f"runs on up to {self.most_traces:,} traces, and refuses more" if self.most_traces else "refuses"
        return f"{where}; `helicon minphase` gives a stable filter, with another phase"
