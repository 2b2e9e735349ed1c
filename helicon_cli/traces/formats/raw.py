"""Samples, and nothing else. They offer no evidence, so raw is what remains when a length is given."""

from ...account import warn
from ...errors import UsageError
from ..layout import Layout
from ..options import ReadOptions
from ..samples import IBM, SAMPLE_TYPES
from ..source import Source
from .format import Change, Format


class Raw(Format):
    name = title = "raw"
    endings = ".bin", ".raw"
    sample_types = SAMPLE_TYPES

    def read_layout(self, source: Source, options: ReadOptions) -> Layout:
        if options.samples is None:
            raise UsageError(f"{source.name}: raw traces do not say how long they are. Set --samples.")
        return Layout(self.name, SAMPLE_TYPES[options.dtype or "float32"], options.endian or "little", options.samples)

    def output_layout(self, plain: Layout, change: Change) -> Layout:
        write = change.write
        surprising = (not write.endian and plain.endian != "little") or (not write.dtype and plain.sample_type == IBM)
        if surprising and change.given.format != self.name:
            as_floats = " --output-dtype float32" if plain.sample_type == IBM else ""
            warn(
                f"the raw output is {plain.endian}-endian {plain.sample_type.name}, following the input. "
                f"For NumPy's default, set --output-endian little{as_floats}."
            )
        return plain


FORMAT = Raw()
