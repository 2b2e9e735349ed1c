"""How traces are read and written."""

from dataclasses import replace
from typing import Any, get_args

from ...errors import UsageError
from ...traces.formats import FORMATS
from ...traces.options import (
    FORMAT_NAMES,
    MOST_SAMPLES,
    Nonfinite,
    Reader,
    ReadOptions,
    RecordingDelay,
    Weighting,
    WriteOptions,
)
from ...traces.samples import ENDIANS, SAMPLE_TYPES, Endian
from ...units import parse_interval
from ..command import Decorator, choice, option, parsed, takes


def _samples(text: str) -> int:
    if not text.strip().isdecimal() or len(text) > 30 or not 0 < int(text) <= MOST_SAMPLES:
        raise UsageError(f"{text!r} is not a whole number from 1 to the limit of 100 million samples.")
    return int(text)


def interval_option(section: str, help: str, name: str = "--dt", daily: bool = False) -> Decorator:
    return option(name, section=section, **parsed("TIME", parse_interval), env=True, help=help, daily=daily)


def samples_option(section: str, help: str, **settings: Any) -> Decorator:
    daily = "" if section == "Input" else "The length of a trace."
    return option("-n", "--samples", section=section, **parsed("N", _samples), help=help, daily=daily, **settings)


def _choice_option(name: str, section: str, choices: Any, help: str, **settings: Any) -> Decorator:
    return option(name, section=section, type=choice(*choices), env=True, help=help, **settings)


@_choice_option("--input-format", "Input", FORMAT_NAMES, "The input's file format. Default: found from the content.")
@samples_option("Input", "Samples in a trace: needed for raw, and overrides headers.", env=True)
@_choice_option(
    "--dtype",
    "Input",
    SAMPLE_TYPES,
    "Sample type: ibm, float32, float64, [u]int8, 16, 24, 32 or 64, and for raw complex64 or complex128. "
    "Overrides headers. Default for raw: float32.",
    metavar="TYPE",
)
@_choice_option(
    "--endian", "Input", ENDIANS, "The input's byte order. Default: found from the content; little for raw."
)
@interval_option("Input", "The sample interval, such as 4ms, where the input has none or its headers give two.")
@interval_option(
    "Input", "The sample interval, whatever the headers say. The output's headers get it too.", "--force-dt"
)
@_choice_option(
    "--sample-endian", "Input", ENDIANS, "The byte order of the samples, if it is not that of their headers."
)
@_choice_option(
    "--reader",
    "Input",
    get_args(Reader),
    "How far segyio is used. auto: it gives the layout of ordinary files. segyio: it also decodes the "
    "samples. builtin: not at all.",
    default="auto",
)
def layout_options(
    input_format: str | None,
    samples: int | None,
    dtype: str | None,
    endian: Endian | None,
    dt: float | None,
    force_dt: float | None,
    sample_endian: Endian | None,
    reader: Reader,
) -> ReadOptions:
    return ReadOptions(
        format=input_format,
        samples=samples,
        dtype=dtype,
        endian=endian,
        dt=dt,
        force_dt=force_dt,
        sample_endian=sample_endian,
        reader=reader,
    )


@takes("read", layout_options)
@_choice_option(
    "--nonfinite",
    "Input",
    get_args(Nonfinite),
    "What to do with NaN or infinity in the input.",
    default="error",
    show_default=True,
)
@_choice_option(
    "--weighting", "Input", get_args(Weighting), "Scale integer samples by their trace's weighting factor, or not."
)
@_choice_option(
    "--recording-delay",
    "Input",
    get_args(RecordingDelay),
    "apply: windows and a filter's starts are times as `plot` shows them. ignore: they count from the first sample.",
)
def read_options(
    read: ReadOptions, nonfinite: Nonfinite, weighting: Weighting | None, recording_delay: RecordingDelay | None
) -> ReadOptions:
    return replace(read, nonfinite=nonfinite, weighting=weighting, recording_delay=recording_delay)


@_choice_option(
    "--output-format",
    "Output",
    [name for name, format in FORMATS.items() if not format.written_as],
    "The file format. Default: as the input, unless the output's ending differs (.sgy, .segy, .su, .rsf, .bin, .raw).",
    daily="Default: by the output's ending, or as the input.",
    daily_in=["convert"],
)
@_choice_option(
    "--output-dtype",
    "Output",
    SAMPLE_TYPES,
    "The output's sample type. Default: as the input, and float32 for integers.",
    metavar="TYPE",
)
@_choice_option(
    "--output-endian",
    "Output",
    ENDIANS,
    "The output's byte order. Default: as the input; this machine's for new SU, big for new SEG-Y.",
)
def write_options(output_format: str | None, output_dtype: str | None, output_endian: Endian | None) -> WriteOptions:
    return WriteOptions(format=output_format, dtype=output_dtype, endian=output_endian)
