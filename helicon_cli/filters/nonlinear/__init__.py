"""Work on traces that is no fixed filter, since it depends on the samples: despiking, f-x decon, the median."""
