"""The model's own graphs with a factor for communities, which only the workflow can test."""

import numpy as np
from numpy.random import Generator

from benchmarks.power import own
from netrenorm.records.network import Network
from netrenorm.study.cuts import Cut
from netrenorm.study.estimator import Estimator
from netrenorm.study.model_options import ModelOptions
from netrenorm.study.verdict.goodness_of_fit import goodness_of_fit

_NODES, _COMMUNITIES, _FACTOR, _DEGREE = 100, 5, 4, 10


def verdict(rng: Generator, draws: int | None, fit: str = "links") -> str:
    """The communities are the top level, and the levels below divide them."""
    ids, fitness = np.arange(_NODES), own.FITNESS["lognormal"](rng, _NODES)
    labels = ids * _COMMUNITIES // _NODES
    rates = np.outer(fitness, fitness) * np.where(np.equal.outer(labels, labels), _FACTOR, 1)
    graph = own.linked(-np.expm1(-own.at_degree(rates, _DEGREE)), rng)
    names, edges = ids.astype(str), np.argwhere(np.triu(graph))
    network = Network(names, names, fitness, edges, groups={"community": labels.astype(str)})
    estimator = Estimator.chosen(
        network, ModelOptions(fit, self_loops=False, communities="community")
    )
    cuts = [Cut(blocks, "") for blocks in (ids // 2, ids // 10, labels)]
    return goodness_of_fit(estimator, cuts, rng, draws).verdict()
