"""The ways a file can store a sample."""

from typing import Literal, NamedTuple

from ..kernels import Coding

Endian = Literal["big", "little"]
ENDIANS: tuple[Endian, Endian] = ("big", "little")


class SampleType(NamedTuple):
    name: str
    kind: str
    """`f` for IEEE floats, `x` for IBM floats, and `i` or `u` for signed or unsigned integers."""
    width: int
    """Bytes in a sample; in a complex one, both parts together."""
    code: int | None
    """SEG-Y's format code."""

    @property
    def is_complex(self) -> bool:
        return self.name.startswith("complex")

    @property
    def is_integer(self) -> bool:
        return self.kind in "iu"

    def coding(self, endian: Endian) -> Coding:
        return Coding(self.kind, self.width // 2 if self.is_complex else self.width, endian == "big")


SAMPLE_TYPES = {
    sample_type.name: sample_type
    for sample_type in (
        SampleType("ibm", "x", 4, 1),
        SampleType("float32", "f", 4, 5),
        SampleType("float64", "f", 8, 6),
        SampleType("int8", "i", 1, 8),
        SampleType("int16", "i", 2, 3),
        SampleType("int24", "i", 3, 7),
        SampleType("int32", "i", 4, 2),
        SampleType("int64", "i", 8, 9),
        SampleType("uint8", "u", 1, 16),
        SampleType("uint16", "u", 2, 11),
        SampleType("uint24", "u", 3, 15),
        SampleType("uint32", "u", 4, 10),
        SampleType("uint64", "u", 8, 12),
        SampleType("complex64", "f", 8, None),
        SampleType("complex128", "f", 16, None),
    )
}
BY_FORMAT_CODE = {sample_type.code: sample_type for sample_type in SAMPLE_TYPES.values() if sample_type.code}
FLOAT32 = SAMPLE_TYPES["float32"]
IBM = SAMPLE_TYPES["ibm"]
