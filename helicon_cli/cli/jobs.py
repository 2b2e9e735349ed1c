"""What the commands that write traces have in common: inputs, outputs, and where the work is done."""

from contextlib import AbstractContextManager, nullcontext

import click

from ..errors import UsageError, extra
from ..pipeline.batch import Pair, Runner, not_yet_done, pairs_in_folder, run_batch
from ..pipeline.job import Job, Process
from ..pipeline.run import run_locally
from . import console, options
from .command import together
from .values import Values, progress_wanted, read_options_from, refuse_overwriting, write_options_from

job_options = together(
    click.argument("inputs", nargs=-1, type=options.PATH, metavar="[INPUT]..."),
    options.input_options,
    options.nonfinite_option,
    options.output_options,
    options.running_options,
    options.scheduler_option,
)


def run_job(process: Process, values: Values) -> None:
    job = Job(process, read_options_from(values), write_options_from(values), values["threads"])
    pairs = _pairs(values)
    if values["skip_existing"]:
        pairs = not_yet_done(pairs)
    if not pairs:
        return

    failures = []
    sources = [pair.source for pair in pairs]
    with _runner(values["scheduler"]) as run, console.progress_bar(sources, progress_wanted(values)) as progress:
        if values["output_dir"] is None:
            run(job, pairs[0].source, pairs[0].target, progress)
        else:
            failures = run_batch(run, job, pairs, progress)
    if failures:
        console.complain(f"{len(failures)} of {len(pairs)} files failed:", failures)
        click.get_current_context().exit(1)


def _pairs(values: Values) -> list[Pair]:
    inputs, output, folder = list(values["inputs"]) or ["-"], values["output"], values["output_dir"]
    if "" in (output, folder):
        raise UsageError("the name of the output is empty. Is a shell variable unset?")
    if values.get("filter_file") == "-" and "-" in inputs:
        raise UsageError("standard input cannot carry both the filter and the traces. Use -f <(COMMAND).")
    if folder is not None:
        if output is not None:
            raise UsageError("give either -o or --output-dir, not both.")
        return pairs_in_folder(inputs, folder)
    if len(inputs) > 1:
        raise UsageError(
            f"{len(inputs)} inputs were given, and a name without an option is always an input. "
            "Name an output with -o, or use --output-dir for several inputs."
        )
    refuse_overwriting(output, values.get("filter_file"))
    return [Pair(inputs[0], output or "-")]


def _runner(scheduler: str | None) -> AbstractContextManager[Runner]:
    if not scheduler:
        return nullcontext(run_locally)
    with extra("cluster", "--scheduler"):
        from ..pipeline.cluster import connect
    return connect(scheduler)
