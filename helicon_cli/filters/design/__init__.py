"""Makes filters: from formulas, from the data, and from other filters."""
