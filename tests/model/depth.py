import numpy as np


def fitness_at_depth(depth, alpha, gamma):
    """The x below which lies a share of about exp(−depth)."""
    u = (depth / (1 - alpha)) ** (1 - alpha) / alpha**alpha
    return gamma / (u * np.cos(np.pi * alpha / 2)) ** (1 / alpha)
