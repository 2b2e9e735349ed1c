"""A table with a filter for each value of a header word. A plain filter is such a table with one member."""

from collections.abc import Sequence

import numpy as np

from ..kernels import Band, Numbers
from .terms import Terms, changed

Key = tuple[int, ...]
"""A value for each of the table's words."""


def key_name(words: Sequence[str], key: Key) -> str:
    return ", ".join(f"{word} {value}" for word, value in zip(words, key, strict=False))


class Members:
    """Finds the filters of a table, which are numbered in the order of their values."""

    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self.words = terms.word.split(",") if terms.word else []
        keys = (np.zeros_like(terms.lags) if terms.keys is None else terms.keys).reshape(len(terms.lags), -1)
        self._order = np.lexsort((-terms.lags, *keys.T[::-1]))
        keys = keys[self._order]
        firsts = np.flatnonzero(np.diff(keys, axis=0, prepend=keys[:1] - 1).any(axis=1))
        self.values: list[Key] = list(map(tuple, keys[firsts].tolist()))
        self.numbers = {key: number for number, key in enumerate(self.values)}
        self._bounds = np.append(firsts, len(self._order))
        used = terms.coefficients[self._order] != 0
        self._lags, self._coefficients = terms.lags[self._order][used], terms.coefficients[self._order][used]
        self._used_bounds: list[int] = np.append(0, np.cumsum(used))[self._bounds].tolist()
        self.most_terms = int(np.diff(self._bounds).max())

    def __len__(self) -> int:
        return len(self.values)

    def name(self, number: int) -> str:
        return key_name(self.words, self.values[number])

    def member(self, number: int) -> Terms:
        if self.terms.keys is None:
            return self.terms
        rows = np.sort(self._order[self._bounds[number] : self._bounds[number + 1]])
        return changed(self.terms, rows, keys=None, word=None)

    def band(self, number: int, adjoint: bool = False) -> Band:
        """The band of a member that is no bank. This is quick enough for a filter on every trace."""
        rows = slice(self._used_bounds[number], self._used_bounds[number + 1])
        values: Numbers = self._coefficients[rows]
        return Band(self._lags[rows], values.conj() if adjoint else values)

    def longest(self) -> int:
        """The member whose lags reach farthest, from lag 0 or from each other."""
        bands = (self.band(number) for number in range(len(self)))
        return int(np.argmax([band.reach + band.lead for band in bands]))
