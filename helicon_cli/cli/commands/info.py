"""`helicon info`"""

from typing import Any

import click

from ...api import traces
from ...errors import printable
from ...traces.formats import FORMATS
from ...traces.options import ReadOptions
from ...units import time_text
from .. import console
from ..command import PATH, Command, option, takes
from ..options.traces import layout_options


@click.command(cls=Command)
@click.argument("source", type=PATH, default="-", metavar="[INPUT]")
@takes("read", layout_options)
@option("--text", is_flag=True, help="Print the text header instead.", daily=True)
@option(
    "--ranges",
    is_flag=True,
    help="Add the ranges of amplitude and of the header words in use. It reads the whole file.",
    daily="Add the ranges of amplitudes and header words.",
)
@option("--json", "as_json", is_flag=True, help="Print JSON.", daily=True)
def info(source: str, read: ReadOptions, text: bool, ranges: bool, as_json: bool) -> None:
    """Describe a trace file, as helicon reads it.

    \b
    Examples:
      helicon info line.sgy
      helicon info line.sgy --ranges
      zcat shot.su.gz | helicon info --json
    """
    summary = traces.info(source, read, ranges=ranges, text=text)
    if as_json:
        console.say_json(summary)
        return
    if text:
        console.say("\n".join("\t".join(map(printable, line.split("\t"))) for line in summary["text"].split("\n")))
    if ranges or not text:
        console.say_table(_in_words(summary))


def _in_words(summary: dict[str, Any]) -> dict[str, str]:
    interval = summary["interval_s"]
    rows = {
        "format": FORMATS[summary["format"]].title + (f" rev {summary['revision']}" if "revision" in summary else ""),
        "traces": f"{summary['traces']:,}",
        "samples": " to ".join(f"{count:,}" for count in summary.get("samples_range", [summary["samples"]])),
        "interval": time_text(interval) if interval else "not known",
        "start": time_text(summary["start_s"]),
        "dtype": summary["dtype"],
        "endian": summary["endian"],
        "reader": summary["reader"],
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
    if ends := summary.get("amplitude_range"):
        rows["amplitude"] = f"{ends[0]:.6g} to {ends[1]:.6g}"
    rows |= {
        key.replace("_", " "): f"{summary[key]:,}" for key in ("zero_traces", "nonfinite_samples") if summary.get(key)
    }
    for word, (low, high) in summary.get("header_ranges", {}).items():
        rows[f"  {word}"] = f"{low} to {high}" if low != high else str(low)
    return rows
