"""A table with a filter for each value of a header word. A plain filter is such a table with one member."""

import numpy as np

from ..kernels import Band, Numbers
from .terms import Terms, changed


class Members:
    """Finds the filters of a table, which are numbered in the order of their values."""

    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        keys = np.zeros_like(terms.lags) if terms.keys is None else terms.keys
        self._order = np.lexsort((-terms.lags, keys))
        keys = keys[self._order]
        firsts = np.flatnonzero(np.diff(keys, prepend=keys[0] - 1))
        self.values = keys[firsts]
        self.numbers: dict[int, int] = {value: number for number, value in enumerate(self.values.tolist())}
        self._bounds = np.append(firsts, len(self._order))
        used = terms.coefficients[self._order] != 0
        self._lags, self._coefficients = terms.lags[self._order][used], terms.coefficients[self._order][used]
        self._used_bounds: list[int] = np.append(0, np.cumsum(used))[self._bounds].tolist()
        self.most_terms = int(np.diff(self._bounds).max())

    def __len__(self) -> int:
        return len(self.values)

    def name(self, number: int) -> str:
        return f"{self.terms.word} {self.values[number]}" if self.terms.word else ""

    def member(self, number: int) -> Terms:
        if self.terms.keys is None:
            return self.terms
        rows = np.sort(self._order[self._bounds[number] : self._bounds[number + 1]])
        return changed(self.terms, rows, keys=None, word=None)

    def band(self, number: int, adjoint: bool = False) -> Band:
        """Of a member that is no bank. This is quick enough for a filter on every trace."""
        rows = slice(self._used_bounds[number], self._used_bounds[number + 1])
        values: Numbers = self._coefficients[rows]
        return Band(self._lags[rows], values.conj() if adjoint else values)

    def longest(self) -> int:
        """The member whose lags reach farthest, from lag 0 or from each other."""
        bands = (self.band(number) for number in range(len(self)))
        return int(np.argmax([band.reach + band.lead for band in bands]))
