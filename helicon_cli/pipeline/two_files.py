"""`compare` and `subtract`: pairs the traces of two files strictly by their place, dead ones too."""

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from ..account import CHANGED, Account
from ..errors import DataError, UsageError, about
from ..kernels import Numbers, Reals
from ..traces.block import Block
from ..traces.counting import count_by_size
from ..traces.decoder import Decoder
from ..traces.headers.fields import TRACE_HEADER_BYTES
from ..traces.headers.words import Word, known_words
from ..traces.options import ReadOptions
from ..traces.reader import TraceReader
from ..units import ON_SAMPLE, same_interval, time_text
from .fitting import describe
from .job import Progress
from .pairing import open_beside
from .steps.stage import Fitted, Junction, Needs, Scope, Traces
from .steps.step import Step, StepOptions
from .transfer import for_each_block

_LAST_ORDERED_BYTE = 232
"""The rest of a trace header is text, which has no byte order."""


def second_file(first_path: str, path: str, read: ReadOptions) -> AbstractContextManager[TraceReader]:
    if first_path == path == "-":
        raise UsageError("standard input cannot carry both files. Give one as <(COMMAND).")
    return open_beside(path, read)


class _Follower:
    """Reads the second file in step with the first. Whatever keeps the two from pairing up is given to `mismatch`."""

    def __init__(self, reader: TraceReader, first: Traces, mismatch: Callable[[str], None]) -> None:
        self._reader, self._first, self._mismatch, self._decoder = reader, first, mismatch, Decoder(reader)
        self._name, self._led, self.paired = reader.source.name, 0, 0
        own, other = first.time.interval, reader.layout.time.interval
        if not same_interval(own or 0, other or 0):
            times = (time_text(interval) if interval else "unknown (set --dt)" for interval in (own, other))
            self._differ("the sample interval is", *times)
        with about(f"paired with {self._name}"):
            total = count_by_size(reader) if reader.layout.fixed_length else None
        if total is not None and first.total not in (None, total) and not first.may_vary:
            self._differ("the count of traces is", f"{first.total:,}", f"{total:,}")

    def _differ(self, subject: str, own: str, other: str) -> None:
        self._mismatch(f"{subject} {own}, and in {self._name} {other}.")

    def beside(self, block: Block) -> Iterator[tuple[Block, Block]]:
        """Each part of the block with its partners, for as long as there are any."""
        self._led = block.first + len(block.records)
        for partner in self._blocks(self._led):
            part = block.only(slice(partner.first - block.first, self.paired - block.first))
            if part.samples.shape[1] != partner.length:
                self._differ(
                    f"trace {part.first + 1:,} has the length", f"{part.samples.shape[1]:,}", f"{partner.length:,}"
                )
            own, other = self._first.headers.starts(part), self._reader.headers.starts(partner)
            if len(rows := np.flatnonzero(np.abs(own - other) > ON_SAMPLE * (self._first.time.interval or 0))):
                row = rows[0]
                self._differ(f"trace {part.first + row + 1:,} starts at", time_text(own[row]), time_text(other[row]))
            yield part, partner

    def _blocks(self, stop: int | None) -> Iterator[Block]:
        with about(f"paired with {self._name}"):
            for block in self._reader.blocks(self.paired, stop):
                self.paired += len(self._decoder.decode(block))
                yield block

    def finish(self) -> None:
        paired, count = self.paired, self.paired + sum(len(block.records) for block in self._blocks(None))
        with about(f"paired with {self._name}"):
            self._reader.trailer(count)
        self._reader.account.close()
        self.paired = paired
        if count != self._led:
            self._differ("the count of traces is", f"{self._led:,}", f"{count:,}")


class Subtraction(Step):
    """Takes a second file's traces from the input's."""

    def __init__(self, other: TraceReader, path: str) -> None:
        super().__init__(StepOptions(), Needs(interval=True, total=True))
        self._other, self.other_inputs = other, (path,)
        self.files = ("/dev/stdin" if path == "-" else path,)

    def _fit_inside(self, traces: Traces, account: Account, scope: Scope) -> Fitted:
        def refuse(finding: str) -> None:
            raise DataError(
                f"{finding} subtract pairs traces by their place, so give both files the same traces and times, as "
                "`helicon resample` and --output-length can."
            )

        leaving = traces._replace(is_complex=traces.is_complex or self._other.layout.sample_type.is_complex)
        return Fitted([_Subtracting(_Follower(self._other, traces, refuse), account)], leaving)


class _Subtracting(Junction):
    name = "subtract"

    def __init__(self, follower: _Follower, account: Account) -> None:
        self._follower, self._account, self._done = follower, account, list[Block]()

    @np.errstate(all="ignore")
    def put(self, block: Block) -> None:
        for part, partner in self._follower.beside(block):
            block.samples = block.samples.astype(np.result_type(block.samples, partner.samples), copy=False)
            block.samples[part.first - block.first :][: len(part.records)] -= partner.samples
            block.may_be_nonfinite = block.may_be_nonfinite | bool(np.any(partner.may_be_nonfinite))
        self._account.count(CHANGED, block.indices)
        if self._follower.paired == block.first + len(block.records):  # the others are only counted
            self._done.append(block)

    def take(self) -> Block | None:
        return self._done.pop() if self._done else None

    def end(self) -> None:
        self._follower.finish()


class Comparison:
    """What differs between two files. NaN or infinity equals only its like, and has no part in the sums."""

    def __init__(self, first: TraceReader, second: TraceReader, threads: int | None, progress: Progress) -> None:
        self.mismatch = ""
        """The first thing that keeps the files from pairing up."""
        self.peak = self._greatest = 0.0
        self._trace: int | None = None
        self._sums = np.zeros(4)
        """Σ |a|², Σ |b|², the real part of Σ ā b, and Σ |a − b|²."""
        self._headers = first.headers, second.headers
        self._is_one_order = first.layout.endian == second.layout.endian
        last = TRACE_HEADER_BYTES if self._is_one_order else _LAST_ORDERED_BYTE
        by_field = {
            word.field: word for word in reversed(known_words().values()) if word.field and word.field.position <= last
        }
        self._equal_words = list(by_field.values()) if first.headers.size and second.headers.size else []
        self._words: list[Word] = []
        self._follower, decoder = _Follower(second, describe(first, None), self._note), Decoder(first)

        def decode(block: Block) -> tuple[Reals, Reals]:
            return _sizes(decoder.decode(block))

        first.trailer(for_each_block(first, first.blocks(), [], decode, self._add, threads, progress))
        self._follower.finish()

    def _note(self, finding: str) -> None:
        self.mismatch = self.mismatch or finding

    @np.errstate(all="ignore")
    def _add(self, block: Block, sizes: tuple[Reals, Reals]) -> None:
        self.peak = max(self.peak, float(sizes[0].max()))
        for part, partner in self._follower.beside(block):
            self._compare_headers(part, partner)
            length = min(part.length, partner.length)
            a, b = part.samples[:, :length], partner.samples[:, :length]
            energy, are_unlike = sizes[1][part.indices - block.first].sum(), False
            if np.array_equal(a[0], b[0]) and np.array_equal(a, b):
                self._sums[:3] += energy
                continue
            if np.any(part.may_be_nonfinite) or np.any(partner.may_be_nonfinite):
                is_finite = np.isfinite(a) & np.isfinite(b)
                are_unlike = (~is_finite & (a != b) & ~(np.isnan(a) & np.isnan(b))).any(axis=1)
                a, b = np.where(is_finite, a, 0), np.where(is_finite, b, 0)
            self._sums[:3] += energy, np.vecdot(b, b).real.sum(), np.vecdot(a, b).real.sum()
            peaks, energies = _sizes(np.subtract(a, b, out=b if b.dtype == a.dtype else None))
            self._sums[3] += energies.sum()
            if (peaks := np.where(are_unlike, np.inf, peaks)).max() > self._greatest:
                self._greatest, self._trace = float(peaks.max()), part.first + int(peaks.argmax()) + 1

    def _compare_headers(self, part: Block, partner: Block) -> None:
        own, other = (one.records[:, :TRACE_HEADER_BYTES] for one in (part, partner))
        if self._is_one_order and np.array_equal(own, other):
            return
        for word in list(self._equal_words):
            if not np.array_equal(self._headers[0].values(word, part), self._headers[1].values(word, partner)):
                self._equal_words.remove(word)
                self._words.append(word)

    @np.errstate(all="ignore")
    def facts(self, tolerance: float) -> dict[str, Any]:
        """A figure that is infinite, or has no meaning, is None."""
        of_a, of_b, shared, of_difference = self._sums
        figures = {
            "greatest_difference": self._greatest,
            "snr_db": 10 * np.log10(of_a / of_difference),
            "correlation": np.clip(shared / np.sqrt(of_a) / np.sqrt(of_b), -1, 1),
        }
        return {
            "same": not self.mismatch and self._greatest <= tolerance * self.peak,
            "traces": self._follower.paired,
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
