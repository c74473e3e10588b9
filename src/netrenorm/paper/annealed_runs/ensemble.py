"""What is kept of many realizations of the annealed model, and its tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netrenorm.records.npz_files import load_arrays, save_arrays

STATISTICS = [
    "links",
    "reduced_degree",
    "clustering",
    "clustering_with_zeros",
    "global_clustering",
    "knn_correlation",
    "clustering_correlation",
    "assortativity",
]


@dataclass(frozen=True)
class Ensemble:
    """Realizations for one α.

    `shared` is the same for all of them:
      alpha, delta
      level, nodes, expected_density, gamma    for each level
      level_degree                      a grid of degrees for each level
      fitness_edge, edge_kappa          each fitness bin's lower edge, and κ(x) there
      degree, degree_sf                 a grid of degrees, and the share expected to reach each
      coupling                          ε at level 0

    `each` has a row for each realization:
      the names in STATISTICS           a column for each level
      bin_nodes, bin_log_fitness, bin_degree    sums over the level-0 nodes in each fitness bin
      reaching                          the level-0 nodes of at least each degree of the grid
      level_reaching                    the same at each level, for its own grid
      level_bin_nodes, …                the sums at each level from 0 up, in bins scaled by its γ
    """

    shared: dict[str, NDArray[Any]]
    each: dict[str, NDArray[Any]]

    def __len__(self) -> int:
        return len(self.each["links"])

    @property
    def alpha(self) -> float:
        return float(self.shared["alpha"])

    @property
    def nodes(self) -> int:
        """N₀."""
        return int(self.shared["nodes"][self.shared["level"] == 0][0])

    def save(self, path: Path) -> None:
        each = {f"each_{name}": rows for name, rows in self.each.items()}
        save_arrays(path, self.shared | each, compress=True)

    def means(self) -> pd.DataFrame:
        """A row a level: each statistic's mean, standard error, and value in realization 0."""
        table = self._levels()
        table["realizations"] = len(self)
        for name in STATISTICS:
            values = pd.DataFrame(self.each[name])
            table[f"{name}_mean"] = values.mean()
            table[f"{name}_error"] = values.sem()
            table[f"{name}_single"] = values.iloc[0]
        return table

    def realizations(self) -> pd.DataFrame:
        """A row for each level of each realization."""
        levels = self._levels().drop(columns="expected_density")
        table = pd.concat([levels] * len(self), ignore_index=True)
        table.insert(1, "realization", np.repeat(np.arange(len(self)), len(levels)))
        return table.assign(**{name: self.each[name].ravel() for name in STATISTICS})

    def degree_distribution(self) -> pd.DataFrame:
        """The share of level-0 nodes of at least each degree, over all realizations."""
        degree, theory = self.shared["degree"], self.shared["degree_sf"]
        kappa = degree / (self.nodes - 1)
        # The guide runs under the curve, and stops short of both cut-offs.
        guide = np.interp(0.1, kappa, theory * kappa) / kappa / 3
        return pd.DataFrame(
            {
                "alpha": self.alpha,
                "realizations": len(self),
                "degree": degree,
                "reduced_degree": kappa,
                "simulated": self.each["reaching"].mean(axis=0) / self.nodes,
                "theory": theory,
                "reference": np.where((guide < 0.5) & (kappa < 0.4), guide, np.nan),
            }
        )

    def _levels(self) -> pd.DataFrame:
        names = ("alpha", "level", "nodes", "expected_density")
        return pd.DataFrame({name: self.shared[name] for name in names})


def load_ensembles(paths: Sequence[Path]) -> list[Ensemble]:
    """Join chunks of realizations, in the order given, into one ensemble for each α."""
    chunks: dict[float, list[dict[str, NDArray[Any]]]] = {}
    for path in paths:
        with load_arrays(path) as stored:
            chunks.setdefault(float(stored["alpha"]), []).append(dict(stored))
    return [
        Ensemble(
            {name: array for name, array in parts[0].items() if not name.startswith("each_")},
            {
                name.removeprefix("each_"): np.concatenate([part[name] for part in parts])
                for name in parts[0]
                if name.startswith("each_")
            },
        )
        for parts in chunks.values()
    ]
