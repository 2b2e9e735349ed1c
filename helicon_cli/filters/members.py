"""A table with a filter for each value of a header word."""

import numpy as np

from ..kernels import Band, Numbers
from .terms import Terms, changed


class Members:
    """Finds the filters of such a table, which are numbered in the order of their values."""

    def __init__(self, terms: Terms) -> None:
        assert terms.keys is not None
        self.terms = terms
        self._order = np.lexsort((-terms.lags, terms.keys))
        keys = terms.keys[self._order]
        firsts = np.flatnonzero(np.diff(keys, prepend=keys[0] - 1))
        self.values = keys[firsts]
        self.numbers: dict[int, int] = {value: number for number, value in enumerate(self.values.tolist())}
        self._bounds = np.append(firsts, len(self._order))
        used = terms.coefficients[self._order] != 0
        self._lags, self._coefficients = terms.lags[self._order][used], terms.coefficients[self._order][used]
        self._used_bounds: list[int] = np.append(0, np.cumsum(used))[self._bounds].tolist()
        self.most_terms = int(np.diff(self._bounds).max())

    def name(self, number: int) -> str:
        return f"{self.terms.word} {self.values[number]}"

    def member(self, number: int) -> Terms:
        rows = np.sort(self._order[self._bounds[number] : self._bounds[number + 1]])
        return changed(self.terms, rows, keys=None, word=None)

    def band(self, number: int, adjoint: bool = False) -> Band:
        """Of a member that is no bank. This is quick enough for a filter on every trace."""
        rows = slice(self._used_bounds[number], self._used_bounds[number + 1])
        values: Numbers = self._coefficients[rows]
        return Band(self._lags[rows], values.conj() if adjoint else values)
