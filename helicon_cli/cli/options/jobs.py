"""What the commands that write traces have in common: inputs, outputs, and where the work is done."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import NamedTuple

import click

from ...account import fail_if_strict, open_account, warn
from ...errors import UsageError, extra
from ...pipeline.batch import Pair, Runner, not_yet_done, pairs_in_folder, run_batch
from ...pipeline.job import Job
from ...pipeline.run import run_locally
from ...pipeline.steps.step import Step
from ...pipeline.threads import usable_cores
from ...traces.options import ReadOptions, WriteOptions
from ...traces.output import refuse_overwriting
from .. import console
from ..command import PATH, is_typed, option, parsed, takes, typed_options
from .running import Running, running_options
from .traces import read_options, write_options

_NOT_HISTORY = ("output", "output_dir", "suffix", "skip_existing", "history", "reader")


class Files(NamedTuple):
    """A command's inputs, outputs and ways of running: everything but its step."""

    inputs: list[str]
    output: str | None
    folder: str | None
    suffix: str | None
    skip_existing: bool
    read: ReadOptions
    write: WriteOptions
    running: Running
    scheduler: str | None
    history: bool

    def run(self, step: Step, steps_in_file: Sequence[str] = ()) -> None:
        history = _history(steps_in_file) if self.history else ""
        job = Job(step, self.read, self.write, self.running.threads, history)
        pairs = self._pairs(step.files)
        asked = len(pairs)
        if self.skip_existing:
            pairs = not_yet_done(pairs)
        if (skipped := asked - len(pairs)) and (listener := open_account().listener):
            listener(f"{skipped:,} of {asked:,} outputs exist, and are left as they are")
        fail_if_strict()
        if not pairs:
            return

        failures = []
        sources = [pair.source for pair in pairs]
        with _runner(self.scheduler) as run, console.progress_bar(sources, self.running.progress) as progress:
            if self.folder is None:
                run(job, pairs[0].source, pairs[0].target, progress)
            else:
                processes = 1 if self.scheduler else job.threads or usable_cores()
                failures = run_batch(run, job, pairs, progress, processes)
        if failures:
            others = f" ({skipped} more had been done before)" if skipped else ""
            console.complain(f"{len(failures)} of {len(pairs)} files failed{others}:", failures)
            click.get_current_context().exit(1)

    def _pairs(self, also_read: tuple[str, ...]) -> list[Pair]:
        if "" in (self.output, self.folder):
            raise UsageError("the name of the output is empty. Is a shell variable unset?")
        if "-" in also_read and "-" in self.inputs:
            raise UsageError("standard input cannot carry both the filter and the traces. Use -f <(COMMAND).")
        if self.folder is not None and self.output is not None:
            raise UsageError("give either -o or --output-dir, not both.")
        if self.folder is None and self.suffix:
            raise UsageError(
                "--suffix changes the names in --output-dir. Give that too; with -o, write the whole name."
            )
        if self.folder is None and len(self.inputs) > 1:
            raise UsageError(
                f"{len(self.inputs)} inputs were given, and a name without an option is always an input. "
                "Name an output with -o, or use --output-dir for several inputs."
            )
        if self.folder:
            pairs = pairs_in_folder(self.inputs, self.folder, self.suffix)
        else:
            pairs = [Pair(self.inputs[0], self.output or "-")]
        for pair in pairs:
            refuse_overwriting(pair.target, *also_read)
        return pairs


def _suffix(text: str) -> str:
    if not text.strip(".") or "/" in text:
        raise UsageError(f"{text!r} is not the ending of a name, such as .sgy.")
    return text if "." in text else f".{text}"


@click.argument("inputs", nargs=-1, type=PATH, metavar="[INPUT]...")
@takes("read", read_options)
@option(
    "-o",
    "--output",
    section="Output",
    type=PATH,
    metavar="FILE",
    help="The file to write, which may be the input. Default: standard output.",
)
@option(
    "--output-dir",
    section="Output",
    type=PATH,
    metavar="DIR",
    help="Write each input under its own name in this folder.",
)
@option(
    "--suffix",
    section="Output",
    **parsed(".ENDING", _suffix),
    help="With --output-dir: replace the ending of each name. An ending such as .sgy also picks the format.",
)
@option(
    "--skip-existing",
    section="Output",
    is_flag=True,
    env=True,
    help="Skip each input whose output exists, to resume a run.",
)
@takes("write", write_options)
@option(
    "--history", section="Output", is_flag=True, env=True, help="Record the command in the text header's blank lines."
)
@takes("running", running_options)
@option(
    "--scheduler", section="Running", metavar="ADDRESS", env=True, help="Run on the Dask cluster of this scheduler."
)
def file_options(
    inputs: tuple[str, ...],
    output: str | None,
    output_dir: str | None,
    suffix: str | None,
    skip_existing: bool,
    read: ReadOptions,
    write: WriteOptions,
    running: Running,
    scheduler: str | None,
    history: bool,
) -> Files:
    if skip_existing and is_typed("skip_existing") and output in (None, "-") and output_dir is None:
        warn("--skip-existing has no effect on standard output. Name the output with -o, or leave it out.")
    sources = list(inputs) or ["-"]
    return Files(sources, output, output_dir, suffix, skip_existing, read, write, running, scheduler, history)


def _history(steps_in_file: Sequence[str]) -> str:
    """The command without what cannot change the traces, so that files, pipes, batches and clusters agree."""
    import shlex

    words = ["helicon", click.get_current_context().info_name or ""]
    for parameter, typed in typed_options():
        if parameter.name == "steps_file":
            words += [word for step in steps_in_file for word in ("-e", step)]
        elif parameter.section != "Running" and parameter.name not in _NOT_HISTORY:
            words += typed
    return shlex.join(words)


def _runner(scheduler: str | None) -> AbstractContextManager[Runner]:
    if not scheduler:
        return nullcontext(run_locally)
    with extra("cluster", "--scheduler"):
        from ...pipeline.cluster import connect
    return connect(scheduler)
