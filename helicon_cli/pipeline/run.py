"""Runs a job on one file, on this machine."""

import os
import stat
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from ..errors import UsageError
from ..traces.counting import count_by_size
from ..traces.output import Output, open_output, refuse_overwriting
from ..traces.reader import TraceReader, open_traces
from ..traces.target import format_for
from .inputs import FileInput, open_input, refuse_two_pipes
from .job import Job, Progress
from .transfer import Transfer


@contextmanager
def opened_files(job: Job, source: str, target: str) -> Iterator[tuple[TraceReader, FileInput | None, Output]]:
    """A job's input, its second input and its output. If all goes well, the output appears with its record and rule."""
    refuse_two_pipes(source, *job.step.other_inputs)
    with open_output(target) as output:
        if (job.recorder or job.rule) and not output.temporary:
            raise UsageError(f"--record and --depfile describe a file, and {output.name} is none. Name one with -o.")
        # Taken before the input is opened, so that whatever happens to it later makes the output stale.
        inputs = job.recorder.input_stamps(source) if job.recorder else []
        with ExitStack() as files:
            second = None
            for path in job.step.other_inputs:
                second = files.enter_context(open_input(path, job.read, "paired with"))
            reader = files.enter_context(open_traces(source, job.read))
            refuse_overwriting(target, reader.data_file, *job.step.files)
            yield reader, second, output
        if job.recorder:
            output.companions[job.recorder.path(target)] = job.recorder.writer(inputs, target, reader)
        if rule := job.rule:
            output.companions[rule[0]] = lambda status: rule[1]


def run_locally(job: Job, source: str, target: str, progress: Progress) -> None:
    """Runs a job from one file to another. `-` is standard input, or standard output."""
    job = job._replace(write=format_for(source, target, job.write))
    with opened_files(job, source, target) as (reader, second, output):
        _refuse_loop(reader, output, job.step.other_inputs)
        if job.step.runs_backward and not job.as_sorted:
            from .out_of_order import run_backward

            return run_backward(job, reader, output, progress)
        # A file that is cut short fails now, not hours from now.
        expected = count_by_size(reader) if reader.layout.fixed_length else None
        transfer = Transfer(job, reader, target, second)
        if transfer.as_sorted:
            from .out_of_order import run_as_sorted

            run_as_sorted(transfer, output, progress)
        elif transfer.layout.awaits_count and (expected := expected or count_by_size(reader)) is None:
            from .spool import seekable

            with seekable(output) as spooled:  # the file header needs the number of traces, so it is completed last
                traces = _run_in_order(transfer, 0, spooled, progress)
                spooled.write(transfer.head(traces), 0)
        else:
            _run_in_order(transfer, expected or 0, output, progress)


def _run_in_order(transfer: Transfer, expected: int, output: Output, progress: Progress) -> int:
    """Writes the file header for the expected number of traces, then the traces. Returns their true number."""
    output.write(transfer.head(expected))
    traces = transfer.run(transfer.all_blocks(), lambda block, records: output.write(records.data), progress)
    output.write(transfer.trailer(traces))
    transfer.finish()
    return traces


def _refuse_loop(reader: TraceReader, output: Output, others: tuple[str, ...]) -> None:
    writing = os.fstat(output.descriptor)
    reading = [os.fstat(reader.source.descriptor), *map(os.stat, filter(os.path.isfile, others))]
    if stat.S_ISREG(writing.st_mode) and any(os.path.samestat(one, writing) for one in reading):
        raise UsageError(f"{output.name} is the input file itself. To replace the input safely, name it with -o.")
