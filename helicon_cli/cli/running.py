"""Runs a step as a command asks: on one file or a batch, here or on a cluster, with its record and its rule."""

import os
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import NamedTuple

import click

from ..account import fail_if_strict, open_account
from ..errors import UsageError, extra
from ..pipeline.batch import Pair, Runner, not_yet_done, pairs_in_folder, run_batch, without_records
from ..pipeline.cores import usable_cores
from ..pipeline.job import Job
from ..pipeline.run import run_locally
from ..pipeline.steps.step import Step
from ..traces.formats.rsf import binaries_of
from ..traces.headers.words import Word
from ..traces.options import ReadOptions, WriteOptions
from ..traces.output import check_writable, open_output, refuse_overwriting
from . import console
from .options.running import Running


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
    record: bool
    depfile: str | None
    as_sorted: tuple[Word, ...]

    def run(self, step: Step, chained: Sequence[tuple[str, click.Context]] = ()) -> None:
        """`chained` has each step of a chain, as it was written and as it was parsed."""
        pairs = self._pairs(step.files)
        job, asked = self._job(step, chained, pairs), len(pairs)
        if self.skip_existing:
            pairs = not_yet_done(pairs, job)
        if (skipped := asked - len(pairs)) and (listener := open_account().listener):
            state = "are up to date" if self.record else "exist"
            listener(f"{skipped:,} of {asked:,} outputs {state}, and are left as they are")
        fail_if_strict()
        if job.rule and not pairs:
            with open_output(job.rule[0]) as output:
                output.write(job.rule[1])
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

    def _job(self, step: Step, chained: Sequence[tuple[str, click.Context]], pairs: list[Pair]) -> Job:
        job = Job(step, self.read, self.write, self.running.threads, as_sorted=self.as_sorted)
        if not (self.history or self.record or self.depfile):
            return job
        from . import records

        recorder = records.recorder_of([parsed for _, parsed in chained], step) if self.record else None
        read = [*self.inputs, *step.other_inputs, *(open_account().files or ())]
        written = [pair.target for pair in pairs]
        beside = [recorder.path(target) for target in written if recorder] + [*filter(None, [self.depfile])]
        if doubtful := [path for path in beside if not self.folder or os.path.lexists(path)]:
            _refuse_replacing(doubtful, [*read, *written, *(binary for path in read for binary in binaries_of(path))])
        if self.depfile:
            check_writable(self.depfile)
            records.refuse_other_than_rules(self.depfile)
        return job._replace(
            history=records.history([text for text, _ in chained], recorder) if self.history else "",
            recorder=recorder,
            rule=(self.depfile, records.make_rule(written[0], read)) if self.depfile else None,
        )

    def _pairs(self, also_read: tuple[str, ...]) -> list[Pair]:
        if "" in (self.output, self.folder, self.depfile):
            raise UsageError("the name of the output is empty. Is a shell variable unset?")
        if "-" in also_read and "-" in self.inputs:
            raise UsageError("standard input cannot carry both the traces and another file. Give that as <(COMMAND).")
        if self.folder is not None and self.output is not None:
            raise UsageError("give either -o or --output-dir, not both.")
        if self.depfile and (self.output in (None, "-") or self.depfile == "-"):
            raise UsageError("--depfile writes the rule of one output to a file. Name both, the output with -o.")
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
            pairs = pairs_in_folder(without_records(self.inputs), self.folder, self.suffix)
        else:
            pairs = [Pair(self.inputs[0], self.output or "-")]
        for pair in pairs:
            refuse_overwriting(pair.target, *also_read)
        return pairs


def _refuse_replacing(companions: list[str], others: list[str]) -> None:
    """Refuses a record or a rule that would take the place of an input, an output or another of its kind."""
    taken = {os.path.realpath("/dev/stdin" if path == "-" else path) for path in others}
    for path in companions:
        if (real := os.path.realpath(path)) in taken:
            raise UsageError(f"{path} is an input or an output, and would be lost. Choose another name.")
        taken.add(real)


def _runner(scheduler: str | None) -> AbstractContextManager[Runner]:
    if not scheduler:
        return nullcontext(run_locally)
    with extra("cluster", "--scheduler"):
        from ..pipeline.cluster import connect
    return connect(scheduler)
