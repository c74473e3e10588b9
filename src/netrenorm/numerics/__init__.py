"""The arithmetic beneath the public modules: rates, solvers, samplers and compiled loops."""
