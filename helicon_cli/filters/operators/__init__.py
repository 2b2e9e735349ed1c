"""A filter as an operator: its banded matrix, and the sweeps that multiply by that matrix or solve with it."""
