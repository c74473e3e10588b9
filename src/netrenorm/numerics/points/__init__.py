"""Nodes as points, whose distances are computed when asked for and never held as a matrix."""
