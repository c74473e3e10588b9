"""Graphs of other models, each with the fitness that a user would give the test."""

from functools import partial
from typing import Any

import networkx as nx
import numpy as np
from numpy.random import Generator

from benchmarks.power.own import (
    FITNESS,
    Arguments,
    Case,
    at_degree,
    distances_of,
    linked,
    nearby_groups,
    own,
    unrelated_groups,
)

_NODES = 1024


def _bare(graph: nx.Graph, rng: Generator) -> Arguments:
    """The fitness and the groups are unrelated to the graph."""
    return {
        "graph": nx.to_scipy_sparse_array(graph),
        "partitions": unrelated_groups(len(graph), rng),
        "fitness": FITNESS["uniform"](rng, len(graph)),
    }


def _classic(make: Any, *arguments: float) -> Case:
    return lambda rng: _bare(make(*arguments, seed=int(rng.integers(2**31))), rng)


def shuffled(rng: Generator) -> Arguments:
    arguments = own(rng, _NODES, 8, "uniform")
    return arguments | {"fitness": rng.permutation(arguments["fitness"])}


def other_fitness(rng: Generator, noise: float) -> Arguments:
    """Exactly invariant, but the test sees the fitness times a lognormal error."""
    arguments = own(rng, 150, 60, "wide", apart=True)
    return arguments | {"fitness": arguments["fitness"] * rng.lognormal(0, noise, 150)}


def block_model(rng: Generator, boost: float, known: bool) -> Arguments:
    """Eight communities, inside which the rate is `boost` times as high."""
    fitness, groups = FITNESS["lognormal"](rng, 256), unrelated_groups(256, rng)
    community = rng.permutation(256) % 8
    factor = np.where(community[:, np.newaxis] == community, boost, 1)
    graph = linked(-np.expm1(-at_degree(np.outer(fitness, fitness) * factor, 10)), rng)
    return {
        "graph": graph,
        "partitions": [*groups, community][: None if known else -1],
        "fitness": fitness,
    }


def configuration_form(rng: Generator, degree: float) -> Arguments:
    fitness, distances = FITNESS["wide"](rng, 150), distances_of(150, rng)
    odds = at_degree(np.outer(fitness, fitness) / distances, degree)
    return {
        "graph": linked(odds / (1 + odds), rng),
        "partitions": nearby_groups(distances),
        "fitness": fitness,
        "distances": distances,
    }


def drifting(rng: Generator, share: float) -> Arguments:
    """Only this share of the pairs of 64 blocks may link, so δ falls as nodes merge."""
    fitness, blocks = FITNESS["uniform"](rng, 256), np.arange(256) // 4
    may_link = linked(np.full((64, 64), share), rng) / share + np.eye(64)
    rates = at_degree(np.outer(fitness, fitness) * may_link[blocks][:, blocks], 10)
    partitions = [np.arange(256) // size for size in (2, 4, 8, 16)]
    return {"graph": linked(-np.expm1(-rates), rng), "partitions": partitions, "fitness": fitness}


CASES: dict[str, Case] = {
    "128 cliques of 8": lambda rng: _bare(nx.caveman_graph(128, 8), rng),
    "ring, degree 2": lambda rng: _bare(nx.cycle_graph(_NODES), rng),
    "ring, degree 8": _classic(nx.watts_strogatz_graph, _NODES, 8, 0),
    "square lattice": lambda rng: _bare(nx.grid_2d_graph(32, 32), rng),
    "random geometric": _classic(nx.random_geometric_graph, _NODES, 0.05),
    "small world, half rewired": _classic(nx.watts_strogatz_graph, _NODES, 8, 0.5),
    "preferential attachment": _classic(nx.barabasi_albert_graph, _NODES, 4),
    "own graph, fitness shuffled": shuffled,
    "own graph, fitness off by e^±1": partial(other_fitness, noise=1),
    "own graph, fitness off by e^±0.1": partial(other_fitness, noise=0.1),
    "block model ×1.5, blocks given": partial(block_model, boost=1.5, known=True),
    "block model ×5, blocks not given": partial(block_model, boost=5, known=False),
    "configuration form, dense": partial(configuration_form, degree=75),
    "configuration form, sparse": partial(configuration_form, degree=3),
    "δ drifts: 70% of block pairs may link": partial(drifting, share=0.7),
    "δ drifts: 90% of block pairs may link": partial(drifting, share=0.9),
}
