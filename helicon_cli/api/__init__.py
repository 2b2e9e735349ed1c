"""The public Python interface, which the commands call too. Here filters and trace files meet."""
