"""Estimates a filter from the data, or shapes one from another filter."""
