"""Filters that are worked out from a few numbers, such as a band-pass or a fan. `listed.py` names them all."""
