"""Clustering of the annealed model as it grows at a fixed mean degree."""

import numpy as np
import pandas as pd

from netrenorm import annealed, stable
from netrenorm.claims.record import Claim
from netrenorm.model import MultiscaleModel
from netrenorm.seeds import generator
from netrenorm.statistics import graph_statistics

_SIZES = (300, 30_000)
_REALIZATIONS = 100


def clustering_with_size(seed: int) -> Claim:
    small, large = (_mean_statistics(nodes, generator(seed, "theory", nodes)) for nodes in _SIZES)
    names = {
        "global_clustering": "global",
        "clustering": "local",
        "clustering_with_zeros": "local with zeros",
    }
    kept = large / small
    return Claim(
        "clustering_with_size",
        "As N grows at density 1/N, global clustering vanishes and local clustering does not.",
        "global tends to 0; local stays finite",
        "; ".join(
            f"{label} {small[name]:.2g} to {large[name]:.2g}" for name, label in names.items()
        ),
        f"From {_SIZES[0]} to {_SIZES[1]:,} nodes, mean global clustering keeps less than half its "
        "value, and mean local clustering, without nodes of degree under 2, keeps at least half.",
        f"simulated: {_REALIZATIONS} realizations of each size, α = 0.5",
        bool(kept["global_clustering"] < 0.5 <= kept["clustering"]),
    )


def _mean_statistics(nodes: int, rng: np.random.Generator) -> pd.Series:
    delta = annealed.delta_for_density(0.5, 1.0, 1 / nodes)
    models = (
        MultiscaleModel(stable.sample(0.5, 1, nodes, rng), delta) for _ in range(_REALIZATIONS)
    )
    return pd.DataFrame(graph_statistics(model.sample(rng)) for model in models).mean()
