"""Says what a file is when it holds no traces, since it would pass for raw ones and give nonsense."""

import re

from ..errors import DataError
from .options import ReadOptions

_COMPRESSED = (b"\x1f\x8b\x08\x00", b"\x1f\x8b\x08\x08", b"\xfd7zXZ\0", b"\x28\xb5\x2f\xfd", b"PK\x03\x04")
_SEGD_HEADER = r"(?:\d{4}|ffff)[089]0(?:15|22|24|36|38|42|44|48|58|80).{12}\d\d.(?!000)[0-3]\d\d[0-2]\d[0-5]\d[0-5]\d"
"""In decimal digits: the file's number, the format code, constants, the year, a count of blocks, the day and time."""


def refuse_other_files(start: bytes) -> None:
    if start.startswith(b"\x93NUMPY"):
        raise DataError(
            "this is a .npy file. Use helicon from Python; or write raw traces with array.tofile(), "
            "and give their --samples and --dtype."
        )
    if start.startswith(_COMPRESSED):
        raise DataError("this file is compressed. Unpack it into a pipe, as in `zcat FILE | helicon ...`.")
    if _is_miniseed(start):
        raise DataError("this is miniSEED, which helicon does not read. Convert it to SEG-Y or SU, as ObsPy can.")


def _is_miniseed(start: bytes) -> bool:
    """Looks for a sequence number, a quality letter and a likely year; or for the marks of version 3 or full SEED."""
    is_record = start[:6].strip(b" ").isdigit() and start[6:7] in (b"D", b"R", b"Q", b"M")
    years = int.from_bytes(start[20:22], "big"), int.from_bytes(start[20:22], "little")
    is_version_3 = start.startswith(b"MS\x03") and 1900 <= int.from_bytes(start[8:10], "little") <= 2100
    return (is_record and any(1900 <= year <= 2100 for year in years)) or is_version_3 or start[:8] == b"000001V "


def refuse_field_formats(start: bytes) -> None:
    """Raises if a file that no format has claimed is SEG-2 or SEG-D. A trace header could begin as they do."""
    if start.startswith((b"\x55\x3a\x01\0", b"\x3a\x55\0\x01")):
        raise DataError(
            "this is SEG-2, which helicon does not read. Convert it to SEG-Y with ObsPy, as the manual's page on trace "
            "formats shows."
        )
    if re.match(rb"[ 0-9]{4}SD[0-3]\.[0-9]", start) or re.match(_SEGD_HEADER, start.hex()):
        raise DataError("this is SEG-D, which helicon does not read. Convert it to SU or SEG-Y, as segdread can.")


def refuse_text(start: bytes, options: ReadOptions) -> None:
    """Raises if a file that no format has claimed is text."""
    text = start.decode("utf-16" if start[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace")
    if re.search("[\0-\x08\x0e-\x19]", text) or len(re.findall("[ -~\t\r\n]", text)) < 0.8 * len(text):
        return
    if options.samples and ("\n" not in text or len(set(text)) < 6):  # constant samples can spell something
        return
    if text.startswith("version https://git-lfs"):
        raise DataError("this is text: a Git LFS pointer, and not the data. Fetch that with `git lfs pull`.")
    if re.match(r"\s*<(?:!doctype html|html|head|body)", text, re.IGNORECASE):
        raise DataError("this is text: an HTML page, as a failed download leaves. Download the file itself.")
    raise DataError("this is text, and not traces. If it is a filter, name it with -f, as in `helicon inspect -f`.")
