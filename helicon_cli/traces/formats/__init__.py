"""A module for each file format. Each recognises, reads and writes itself, and is named in `options.FORMAT_NAMES`."""

from importlib import import_module

from ..options import FORMAT_NAMES, ending
from .format import Format

FORMATS: dict[str, Format] = {name: import_module(f".{name}", __name__).FORMAT for name in FORMAT_NAMES}


def format_by_ending(name: str) -> Format | None:
    return next((format for format in FORMATS.values() if ending(name) in format.endings), None)
