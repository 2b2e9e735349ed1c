"""Regular expressions that are compiled on first use. A plain list needs few, and start-up time counts."""

import re
from typing import Any, cast


class _Deferred:
    def __init__(self, text: str, flags: int) -> None:
        self._text, self._flags = text, flags

    def __getattr__(self, name: str) -> Any:
        method = getattr(re.compile(self._text, self._flags), name)
        setattr(self, name, method)
        return method


def pattern(text: str, *, any_case: bool = False) -> re.Pattern[str]:
    return cast("re.Pattern[str]", _Deferred(text, re.IGNORECASE if any_case else 0))
