"""Simulated places, the awkward ones among them, and their distances without the library."""

import numpy as np

from netrenorm import Coordinates


def _towns(rng, nodes):
    centres = rng.normal(0, [40, 15], (30, 2)).clip(-70, 70)[
        (rng.random(nodes) ** 3 * 30).astype(int)
    ]
    return centres + rng.normal(size=(nodes, 2)) * rng.lognormal(-2, 1, (nodes, 1)).clip(0, 2)


def _poles(rng, nodes):
    latitude = rng.choice([-1, 1], nodes) * np.minimum(rng.uniform(85, 91, nodes), 90)
    return np.column_stack([rng.uniform(-180, 180, nodes), latitude])


def _date_line(rng, nodes):
    longitude = (rng.integers(-30, 31, nodes) / 10 + 360) % 360 - 180
    longitude[longitude == -180] *= rng.choice([-1, 1], np.count_nonzero(longitude == -180))
    return np.column_stack([longitude, rng.integers(-20, 20, nodes) / 10])


ON_THE_SPHERE = {
    "towns": _towns,
    "globe": lambda rng, n: np.column_stack(
        [rng.uniform(-180, 180, n), np.degrees(np.arcsin(rng.uniform(-1, 1, n)))]
    ),
    "poles": _poles,
    "date line": _date_line,
}
PLANAR = {
    "line": lambda rng, n: rng.exponential(1e4, (n, 1)),
    "square": lambda rng, n: 5e6 + rng.random((n, 2)),
    "cube": lambda rng, n: rng.random((n, 3)),
    "half at one place": lambda rng, n: (
        rng.integers(12, size=(n, 2)) * rng.integers(2, size=(n, 1))
    ),
}
KINDS = [*ON_THE_SPHERE, *PLANAR]


def places(kind, nodes, rng):
    """`Coordinates`, and their matrix: by haversines on the sphere, and with the floors."""
    points = (ON_THE_SPHERE | PLANAR)[kind](rng, nodes)
    if kind in PLANAR:
        matrix = np.linalg.norm(points[:, None] - points, axis=2)
    else:
        lon, lat = np.radians(points).T
        half = np.sin((lat[:, None] - lat) / 2) ** 2
        half += np.outer(np.cos(lat), np.cos(lat)) * np.sin((lon[:, None] - lon) / 2) ** 2
        matrix = 2 * 6371.0088 * np.arcsin(np.sqrt(half.clip(0, 1)))
        matrix[matrix < 1e-6] = 0
    floors = matrix.min(axis=1, where=matrix > 0, initial=np.inf, keepdims=True) / 2
    return Coordinates(points, sphere=kind in ON_THE_SPHERE), np.where(
        matrix > 0, matrix, np.minimum(floors, floors.T)
    )


def with_hubs(rng, nodes):
    """Fitness, of which one node holds half, and some none."""
    fitness = rng.lognormal(0, 1.2, nodes) * (rng.random(nodes) > 0.02)
    fitness[0] = fitness.sum()
    return fitness
