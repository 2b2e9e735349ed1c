"""Filter files. Bytes become lines, lines become cells, and cells become a table."""
