"""What `helicon inspect` finds out about a filter."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from ...errors import FilterError
from ..terms import Terms
from .verdict import Stability
from .zeros import Phase, nearest_zero

_USUAL_SAMPLES = 1000
_LONGEST_DEFAULT = 10**6


class Report:
    def __init__(self, terms: Terms, samples: int | None, traces_per_line: int | None) -> None:
        last_start = 0 if terms.starts is None else int(terms.starts.max())
        enough = min(last_start + 4 * int(terms.lags.max()) + last_start // 4, _LONGEST_DEFAULT)
        self.terms = terms
        self.samples = samples or max(_USUAL_SAMPLES, enough)
        self.stability = Stability(terms, self.samples, traces_per_line)
        self.kind = "bank" if terms.starts is not None else "helix" if terms.helix else "stationary"

    @cached_property
    def nearest_zero(self) -> float | None:
        """|z| of the zero nearest the origin; in a bank, of any filter examined."""
        moduli = [nearest_zero(member) for member in self.stability.members().values()]
        return min((modulus for modulus in moduli if modulus is not None), default=None)

    @cached_property
    def verdict(self) -> str:
        """What `deconvolve` does with this filter."""
        try:
            return "warns" if self.stability.check(allow_unstable=False) else "runs"
        except FilterError:
            return "refuses"

    def facts(self) -> dict[str, Any]:
        """For JSON, which has no infinity: a growth beyond all measure is null."""
        stability, zero = self.stability, self.nearest_zero
        return {
            "kind": self.kind,
            "filters": 1 if self.terms.starts is None else len(np.unique(self.terms.starts)),
            "terms": len(stability.band.lags),
            "longest_lag": stability.band.reach,
            "phase": stability.phase.value,
            "nearest_zero": zero if zero is not None and math.isfinite(zero) else None,
            "growth": stability.growth.factor if math.isfinite(stability.growth.factor) else None,
            "growth_samples": stability.growth.samples,
            "deconvolve": self.verdict,
        }

    def sentences(self) -> dict[str, str]:
        facts, stability = self.facts(), self.stability
        kind = f"bank of {facts['filters']:,} filters" if self.kind == "bank" else self.kind
        phases = {
            Phase.MINIMUM: "minimum",
            Phase.MARGINAL: "marginal: zeros on the unit circle",
            Phase.NONMINIMUM: "nonminimum: `helicon minphase` gives a stable filter, with another phase",
        }
        verdicts = {"runs": "runs", "warns": "runs, with a warning", "refuses": "refuses, unless --allow-unstable"}
        if facts["nearest_zero"] is not None:
            zero = f"|z| = {facts['nearest_zero']:.6g} (minimum phase needs more than 1)"
        else:
            zero = "too many zeros to find" if facts["longest_lag"] else "none"
        singular = stability.singular_at is not None
        return {
            "filter": f"{kind}, {facts['terms']:,} terms, lags up to {facts['longest_lag']:,}",
            "phase": phases[stability.phase],
            "nearest zero": zero,
            "inverse": "none: the coefficient at lag 0 is 0" if singular else f"grows {stability.growth}",
            "deconvolve": "refuses" if singular else verdicts[self.verdict],
        }
