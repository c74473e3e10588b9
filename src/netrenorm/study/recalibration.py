"""What happens at every level when δ is calibrated at another level than the finest."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from netrenorm.model import MultiscaleModel
from netrenorm.numerics.terms import scaled
from netrenorm.records.seeds import generator
from netrenorm.statistics import graph_statistics
from netrenorm.study.draws import sample_packed
from netrenorm.study.levels import Level
from netrenorm.study.sample_properties import measure
from netrenorm.study.years import GLOBAL, global_errors

# The errors are means over levels, in which the sampling noise is then about 0.001.
SAMPLES = 50


def recalibrated_errors(
    levels: Sequence[Level], refits: pd.DataFrame, identity: Sequence[Any]
) -> pd.DataFrame:
    """A row for each level that gives a δ: the global properties' errors with that δ throughout."""
    observed = [graph_statistics(level.graph, directed=level.directed) for level in levels]
    rows = []
    for fit in refits.query("method == 'links'").dropna(subset="delta").itertuples():
        table = [
            _expected(level, fit.delta, identity) | {f"{k}_observed": seen[k] for k in GLOBAL}
            for level, seen in zip(levels, observed, strict=True)
        ]
        errors = global_errors(pd.DataFrame(table))
        rows.append({"calibrated_at": fit.level, "nodes": fit.nodes, "delta": fit.delta} | errors)
    return pd.DataFrame(rows)


def _expected(level: Level, delta: float, identity: Sequence[Any]) -> dict[str, float]:
    terms = level.model.terms
    model = MultiscaleModel.from_terms(scaled(terms, delta / sum(term.delta for term in terms)))
    # The same random numbers for every δ, so that the rows differ by δ and not by chance.
    rng = generator(*identity, "recalibrated", len(level))
    _, sampled = measure(sample_packed(model, [rng], SAMPLES))
    means = {f"{name}_expected": pd.Series(sampled[name]).mean() for name in GLOBAL}
    pairs = len(level) * (len(level) if level.directed else (len(level) + 1) / 2)
    return means | {"density_expected": model.expected_links() / pairs}
