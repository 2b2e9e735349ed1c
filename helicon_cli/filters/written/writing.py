"""Writes a filter as a table that reads back identically."""

from ...errors import FilterError, printable
from ...units import milliseconds
from ..terms import Terms, places_of
from .reading import LARGEST_FILE


def _cell(value: complex) -> str:
    return f"{value.real: }{value.imag:+}j" if isinstance(value, complex) else f"{value: }"


def format_filter(terms: Terms, comments: list[str]) -> str:
    rows = [f"# {printable(comment)}" for comment in comments]
    if terms.dt:
        rows.append(f"# sample interval: {milliseconds(terms.dt)}")
    # A table has no place for these, and the filter is another without them.
    flags = ["--helix"] if terms.helix and not {"trace_lags", "line_lags"} & places_of(terms).keys() else []
    if terms.starts is not None:
        flags = [f"--interpolate {terms.interpolate} --nonstationary {terms.nonstationary}"]
    rows += [f"# Apply it with {flag}" for flag in flags]

    places = {terms.word if name == "keys" else name[:-1]: column for name, column in places_of(terms).items()}
    rows.append("  ".join([*map(str, places), "coefficient"]))
    layout = " ".join(f"{{:<{len(str(name))}}} " for name in places) + "{}"
    columns = [column.tolist() for column in places.values()]
    rows += map(layout.format, *columns, map(_cell, terms.coefficients.tolist()))
    text = "\n".join(rows) + "\n"
    if len(text.encode()) > LARGEST_FILE:
        raise too_many_filters()
    return text


def too_many_filters() -> FilterError:
    return FilterError(
        "the table would pass the limit of 64 MiB on a filter file, so nothing is written. "
        "Make fewer or shorter filters, or work on a part of the data at a time."
    )
