"""Figures, drawn from tables. Nothing here computes a result."""
