"""How the renormalized fitness and distances are spread at one level, as narrow histograms."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from netrenorm.numerics.factors.factor import Factor
from netrenorm.numerics.rates import Floats
from netrenorm.study.levels import Level
from netrenorm.study.model_options import readable_exponent

_BINS = 200
_QUANTITIES = ("fitness", "in_fitness", "distance")
_SAMPLED_PAIRS = 200_000


def distributions_table(level: Level, calibration: Mapping[str, Any]) -> pd.DataFrame:
    """A row for each bin that holds any: `count` blocks, or ordered pairs, from `low` to `high`.

    Only positive, finite values count, since the bins are logarithmic. Where the distances are no
    matrix, their counts are estimated from a sample of pairs.
    """
    term = level.model.terms[0]
    quantities = {"fitness": term.fitness}
    if not np.array_equal(term.fitness, term.target_fitness):
        quantities["in_fitness"] = term.target_fitness
    exponent, each = readable_exponent(calibration), dict.fromkeys(_QUANTITIES, 1.0)
    if exponent and not term.factor.uniform:
        factors, each["distance"] = _factors(term.factor, len(level))
        quantities["distance"] = factors[factors > 0] ** (-1 / exponent)
    rows = []
    for quantity, values in quantities.items():
        if not (kept := np.isfinite(values) & (values > 0)).any():
            continue
        logs = np.log(values[kept])
        counts, edges = np.histogram(logs, _BINS, (logs.min() - 1e-9, logs.max() + 1e-9))
        filled, edges = np.flatnonzero(counts), np.exp(edges)
        rows += [
            (quantity, edges[k], edges[k + 1], round(counts[k] * each[quantity])) for k in filled
        ]
    table = pd.DataFrame(rows, columns=["quantity", "low", "high", "count"])
    table.insert(0, "level", level.number)
    table.insert(1, "nodes", len(level))
    return table


def _factors(factor: Factor, blocks: int) -> tuple[Floats, float]:
    """f on pairs of distinct blocks, and for how many ordered pairs each stands."""
    if factor.is_matrix:
        return np.asarray(factor.matrix())[~np.eye(blocks, dtype=bool)], 1
    rng = np.random.default_rng(0)
    i = rng.integers(blocks, size=_SAMPLED_PAIRS)
    j = (i + rng.integers(1, blocks, size=len(i))) % blocks
    return np.asarray(factor.at(i, j)), blocks * (blocks - 1) / len(i)
