"""What all pictures share: their look, and how they are saved."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.figure import Figure

from ..errors import UsageError, printable
from ..kernels import Reals
from ..traces.options import ending
from ..traces.output import open_output
from ..units import frequency_unit, time_unit
from .section import USUAL_DPI

_FORMATS = {".png": "png", ".pdf": "pdf", ".svg": "svg", ".jpg": "jpeg", ".jpeg": "jpeg", "": "png"}
_LOOK: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.linewidth": 0.6,
    "grid.linewidth": 0.4,
    "grid.alpha": 0.5,
    "legend.frameon": False,
    "agg.path.chunksize": 10000,
    # A file name is text, whatever dollars and backslashes it holds.
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
}


def picture_format(target: str) -> str:
    """An ending that is no picture's may well be that of a trace file, which must not be replaced."""
    if ending(target) not in _FORMATS:
        raise UsageError(f"{target} is not the name of a picture. End it in .png, .pdf, .svg or .jpg.")
    return _FORMATS[ending(target)]


@contextmanager
def picture(target: str, width: float, height: float, dpi: float = USUAL_DPI) -> Iterator[Figure]:
    """A figure of this size in inches, saved whole at the end. The user's matplotlib settings do not apply."""
    format = picture_format(target)
    with open_output(target) as output, matplotlib.style.context(["default", _LOOK]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(width, height), dpi=dpi, layout="constrained")
        yield figure
        content = io.BytesIO()
        figure.savefig(content, format=format)
        output.write(content.getvalue())


def label(text: str, most: int = 48) -> str:
    text = printable(text)
    return text if len(text) <= most else "…" + text[1 - most :]


def frequency_axis(interval: float | None) -> tuple[str, float]:
    """The label of an axis of frequency, and one cycle per sample in its unit."""
    if not interval:
        return "Frequency (cycles per sample)", 1
    name, size = frequency_unit(0.25 / interval)
    return f"Frequency ({name})", 1 / (interval * size)


def lag_axis(word: str, interval: float | None) -> tuple[str, float]:
    """The label of an axis of short times, and one sample in its unit."""
    if not interval:
        return f"{word} (samples)", 1
    name, count = time_unit(100 * interval)
    return f"{word} ({name})", interval * count


def decibels(amplitude: Reals, reference: float = 1) -> Reals:
    return 20 * np.log10(np.maximum(amplitude / reference, 1e-15))
