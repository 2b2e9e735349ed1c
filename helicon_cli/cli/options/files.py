"""The options of the commands that write traces: inputs, outputs, and where the work is done."""

import os

import click

from ...account import open_account, warn
from ...commands import COMMANDS
from ...errors import UsageError
from ...pipeline.job import parse_order
from ...traces.headers.words import Word
from ...traces.options import ReadOptions, WriteOptions
from ..command import PATH, is_typed, option, parsed, takes
from ..running import Files
from .running import Running, running_options
from .traces import read_options, write_options


def _note_files(context: click.Context, parameter: click.Parameter, value: object) -> object:
    if value:
        open_account().files = {}
    return value


def _suffix(text: str) -> str:
    if not text.strip(".") or "/" in text:
        raise UsageError(f"{text!r} is not the ending of a name, such as .sgy.")
    return text if "." in text else f".{text}"


@click.argument("inputs", nargs=-1, type=PATH, metavar="[INPUT]...")
@option(
    "--as-sorted",
    section="Traces",
    **parsed("WORD[,WORD]", parse_order),
    help="Work on the traces in rising order of these header words, and write each back in its own place. With "
    "--gather, that runs a step along crosslines, or on receiver gathers.",
)
@takes("read", read_options)
@option(
    "-o",
    "--output",
    section="Output",
    type=PATH,
    metavar="FILE",
    help="The file to write, which may be the input. Default: standard output.",
    daily="The file to write.",
)
@option(
    "--output-dir",
    section="Output",
    type=PATH,
    metavar="DIR",
    help="Write each input under its own name in this folder.",
    daily="For several inputs, which keep their names.",
    daily_in=COMMANDS.keys() - {"subtract"},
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
@option(
    "--record",
    section="Output",
    is_flag=True,
    env=True,
    callback=_note_files,
    help="Also write OUTPUT.json, which says what was done. --skip-existing then makes stale outputs again.",
    daily=True,
    daily_in=["chain"],
)
@option(
    "--depfile",
    section="Output",
    type=PATH,
    metavar="FILE",
    callback=_note_files,
    help="With -o: write a rule for make, by which the output depends on every file that was read.",
)
@takes("running", running_options)
@option(
    "--scheduler", section="Running", metavar="ADDRESS", env=True, help="Run on the Dask cluster of this scheduler."
)
def file_options(
    inputs: tuple[str, ...],
    as_sorted: tuple[Word, ...] | None,
    output: str | None,
    output_dir: str | None,
    suffix: str | None,
    skip_existing: bool,
    read: ReadOptions,
    write: WriteOptions,
    running: Running,
    scheduler: str | None,
    history: bool,
    record: bool,
    depfile: str | None,
) -> Files:
    is_piped = output in (None, "-") and output_dir is None
    if skip_existing and is_typed("skip_existing") and is_piped:
        warn("--skip-existing has no effect on standard output. Name the output with -o, or leave it out.")
    is_stream = output == "/dev/stdout" or (output and os.path.exists(output) and not os.path.isfile(output))
    sources, record = list(inputs) or ["-"], record and (is_typed("record") or not (is_piped or is_stream))
    if skip_existing and depfile and not record:
        warn(
            "--skip-existing takes any output as done, so a target that make finds stale by --depfile would stay as "
            "it is. Add --record, or leave out --skip-existing."
        )
    return Files(
        sources,
        output,
        output_dir,
        suffix,
        skip_existing,
        read,
        write,
        running,
        scheduler,
        history,
        record,
        depfile,
        as_sorted or (),
    )
