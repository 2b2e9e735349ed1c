"""Where a filter comes from, how it is meant, and where a new one goes."""

from functools import partial
from typing import get_args

import click
import numpy as np

from ...api.filter_files import read_table
from ...errors import UsageError
from ...filters.passes.operator import Fraction
from ...filters.terms import Interpolation, Nonstationarity
from ...filters.written.comments import Settings
from ...filters.written.origin import Origin, parse_origin
from ...filters.written.reading import table_from_taps
from ...filters.written.source import FilterSource, Formula
from ...filters.written.table import Table
from ..command import PATH, Decorator, choice, option, parsed, takes
from .traces import interval_option

_filter_option = partial(option, section="Filter")


@_filter_option(
    "-f",
    "--filter",
    "filter_file",
    type=PATH,
    metavar="FILE",
    help="A list or table of coefficients, a trace file, or another program's wavelet.",
)
@_filter_option("--taps", metavar="A0,A1,...", help="The coefficients from lag 0, in place of a file.")
@_filter_option("--ricker", metavar="HZ", help="The zero-phase Ricker wavelet with this peak frequency.")
@_filter_option(
    "--bandpass",
    metavar="[TIME:]F1,F2,F3,F4",
    multiple=True,
    help="Pass F2 to F3 Hz, and nothing outside F1 to F4. Repeat it with times for one that changes down the trace.",
)
@_filter_option(
    "--butterworth",
    metavar="[TIME:]LOW,HIGH[,ORDER[,HIGH_ORDER]]",
    multiple=True,
    help="A Butterworth band-pass, of order 4 by default. A LOW of 0 makes it a high-cut. It takes times too.",
)
@_filter_option(
    "--notch",
    metavar="HZ[,WIDTH]",
    multiple=True,
    help="Take out this frequency, 2 Hz wide by default. Repeat it for harmonics. It may join another filter.",
)
@_filter_option("--rotate", metavar="DEGREES", help="Advance the phase of all frequencies. It may join another filter.")
@_filter_option("--minimum-phase", is_flag=True, help="Make the filter causal and minimum phase.")
@_filter_option(
    "--filter-trace", type=click.IntRange(min=1), metavar="K", help="Which trace of the file is the filter, from 1."
)
@_filter_option(
    "--origin",
    **parsed("WHERE", parse_origin),
    help="The coefficient at time zero: center, peak, or a count or time from the first.",
)
@_filter_option("--resample", is_flag=True, help="Interpolate the filter to the data's sample interval.")
def wavelet_options(
    filter_file: str | None,
    taps: str | None,
    ricker: str | None,
    bandpass: tuple[str, ...],
    butterworth: tuple[str, ...],
    notch: tuple[str, ...],
    rotate: str | None,
    minimum_phase: bool,
    filter_trace: int | None,
    origin: Origin | None,
    resample: bool,
) -> FilterSource:
    count = sum(given not in (None, ()) for given in (filter_file, taps, ricker, bandpass, butterworth))
    if count > 1:
        raise UsageError("the filter is given twice. To apply two filters, use `helicon chain`.")
    if not count and not notch and rotate is None:
        raise UsageError(
            "no filter is given. Use -f FILE, --taps 1,-0.9, --bandpass 5,10,60,80 or another from --help."
        )
    if filter_trace is not None and filter_file is None:
        raise UsageError("--filter-trace chooses from the trace file that -f names. Leave it out.")
    if minimum_phase and rotate is not None:
        raise UsageError("a rotated filter is not minimum phase. Leave out --rotate or --minimum-phase.")

    given: Table | Formula
    if filter_file is not None:
        given = read_table(filter_file, filter_trace)
    elif taps is not None:
        given = table_from_taps(taps)
    elif count:
        given = _formula(ricker, bandpass, butterworth, minimum_phase)
    else:
        given = Table.listing("", np.ones(1))
    source = FilterSource(given, origin, resample, minimum_phase=minimum_phase)
    if not notch and rotate is None:
        return source
    from ...filters.design.combining import parse_degrees
    from ...filters.design.recursive import Notch

    return source._replace(
        notches=tuple(map(Notch.parse, notch)), rotation=None if rotate is None else parse_degrees(rotate)
    )


def _formula(
    ricker: str | None, bandpass: tuple[str, ...], butterworth: tuple[str, ...], minimum_phase: bool
) -> Formula:
    from ...filters.design import formulas, zero_phase

    if ricker is not None:
        return Formula(f"--ricker {ricker}", partial(zero_phase.ricker, zero_phase.ricker_frequency(ricker)))
    option, words = ("--bandpass", bandpass) if bandpass else ("--butterworth", butterworth)
    name, given = " ".join(f"{option} {word}" for word in words), formulas.from_words(words, option)
    if bandpass:
        return Formula(name, formulas.bandpass(given))
    return Formula(name, formulas.butterworth(given, minimum_phase), minimum_phase)


@takes("source", wavelet_options)
@_filter_option("--normalize", is_flag=True, help="Divide by the coefficient at lag 0.")
@_filter_option(
    "--interpolate",
    type=choice(*get_args(Interpolation)),
    help="Between the starts of a time-variant filter (a bank): step holds each filter, and linear blends them. "
    "Default: as the file says, or step.",
)
@_filter_option(
    "--nonstationary",
    type=choice(*get_args(Nonstationarity)),
    help="Use convolution to model a wavelet that changes with time, and combination to filter each part of the "
    "trace differently. Default: as the file says, or convolution.",
)
@_filter_option("--helix/--no-helix", default=None, help="Treat all traces as one long one. Default: as the file says.")
def filter_options(
    source: FilterSource,
    normalize: bool,
    interpolate: Interpolation | None,
    nonstationary: Nonstationarity | None,
    helix: bool | None,
) -> FilterSource:
    return source._replace(normalize=normalize, settings=Settings(interpolate, nonstationary, helix))


def line_option(section: str, help: str) -> Decorator:
    return option(
        "--traces-per-line", section=section, type=click.IntRange(1, 2**31 - 1), metavar="M", env=True, help=help
    )


def _number_or_percentage(text: str) -> Fraction:
    try:
        return float(text)
    except ValueError:
        return text


def prewhitening_option(section: str, default: str | None, help: str) -> Decorator:
    return option(
        "--prewhitening",
        section=section,
        **parsed("P", _number_or_percentage),
        default=default,
        show_default=bool(default),
        help=help,
    )


filter_interval_option = interval_option(
    "Filter", "The data's sample interval, such as 4ms. Default: the filter's own."
)
filter_output_option = option(
    "-o", "--output", section="Output", type=PATH, metavar="FILE", default="-", help="Default: standard output."
)


def described(source: FilterSource) -> str:
    """For a comment or a title."""
    taps = click.get_current_context().params.get("taps")
    changes = {
        "--minimum-phase": source.minimum_phase,
        f"--origin {source.origin}": source.origin,
        "--resample": source.resample,
        "--normalize": source.normalize,
    }
    name = source.name.replace("--taps", f"--taps {taps}") if taps else source.name
    return " ".join([name, *(words for words, is_set in changes.items() if is_set)])
