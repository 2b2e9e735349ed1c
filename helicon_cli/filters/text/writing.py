"""Writes a filter as a table that reads back identically."""

from ...errors import printable
from ..terms import Terms


def format_filter(terms: Terms, comments: list[str]) -> str:
    rows = [f"# {printable(comment)}" for comment in comments] + ["lag  coefficient"]
    for lag, value in zip(terms.lags.tolist(), terms.coefficients.tolist(), strict=True):
        cell = f"{value.real: }{value.imag:+}j" if isinstance(value, complex) else f"{value: }"
        rows.append(f"{lag:<3} {cell}")
    return "\n".join(rows) + "\n"
