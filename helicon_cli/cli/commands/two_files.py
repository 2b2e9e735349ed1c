"""`helicon compare` and `helicon subtract`"""

from functools import partial
from typing import Any

import click

from ...account import fail_if_strict
from ...api.two_files import USUAL_TOLERANCE, compared, subtraction
from ...errors import UsageError
from ...filters.nonlinear.adaptive import USUAL_PATCH, USUAL_PREWHITENING
from ...pipeline.steps.stage import Gather
from ...pipeline.steps.step import StepOptions
from ...traces.headers.words import Condition
from ...traces.options import ReadOptions
from ...traces.source import name_of
from .. import console
from ..command import PATH, Command, option, takes
from ..options.files import file_options
from ..options.filters import prewhitening_option
from ..options.running import Running, running_options
from ..options.steps import gather_option, where_option
from ..options.traces import read_options
from ..running import Files


@click.command(cls=Command)
@click.argument("a", type=PATH)
@click.argument("b", type=PATH)
@option(
    "--tolerance", metavar="SHARE", default=str(USUAL_TOLERANCE), help="A share of A's peak. Default: 1e-6.", daily=True
)
@option("--json", is_flag=True, help="Print JSON.", daily=True)
@takes("read", read_options)
@takes("running", running_options)
def compare(a: str, b: str, tolerance: str, json: bool, read: ReadOptions, running: Running) -> None:
    """Tell whether two files hold the same traces, and how they differ.

    Traces are paired by their place, in any formats. The status is 0 if the counts, the interval and the start times
    agree, and no sample differs by more than the tolerance. An auxiliary trace is judged by its own peak. NaN never
    equals a number, whatever --nonfinite says.

    \b
    Examples:
      helicon compare last-month.sgy today.sgy
      helicon compare line.sgy line.su --tolerance 1e-5 --json
    """
    with console.progress_bar([a], running.progress) as progress:
        comparison = compared(a, b, tolerance, read, running.threads, progress)
    facts = comparison.facts()
    fail_if_strict()
    if json:
        console.say_json(facts)
    else:
        greatest, snr, correlation = (facts[name] for name in ("greatest_difference", "snr_db", "correlation"))
        size = "NaN or infinity" if greatest is None else f"{greatest:.6g}"
        rows = {
            "result": f"{'the same' if facts['same'] else 'different'}, in {facts['traces']:,} pairs of traces",
            "pairs that differ": f"{comparison.unlike_pairs:,}" * bool(comparison.unlike_pairs),
            "greatest difference": f"{size} in trace {facts['trace']:,}" if facts["trace"] else "none",
            "peak of A": f"{comparison.peak:.6g}",
            "signal to noise": "" if snr is None or comparison.mismatch else f"{snr:.2f} dB",
            "correlation": "" if correlation is None or comparison.mismatch else f"{correlation:.6f}",
            "words that differ": ", ".join(facts["words"]),
        }
        console.say_table({name: text for name, text in rows.items() if text})
    if comparison.mismatch:
        console.complain(f"{name_of(a)}: {comparison.mismatch}")
    click.get_current_context().exit(0 if facts["same"] else 1)


_adapting = partial(option, section="Adaptive subtraction", daily=True)


@click.command(cls=Command)
@_adapting("--adaptive", metavar="TIME", help="Match B to A first, with lags this long each way. Try 20ms.")
@_adapting("--patch", metavar="TIME,TRACES", help=f"The size that has one filter. Default: {USUAL_PATCH}.")
@prewhitening_option(
    "Adaptive subtraction", None, f"The share of B's power that damps it. Default: {USUAL_PREWHITENING}."
)
@_adapting("--reject", is_flag=True, help="Write the matched model.")
@where_option("Work only on traces whose header word in A has one of these values; copy the others.")
@gather_option
@takes("files", file_options)
def subtract(files: Files, where: tuple[Condition, ...], gather: Gather | None, **adapting: Any) -> None:
    """Write the first input, A, less the second, B.

    Traces are paired by their place, dead ones too, and the output has A's headers. With --adaptive, B is a model of
    multiples or other noise. In each patch, a short filter corrects its wavelet, size and timing.

    \b
    Examples:
      helicon subtract raw.sgy clean.sgy -o noise.sgy
      helicon subtract shots.sgy model.sgy --adaptive 20ms --gather fldr -o out.sgy
    """
    if len(files.inputs) != 2:
        raise UsageError("subtract takes two inputs, and writes the first less the second. Either may be -.")
    first, second = files.inputs
    files._replace(inputs=[first]).run(subtraction(second, StepOptions(where, gather=gather), **adapting))
