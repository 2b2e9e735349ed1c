"""What a user can say about the input and ask of the output."""

import numbers
import os
from dataclasses import dataclass
from typing import Literal, get_args

from ..errors import UsageError, check_choice
from ..units import check_interval
from .samples import ENDIANS, SAMPLE_TYPES, Endian

Nonfinite = Literal["error", "zero", "keep"]
Reader = Literal["auto", "segyio", "builtin"]
Weighting = Literal["apply", "ignore"]
RecordingDelay = Literal["apply", "ignore"]

MOST_SAMPLES = 100_000_000
FORMAT_NAMES = ("rsf", "segy", "su", "passcal", "raw")
"""The modules in formats/, in the order in which they are asked whether a file is theirs."""


def ending(name: str) -> str:
    return os.path.splitext(name)[1].lower()


def _check_storage(options: "ReadOptions | WriteOptions") -> None:
    check_choice(options.format, FORMAT_NAMES, "format")
    check_choice(options.dtype, SAMPLE_TYPES, "dtype")
    check_choice(options.endian, ENDIANS, "endian")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read traces. What is left as None is found from the content."""

    __module__ = "helicon_cli"  # for pickles

    format: str | None = None
    dtype: str | None = None
    endian: Endian | None = None
    samples: int | None = None
    dt: float | None = None
    """The sample interval in seconds, for an input that has none, or whose headers give two."""
    force_dt: float | None = None
    """The sample interval in seconds, whatever the headers say."""
    sample_endian: Endian | None = None
    """The byte order of the samples, where it is not that of the headers."""
    nonfinite: Nonfinite = "error"
    weighting: Weighting | None = None
    """What to do with the weighting factor of integer samples. None warns if there is one."""
    reader: Reader = "auto"
    recording_delay: RecordingDelay | None = None
    """Whether the times of windows and of a bank's starts include each trace's delay. None warns if that matters."""

    def __post_init__(self) -> None:
        _check_storage(self)
        check_choice(self.nonfinite, get_args(Nonfinite), "nonfinite")
        check_choice(self.weighting, get_args(Weighting), "weighting")
        check_choice(self.recording_delay, get_args(RecordingDelay), "recording_delay")
        check_choice(self.reader, get_args(Reader), "reader")
        check_choice(self.sample_endian, ENDIANS, "sample_endian")
        check_interval(self.dt)
        check_interval(self.force_dt)
        if self.samples is not None:
            if not isinstance(self.samples, numbers.Integral) or not 0 < self.samples <= MOST_SAMPLES:
                raise UsageError(f"--samples must be from 1 to the limit of 100 million samples, not {self.samples}.")
            object.__setattr__(self, "samples", int(self.samples))


@dataclass(frozen=True, kw_only=True)
class WriteOptions:
    """How to write traces. What is left as None follows the input."""

    __module__ = "helicon_cli"

    format: str | None = None
    dtype: str | None = None
    endian: Endian | None = None

    def __post_init__(self) -> None:
        _check_storage(self)
