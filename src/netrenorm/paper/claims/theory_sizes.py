"""Clustering of the annealed model as it grows at a fixed mean degree."""

import pandas as pd

from netrenorm import annealed, stable
from netrenorm.model import MultiscaleModel
from netrenorm.paper.claims.annealed_exponents import FEWEST_REALIZATIONS
from netrenorm.paper.claims.record import Claim
from netrenorm.records.seeds import generator
from netrenorm.statistics import graph_statistics

_SIZES = (300, 30_000)
_NAMES = {
    "global_clustering": "global",
    "clustering": "local",
    "clustering_with_zeros": "local with zeros",
}


def clustering_with_size(seed: int, realizations: int) -> Claim:
    ours, data, holds = f"needs {FEWEST_REALIZATIONS} realizations", "none", None
    if realizations >= FEWEST_REALIZATIONS:
        small, large = (_mean_statistics(nodes, seed, realizations) for nodes in _SIZES)
        ours = "; ".join(
            f"{label} {small[name]:.2g} to {large[name]:.2g}" for name, label in _NAMES.items()
        )
        data = f"simulated: {realizations} realizations of each size, α = 0.5"
        kept = large / small
        holds = bool(kept["global_clustering"] < 0.5 <= kept["clustering"])
    return Claim(
        "clustering_with_size",
        "As N grows at density 1/N, global clustering vanishes and local clustering does not.",
        "global tends to 0; local stays finite",
        ours,
        f"From {_SIZES[0]} to {_SIZES[1]:,} nodes, mean global clustering keeps less than half its "
        "value, and mean local clustering, without nodes of degree under 2, keeps at least half.",
        data,
        holds,
    )


def _mean_statistics(nodes: int, seed: int, realizations: int) -> pd.Series:
    rng = generator(seed, "theory", nodes)
    delta = annealed.delta_for_density(0.5, 1.0, 1 / nodes)
    models = (
        MultiscaleModel(stable.sample(0.5, 1, nodes, rng), delta) for _ in range(realizations)
    )
    return pd.DataFrame(graph_statistics(model.sample(rng)) for model in models).mean()
