"""`helicon plot`"""

import math

import click

from ...errors import UsageError, extra
from ...traces.options import ReadOptions
from ...traces.output import refuse_overwriting
from ..command import PATH, Command, option, takes
from ..options.traces import read_options

_MOST_PANELS = 12


def _trace_range(context: click.Context, parameter: click.Parameter, text: str | None) -> tuple[int, int | None]:
    first, colon, last = (text or ":").partition(":")
    if not colon or not all(part.isdecimal() and len(part) < 19 and int(part) for part in (first, last) if part):
        raise click.BadParameter(f"{text!r} is not a range of traces, counted from 1, such as 101:200.")
    if first and last and int(first) > int(last):
        raise click.BadParameter(f"{text!r} is empty. Give the earlier trace first.")
    return int(first or 1) - 1, int(last) if last else None


@click.command(cls=Command)
@click.argument("inputs", nargs=-1, type=PATH, metavar="[INPUT]...")
@option(
    "-o",
    "--output",
    section="Picture",
    type=PATH,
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
@takes("read", read_options)
def plot(
    inputs: tuple[str, ...],
    output: str,
    traces: tuple[int, int | None],
    style: str | None,
    clip: float,
    tpow: float | None,
    read: ReadOptions,
) -> None:
    """Draw trace files side by side on one scale, with their mean spectra.

    A file of any size is thinned to what a picture can show.

    \b
    Examples:
      helicon plot before.sgy after.sgy -o compare.png
      helicon plot cube.sgy --traces 1:180 --clip 98 -o inlines.png
    """
    if len(inputs) > _MOST_PANELS:
        raise UsageError(f"a picture has room for {_MOST_PANELS} inputs, not {len(inputs)}. Make several.")
    if math.isnan(clip + (tpow or 0)):
        raise UsageError("--clip and --tpow must be numbers.")
    refuse_overwriting(output, *inputs)
    with extra("plot", "plot"):
        from ...plots.figures import picture_format
        from ...plots.section import read_section
        from ...plots.trace_figure import Look, plot_sections
    picture_format(output)  # a wrong name is refused before any file is read
    look = Look(style, clip, tpow)
    sections = [read_section(source, read, *traces) for source in inputs or ["-"]]
    plot_sections(sections, look, output)
