"""Read, apply, write: blocks, threads, batches and the cluster."""
