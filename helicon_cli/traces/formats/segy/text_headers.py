"""SEG-Y's text: the first 3,200 bytes, and the extended text headers that may follow the binary one."""

import re

from ....errors import DataError
from ...headers import fields
from ...headers.evidence import PLAUSIBLE, is_blank, is_text_in_any_alphabet, next_header_support
from ...headers.fields import FILE_HEADER_BYTES, TEXT_BYTES, TRACE_HEADER_BYTES
from ...layout import Layout
from ...source import Source

MOST_TEXT_RECORDS = 32767
"""The most that the count of extended text headers can say. It is also the limit for a trailer."""
_UNTIL_END_TEXT = -1
_MOST_TRIED = 4096
"""How many text records are searched for the first trace. A pipe has to hold them in memory."""


def count_extended(source: Source, layout: Layout, header: bytes) -> int:
    """The number of extended text headers. The count may be junk, above all before rev 1."""
    declared: int = fields.TEXT_HEADERS.read(header, layout.endian)
    if declared == 0 or declared < _UNTIL_END_TEXT or _count_is_junk(source, layout, declared):
        return 0
    for index in range(MOST_TEXT_RECORDS if declared == _UNTIL_END_TEXT else declared):
        text = _record(source, index)
        if declared == _UNTIL_END_TEXT and _ends_text(text):
            return index + 1
        if declared > 0 and len(text) < TEXT_BYTES:
            return declared  # the caller reports the missing bytes
        if not text or not (_is_readable(text) or layout.revision == 2 or _is_stanza(text)):
            if _trace_follows(source, layout, declared) and not _trace_follows(source, layout, index):
                return declared  # binary data, which rev 2 allows and older files hold too
            break
        if index + 1 == declared:
            return declared
    promise = f"{declared} extended text headers" if declared > 0 else "extended text headers up to ((SEG: EndText))"
    raise DataError(
        f"bytes 3505-3506 promise {promise}, but the text stops before that. "
        "The file is damaged or cut short; if only the count is wrong, set those bytes to the true one."
    )


def _count_is_junk(source: Source, layout: Layout, declared: int) -> bool:
    first = _record(source, 0)
    if is_text_in_any_alphabet(first) or _is_stanza(first):
        return False
    if layout.revision == 0:
        if not _trace_follows(source, layout, 0) and _trace_follows(source, layout, declared):
            return False
        records = (_record(source, index) for index in range(declared))
        return not (declared > 0 and is_blank(first) and all(text and _is_readable(text) for text in records))
    return not is_blank(first) and next_header_support(source, layout, layout.samples, FILE_HEADER_BYTES) >= PLAUSIBLE


def _trace_follows(source: Source, layout: Layout, records: int) -> bool:
    """Whether a trace of the binary header's length stands after this many records, and says so itself."""
    at = FILE_HEADER_BYTES + max(records, 0) * TEXT_BYTES
    header = source.peek(at, TRACE_HEADER_BYTES) if 0 <= records <= _MOST_TRIED else b""
    is_stated = len(header) == TRACE_HEADER_BYTES and fields.TRACE_SAMPLES.read(header, layout.endian) == layout.samples
    return is_stated and layout.samples > 0 and next_header_support(source, layout, layout.samples, at) >= PLAUSIBLE


def _is_stanza(record: bytes) -> bool:
    """Whether the record begins with a name in double brackets."""
    return any(re.match(r"\(\([ -~]{3,200}\)\)", record[:204].decode(code)) for code in ("latin-1", "cp037"))


def _record(source: Source, index: int) -> bytes:
    return source.peek(FILE_HEADER_BYTES + index * TEXT_BYTES, TEXT_BYTES)


def _is_readable(text: bytes) -> bool:
    return is_text_in_any_alphabet(text) or is_blank(text)


def _ends_text(record: bytes) -> bool:
    texts = (record.decode(encoding).replace("\0", "").lower() for encoding in ("latin-1", "cp037"))
    return any("((seg:endtext))" in "".join(text.split()) for text in texts)
