"""`compare`: pairs the traces of two files by their place, dead ones too, and finds what differs."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ..kernels import Numbers, Reals
from ..traces.block import Block
from ..traces.headers.fields import TRACE_HEADER_BYTES
from ..traces.headers.words import Word, is_auxiliary, known_words
from ..traces.intervals import own_intervals
from ..units import time_text
from .inputs import FileInput
from .job import Progress
from .pairing import paired
from .steps.subtracting import unlike_counts, unlike_files, unlike_traces
from .transfer import for_each_block

_LAST_ORDERED_BYTE = 232
"""The rest of a trace header is text, which has no byte order."""


class Comparison:
    """What differs between two files. NaN or infinity equals only its like, and has no part in the sums.

    An auxiliary trace, such as a time break, may be far louder than the others. So it is judged by its own peak.
    """

    def __init__(self, first: FileInput, second: FileInput, tolerance: float) -> None:
        self._first, self._second, self._tolerance, self._name = first, second, tolerance, second.reader.source.name
        self.mismatch = next(unlike_files(first.traces, second.traces, self._name), "")
        """The first thing that keeps the files from pairing up."""
        self._pairs, self._auxiliary_unlike, self._greatest = 0, 0, 0.0
        self._trace: int | None = None
        self._peaks, self._sums = np.zeros(2), np.zeros((2, 4))
        """For the seismic traces, and then the auxiliary ones: A's peak; Σ |a|², Σ |b|², Re Σ ā b and Σ |a − b|²."""
        self._has_seismic = False
        self._differences: list[Reals] = []
        """The greatest difference in each seismic pair, if it is beyond the tolerance of the peak so far."""
        self._headers = first.traces.headers, second.traces.headers
        self._is_one_order = first.reader.layout.endian == second.reader.layout.endian
        last = TRACE_HEADER_BYTES if self._is_one_order else _LAST_ORDERED_BYTE
        by_field = {
            word.field: word for word in reversed(known_words().values()) if word.field and word.field.position <= last
        }
        self._equal_words = list(by_field.values()) if all(headers.size for headers in self._headers) else []
        self._words: list[Word] = []

    def run(self, threads: int | None, progress: Progress) -> None:
        def judge_counts(own: int, other: int) -> None:
            counts.extend([unlike_counts(own, other, self._name)] if own != other else [])

        counts: list[str] = []
        blocks = paired(self._first.all_blocks(), self._second, judge_counts)
        readers = [self._first.reader, self._second.reader]
        for_each_block(readers, blocks, [], self._measure, lambda _, add: add(), threads, progress)
        self._note(counts)

    def _note(self, findings: Iterable[str]) -> None:
        self.mismatch = self.mismatch or next(iter(findings), "")

    @np.errstate(all="ignore")
    def _measure(self, block: Block) -> Callable[[], None]:
        """Measures the pairs of a block, on any thread. The function that it returns adds that up, in order."""
        partner = block.partner
        assert partner
        self._first.decode(block)
        self._second.decode(partner)
        length = min(block.length, partner.length)
        a, b = block.samples[:, :length], partner.samples[:, :length]
        peaks, energies = _sizes(a)
        sums, differences = np.outer(energies, [1, 1, 1, 0]), np.zeros(len(a))
        if not (np.array_equal(a[0], b[0]) and np.array_equal(a, b)):
            are_unlike = False
            if np.any(block.may_be_nonfinite) or np.any(partner.may_be_nonfinite):
                is_finite = np.isfinite(a) & np.isfinite(b)
                are_unlike = (~is_finite & (a != b) & ~(np.isnan(a) & np.isnan(b))).any(axis=1)
                a, b = np.where(is_finite, a, 0), np.where(is_finite, b, 0)
            sums[:, 1], sums[:, 2] = np.vecdot(b, b).real, np.vecdot(a, b).real
            differences, sums[:, 3] = _sizes(np.subtract(a, b, out=b if b.dtype == a.dtype else None))
            differences = np.where(are_unlike, np.inf, differences)
        own, other = self._headers
        auxiliary = is_auxiliary(own.trace_codes(block) if own.size else other.trace_codes(partner))

        def add() -> None:
            self._compare_headers(block, partner)
            self._pairs += len(a)
            self._has_seismic |= not auxiliary.all()
            for kind, rows in enumerate([~auxiliary, auxiliary]):
                self._peaks[kind] = peaks[rows].max(initial=self._peaks[kind])
                self._sums[kind] += sums[rows].sum(axis=0)
            self._auxiliary_unlike += int(np.count_nonzero(auxiliary & (differences > self._tolerance * peaks)))
            if len(beyond := differences[~auxiliary & (differences > self._tolerance * self._peaks[0])]):
                self._differences.append(beyond)
            if differences.max() > self._greatest:
                self._greatest, self._trace = float(differences.max()), block.first + int(differences.argmax()) + 1

        return add

    def _compare_headers(self, block: Block, partner: Block) -> None:
        self._note(unlike_traces(block, self._first.traces, self._second.traces, self._name))
        own, other = own_intervals(block, self._first.reader.layout), own_intervals(partner, self._second.reader.layout)
        self._note(
            f"trace {block.first + row + 1:,} is sampled at {time_text(own[row])}, and in {self._name} at "
            f"{time_text(other[row])}."
            for row in np.flatnonzero(~np.isclose(own, other, 1e-5, 0))
        )
        if self._is_one_order and np.array_equal(
            block.records[:, :TRACE_HEADER_BYTES], partner.records[:, :TRACE_HEADER_BYTES]
        ):
            return
        for word in list(self._equal_words):
            if not np.array_equal(self._headers[0].values(word, block), self._headers[1].values(word, partner)):
                self._equal_words.remove(word)
                self._words.append(word)

    @property
    def peak(self) -> float:
        """The peak of A's seismic traces, or of the others if it has none."""
        return float(self._peaks[0 if self._has_seismic else 1])

    @property
    def unlike_pairs(self) -> int:
        """How many pairs differ by more than the tolerance."""
        limit = self._tolerance * self._peaks[0]
        return self._auxiliary_unlike + sum(int(np.count_nonzero(some > limit)) for some in self._differences)

    @np.errstate(all="ignore")
    def facts(self) -> dict[str, Any]:
        """A figure that is infinite, or has no meaning, is None."""
        of_a, of_b, shared, of_difference = self._sums[0 if self._has_seismic else 1]
        figures = {
            "greatest_difference": self._greatest,
            "snr_db": 10 * np.log10(of_a / of_difference),
            "correlation": np.clip(shared / np.sqrt(of_a) / np.sqrt(of_b), -1, 1),
        }
        return {
            "same": not self.mismatch and not self.unlike_pairs,
            "traces": self._pairs,
            "trace": self._trace,
            **{name: float(figure) if math.isfinite(figure) else None for name, figure in figures.items()},
            "words": [word.name for word in sorted(self._words, key=lambda word: word.field or ())],
        }


@np.errstate(all="ignore")
def _sizes(traces: Numbers) -> tuple[Reals, Reals]:
    """Each trace's peak and energy, without its NaN and infinity."""
    if not np.isfinite(energies := np.vecdot(traces, traces).real).all():
        traces = np.nan_to_num(traces, nan=0, posinf=0, neginf=0)
        energies = np.vecdot(traces, traces).real
    real = np.abs(traces) if traces.dtype.kind == "c" else traces
    return np.maximum(real.max(axis=1), -real.min(axis=1)), energies
