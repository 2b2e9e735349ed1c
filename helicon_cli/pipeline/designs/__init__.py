"""`design`: sums over the traces of files or an array, and solves for a filter."""
