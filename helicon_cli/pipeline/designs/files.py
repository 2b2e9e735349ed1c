"""Runs a design on a file, or on several as if they were one."""

import os
from collections.abc import Callable, Sequence

from ...account import Account
from ...errors import DataError
from ...traces.block import Block
from ...traces.decoder import Decoder
from ...traces.headers.words import PresentHeaders
from ...traces.options import ReadOptions
from ...traces.reader import TraceReader, open_traces
from ...traces.source import name_of
from ...units import same_interval, time_text
from ..fitting import describe, fit_to_file
from ..job import Progress
from ..steps.stage import Traces
from ..transfer import for_each_block
from .prediction import DesignedFilter, DesignRequest, DesignSums


def name_of_all(paths: Sequence[str]) -> str:
    return name_of(paths[0]) + f" and {len(paths) - 1:,} more" * (len(paths) > 1)


def design_on_files(
    wanted: DesignRequest, paths: Sequence[str], read: ReadOptions, threads: int | None, progress: Progress
) -> DesignedFilter:
    """The traces are numbered on from file to file."""
    if len(paths) == 1:
        with open_traces(paths[0], read) as reader:
            _add(sums := fit_to_file(wanted.fit, wanted.needs, reader), reader, 0, threads, progress)
            return sums.finish()

    account, headers, count = Account(name_of_all(paths)), PresentHeaders(), 0
    longest = _longest_first_trace(paths, read)

    def fit(traces: Traces, _: Account) -> tuple[DesignSums, Traces]:
        return wanted.fit(traces.padded_to(longest)._replace(headers=headers, total=None), account), traces

    for number, path in enumerate(paths):
        with open_traces(path, read) as reader:
            headers.of_file = reader.headers
            if not number:
                sums, first = fit_to_file(fit, wanted.needs, reader)
            _check_alike(describe(reader, None), first, paths[0])
            count += _add(sums, reader, count, threads, progress)
    made = sums.finish()
    account.close()
    return made


def _longest_first_trace(paths: Sequence[str], read: ReadOptions) -> int:
    """It also refuses an odd file now, and not after hours of work. A pipe can be opened only once, so it waits."""
    first, longest, files = None, 0, list(filter(os.path.isfile, paths))
    for path in files:
        with open_traces(path, read, closes_account=False) as reader:
            traces = describe(reader, None)
            _check_alike(traces, first := first or traces, files[0])
            longest = max(longest, traces.samples)
    return longest


def _check_alike(traces: Traces, first: Traces, first_path: str) -> None:
    own, other = traces.time.interval, first.time.interval
    if traces.is_complex != first.is_complex:
        raise DataError(
            "a filter is designed on real traces only, and some of the inputs are complex. Leave those out."
        )
    if own and other and not same_interval(own, other):
        raise DataError(
            f"it is sampled at {time_text(own)}, and {name_of(first_path)} at {time_text(other)}. One filter needs one "
            "interval, so first run `helicon resample` on the finer."
        )
    if bool(own) != bool(other):
        raise DataError(f"only one of this input and {name_of(first_path)} states its sample interval. Set --dt.")


def _add(sums: DesignSums, reader: TraceReader, earlier: int, threads: int | None, progress: Progress) -> int:
    """Adds a file's traces, which follow this many earlier ones. Returns their number."""
    decoder = Decoder(reader)

    def measure(block: Block) -> Callable[[], None]:
        decoder.decode(block)
        block.first += earlier
        return sums.measure(block)

    reader.trailer(
        count := for_each_block([reader], reader.blocks(), [], measure, lambda _, add: add(), threads, progress)
    )
    return count
