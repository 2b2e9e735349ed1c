"""A filter as it is written. Bytes become lines, lines become cells, and cells become a table, still in seconds."""
