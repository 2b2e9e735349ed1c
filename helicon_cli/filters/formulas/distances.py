"""Lengths and velocities as users write them."""

import math
import re

from ...errors import UsageError
from ...units import UNIT, per_second

_METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048}
_NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?"


def metres(given: object, subject: str, beside: object) -> float:
    """A length above 0. `beside` is the rest of what was typed: if that has feet, a bare number is refused."""
    match = re.fullmatch(rf"({_NUMBER}) *(m|ft)?", str(given).strip().lower())
    if not match or not 0 < float(match[1]) < math.inf:
        raise UsageError(f"{subject} is a length above 0, in metres as 12.5 or in feet as 41ft, and not {given!r}.")
    if not match[2] and has_feet(beside):
        raise UsageError(f"{subject} has no unit, and other values are in feet. Write {match[1]}ft or {match[1]}m.")
    return float(match[1]) * _METRES[match[2] or "m"]


def has_feet(given: object) -> bool:
    return "ft" in str(given).lower()


def metres_per_second(given: object) -> float | None:
    """None for what is no velocity with its unit."""
    match = re.fullmatch(rf"({_NUMBER}) *(m|km|ft)/({UNIT})", str(given).strip().lower())
    return float(match[1]) * _METRES[match[2]] * (per_second(match[3]) or 1) if match else None
