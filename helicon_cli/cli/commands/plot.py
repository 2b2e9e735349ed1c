"""`helicon plot`"""

from functools import partial
from typing import Any

import click

from ...api import traces as api
from ...errors import UsageError
from ...units import Duration, Span
from ..command import PATH, Command, choice, option, parsed, takes
from ..options.traces import read_options

_option = partial(option, section="Picture")
_daily = partial(_option, daily=True)


def _trace_range(text: str) -> tuple[int | None, int | None]:
    first, colon, last = text.partition(":")
    if not colon or not all(part.isdecimal() and len(part) < 19 for part in (first, last) if part):
        raise UsageError(f"{text!r} is not a range of traces, counted from 1, such as 101:200.")
    return int(first) if first else None, int(last) if last else None


@click.command(cls=Command)
@click.argument("inputs", nargs=-1, type=PATH, metavar="[INPUT]...")
@_daily("-o", "--output", type=PATH, metavar="PNG", required=True, help="The picture; or a .pdf, .svg or .jpg.")
@_daily("--style", type=choice("image", "wiggle"), help="image or wiggle. Default: wiggle for up to 64 traces.")
@_option("--scale", type=choice("shared", "each"), help="Default: shared, unless a panel would look blank.")
@_option("--clip", type=float, metavar="PERCENTILE", help="Where amplitudes saturate. Default: about 99.")
@_option("--tpow", type=float, metavar="POWER", help="Multiply by t to this power. Default: 0 to 2, to suit the data.")
@_daily("--agc", **parsed("TIME", Duration.parse), help="Level the amplitudes over this time.")
@_daily("--traces", **parsed("FIRST:LAST", _trace_range), help="Show only these traces, counted from 1.")
@_daily("--times", **parsed("T0:T1", partial(Span.parse, signed=True)), help="Show only these times, such as 0:3s.")
@_daily("--autocorrelation", **parsed("TIME", Duration.parse), help="Add each trace's autocorrelation, to this lag.")
@_daily("--difference", is_flag=True, help="Add a panel of the first input less the last.")
@_daily("--fk", is_flag=True, help="Add f-k amplitudes. Their lines of constant slope help to choose a --dip.")
@_daily("--label", metavar="WORD", help="Number the traces by this header word.")
@_daily("--where", multiple=True, metavar="WORD=A[:B],...", help="Show only such traces. --traces counts among them.")
@_daily("--slice", metavar="TIME", help="Draw a cube at this time, by iline and xline.")
@_option("--dpi", type=int, metavar="N", help="The resolution. Default: 130.")
@takes("read", read_options)
def plot(inputs: tuple[str, ...], output: str, **options: Any) -> None:
    """Draw trace files side by side, with their mean spectra.

    A file of any size is thinned to what a picture can show.

    \b
    Examples:
      helicon plot before.sgy after.sgy --agc 500ms --autocorrelation 300ms -o qc.png
      helicon plot shots.sgy --traces 1:240 --fk --label offset -o fk.png
      helicon plot cube.sgy --where xline=880 --clip 98 -o crossline.png
      helicon plot cube.sgy --slice 1.2s -o slice.png
    """
    api.plot(inputs or ["-"], output, **{name: value for name, value in options.items() if value is not None})
