"""The header fields that helicon reads or writes. Positions count from 1, as in the SEG-Y standard."""

import struct
from typing import Any, NamedTuple

from numpy.typing import NDArray

from ...kernels import Bytes
from ..samples import Endian

TEXT_BYTES = 3200
FILE_HEADER_BYTES = 3600
TRACE_HEADER_BYTES = 240
MOST_IN_16_BITS = 2**16 - 1


class Field(NamedTuple):
    position: int
    code: str
    """The field's type, as the struct module writes it."""

    def _format(self, endian: Endian) -> str:
        return (">" if endian == "big" else "<") + self.code

    def read(self, header: bytes | bytearray, endian: Endian) -> Any:
        return struct.unpack_from(self._format(endian), header, self.position - 1)[0]

    def write(self, header: bytearray, endian: Endian, value: float) -> None:
        struct.pack_into(self._format(endian), header, self.position - 1, value)

    def column(self, headers: Bytes, endian: Endian) -> NDArray[Any]:
        """A view of this field in each row."""
        layout = self._format(endian)
        return headers[:, self.position - 1 : self.position - 1 + struct.calcsize(layout)].view(layout)[:, 0]


# The binary file header
INTERVAL = Field(3217, "h")
SAMPLES = Field(3221, "H")
FORMAT_CODE = Field(3225, "H")
REVISION = Field(3501, "B")
MINOR_REVISION = Field(3502, "B")
FIXED_LENGTH = Field(3503, "h")
TEXT_HEADERS = Field(3505, "h")

# Its additions in revision 2
LONG_SAMPLES = Field(3269, "i")
EXACT_INTERVAL = Field(3273, "d")
BYTE_ORDER = Field(3297, "I")
BYTE_ORDER_MARK = 0x01020304
BYTE_PAIRS_SWAPPED = 0x02010403
EXTRA_HEADERS_2_0 = Field(3507, "i")
EXTRA_HEADERS_2_1 = Field(3507, "h")
SURVEY_TYPE = Field(3509, "h")
TRACE_COUNT = Field(3513, "Q")
FIRST_TRACE = Field(3521, "Q")
TRAILERS = Field(3529, "i")

# The trace header
TRACE_IN_LINE = Field(1, "i")
TRACE_IN_FILE = Field(5, "i")
TRACE_CODE = Field(29, "h")
DELAY = Field(109, "h")
TRACE_SAMPLES = Field(115, "H")
TRACE_INTERVAL = Field(117, "H")
WEIGHTING = Field(169, "h")
SU_INTERVAL = Field(181, "f")
"""SU's d1, in seconds. SEG-Y has a coordinate here."""
TIME_SCALAR = Field(215, "h")
SCALED_TIMES = tuple(Field(position, "h") for position in range(95, 115, 2))
"""Upholes, statics, lags, the delay and the mute: the times in milliseconds that the scalar applies to."""

# Its first extension in revision 2, counted from the start of the trace
EXTENDED_SAMPLES = Field(240 + 137, "I")
EXTENDED_INTERVAL = Field(240 + 145, "d")
EXTENSION_COUNT = Field(240 + 157, "H")
EXTENSION_NAME = slice(240 + 232, 240 + 240)
FIRST_EXTENSION = (b"SEG00001", "SEG00001".encode("cp037"))
