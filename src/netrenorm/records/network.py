"""One network: its links, its nodes' fitness and their distances. It knows nothing of trade."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.numerics.adjacency import from_edges
from netrenorm.numerics.factors.factor import Factor
from netrenorm.numerics.points.coordinates import Coordinates, Distances
from netrenorm.records.npz_files import load_arrays, save_arrays

Floats = NDArray[np.float64]

_OPTIONAL = ("fitness", "distances", "weights", "in_fitness", "coordinates")


@dataclass(eq=False)
class _StoredGroups(Mapping[str, NDArray[np.str_]]):
    """Few steps need the groupings, which unpack to many times the rest of the file."""

    path: Path
    names: list[str]

    @cached_property
    def _labels(self) -> dict[str, NDArray[np.str_]]:
        with load_arrays(self.path) as stored:
            return dict(zip(self.names, stored["group_labels"], strict=True))

    def __getitem__(self, name: str) -> NDArray[np.str_]:
        return self._labels[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.names)


@dataclass(frozen=True)
class Network:
    """N nodes, in the order of `ids`.

    `fitness` is what the files give as each node's size, if anything, and `size_name` what they
    call it. Where `in_fitness` is given too, `fitness` is the size as a source of links.
    `edges` has a row for each link, sorted and without repeats: (source, target) if `directed`,
    and otherwise (i, j) with i ≤ j. `weights` has a positive number for each row.
    `distances` is symmetric and positive, with each node's distance to itself on the diagonal.
    It is `Coordinates` where the nodes are too many for a matrix.
    `groups` maps the name of a grouping, such as "region", to each node's label in it.
    `coordinates` has a row (longitude, latitude) for each node, NaN where they are not known.
    `sides`, if there are two, is true for the nodes of the second, which come last. Such a network
    is undirected, and each of its links joins the sides.
    """

    ids: NDArray[np.str_]
    names: NDArray[np.str_]
    fitness: Floats | None
    edges: NDArray[np.integer]
    distances: Distances | None = None
    groups: Mapping[str, NDArray[np.str_]] = field(default_factory=dict)
    directed: bool = False
    weights: Floats | None = None
    in_fitness: Floats | None = None
    coordinates: Floats | None = None
    size_name: str = "fitness"
    sides: NDArray[np.bool_] | None = None

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def graph(self) -> sparse.csr_array:
        return from_edges(self.edges, len(self), directed=self.directed, weights=self.weights)

    @cached_property
    def graph_without_loops(self) -> sparse.csr_array:
        if (kept := self.edges[:, 0] != self.edges[:, 1]).all():
            return self.graph
        weights = None if self.weights is None else self.weights[kept]
        return from_edges(self.edges[kept], len(self), directed=self.directed, weights=weights)

    def dyadic(self, exponent: float) -> Floats | Factor | None:
        """The dyadic factor f(d) = d^−exponent, or None where f = 1."""
        if self.distances is None or exponent == 0:
            return None
        return self.distances ** -float(exponent)

    def save(self, path: Path) -> None:
        arrays: dict[str, Any] = {
            "ids": np.asarray(self.ids, dtype=str),
            "names": np.asarray(self.names, dtype=str),
            "edges": np.asarray(self.edges, dtype=np.int32).reshape(-1, 2),
            "group_names": np.array(list(self.groups), dtype=str),
            "group_labels": np.array(list(self.groups.values()), dtype=str),
            "directed": self.directed,
            "size_name": self.size_name,
        }
        for name in _OPTIONAL:
            if isinstance(values := getattr(self, name), Coordinates):
                arrays |= {"points": values.points, "sphere": values.sphere}
            elif values is not None:
                arrays[name] = np.asarray(values, dtype=np.float64)
        plain = self.fitness is not None and not self.directed and self.weights is None
        arrays |= {} if self.sides is None else {"sides": self.sides}
        newest = "points" in arrays or "sides" in arrays
        save_arrays(path, arrays, version=3 if newest else 1 if plain else 2)

    @classmethod
    def load(cls, path: Path) -> "Network":
        with load_arrays(path) as stored:
            optional: dict[str, Any] = {name: stored.get(name) for name in _OPTIONAL}
            if "points" in stored:
                optional["distances"] = Coordinates(stored["points"], sphere=bool(stored["sphere"]))
            return cls(
                ids=stored["ids"],
                names=stored["names"],
                edges=np.ascontiguousarray(stored["edges"]),
                groups=_StoredGroups(path.absolute(), stored["group_names"].tolist()),
                directed=bool(stored.get("directed", False)),
                size_name=str(stored.get("size_name", "fitness")),
                sides=stored.get("sides"),
                **optional,
            )
