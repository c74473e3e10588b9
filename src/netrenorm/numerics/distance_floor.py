"""Distances of 0, where a negative power would be infinite."""

import warnings
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from netrenorm.numerics.factors.dense import Dense
from netrenorm.numerics.factors.factor import Factor
from netrenorm.numerics.parameters import checked_matrix, checked_number
from netrenorm.numerics.points.coordinates import Coordinates, Distances
from netrenorm.numerics.rates import Floats, read_only

_SAME_PLACE = 0.05


def raise_zeros(matrix: Floats, name: Callable[[int], str] = "node {}".format) -> tuple[int, int]:
    """Replace each 0, in place, by half the distance to the nearest other place.

    Returns the numbers of nodes and of pairs of distinct nodes that had one. A 0 that stands for a
    gap in the data is a ValueError, whose message lacks a subject.

    >>> line = np.array([[0.0, 2, 6], [2, 0, 4], [6, 4, 5]])
    >>> raise_zeros(line), line.diagonal().tolist()
    ((2, 0), [1.0, 1.0, 5.0])
    """
    own = matrix.diagonal().copy()
    np.fill_diagonal(matrix, 0)
    floor = np.array([row.min(where=row > 0, initial=np.inf) / 2 for row in matrix])
    twins = [
        (i, j)
        for i, row in enumerate(matrix)
        if not (row[:i].all() and row[i + 1 :].all())
        for j in np.flatnonzero((row == 0) & ((np.arange(len(row)) < i) | (matrix[:, i] > 0)))[:1]
    ]
    for i, j in twins:
        # Nodes at one place are equally far from all others.
        slack = 2 * min(floor[i], floor[j])
        apart = abs(matrix[i] - matrix[j]) > slack + _SAME_PLACE * matrix[i]
        if np.isinf(floor[i]) or apart.any():
            raise ValueError(
                f"has a zero distance between {name(int(j))} and {name(i)}, which "
                f"{'are not equally far from the others' if apart.any() else 'no distance exceeds'}"
                ". Give a positive one, or merge the two nodes."
            )
    zeros = matrix.size - int(np.count_nonzero(matrix)) - len(matrix)
    for i, row in enumerate(matrix if zeros else ()):
        np.copyto(row, np.minimum(floor[i], floor), where=row == 0)
    np.fill_diagonal(matrix, np.where(own > 0, own, floor))
    return int(np.sum(~(own > 0))), (zeros + 1) // 2


def checked_coordinates(coordinates: Coordinates, nodes: int) -> Distances:
    """A user's, or their matrix where one is formed."""
    if len(coordinates) != nodes:
        raise ValueError(f"distances has {len(coordinates)} points, but there are {nodes} nodes")
    _warn_of_floors(coordinates.pairs_at_one_place())
    return coordinates.settled()


def distance_factor(distances: ArrayLike, exponent: float, nodes: int, one_way: bool) -> Factor:
    """f = d^−exponent, from a user's matrix or coordinates."""
    power = -checked_number(exponent, "distance_exponent")
    if isinstance(distances, Coordinates):
        distances = checked_coordinates(distances, nodes)
    if isinstance(distances, Coordinates):
        return (distances**power).checked(nodes, one_way)
    matrix = checked_matrix(distances, "distances", nodes, one_way).copy()
    if matrix.max() == np.inf:
        raise ValueError("distances must be finite: for pairs that never link, set dyadic to 0")
    try:
        _, pairs = raise_zeros(matrix)
    except ValueError as error:
        raise ValueError(f"distances {error}") from None
    _warn_of_floors(pairs)
    return Dense(read_only(np.power(matrix, power, out=matrix)))


def _warn_of_floors(pairs: int) -> None:
    if pairs:
        warnings.warn(
            f"pairs of distinct nodes at distance 0: {pairs:,}. Each is given a floor of half the "
            "distance to the nearest other place",
            stacklevel=4,
        )
