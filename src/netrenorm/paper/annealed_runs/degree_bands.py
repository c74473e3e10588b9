"""What many realizations say of the degrees at each level: their means, and their spread."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from netrenorm import annealed
from netrenorm.paper.annealed_runs.ensemble import Ensemble

# With fewer nodes than this in a bin, neither its mean nor its error is worth drawing.
_FEWEST_IN_A_BIN = 20
_ONE_IN_EACH_TAIL = 40


def binned_degrees(ensemble: Ensemble, levels: Sequence[int]) -> pd.DataFrame:
    """The mean reduced degree by bin of fitness, unlinked nodes included, from level 0 up.

    The error treats a realization as one observation, since its nodes share its hubs.
    """
    parts = []
    for level in [level for level in levels if level >= 0] or [0]:
        at = level - ensemble.shared["level"][0]
        count, log_sum, degree = (
            ensemble.each[f"level_bin_{name}"][:, level]
            for name in ("nodes", "log_fitness", "degree")
        )
        used = count.sum(axis=0) >= _FEWEST_IN_A_BIN
        count, kappa = count[:, used], degree[:, used] / (ensemble.shared["nodes"][at] - 1)
        total = count.sum(axis=0)
        mean = kappa.sum(axis=0) / total
        spread = pd.DataFrame(kappa - mean * count).std().to_numpy()
        columns = {
            "fitness": np.exp(log_sum[:, used].sum(axis=0) / total),
            "nodes": total,
            "reduced_degree": mean,
            "error": spread * np.sqrt(len(ensemble)) / total,
        }
        parts.append(pd.DataFrame({"alpha": ensemble.alpha, "level": level, **columns}))
    return pd.concat(parts, ignore_index=True)


def degree_bands(ensemble: Ensemble, levels: Sequence[int]) -> pd.DataFrame:
    """The share of nodes at or above each degree: exact, in realization 0, and in the others.

    The band runs from the r-th lowest to the r-th highest of the n others, with r = ⌊(n+1)/40⌋.
    At each degree, one more realization lies in it with a chance of 1 − 2r/(n+1) ≥ 95%.
    Under 40 realizations there is no such band.
    """
    rank = len(ensemble) // _ONE_IN_EACH_TAIL
    parts = []
    for level in levels:
        at = level - ensemble.shared["level"][0]
        nodes, gamma = int(ensemble.shared["nodes"][at]), ensemble.shared["gamma"][at]
        degree, places = np.unique(ensemble.shared["level_degree"][at], return_index=True)
        shares = ensemble.each["level_reaching"][:, at, places] / nodes
        others = np.sort(shares[1:], axis=0)
        columns = {
            "degree": degree,
            "reduced_degree": degree / (nodes - 1),
            "exact": annealed.degree_sf(
                degree, ensemble.alpha, gamma, float(ensemble.shared["delta"]), nodes
            ),
            "mean": shares.mean(axis=0),
            "single": shares[0],
            "low": others[rank - 1] if rank else np.nan,
            "high": others[-rank] if rank else np.nan,
        }
        parts.append(pd.DataFrame({"alpha": ensemble.alpha, "level": level, **columns}))
    return pd.concat(parts, ignore_index=True)
