"""The nodes' places, in the stead of a matrix of their distances."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from netrenorm.numerics.alignment import row_ids
from netrenorm.numerics.factors import dense
from netrenorm.numerics.rates import Floats, read_only
from netrenorm.numerics.threads import spans

if TYPE_CHECKING:
    from netrenorm.numerics.factors.distance_power import DistancePower
    from netrenorm.numerics.kernels.point_tree import Tree

EARTH_RADIUS = 6371.0088  # km, the mean of the ellipsoid's three semi-axes
_MILLIMETRE = 1e-6 / EARTH_RADIUS
# Of the extent of planar points: rounding alone could part two that are closer.
_RESOLUTION = 1e-14
_STRIP_ENTRIES = 1 << 18


class _Places(NamedTuple):
    """In three dimensions and in the `unit`. The nodes of one place have the very same point."""

    points: Floats
    floors: Floats
    number: NDArray[np.intp]


class Coordinates:
    """A point for each node, accepted wherever a matrix of distances is.

    On the `sphere` a row is (longitude, latitude) in degrees, and distances are great circles in
    km. Otherwise it has 1 to 3 numbers, and distances are straight lines in their unit. A distance
    of 0, as from a node to itself, counts as half that to the nearest other place.

    Up to 10,000 nodes they stand for their matrix, which `np.asarray` gives. Above, none is formed:
    samples stay exact, and sums over pairs have the errors that docs/distances.md states.
    `coordinates ** -1` serves as the `dyadic` factor 1/d, and never forms a matrix.

    >>> np.asarray(Coordinates([[0, 0], [3, 4], [3, 6]], sphere=False))[:2, :2].tolist()
    [[2.5, 5.0], [5.0, 1.0]]
    """

    def __init__(self, points: ArrayLike, *, sphere: bool = True) -> None:
        self.points, self.sphere = read_only(_checked(points, sphere)), bool(sphere)
        self._node_ids = row_ids(points)

    def __len__(self) -> int:
        return len(self.points)

    def __repr__(self) -> str:
        space = "on the sphere" if self.sphere else f"in {self.points.shape[1]}D"
        return f"<Coordinates of {len(self)} nodes {space}>"

    def __getitem__(self, pairs: tuple[Any, Any]) -> Floats:
        """The distances at `[i, j]`, for arrays of node numbers that broadcast."""
        (i, j), (points, floors, _) = pairs, self._places
        chords = np.sqrt(sum((axis[i] - axis[j]) ** 2 for axis in points.T))
        return np.asarray(self.unit * np.where(chords > 0, self._lengths(chords), floors[i]))

    def __pow__(self, power: float) -> "DistancePower":
        from netrenorm.numerics.factors.distance_power import DistancePower

        return DistancePower(self, -float(power))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        dense.require_matrix_size(len(self), "distances")
        nodes, matrix = np.arange(len(self)), np.empty((len(self), len(self)), dtype=dtype)
        for rows in spans(len(self), max(1, _STRIP_ENTRIES // len(self))):
            matrix[rows] = self[nodes[rows, np.newaxis], nodes]
        return matrix

    def settled(self) -> "Floats | Coordinates":
        """The matrix, where one is formed."""
        return np.asarray(self) if len(self) <= dense.MOST_MATRIX_NODES else self

    def reordered(self, order: ArrayLike) -> "Coordinates":
        return Coordinates(self.points[np.asarray(order)], sphere=self.sphere)

    def diagonal(self) -> Floats:
        return self.unit * self._places.floors

    def pairs_at_one_place(self) -> int:
        counts = np.bincount(self._places.number)
        return int((counts * (counts - 1) // 2).sum())

    @cached_property
    def unit(self) -> float:
        """Of the lengths in a tree. No distance is over π of it."""
        return (
            EARTH_RADIUS if self.sphere else 2.0 ** np.frexp(np.ptp(self.points, axis=0).max())[1]
        )

    @cached_property
    def squared_floors(self) -> Floats:
        """As chords, in the `unit`."""
        floors = self._places.floors
        return (2 * np.sin(floors / 2) if self.sphere else floors) ** 2

    @cached_property
    def tree(self) -> "Tree":
        return self.trees(np.zeros(len(self), dtype=np.intp))

    def trees(self, block: NDArray[np.intp]) -> "Tree":
        """One for each block."""
        from netrenorm.numerics.kernels.point_tree import Tree

        order, bounds = (
            np.argsort(block, kind="stable"),
            np.append(0, np.cumsum(np.bincount(block))),
        )
        return Tree.of(self._places.points, self.squared_floors, order, bounds)

    def _lengths(self, chords: Floats) -> Floats:
        return 2 * np.arcsin(np.minimum(chords / 2, 1)) if self.sphere else chords

    @cached_property
    def _places(self) -> _Places:
        from scipy.sparse.csgraph import connected_components
        from scipy.spatial import KDTree

        if self.sphere:
            points, least = on_unit_sphere(*self.points.T[::-1]).T, _MILLIMETRE
        else:
            points, least = np.zeros((len(self), 3)), _RESOLUTION
            points[:, : self.points.shape[1]] = self.points / self.unit
        # A grid leaves few points within that distance of any one, however many nodes are there.
        keys = np.floor(points / (least / 2))
        order = np.lexsort(keys.T)
        is_first = np.append(True, np.diff(keys[order], axis=0).any(axis=1))
        number, places = np.empty(len(self), dtype=np.intp), points[order[is_first]]
        number[order] = np.cumsum(is_first) - 1
        while (nearest := (search := KDTree(places)).query(places, [2])[0][:, 0]).min() < least:
            close = search.query_pairs(least, output_type="ndarray")
            graph = sparse.coo_array((np.ones(len(close)), tuple(close.T)), (len(places),) * 2)
            merged = connected_components(graph, directed=False)[1]
            number, places = merged[number], places[np.unique(merged, return_index=True)[1]]
        if len(places) < 2:
            raise ValueError("coordinates put all nodes at one place, so there are no distances")
        return _Places(places[number], self._lengths(nearest)[number] / 2, number)


Distances = Floats | Coordinates


def on_unit_sphere(latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    lat, lon = np.radians(latitude), np.radians(longitude)
    return np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _checked(points: ArrayLike, sphere: bool) -> Floats:
    try:
        rows = np.array(points, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"coordinates must be numbers: {error}") from None
    rows = rows[:, np.newaxis] if rows.ndim == 1 else rows
    if rows.ndim != 2 or len(rows) < 2 or rows.shape[1] not in ((2,) if sphere else (1, 2, 3)):
        wanted = "(longitude, latitude), unless sphere=False," if sphere else "of 1 to 3 numbers"
        raise ValueError(
            f"coordinates need a row {wanted} for each of two or more nodes, but their shape is "
            f"{np.shape(points)}"
        )
    bounds = np.array([360, 90]) if sphere else 1e150
    if len(wrong := np.flatnonzero(~(np.abs(rows) <= bounds).all(axis=1))):
        remedy = "Give every node a place"
        if sphere and np.isfinite(rows[wrong[0]]).all():
            remedy = "Give degrees, the longitude first, or sphere=False for planar points"
        raise ValueError(f"node {wrong[0]} has the coordinates {rows[wrong[0]].tolist()}. {remedy}")
    names = [str(name).casefold()[:3] for name in getattr(points, "columns", ())]
    if sphere and names and (names[0] == "lat" or names[1] in ("lon", "lng")):
        raise ValueError("coordinates have the latitude first, but the longitude comes first")
    return rows
