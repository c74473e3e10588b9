"""The model's own graphs with a factor on groups, which only the workflow can test."""

from typing import Any

import numpy as np
from numpy.random import Generator

from benchmarks.power import own
from netrenorm.records.network import Network
from netrenorm.study.cuts import Cut
from netrenorm.study.estimator import Estimator
from netrenorm.study.model_options import ModelOptions
from netrenorm.study.verdict.goodness_of_fit import GoodnessOfFit, goodness_of_fit

_NODES, _COMMUNITIES, _FACTOR, _DEGREE = 100, 5, 4, 10


def member(
    rng: Generator, fit: str = "links", mixing: bool = False, finest: int = 0
) -> tuple[Estimator, list[Cut]]:
    """The communities are the top level, and the levels below divide them.

    With `mixing`, each pair of communities has a factor of its own. `finest` leaves out as many of
    the lower levels.
    """
    ids, fitness = np.arange(_NODES), own.FITNESS["lognormal"](rng, _NODES)
    labels = ids * _COMMUNITIES // _NODES
    table = 1 + (_FACTOR - 1) * np.eye(_COMMUNITIES)
    if mixing:
        table *= np.exp(own.symmetric(rng.normal(0, 0.7, table.shape)))
    rates = np.outer(fitness, fitness) * table[np.ix_(labels, labels)]
    graph = own.linked(-np.expm1(-own.at_degree(rates, _DEGREE)), rng)
    names, edges = ids.astype(str), np.argwhere(np.triu(graph))
    network = Network(names, names, fitness, edges, groups={"community": labels.astype(str)})
    factor: dict[str, Any] = {"mixing": "groups"} if mixing else {"communities": "community"}
    estimator = Estimator.chosen(network, ModelOptions(fit, self_loops=False, **factor))
    return estimator, [Cut(blocks, "") for blocks in (ids // 2, ids // 10, labels)[finest:]]


def tested(rng: Generator, draws: int | None, **options: Any) -> GoodnessOfFit:
    return goodness_of_fit(*member(rng, **options), rng, draws)
