"""How the renormalized fitness and distances are spread at one level, as narrow histograms."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from netrenorm.study.levels import Level
from netrenorm.study.model_options import readable_exponent

_BINS = 200


def distributions_table(level: Level, calibration: Mapping[str, Any]) -> pd.DataFrame:
    """A row for each bin that holds any: `count` blocks, or ordered pairs, from `low` to `high`.

    Only positive, finite values count, since the bins are logarithmic.
    """
    term = level.model.terms[0]
    quantities = {"fitness": term.fitness}
    if not np.array_equal(term.fitness, term.target_fitness):
        quantities["in_fitness"] = term.target_fitness
    if (exponent := readable_exponent(calibration)) and (
        matrix := term.factor.matrix()
    ) is not None:
        factors = matrix[~np.eye(len(level), dtype=bool)]
        quantities["distance"] = factors[factors > 0] ** (-1 / exponent)
    rows = []
    for quantity, values in quantities.items():
        if not (kept := np.isfinite(values) & (values > 0)).any():
            continue
        logs = np.log(values[kept])
        counts, edges = np.histogram(logs, _BINS, (logs.min() - 1e-9, logs.max() + 1e-9))
        filled, edges = np.flatnonzero(counts), np.exp(edges)
        rows += [(quantity, edges[k], edges[k + 1], counts[k]) for k in filled]
    table = pd.DataFrame(rows, columns=["quantity", "low", "high", "count"])
    table.insert(0, "level", level.number)
    table.insert(1, "nodes", len(level))
    return table
