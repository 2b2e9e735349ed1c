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
        if job.step.runs_backward:
            from .backward import run_backward

            run_backward(job, reader, output, progress)
            return
        # A file that is cut short fails now, not hours from now.
        expected = count_by_size(reader) if reader.layout.fixed_length else None
        transfer = Transfer(job, reader, target, second)
        if transfer.layout.awaits_count and (expected := expected or count_by_size(reader)) is None:
            _run_uncounted(transfer, output, progress)
        else:
            output.write(transfer.head(expected or 0))
            output.write(transfer.trailer(transfer.run(transfer.all_blocks(), output, progress)))
        transfer.finish()


def _run_uncounted(transfer: Transfer, output: Output, progress: Progress) -> None:
    """For an output whose file header needs the number of traces, and so is completed last."""
    from .spool import copy, new_spool, rewound

    with ExitStack() as spools:
        target = output if output.temporary else new_spool(spools)
        target.write(transfer.head(0))
        traces = transfer.run(transfer.all_blocks(), target, progress)
        target.write(transfer.trailer(traces))
        target.write(transfer.head(traces), 0)
        if target is not output:
            copy(rewound(target, target.name), output)


def _refuse_loop(reader: TraceReader, output: Output, others: tuple[str, ...]) -> None:
    writing = os.fstat(output.descriptor)
    reading = [os.fstat(reader.source.descriptor), *map(os.stat, filter(os.path.isfile, others))]
    if stat.S_ISREG(writing.st_mode) and any(os.path.samestat(one, writing) for one in reading):
        raise UsageError(f"{output.name} is the input file itself. To replace the input safely, name it with -o.")
