"""The reconstruction beside its alternatives, each told the true number of links."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from netrenorm.model import MultiscaleModel
from netrenorm.numerics.rates import Floats
from netrenorm.study.reconstruction.alternatives import gravity_rates, proportional_fit
from netrenorm.study.reconstruction.chances import fires
from netrenorm.study.reconstruction.coarse import Coarse
from netrenorm.study.reconstruction.density import Tally
from netrenorm.study.reconstruction.law import Reconstruction
from netrenorm.study.scores import Pairs

log = logging.getLogger(__name__)

SCORES = ["average_precision", "calibration_error", "brier", "weight_misplaced"]

_BINS = np.array([0.001, 0.003, 0.01, 0.03, *np.arange(1, 10) / 10])
_MOST_WEIGHED_LINKS = 500_000
# Each sweep of RAS with a dyadic factor visits every pair.
_MOST_SWEPT_NODES = 4000

Row = dict[str, Any]


def average_precision(ranking: Floats, linked: np.ndarray, weight: Floats) -> float:
    """The mean, over the links, of the share of links among the pairs ranked at least as high.

    >>> average_precision(np.array([3.0, 2, 1]), np.array([True, False, True]), np.ones(3))
    0.8333333333333333
    """
    steps, place = np.unique(ranking[linked], return_inverse=True)
    if not len(steps):
        return np.nan
    links = np.bincount(place, weight[linked])[::-1]
    order = np.argsort(ranking)
    starts = np.searchsorted(ranking[order], steps[::-1])
    pairs = np.cumsum(weight[order][::-1])[::-1][starts]
    return float(np.sum(links * np.cumsum(links) / pairs) / links.sum())


def link_scores(pairs: Pairs, ranking: Floats, chances: Floats) -> Row:
    """The calibration error is the gap between expected and true links, summed over bins of
    probability, as a share of the true links."""
    weight = pairs.weight * (pairs.i != pairs.j)
    linked, errors = pairs.linked & (weight > 0), chances - pairs.linked
    gaps = np.bincount(np.searchsorted(_BINS, chances), weight * errors)
    return {
        "average_precision": average_precision(ranking, linked, weight),
        "calibration_error": np.abs(gaps).sum() / weight[linked].sum() if linked.any() else np.nan,
        "brier": np.sum(weight * errors**2) / weight.sum(),
    }


class Comparison:
    """Scores against `truth`, the fine graph, with the model's dyadic factor and without."""

    def __init__(
        self, truth: Coarse, model: MultiscaleModel, self_loops: bool, pairs: Pairs, rng: Generator
    ) -> None:
        self._truth, self._self_loops, self._pairs = truth, self_loops, pairs
        plain = [replace(term, dyadic=None, loops=None) for term in model.terms]
        self._models = {False: MultiscaleModel.from_terms(plain)}
        self._has_dyadic = not model.terms[0].factor.uniform
        if self._has_dyadic:
            self._models[True] = model
            if truth.flows is not None and model.nodes > _MOST_SWEPT_NODES:
                log.warning(
                    "RAS with the dyadic factor is left out of the reconstruction's rivals: it "
                    "serves up to %s nodes.",
                    f"{_MOST_SWEPT_NODES:,}",
                )
        self._weighed, self._stakes = truth, truth.flows
        if truth.flows is not None and len(truth.flows) > _MOST_WEIGHED_LINKS:
            # Links spaced evenly along the cumulated weight each stand for as much of it.
            marks = (np.arange(_MOST_WEIGHED_LINKS) + rng.random()) / _MOST_WEIGHED_LINKS
            ends = np.cumsum(truth.flows)
            self._weighed = truth.rows(np.searchsorted(ends, marks * ends[-1]))
            self._stakes = np.ones(_MOST_WEIGHED_LINKS)

    def rows(self, coarse: Coarse, pairs: Pairs, mere: Tally) -> Iterator[Row]:
        """`mere` tallies the model's reconstruction from the links of `coarse` alone."""
        for dyadic, model in self._models.items():
            scores = dict(self._without_groups[dyadic])
            if dyadic == self._has_dyadic:
                scores["links"] = self._scores(mere, pairs)
            else:
                scores["links"] = self._reconstructed(model, coarse.mere(), pairs)
            if coarse.flows is not None:
                scores["flows"] = self._reconstructed(model, coarse, pairs)
                if not dyadic or len(coarse.labels) <= _MOST_SWEPT_NODES:
                    scores["ras"] = self._ras(model, coarse, pairs)
            yield from ({"method": name, "dyadic": dyadic} | scores[name] for name in scores)

    @cached_property
    def _without_groups(self) -> dict[bool, dict[str, Row]]:
        """Sizes alone are the reconstruction from one group. Gravity has the same weights."""
        truth, pairs, rows = self._truth, self._pairs, {}
        total = None if truth.flows is None else truth.flows.sum(keepdims=True)
        whole = Coarse(0 * truth.labels, np.zeros((1, 2), dtype=np.int32), total, truth.directed)
        for dyadic, model in self._models.items():
            tally = Tally(Reconstruction.of(model, whole, self._self_loops), pairs)
            sizes = self._scores(tally, pairs)
            products = tally.found.prior_rates(pairs.i, pairs.j)
            rates = gravity_rates(products, pairs.weight, len(truth.links))
            rows[dyadic] = {
                "sizes": sizes,
                "gravity": sizes | link_scores(pairs, rates, fires(rates)),
            }
        return rows

    def _reconstructed(self, model: MultiscaleModel, coarse: Coarse, pairs: Pairs) -> Row:
        return self._scores(Tally(Reconstruction.of(model, coarse, self._self_loops), pairs), pairs)

    def _scores(self, tally: Tally, pairs: Pairs) -> Row:
        assert tally.pairs is not None
        found = tally.found.at(tally.nearest(len(self._truth.links)))
        rates = tally.pairs.spread(tally.pairs.rates(found.delta))
        row = link_scores(pairs, rates, fires(rates))
        if found.coarse.flows is not None:
            row |= self._misplaced(found.weights(found.pair_rates(*self._weighed.links.T)))
        return row

    def _ras(self, model: MultiscaleModel, coarse: Coarse, pairs: Pairs) -> Row:
        """RAS gives no chances: it links every pair that it gives a weight."""
        weights = proportional_fit(model.terms[0], coarse, self._self_loops)
        ranking = weights(pairs.i, pairs.j)
        row = link_scores(pairs, ranking, (ranking > 0).astype(float))
        return row | self._misplaced(weights(*self._weighed.links.T))

    def _misplaced(self, expected: Floats) -> Row:
        """Σ |E w − w| / 2Σ w. Both add up to the same, so it is what the true links lack."""
        assert self._weighed.flows is not None
        lacking = np.maximum(1 - expected / self._weighed.flows, 0)
        return {"weight_misplaced": np.average(lacking, weights=self._stakes)}
