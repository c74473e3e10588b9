"""The model beside its rivals at each level. Each has one parameter, fitted to the link count."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from netrenorm.model import MultiscaleModel
from netrenorm.records.seeds import generator
from netrenorm.study.calibration import link_count
from netrenorm.study.levels import Level
from netrenorm.study.rivals.configuration import ConfigurationForm
from netrenorm.study.scores import Floats, Pairs, pair_rates, pairs_to_score, score

CARRIED, REFITTED = "level 0", "this level"
SCORES = ["log_likelihood", "brier", "auc", "degree_error"]


@dataclass(frozen=True)
class _Rival:
    name: str
    fitness: Floats
    dyadic: Floats | None

    def fit(self, links: int, self_loops: bool) -> float:
        try:
            if self.name == "configuration":
                return ConfigurationForm(self.fitness, self.dyadic).fit(links, self_loops)
            return MultiscaleModel.fit(self.fitness, links, self.dyadic, self_loops).delta
        except ValueError:  # a complete or empty level has no δ
            return np.nan

    def scores(self, delta: float, pairs: Pairs, degrees: Floats) -> dict[str, float]:
        if np.isnan(delta):
            return {}
        rates = pair_rates(self.fitness, delta, self.dyadic, pairs.i, pairs.j)
        if self.name == "configuration":
            rates = np.log1p(rates)
            expected = ConfigurationForm(self.fitness, self.dyadic).expected_degrees(delta)
        else:
            expected = MultiscaleModel(self.fitness, delta, self.dyadic).expected_degrees()
        error = np.abs(expected - degrees).mean() / degrees.mean() if degrees.any() else np.nan
        return score(pairs, rates) | {"degree_error": float(error)}


def _rivals(level: Level, fitted: str) -> Iterator[_Rival]:
    fitness, dyadic = level.model.fitness, level.model.dyadic
    yield _Rival("multiscale", fitness, dyadic)
    if dyadic is not None:
        yield _Rival("no_distances", fitness, None)
    yield _Rival("configuration", fitness, dyadic)
    # Coarse-grained, an Erdős–Rényi graph is the model with each block's size as its fitness.
    sizes = np.bincount(level.labels) if fitted == CARRIED else np.ones(len(level))
    yield _Rival("erdos_renyi", sizes.astype(np.float64), None)


def rivals_table(
    levels: Iterable[Level], self_loops: bool, identity: Sequence[Any]
) -> pd.DataFrame:
    """A row for each level, model and place of the fit: level 0, or the level itself."""
    rows = []
    carried: dict[str, float] = {}
    for level in levels:
        rng = generator(*identity, "rivals", level.grouping, len(level))
        pairs = pairs_to_score(level.graph, level.model.fitness, rng)
        degrees = np.diff(level.graph.indptr) - level.graph.diagonal()
        links = link_count(level.graph, self_loops)
        for fitted in (CARRIED, REFITTED):
            for rival in _rivals(level, fitted):
                if level.number == 0 and fitted == CARRIED:
                    carried[rival.name] = rival.fit(links, self_loops)
                refit = level.number > 0 and fitted == REFITTED
                delta = rival.fit(links, self_loops) if refit else carried[rival.name]
                row = {"level": level.number, "nodes": len(level), "model": rival.name}
                row |= {"fitted_at": fitted, "delta": delta, "exact": pairs.exact}
                rows.append(row | rival.scores(delta, pairs, degrees))
    columns = ["level", "nodes", "model", "fitted_at", "delta", *SCORES, "exact"]
    return pd.DataFrame(rows, columns=columns)
