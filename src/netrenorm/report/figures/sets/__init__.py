"""The figures that one job draws, each by its name, from the result files that it reads."""
