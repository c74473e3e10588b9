"""Distances between points, and between countries or any other sets of cities."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netrenorm.numerics.alignment import aligned
from netrenorm.numerics.points.coordinates import EARTH_RADIUS, Coordinates, on_unit_sphere

__all__ = ["Coordinates", "head_mayer_distances"]

_CITY_DENSITY = 3000.0  # people per km²
_STRIPE = 256  # rows at a time, since the whole matrix may take most of the memory


def head_mayer_distances(
    latitude: ArrayLike,
    longitude: ArrayLike,
    population: ArrayLike,
    labels: ArrayLike,
    *,
    theta: float = -1.0,
    self_distance: ArrayLike | None = None,
) -> NDArray[np.float64]:
    """Population-weighted distances in km between countries, in the sorted order of `labels`.

    Each argument has an entry a city: its position in degrees, its population and its country.
    With k running over the cities of country i, and l over those of j,

        d_ij = (Σ POP_k POP_l d_kl^θ / Σ POP_k POP_l)^(1/θ),

    where d_kl is the great-circle distance. θ = −1, the harmonic mean, is GeoDist's `distwces`,
    θ = 1 is its `distw`, and θ = 0 is the geometric mean.

    The diagonal needs d_kk, each city's `self_distance` in km. By default a city is a disc with
    3,000 people per km², and d_kk is the same θ-mean taken over two random points of the disc,
    which exists for θ > −2. Give `self_distance` if the weights are not numbers of people. Two
    cities count as no closer than the mean of their self-distances, since they then overlap.

    Lisbon and Porto, against Madrid:

    >>> head_mayer_distances(
    ...     latitude=[38.72, 41.15, 40.42],
    ...     longitude=[-9.14, -8.61, -3.70],
    ...     population=[550_000, 250_000, 3_300_000],
    ...     labels=["PRT", "PRT", "ESP"],
    ... ).round()
    array([[ 11., 474.],
           [474.,   7.]])
    """
    _, (latitude, longitude, population, labels, self_distance) = aligned(
        latitude=latitude,
        longitude=longitude,
        population=population,
        labels=labels,
        self_distance=self_distance,
    )
    lat, lon, people = (np.asarray(a, dtype=np.float64) for a in (latitude, longitude, population))
    labels = np.asarray(labels)
    if lat.ndim != 1 or not lat.size or not lat.shape == lon.shape == people.shape == labels.shape:
        raise ValueError("latitude, longitude, population and labels need one entry a city each")
    if not (np.all(np.abs(lat) <= 90) and np.all(np.abs(lon) <= 360)):
        raise ValueError("latitude must be within ±90 degrees and longitude within ±360")
    if not np.all(np.isfinite(people) & (people > 0)):
        raise ValueError("each city's population must be positive and finite")
    if not math.isfinite(theta):
        raise ValueError("theta must be finite")
    if self_distance is None:
        own = _disc_distance(theta) * np.sqrt(people / (np.pi * _CITY_DENSITY))
    else:
        own = np.asarray(self_distance, dtype=np.float64)
        if own.shape not in ((), lat.shape):
            raise ValueError("self_distance must be one number, or one a city")
        if not np.all(np.isfinite(own) & (own > 0 if theta <= 0 else own >= 0)):
            raise ValueError("self_distance must be finite and positive (or zero, if theta > 0)")
        own = np.broadcast_to(own, lat.shape)

    country = np.unique(labels, return_inverse=True)[1]
    order = np.argsort(country, kind="stable")
    share = (people / np.bincount(country, people)[country])[order]
    points, own = on_unit_sphere(lat[order], lon[order]), own[order]
    bounds = np.concatenate([[0], np.cumsum(np.bincount(country))])

    size = len(bounds) - 1
    distances = np.empty((size, size))
    for i in range(size):
        here, rest = slice(bounds[i], bounds[i + 1]), slice(bounds[i], None)
        arc = _arcs(points[:, here], points[:, rest])
        apart = np.maximum(arc, (own[here, None] + own[rest]) / 2)
        weight = share[here, None] * share[rest]
        means = _power_means(apart, weight, bounds[i:] - bounds[i], theta)
        distances[i, i:] = distances[i:, i] = means
    return distances


def great_circle_distances(latitude: ArrayLike, longitude: ArrayLike) -> NDArray[np.float64]:
    """Distances in km between all pairs of points, given in degrees.

    >>> great_circle_distances([0, 90], [20, 0]).round()
    array([[    0., 10008.],
           [10008.,     0.]])
    """
    points = on_unit_sphere(latitude, longitude)
    size = points.shape[1]
    distances = np.empty((size, size))
    for start in range(0, size, _STRIPE):
        distances[start : start + _STRIPE] = _arcs(points[:, start : start + _STRIPE], points)
    return distances


def _arcs(here: NDArray[np.float64], there: NDArray[np.float64]) -> NDArray[np.float64]:
    chord = np.sqrt(sum((a[:, None] - b) ** 2 for a, b in zip(here, there, strict=True)))
    return 2 * EARTH_RADIUS * np.arcsin(np.minimum(chord / 2, 1))


def _power_means(
    values: NDArray[np.float64], weight: NDArray[np.float64], bounds: NDArray[np.intp], theta: float
) -> NDArray[np.float64]:
    """The θ-mean of each run of columns between `bounds`. Each run's weights add up to 1."""
    starts = bounds[:-1]
    if abs(theta) < 1e-8:  # Nearer to 0, the root below would lose more digits than this limit.
        return np.exp(np.add.reduceat((weight * np.log(values + 1e-300)).sum(axis=0), starts))
    # In units of the value that dominates the mean, no power overflows, however large θ is.
    extreme = np.maximum if theta > 0 else np.minimum
    unit = extreme.reduceat(extreme.reduce(values, axis=0), starts)
    unit[unit == 0] = 1
    powers = (values / np.repeat(unit, np.diff(bounds))) ** theta
    means: NDArray[np.float64] = np.add.reduceat((weight * powers).sum(axis=0), starts)
    return unit * means ** (1 / theta)


def _disc_distance(theta: float) -> float:
    """The θ-mean of the distance between two uniform random points of the unit disc."""
    if theta <= -2:
        raise ValueError("for theta ≤ −2 a disc has no mean distance: give self_distance")
    if abs(theta) < 1e-8:
        return math.exp(-1 / 4)
    log_moment = (
        math.log(2 / (theta + 2))
        + math.lgamma(theta + 3)
        - math.lgamma(theta / 2 + 2)
        - math.lgamma(theta / 2 + 3)
    )
    return math.exp(log_moment / theta)
