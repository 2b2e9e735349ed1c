"""Advice: small checks that warn of a job that was probably not meant. `listed.py` names them all."""
