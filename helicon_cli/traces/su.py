"""Reads the layout of a Seismic Unix file: SEG-Y traces with no file header, in either byte order."""

from ..errors import DataError
from . import fields
from .evidence import STRONG, header_votes, leads_on, links, roughness
from .fields import TRACE_HEADER_BYTES
from .layout import Layout
from .options import ReadOptions
from .samples import ENDIANS, FLOAT32, SAMPLE_TYPES, Endian
from .source import Source

_BYTES_EXAMINED = 2**22
_CLEARLY_ROUGHER = 8


def read_layout(source: Source, options: ReadOptions) -> Layout:
    """Reads nothing: it only looks ahead."""
    header = source.peek(0, TRACE_HEADER_BYTES)
    if len(header) < TRACE_HEADER_BYTES:
        raise DataError(
            f"trace 1 ends after {len(header)} bytes, inside its header of {TRACE_HEADER_BYTES}. "
            "The file may be cut short; if it is not SU, set --input-format."
        )
    candidates = readings(header, options)
    if not candidates:
        raise DataError(
            "the first trace header gives no trace length. Set --samples; or --input-format, if this is not SU."
        )
    chains = {layout: links(source, layout) for layout in candidates}
    whole = [layout for layout, (count, reaches_end) in chains.items() if reaches_end or count > 1]
    chained = whole or [layout for layout, (count, _) in chains.items() if count] or candidates
    layout = chained[0] if len(chained) == 1 else _more_natural(source, header, *chained)
    own = fields.TRACE_SAMPLES.read(header, layout.endian)
    if 0 < own < layout.samples and leads_on(source, layout, own) >= STRONG:
        raise DataError(f"a second trace begins after {own:,} samples, as the first header says. Leave out --samples.")
    return layout


def readings(header: bytes, options: ReadOptions) -> list[Layout]:
    """One for each byte order that gives a trace length."""
    endians: tuple[Endian, ...] = (options.endian,) if options.endian else ENDIANS
    return [
        Layout(
            "su",
            SAMPLE_TYPES[options.dtype or "float32"],
            endian,
            samples,
            fields.TRACE_INTERVAL.read(header, endian) / 1e6 or None,
            TRACE_HEADER_BYTES,
            fixed_length=bool(options.samples),
        )
        for endian in endians
        if (samples := options.samples or fields.TRACE_SAMPLES.read(header, endian))
    ]


def _more_natural(source: Source, header: bytes, big: Layout, little: Layout) -> Layout:
    """Both byte orders give a possible length. Ask the first live samples, and then the header."""
    size = min(big.trace_bytes(), little.trace_bytes())
    for at in range(0, _BYTES_EXAMINED if big.sample_type == FLOAT32 else 0, size):
        samples = source.peek(at + TRACE_HEADER_BYTES, min(size, _BYTES_EXAMINED) - TRACE_HEADER_BYTES)
        if not samples:
            break
        difference = roughness(samples, "little") - roughness(samples, "big")
        if abs(difference) > _CLEARLY_ROUGHER and len(samples) >= 64:
            return big if difference > 0 else little
    for_big, for_little = (header_votes(header, endian) for endian in ENDIANS)
    if max(for_big, for_little) > 2 * min(for_big, for_little):
        return big if for_big > for_little else little
    raise DataError(
        f"this SU file could be big-endian with {big.samples:,} samples a trace, or little-endian with "
        f"{little.samples:,}, and neither its headers nor its samples tell. Set --endian."
    )
