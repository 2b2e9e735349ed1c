"""Makes filters: prediction, shaping, factorisation, resampling, Ricker and band-pass."""
