"""A member or a rival, fitted without a fold's pairs, and its rates on them."""

from dataclasses import replace

import numpy as np

from netrenorm.model import MultiscaleModel
from netrenorm.numerics.labels import Labels
from netrenorm.numerics.rates import Floats, Terms, edge_rates
from netrenorm.numerics.sides import pair_count
from netrenorm.study.estimator import Estimator
from netrenorm.study.held_out.split import Fold
from netrenorm.study.levels import Level
from netrenorm.study.rivals.regressions import fit_rival
from netrenorm.study.scales import link_count


def of_links(estimator: Estimator) -> Estimator:
    """The same member without the law of its weights, where that moves no probability."""
    if estimator.choices.fit == "strengths" or not estimator.weighted:
        return estimator
    return replace(estimator, network=replace(estimator.network, weights=None))


def member_rates(estimator: Estimator, fold: Fold, labels: Labels | None = None) -> Floats:
    """Fitted to the estimator's nodes and, given their blocks as `labels`, merged with no refit.

    A ValueError says why there is no fit.
    """
    own = np.arange(len(estimator.network)) if labels is None else labels
    graph, missing = fold.seen(estimator.graph, own)
    model = estimator.fit(graph, missing=missing).model
    return _rates((model if labels is None else model.coarse_grain(labels)).terms, fold)


def rival_rates(name: str, estimator: Estimator, fold: Fold) -> Floats:
    """Of "constant", or of one of the `logit_rivals`."""
    network, nodes = estimator.network, np.arange(len(estimator.network))
    graph, missing = fold.seen(estimator.graph, nodes)
    pairs = pair_count(len(nodes), network.directed, network.sides)
    pairs -= 0 if missing is None else len(missing)
    density = link_count(graph, False, network.directed) / max(pairs * fold.seen_share, 1)
    if name == "constant":
        with np.errstate(divide="ignore"):
            return np.full(len(fold.parts), -np.log1p(-density))
    ones = np.ones(len(nodes))
    model = MultiscaleModel(ones, 1, in_fitness=ones if network.directed else None)
    level = Level(0, "", nodes, network.names, model, graph, sides=network.sides)
    odds = fit_rival(name, estimator, level, missing)
    return np.log1p(_rates([odds.term], fold))


def _rates(terms: Terms, fold: Fold) -> Floats:
    pairs = np.column_stack([fold.pairs.i, fold.pairs.j]).astype(np.int32)
    return edge_rates(terms, pairs) / fold.seen_share
