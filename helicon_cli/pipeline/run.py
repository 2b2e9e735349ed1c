"""Runs a job on one file, on this machine."""

import os
import stat

from ..errors import UsageError
from ..traces.output import Output, open_output
from ..traces.reader import TraceReader, open_traces
from ..traces.target import format_for
from .job import Job, Progress
from .transfer import Transfer


def run_locally(job: Job, source: str, target: str, progress: Progress) -> None:
    """`-` is standard input, or standard output."""
    job = job._replace(write=format_for(source, target, job.write))
    with open_output(target) as output, open_traces(source, job.read) as reader:
        _refuse_loop(reader, output)
        if job.step.runs_backward:
            from .backward import run_backward

            run_backward(job, reader, output, progress)
            return
        if reader.layout.fixed_length:
            reader.count_by_size()  # a file that is cut short fails now, not hours from now
        transfer = Transfer(job, reader)
        output.write(transfer.layout.head)
        traces = transfer.run(reader.blocks(), output, progress)
        output.write(transfer.trailer(traces))
        transfer.finish()


def _refuse_loop(reader: TraceReader, output: Output) -> None:
    reading, writing = os.fstat(reader.source.descriptor), os.fstat(output.descriptor)
    if stat.S_ISREG(reading.st_mode) and os.path.samestat(reading, writing):
        raise UsageError(f"{output.name} is the input file itself. To replace the input safely, name it with -o.")
