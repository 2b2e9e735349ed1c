"""The options that commands share."""

from collections.abc import Callable
from typing import Any, get_args

import click

from ..errors import UsageError
from ..filters.terms import Interpolation, Nonstationarity
from ..traces.options import FORMAT_NAMES, MOST_SAMPLES, Nonfinite
from ..traces.samples import ENDIANS, SAMPLE_TYPES
from ..units import Duration, check_interval
from .command import Decorator, option, together

PATH = click.Path(allow_dash=True, readable=False)
"""Only for completion in the shell. What is wrong with a file is the library's to say."""


def _parsed(metavar: str, parse: Callable[[str], object]) -> dict[str, Any]:
    """The settings of an option whose text this function reads."""

    def callback(context: click.Context, parameter: click.Parameter, text: str | None) -> object:
        try:
            return None if text is None else parse(text)
        except UsageError as error:
            raise click.BadParameter(str(error)) from None

    return {"metavar": metavar, "callback": callback}


def _interval(text: str) -> float:
    duration = Duration.parse(text) if text.strip()[-1:].isalpha() else None
    if duration is None or not duration.amount:
        raise UsageError(f"{text!r} is not a positive time with its unit, such as 4ms or 0.004s.")
    check_interval(duration.amount)
    return duration.amount


def _window(text: str) -> tuple[Duration | None, Duration | None]:
    start, colon, stop = text.partition(":")
    if not colon:
        raise UsageError(f"{text!r} is not a window. Write it as 400ms:3s, or in samples as 100:750.")
    return Duration.parse(start) if start else None, Duration.parse(stop) if stop else None


def _samples(text: str) -> int:
    if not text.strip().isdecimal() or len(text) > 30 or not 0 < int(text) <= MOST_SAMPLES:
        raise UsageError(f"{text!r} is not a whole number from 1 to the limit of 100 million samples.")
    return int(text)


def _choice(*choices: str) -> click.Choice[str]:
    return click.Choice(choices, case_sensitive=False)


def _interval_option(section: str, help: str) -> Decorator:
    return option("--dt", section=section, **_parsed("TIME", _interval), env=True, help=help)


def samples_option(section: str, help: str, **settings: Any) -> Decorator:
    return option("-n", "--samples", section=section, **_parsed("N", _samples), help=help, **settings)


filter_interval_option = _interval_option("Filter", "The sample interval, such as 4ms, for a file that holds times.")
filter_source_options = together(
    option(
        "-f",
        "--filter",
        "filter_file",
        section="Filter",
        type=PATH,
        metavar="FILE",
        help="A text file: a list of coefficients, or a table.",
    ),
    option("--taps", section="Filter", metavar="A0,A1,...", help="The coefficients from lag 0, in place of a file."),
)
filter_options = together(
    filter_source_options,
    option("--normalize", section="Filter", is_flag=True, help="Divide by the coefficient at lag 0."),
    option(
        "--interpolate",
        section="Filter",
        type=_choice(*get_args(Interpolation)),
        default="step",
        show_default=True,
        help="In a bank: hold each filter until the next start, or blend.",
    ),
    option(
        "--nonstationary",
        section="Filter",
        type=_choice(*get_args(Nonstationarity)),
        default="convolution",
        show_default=True,
        help="In a bank: the input sample chooses the filter, or the output sample does.",
    ),
    option("--helix", section="Filter", is_flag=True, help="Treat the whole file as one long trace."),
    option(
        "--traces-per-line",
        section="Filter",
        type=click.IntRange(1, 2**31 - 1),
        metavar="M",
        env=True,
        help="For a filter with a line_lag. Default: from the cube's headers.",
    ),
)
input_options = together(
    option(
        "--input-format",
        section="Input",
        type=_choice(*FORMAT_NAMES),
        env=True,
        help="Default: found from the content.",
    ),
    samples_option("Input", "Samples in a trace: needed for raw, and overrides headers.", env=True),
    option(
        "--dtype",
        section="Input",
        type=_choice(*SAMPLE_TYPES),
        metavar="TYPE",
        env=True,
        help="Sample type: ibm, float32, float64, [u]int8, 16, 24, 32 or 64, and for raw complex64 or complex128. "
        "Overrides headers. Default for raw: float32.",
    ),
    option(
        "--endian",
        section="Input",
        type=_choice(*ENDIANS),
        env=True,
        help="Default: found from the content; little for raw.",
    ),
    _interval_option("Input", "The sample interval, such as 4ms, where the input has none."),
)
nonfinite_option = option(
    "--nonfinite",
    section="Input",
    type=_choice(*get_args(Nonfinite)),
    default="error",
    show_default=True,
    env=True,
    help="What to do with NaN or infinity in the input.",
)
output_options = together(
    option(
        "-o",
        "--output",
        section="Output",
        type=PATH,
        metavar="FILE",
        help="Default: standard output. It may be the input.",
    ),
    option(
        "--output-dir",
        section="Output",
        type=PATH,
        metavar="DIR",
        help="Write each input under its own name in this folder.",
    ),
    option(
        "--skip-existing", section="Output", is_flag=True, env=True, help="Leave outputs that exist, to resume a run."
    ),
    option(
        "--output-format",
        section="Output",
        type=_choice(*FORMAT_NAMES),
        env=True,
        help="Default: as the input, unless the output's ending differs (.sgy, .segy, .su, .bin, .raw).",
    ),
    option(
        "--output-dtype",
        section="Output",
        type=_choice(*SAMPLE_TYPES),
        metavar="TYPE",
        env=True,
        help="Default: as the input, and float32 for integers.",
    ),
    option(
        "--output-endian",
        section="Output",
        type=_choice(*ENDIANS),
        env=True,
        help="Default: as the input; this machine's for new SU, big for new SEG-Y.",
    ),
)
running_options = together(
    option(
        "--threads",
        section="Running",
        type=click.IntRange(1, 4096),
        metavar="N",
        env=True,
        help="Default: the cores this process may use.",
    ),
    option(
        "--progress/--no-progress",
        section="Running",
        default=None,
        env=True,
        help="Show a progress bar. Default: on a terminal.",
    ),
    option(
        "-q",
        "--quiet",
        section="Running",
        is_flag=True,
        env=True,
        help="No progress bar. Warnings and errors still appear.",
    ),
)
scheduler_option = option(
    "--scheduler", section="Running", metavar="ADDRESS", env=True, help="Run on the Dask cluster of this scheduler."
)
prediction_options = together(
    option(
        "--length",
        section="Prediction",
        **_parsed("TIME", Duration.parse),
        help="How many samples predict, or their time, such as 120ms. Needed; leave it out for a suggestion.",
    ),
    option(
        "--gap",
        section="Prediction",
        **_parsed("TIME", Duration.parse),
        default="1",
        show_default=True,
        help="How far ahead to predict. One sample spikes; more keeps the wavelet and removes multiples.",
    ),
    option(
        "--window",
        section="Prediction",
        **_parsed("T0:T1", _window),
        help="The part of each trace to design on, counted from its first sample. Default: all.",
    ),
    option(
        "--prewhitening",
        section="Prediction",
        type=float,
        default=0.001,
        show_default=True,
        help="White noise to add, as a fraction of the power.",
    ),
)
