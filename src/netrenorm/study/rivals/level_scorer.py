"""The scores of any prediction of one level."""

from functools import cached_property

import numpy as np

from netrenorm.numerics.rates import Floats, Terms, row_rates
from netrenorm.numerics.sides import can_link
from netrenorm.numerics.terms import pair_rates
from netrenorm.numerics.threads import in_threads, spans
from netrenorm.study.levels import Level
from netrenorm.study.scores import Pairs, accuracy, auc, distinct_links, pairs_to_score

_PIECE = 1 << 16


class LevelScorer:
    """Every model is scored on the same `pairs` of distinct blocks."""

    def __init__(self, level: Level, rng: np.random.Generator) -> None:
        self.level = level
        graph = level.graph
        self.pairs = pairs_to_score(graph, level.model.fitness, rng, directed=level.directed)
        if level.sides is not None:
            some = self.pairs
            own = can_link(level.sides, some.i, some.j)
            self.pairs = Pairs(
                some.i[own], some.j[own], some.linked[own], some.weight[own], some.exact
            )
        degrees = [np.diff(graph.indptr)]
        if level.directed:
            degrees.append(np.bincount(graph.indices, minlength=len(level)))
        self._degrees = np.array(degrees) - (graph.diagonal() > 0)
        self._aucs: dict[str, float] = {}

    @property
    def sides(self) -> list[bool]:
        """The values of `incoming` for which there are degrees."""
        return [False, True][: len(self._degrees)]

    def rates(self, terms: Terms) -> Floats:
        i, j = self.pairs.i, self.pairs.j
        pieces = in_threads(lambda span: pair_rates(terms, i[span], j[span]), spans(len(i), _PIECE))
        return np.concatenate([np.empty(0), *pieces])

    def links(self, rates: Floats, degrees: Floats | None, ranking: str) -> dict[str, float]:
        """Predictions that name the same `ranking` order the pairs alike, and so share an AUC."""
        if ranking not in self._aucs:
            self._aucs[ranking] = auc(self.pairs, rates)
        scores = accuracy(self.pairs, rates) | {"auc": self._aucs[ranking]}
        if degrees is not None and self._degrees.any():
            errors = np.abs(degrees[: len(self._degrees)] - self._degrees)
            scores["degree_error"] = float(errors.sum() / self._degrees.sum())
        return scores

    @cached_property
    def _weights(self) -> tuple[np.ndarray, np.ndarray, Floats]:
        i, j, places = distinct_links(self.level.graph, self.level.directed)
        return i, j, self.level.graph.data[places]

    def _total_rate(self, terms: Terms) -> float:
        return float(row_rates(terms).sum()) / (1 if self.level.directed else 2)

    def weight_per_rate(self, terms: Terms) -> float:
        """The u at which the mean weights u r add up to the weight between blocks."""
        rate = self._total_rate(terms)
        return float(self._weights[2].sum()) / rate if 0 < rate < np.inf else np.nan

    def misplaced(self, terms: Terms, unit: float) -> float:
        """Σ |u r − w| / 2 Σ w over all pairs, from the links alone: |a − b| = a + b − 2 min."""
        i, j, weights = self._weights
        if not len(weights):
            return np.nan

        def shared(span: slice) -> float:
            return np.minimum(unit * pair_rates(terms, i[span], j[span]), weights[span]).sum()

        both = sum(in_threads(shared, spans(len(weights), _PIECE)))
        total = weights.sum()
        return float((unit * self._total_rate(terms) + total - 2 * both) / (2 * total))
