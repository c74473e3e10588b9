"""One network: its links, its nodes' fitness and their distances. It knows nothing of trade."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from netrenorm.records.npz_files import load_arrays, save_arrays


@dataclass(frozen=True)
class Network:
    """N nodes, in the order of `ids`.

    `edges` has a row (i, j) for each link, with i ≤ j, sorted and without repeats.
    `distances` is symmetric and positive, with each node's distance to itself on the diagonal.
    `groups` maps the name of a grouping, such as "region", to each node's label in it.
    """

    ids: NDArray[np.str_]
    names: NDArray[np.str_]
    fitness: NDArray[np.float64]
    edges: NDArray[np.integer]
    distances: NDArray[np.float64] | None = None
    groups: dict[str, NDArray[np.str_]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.ids)

    def dyadic(self, exponent: float) -> NDArray[np.float64] | None:
        """The dyadic factor f(d) = d^−exponent, or None where f = 1."""
        if self.distances is None or exponent == 0:
            return None
        return self.distances ** -float(exponent)

    def save(self, path: Path) -> None:
        arrays = {
            "ids": np.asarray(self.ids, dtype=str),
            "names": np.asarray(self.names, dtype=str),
            "fitness": np.asarray(self.fitness, dtype=np.float64),
            "edges": np.asarray(self.edges, dtype=np.int32).reshape(-1, 2),
            "group_names": np.array(list(self.groups), dtype=str),
            "group_labels": np.array(list(self.groups.values()), dtype=str),
        }
        if self.distances is not None:
            arrays["distances"] = self.distances
        save_arrays(path, arrays)

    @classmethod
    def load(cls, path: Path) -> "Network":
        with load_arrays(path) as stored:
            return cls(
                ids=stored["ids"],
                names=stored["names"],
                fitness=stored["fitness"],
                edges=stored["edges"],
                distances=stored.get("distances"),
                groups=dict(
                    zip(stored["group_names"].tolist(), stored["group_labels"], strict=True)
                ),
            )
