"""A fitness for each node, and exponents of size and distance, fitted to a graph.

With ln r_ij = u_i + v_j − γ ln d_ij, every loss is convex, so one Newton solver serves them all.
Sums avoid BLAS, whose rounding depends on its thread count.
"""
