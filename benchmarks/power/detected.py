"""The model's own graphs, tested on groups that were found in those same graphs."""

from typing import Any

import networkx as nx
import numpy as np
from numpy.random import Generator

from benchmarks.power import own
from netrenorm.hierarchy import learn_levels


def learned(rng: Generator, **member: Any) -> own.Arguments:
    """Links fall steeply with distance, so there are levels to learn though the model holds."""
    fitness, distances = own.FITNESS["uniform"](rng, 100), own.distances_of(100, rng) ** 3
    rates = own.at_degree(np.outer(fitness, fitness) / distances, 16)
    graph = own.linked(-np.expm1(-rates), rng)
    levels = learn_levels(graph, rng=rng)
    return {
        "graph": graph,
        "partitions": levels,
        "fitness": fitness,
        "distances": distances,
    } | member


def louvain(rng: Generator) -> own.Arguments:
    arguments = own.own(rng, 100, 10, "lognormal")
    graph, labels = nx.from_numpy_array(arguments["graph"]), np.zeros(100, dtype=int)
    for label, members in enumerate(nx.community.louvain_communities(graph, seed=0)):
        labels[list(members)] = label
    return arguments | {"partitions": [labels]}
