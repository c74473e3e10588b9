"""Whether a network is scale-invariant."""
