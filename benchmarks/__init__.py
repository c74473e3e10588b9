"""Time netrenorm beside its peers: `python -m benchmarks --help`."""
