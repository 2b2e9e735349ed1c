"""Chooses the layout of an output."""

from dataclasses import replace

from ..account import warn
from ..errors import DataError, UsageError
from .formats import FORMATS, format_by_ending
from .formats.format import Change, Format
from .layout import Layout
from .options import WriteOptions, ending
from .samples import FLOAT32, SAMPLE_TYPES, SampleType

_OTHER_CONTENT = (
    dict.fromkeys((".gz", ".bz2", ".xz", ".zst", ".zip"), "To compress them, pipe the output into a compressor")
    | dict.fromkeys((".npy", ".npz", ".mat", ".h5", ".hdf5", ".nc"), "For arrays, use helicon_cli.read_traces")
    | dict.fromkeys((".txt", ".csv", ".tsv", ".json"), "For one trace as text, use `helicon export`")
    | dict.fromkeys((".png", ".jpg", ".pdf", ".svg"), "For a picture, use `helicon plot`")
    | dict.fromkeys((".mseed", ".sac", ".segd", ".sgd"), "helicon does not write that format")
)


def format_for(source: str, target: str, options: WriteOptions) -> WriteOptions:
    """An output name that changes the ending picks the format."""
    if ending(target) in _OTHER_CONTENT:
        other = _OTHER_CONTENT[ending(target)]
        warn(f"{target} gets plain traces, though its name ends in {ending(target)}. Give it another ending. {other}.")
    if options.format or ending(target) == ending(source):
        return options
    named = format_by_ending(target)
    return replace(options, format=named.name if named else None)


def warn_of_ending(target: str, layout: Layout) -> None:
    """Warns if the output's ending names another format.

    The message has no file name in it, so that a batch gives it once.
    """
    named, written = format_by_ending(target), FORMATS[layout.format]
    if named and named is not written:
        warn(
            f"the output is {written.title}, but its name ends in {ending(target)}, as if it were {named.title}. "
            f"End the name in {written.endings[0]}; in a batch, `--suffix {written.endings[0]}` does that."
        )


def output_layout(change: Change, is_complex: bool) -> Layout:
    """`is_complex` says whether the result is, by the data or by the filter."""
    given, write = change.given, change.write
    format = FORMATS[write.format or FORMATS[given.format].written_as or given.format]
    if format.written_as:
        raise UsageError(f"{format.title} is only read. Set --output-format {format.written_as}.")
    if given.time.is_in_radar_units and given.header_bytes and format.name in ("segy", "su"):
        is_new = given.format not in ("segy", "su") or given.time.is_resampled
        given = given._replace(time=given.time._replace(interval=given.time.overridden, needs_writing=is_new))
        change = change._replace(given=given)
    endian = write.endian or (given.endian if format.name == given.format else format.usual_endian(given))
    sample_type = _sample_type(change, format, is_complex)
    plain = Layout(format.name, sample_type, endian, change.length or given.samples, time=given.time)
    layout = format.output_layout(plain, change)
    if change.history and not layout.head:
        warn(f"{format.title} has no text header, so --history is not written. Leave it out, or write SEG-Y or RSF.")
    return layout


def _sample_type(change: Change, format: Format, is_complex: bool) -> SampleType:
    given = change.given.sample_type
    inherited = FLOAT32 if given.is_integer or given.name not in format.sample_types else given
    chosen = SAMPLE_TYPES[change.write.dtype] if change.write.dtype else inherited
    if is_complex and not (chosen.is_complex and chosen.name in format.sample_types):
        cause = "the traces are complex" if given.is_complex else "the filter or the second file is complex"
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
