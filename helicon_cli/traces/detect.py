"""Finds a file's format, by weighing the evidence that each format gives. A pipe gives the same as a file."""

from typing import NamedTuple

from ..errors import DataError, UsageError
from .formats import FORMATS, format_by_ending
from .formats.format import CONVINCING, DECISIVE, Evidence, Format
from .formats.raw import FORMAT as RAW
from .intervals import apply_interval_options
from .layout import Layout
from .options import ReadOptions, ending
from .other_files import refuse_field_formats, refuse_other_files, refuse_text
from .samples import SAMPLE_TYPES
from .source import Source


class Candidate(NamedTuple):
    format: Format
    reasons: Evidence

    @property
    def weight(self) -> int:
        return sum(self.reasons.values())

    def __str__(self) -> str:
        return f"{self.format.title} ({'; '.join(self.reasons)})"


def find_layout(source: Source, options: ReadOptions) -> Layout:
    if not source.peek(0, 1):
        raise DataError("the input is empty. If it comes from another command, see whether that one failed.")
    if ending(source.name) == ".dzt" and options.format != "raw":
        raise DataError(
            "this is a GSSI radar file, which helicon does not read. Export it as SEG-Y from the radar's software. "
            "Or cut off its header, and give the traces --input-format raw, --samples and --dtype."
        )
    format = FORMATS[options.format] if options.format else _find_format(source, options)
    if options.dtype and SAMPLE_TYPES[options.dtype].is_complex and "complex64" not in format.sample_types:
        raise UsageError(f"{format.title} cannot hold {options.dtype} samples. Set --input-format raw.")
    layout = format.read_layout(source, options)
    time = apply_interval_options(format.read_time(source, layout), layout, source, options)
    return layout._replace(time=time, sample_endian=options.sample_endian)


def is_text_format(source: Source) -> bool:
    """Whether this text is the header of a trace file."""
    return any(format.begins_as_text and format.evidence(source, ReadOptions()) for format in FORMATS.values())


def _find_format(source: Source, options: ReadOptions) -> Format:
    named = format_by_ending(source.name)
    refuse_other_files(source.peek(0, 32))
    cases = []
    for format in FORMATS.values():
        cases.append(case := Candidate(format, format.evidence(source, options)))
        if case.weight >= DECISIVE:  # so a pipe is not kept waiting for evidence that cannot matter
            return format
    best, second, *_ = sorted(cases, key=lambda case: -case.weight)
    if best.weight >= CONVINCING:
        if best.weight > second.weight:
            return best.format
        if named and named in (best.format, second.format):
            return named
        raise DataError(f"this could be {best} or {second}. Set --input-format.")

    refuse_field_formats(source.peek(0, 32))
    refuse_text(source.peek(0, 3600), options)
    for format in FORMATS.values() if options.samples and named is not RAW else ():
        if (case := Candidate(format, format.evidence_despite_options(source, options))).weight >= CONVINCING:
            raise DataError(
                f"this looks like {case}, but not with {options.samples:,} samples a trace. "
                "Leave out --samples and --dtype, or set --input-format."
            )
    if named:
        return named
    if best.weight and (best.format.weak_evidence_beats_raw or not options.samples):
        return best.format
    if options.samples:
        return RAW
    raise DataError(
        "this looks like neither SEG-Y nor SU nor RSF. For raw traces, set --samples; "
        "for a file with damaged headers, set --input-format."
    )
