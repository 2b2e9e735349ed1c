"""Chooses the layout of an output."""

from dataclasses import replace

from ..errors import DataError, UsageError
from .formats import FORMATS, format_by_ending
from .formats.format import Change, Format
from .layout import Layout
from .options import WriteOptions, ending
from .samples import FLOAT32, SAMPLE_TYPES, SampleType


def format_for(source: str, target: str, options: WriteOptions) -> WriteOptions:
    """An output name that changes the ending picks the format."""
    if options.format or ending(target) == ending(source):
        return options
    named = format_by_ending(target)
    return replace(options, format=named.name if named else None)


def output_layout(change: Change, is_complex: bool) -> Layout:
    """`is_complex` says whether the result is, by the data or by the filter."""
    given, write = change.given, change.write
    format = FORMATS[write.format or given.format]
    endian = write.endian or (given.endian if format.name == given.format else format.usual_endian(given))
    sample_type = _sample_type(change, format, is_complex)
    plain = Layout(format.name, sample_type, endian, change.length or given.samples, given.interval)
    return format.output_layout(plain, change)


def _sample_type(change: Change, format: Format, is_complex: bool) -> SampleType:
    given = change.given.sample_type
    inherited = FLOAT32 if given.is_integer or given.name not in format.sample_types else given
    chosen = SAMPLE_TYPES[change.write.dtype] if change.write.dtype else inherited
    if is_complex and not (chosen.is_complex and chosen.name in format.sample_types):
        cause = "the traces are complex" if given.is_complex else "the filter is complex"
        elsewhere = "" if "complex64" in format.sample_types else f", with --output-format {_holders('complex64')}"
        raise DataError(f"{cause}, so the result needs a complex output type. Set --output-dtype complex64{elsewhere}.")
    if chosen.name not in format.sample_types:
        raise UsageError(
            f"{format.title} holds {', '.join(format.sample_types)} samples, and not {chosen.name}. "
            f"Set --output-format {_holders(chosen.name)}."
        )
    return chosen


def _holders(sample_type: str) -> str:
    return " or ".join(name for name, format in FORMATS.items() if sample_type in format.sample_types)
