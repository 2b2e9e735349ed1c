"""Filter files. Bytes become lines, lines become cells, and cells become a table."""

from .reading import read_table, table_from_taps
from .table import Table
from .writing import format_filter

__all__ = ["Table", "format_filter", "read_table", "table_from_taps"]
