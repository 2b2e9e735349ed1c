"""One cell as a number."""

import cmath

from ...units import UNIT, per_second
from .lines import LineError
from .patterns import pattern

# Fortran writes D or Q for E, and drops the letter from an exponent of three digits.
UNSIGNED = r"(?:[0-9]++(?:\.[0-9]*+)?|\.[0-9]++)(?:[edq][+-]?[0-9]++)?"
REAL = rf"[+-]?{UNSIGNED}"
_REAL = pattern(REAL, any_case=True)
_FORTRAN_REAL = pattern(r"([+-]?[0-9]?\.[0-9]++)([+-][0-9]{3})")
_COMPLEX = pattern(rf"(?:({REAL})(?=[+-]))?\+?({REAL})\*?[ij]", any_case=True)
_TIME = pattern(rf"({REAL})({UNIT})", any_case=True)
_EXPONENTS = str.maketrans("dDqQ", "eeee")


def _real(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return float(text.translate(_EXPONENTS))


def as_number(cell: str) -> complex | None:
    if _REAL.fullmatch(cell):
        return _real(cell)
    if match := _COMPLEX.fullmatch(cell):
        return complex(_real(match[1] or "0"), _real(match[2]))
    if match := _FORTRAN_REAL.fullmatch(cell):
        return float(f"{match[1]}e{match[2]}")
    return None


def as_seconds(cell: str) -> float | None:
    match = _TIME.fullmatch(cell)
    unit = match and per_second(match[2])
    return _real(match[1]) / unit if match and unit else None


def quote(cell: str) -> str:
    return repr(cell if len(cell) <= 40 else cell[:40] + "…")


def number(cell: str, line: int) -> complex:
    """The cell's value, or an error that says what is wrong with it."""
    try:
        value: complex | None = float(cell) if cell.isascii() and "_" not in cell else None
    except ValueError:
        value = as_number(cell)
    if value is not None and cmath.isfinite(value):
        return value
    if not cell:
        raise LineError(line, "a cell between two numbers is empty. Write 0 for a coefficient of zero.")
    if value is not None:
        raise LineError(line, f"{quote(cell)} is not a finite number. Replace it with the value that was meant.")
    if cell.startswith(("...", "…")):
        raise LineError(line, "'...' stands for values that were left out in printing. Save them with np.savetxt.")
    raise LineError(
        line,
        f"{quote(cell)} is not a number. Correct it, or delete it if it is only a remark. If it gives an interval or "
        "a time zero, write the times in a time_ms column; if it begins another filter, move that to its own file.",
    )
