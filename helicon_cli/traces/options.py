"""What a user can say about the input and ask of the output."""

import numbers
import os
from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal, get_args

from ..errors import UsageError
from ..units import check_interval
from .samples import ENDIANS, SAMPLE_TYPES, Endian

Format = Literal["segy", "su", "raw"]
Nonfinite = Literal["error", "zero", "keep"]

MOST_SAMPLES = 100_000_000
FORMAT_NAMES: dict[Format, str] = {"segy": "SEG-Y", "su": "SU", "raw": "raw"}
FORMAT_OF_ENDING: dict[str, Format] = {".sgy": "segy", ".segy": "segy", ".su": "su", ".bin": "raw", ".raw": "raw"}


def ending(name: str) -> str:
    return os.path.splitext(name)[1].lower()


def _check(name: str, value: str | None, choices: Collection[str]) -> None:
    if value is not None and value not in choices:
        raise UsageError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")


@dataclass(frozen=True, kw_only=True)
class _Storage:
    format: Format | None = None
    dtype: str | None = None
    endian: Endian | None = None

    def __post_init__(self) -> None:
        _check("format", self.format, FORMAT_NAMES)
        _check("dtype", self.dtype, SAMPLE_TYPES)
        _check("endian", self.endian, ENDIANS)


@dataclass(frozen=True, kw_only=True)
class ReadOptions(_Storage):
    """How to read traces. What is left as None is found from the content."""

    samples: int | None = None
    dt: float | None = None
    """The sample interval in seconds, for an input that has none."""
    nonfinite: Nonfinite = "error"

    def __post_init__(self) -> None:
        super().__post_init__()
        _check("nonfinite", self.nonfinite, get_args(Nonfinite))
        check_interval(self.dt)
        if self.samples is not None:
            if not isinstance(self.samples, numbers.Integral) or not 0 < self.samples <= MOST_SAMPLES:
                raise UsageError(f"--samples must be from 1 to the limit of 100 million samples, not {self.samples}.")
            object.__setattr__(self, "samples", int(self.samples))


@dataclass(frozen=True, kw_only=True)
class WriteOptions(_Storage):
    """How to write traces. What is left as None follows the input."""
