"""Whether an inverse can be trusted: zeros, growth, noise gain, and the verdict."""
