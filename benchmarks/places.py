"""Simulated places in a square, with f = 1/distance."""

from typing import Any

import numpy as np


def load_places(file: str, blocks: int) -> tuple[Any, Any, Any]:
    """Fitness, the dyadic factor, and labels. Built by rows, so that it sets no memory peak."""
    fitness, east, north = np.load(file)
    dyadic = np.empty((len(fitness), len(fitness)))
    for i, row in enumerate(dyadic):
        row[:] = 1 / np.sqrt((east - east[i]) ** 2 + (north - north[i]) ** 2 + 1e-6)
    return fitness, dyadic, np.argsort(np.argsort(east)) * blocks // len(fitness)
