"""Turns a block's stored samples into numbers."""

import numpy as np

from .. import kernels
from ..errors import DataError
from ..kernels import Numbers
from .block import Block, Scratch
from .headers import fields
from .intervals import IntervalCheck
from .reader import TraceReader

_WILDEST_WEIGHTING = 100


class Decoder:
    def __init__(self, reader: TraceReader, *, uses_interval: bool = True) -> None:
        self._layout, self._options, self._account = reader.layout, reader.options, reader.account
        self._segyio = reader.segyio
        self._interval_check = IntervalCheck(reader.layout, reader.account) if uses_interval else None
        self._samples = Scratch()
        unweighted = ("ignore",) if reader.layout.sample_type.is_integer else ("ignore", None)
        self._checks_weighting = reader.layout.header_bytes and reader.options.weighting not in unweighted

    def look(self, block: Block) -> None:
        """Checks the headers of a block whose samples are not needed."""
        if self._interval_check:
            self._interval_check.look(block)

    def decode(self, block: Block) -> Numbers:
        """Gives the block its samples, as float64 or complex128, with NaN and infinity dealt with."""
        self.look(block)
        layout = self._layout
        is_complex = layout.sample_type.is_complex
        samples = self._samples.array(len(block.records), block.length, complex if is_complex else float)
        stored = block.records[:, layout.header_bytes :]
        coding = layout.sample_type.coding(layout.sample_endian or layout.endian)
        is_finite = kernels.decode(stored, coding, samples.view(float))
        if self._segyio:
            self._segyio.replace(block, samples)
        if not is_finite:
            self._handle_nonfinite(block, samples)
        if self._checks_weighting:
            self._handle_weighting(block, samples)
        block.samples = samples
        return samples

    def _handle_nonfinite(self, block: Block, samples: Numbers) -> None:
        faulty = ~np.isfinite(samples)
        if self._options.nonfinite == "error":
            place, index = block.place(faulty)
            raise DataError(
                f"{place} is {samples[index]}. If the sample type and byte order are right (see `helicon info`), "
                "set --nonfinite zero or keep; if not, --dtype or --endian."
            )
        if self._options.nonfinite == "zero":
            samples[faulty] = 0
            self._account.count("with NaN or infinity, set to zero", block.indices[faulty.any(axis=1)])
        else:
            block.may_be_nonfinite = np.asarray(faulty.any(axis=1))

    def _handle_weighting(self, block: Block, samples: Numbers) -> None:
        factors = fields.WEIGHTING.column(block.records, self._layout.endian)
        if not factors.any():
            return
        if not self._layout.sample_type.is_integer:
            self._account.warn_of_input(
                "--weighting apply scales only integers, so these floats are not scaled by their factors. Leave it out."
            )
        elif self._options.weighting is None:
            self._account.warn_of_input(
                "the integer samples have weighting factors (bytes 169-170), which are not applied. "
                "Set --weighting apply to scale each trace by its factor, or --weighting ignore."
            )
        elif (is_wild := np.abs(factors.astype(int)) > _WILDEST_WEIGHTING).any():
            raise DataError(
                f"trace {block.indices[is_wild][0] + 1:,} has a weighting factor of {factors[is_wild][0]}, which "
                "cannot be a power of two that scales it. Set --weighting ignore."
            )
        else:
            samples *= np.ldexp(1.0, -factors.astype(int))[:, None]
