"""The commands that describe and draw trace files."""

import math
from typing import Any

import click

from ..errors import UsageError, extra
from ..traces.options import FORMAT_NAMES
from ..units import milliseconds
from . import console, options
from .command import Command, option
from .values import read_options_from, refuse_overwriting

_MOST_PANELS = 12


@click.command(cls=Command)
@click.argument("source", type=options.PATH, default="-", metavar="[INPUT]")
@options.input_options
@option("--json", "as_json", is_flag=True, help="Print JSON.")
def info(source: str, as_json: bool, **values: Any) -> None:
    """Describe a trace file, as helicon reads it.

    \b
    Examples:
      helicon info line.sgy
      zcat shot.su.gz | helicon info --json
    """
    from ..traces.summary import summarise

    summary = summarise(source, read_options_from(values))
    if as_json:
        console.say_json(summary)
    else:
        console.say_table(_in_words(summary))


def _in_words(summary: dict[str, Any]) -> dict[str, str]:
    interval = summary["interval_s"]
    rows = {
        "format": FORMAT_NAMES[summary["format"]] + (f" rev {summary['revision']}" if "revision" in summary else ""),
        "traces": f"{summary['traces']:,}",
        "samples": " to ".join(f"{count:,}" for count in summary.get("samples_range", [summary["samples"]])),
        "interval": milliseconds(interval) if interval else "not known",
        "dtype": summary["dtype"],
        "endian": summary["endian"],
    }
    for key in "extended_text_headers", "extra_trace_headers", "trailer_records":
        if summary.get(key):
            rows[key.replace("_", " ")] = str(summary[key])
    if cube := summary.get("geometry"):
        sizes = [
            f"{cube[kind + 's']} {kind}s ({' to '.join(map(str, cube[kind + '_range']))})"
            for kind in ("inline", "crossline")
        ]
        if cube["offsets"] > 1:
            sizes.append(f"{cube['offsets']} offsets")
        rows["geometry"] = f"{' by '.join(sizes)}, sorted by {cube['sorting']}"
    return rows


def _trace_range(context: click.Context, parameter: click.Parameter, text: str | None) -> tuple[int, int | None]:
    first, colon, last = (text or ":").partition(":")
    if not colon or not all(part.isdecimal() and len(part) < 19 and int(part) for part in (first, last) if part):
        raise click.BadParameter(f"{text!r} is not a range of traces, counted from 1, such as 101:200.")
    if first and last and int(first) > int(last):
        raise click.BadParameter(f"{text!r} is empty. Give the earlier trace first.")
    return int(first or 1) - 1, int(last) if last else None


@click.command(cls=Command)
@click.argument("inputs", nargs=-1, type=options.PATH, metavar="[INPUT]...")
@option(
    "-o",
    "--output",
    section="Picture",
    type=options.PATH,
    metavar="PNG",
    required=True,
    help="The picture. A name ending in .pdf, .svg or .jpg picks that format.",
)
@option(
    "--style",
    section="Picture",
    type=click.Choice(["image", "wiggle"]),
    help="Default: wiggle for up to 64 traces, image for more.",
)
@option(
    "--clip",
    section="Picture",
    type=click.FloatRange(0, 100, min_open=True),
    default=99,
    show_default=True,
    metavar="PERCENTILE",
    help="The percentile of amplitude at which all panels saturate.",
)
@option(
    "--tpow",
    section="Picture",
    type=click.FloatRange(0, 4),
    metavar="POWER",
    help="Show amplitudes times t to this power. Default: 0, but up to 2 if the first input fades like a field record.",
)
@option(
    "--traces",
    section="Picture",
    metavar="FIRST:LAST",
    callback=_trace_range,
    help="Show only these traces, counted from 1, such as one line of a cube.",
)
@options.input_options
@options.nonfinite_option
def plot(inputs: tuple[str, ...], output: str, traces: tuple[int, int | None], **values: Any) -> None:
    """Draw trace files side by side on one scale, with their mean spectra.

    A file of any size is thinned to what a picture can show.

    \b
    Examples:
      helicon plot before.sgy after.sgy -o compare.png
      helicon plot cube.sgy --traces 1:180 --clip 98 -o inlines.png
    """
    if len(inputs) > _MOST_PANELS:
        raise UsageError(f"a picture has room for {_MOST_PANELS} inputs, not {len(inputs)}. Make several.")
    if any(math.isnan(values[name] or 0) for name in ("clip", "tpow")):
        raise UsageError("--clip and --tpow must be numbers.")
    refuse_overwriting(output, *inputs)
    with extra("plot", "plot"):
        from ..plots.figures import picture_format
        from ..plots.section import read_section
        from ..plots.trace_figure import Look, plot_sections
    picture_format(output)  # a wrong name is refused before any file is read
    look = Look(values["style"], values["clip"], values["tpow"])
    sections = [read_section(source, read_options_from(values), *traces) for source in inputs or ["-"]]
    plot_sections(sections, look, output)
