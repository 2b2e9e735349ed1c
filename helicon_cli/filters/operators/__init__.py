"""A filter as passes over traces: its banded matrix, and the sweeps that multiply by it or solve with it."""
