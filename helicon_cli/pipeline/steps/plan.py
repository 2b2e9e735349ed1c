"""An operator with its filter at one sample interval, and its sweeps. They serve every file of a batch."""

import numpy as np

from ...filters.members import Members
from ...filters.operators.operator import Operation
from ...filters.operators.sweep import BandSweep, Sweep
from ...filters.terms import Terms
from .cache import Cache

_BYTES_FOR_A_TERM = 100


class Plan:
    def __init__(self, terms: Terms, operation: Operation) -> None:
        self.terms, self.operation, self.members = terms, operation, Members(terms)
        self.is_one_sweep = operation.is_one_sweep(self.members.most_terms)
        self.cache = Cache()
        """Holds the sweeps, and what the guards have worked out."""

    def nbytes(self, samples: int) -> int:
        """Roughly what a bank holds, once it has run on traces of this length."""
        factor = min(int(np.ptp(self.terms.lags)), samples) * samples * 8 if self.operation.prewhitening else 0
        return _BYTES_FOR_A_TERM * len(self.terms.lags) + factor

    def sweeps(self, member: int, samples: int, kept: int) -> list[Sweep]:
        operator = self.operation.operator
        if self.is_one_sweep and self.terms.starts is None:  # too cheap to remember, for a filter on every trace
            band = self.members.band(member, operator.adjoint)
            if not (operator.inverse and band.lead):
                return [BandSweep(band, operator.inverse, operator.adjoint)]
        return self.cache.get(
            ("sweeps", member, samples, kept),
            lambda: self.operation.sweeps(self.members.member(member), samples, kept=kept),
            lambda sweeps: sum(one.nbytes for one in sweeps),
        )

    def prepare(self, samples: int, kept: int) -> None:
        """Refuses what cannot be done. The longest filter is the one that may exceed a limit."""
        self.sweeps(self.cache.get("longest", self.members.longest), samples, kept)
