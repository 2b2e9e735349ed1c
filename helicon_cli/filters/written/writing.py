"""Writes a filter as a table that reads back identically."""

from ...errors import FilterError, printable
from ...units import time_text
from ..terms import Terms, places_of, provenance_of, spans_traces
from .comments import ABSORPTION, IN_GATHERS
from .reading import LARGEST_FILE


def _cell(value: complex) -> str:
    return f"{value.real: }{value.imag:+}j" if isinstance(value, complex) else f"{value: }"


def format_filter(terms: Terms, comments: list[str]) -> str:
    rows = [f"# {printable(comment)}" for comment in comments]
    if terms.dt:
        rows.append(f"# sample interval: {time_text(terms.dt)}")
    if terms.helix and not spans_traces(terms):
        rows.append("# helix: yes")
    if terms.in_gathers:
        rows.append(f"# {IN_GATHERS}")
    if terms.starts is not None and terms.interpolate != "step":
        rows.append(f"# interpolate: {terms.interpolate}")
    if terms.starts is not None and terms.nonstationary != "convolution":
        rows.append(f"# nonstationary: {terms.nonstationary}")
    if provenance_of(terms).is_absorption:
        rows.append(f"# {ABSORPTION}")
    if timed := provenance_of(terms).timed_starts:
        rows.append(f"# starts that were times: {' '.join(map(str, sorted(timed)))}")

    places = {name.removesuffix("s"): column for name, column in places_of(terms).items()}
    if terms.word:
        keys = places.pop("key").reshape(len(terms.lags), -1)
        places = dict(zip(terms.word.split(","), keys.T, strict=True)) | places
    rows.append("  ".join([*places, "coefficient"]))
    layout = " ".join(f"{{:<{len(name)}}} " for name in places) + "{}"
    if len(terms.lags) * len(layout.format(*[0] * len(places), " 0.0\n")) > LARGEST_FILE:
        raise too_many_filters()
    columns = [column.tolist() for column in places.values()]
    rows += map(layout.format, *columns, map(_cell, terms.coefficients.tolist()))
    text = "\n".join(rows) + "\n"
    if len(text.encode()) > LARGEST_FILE:
        raise too_many_filters()
    return text


def too_many_filters() -> FilterError:
    return FilterError(
        "the table would exceed the limit of 64 MiB on a filter file, so nothing is written. "
        "Make fewer or shorter filters, or work on a part of the data at a time."
    )
