"""Compiled loops. Numba is slow to import, so import these only where they are called.

Numba's cache notices changes only to a kernel's own file: a kernel never calls one in another.
Node numbers are unsigned here, which spares each array access the test for a negative index.
"""
