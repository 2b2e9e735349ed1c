"""Work that is no fixed filter, since it depends on the samples: gain, the denoisers and adaptive matching."""
