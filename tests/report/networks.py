"""Simulated networks with their levels, for the views and the pages."""

import numpy as np

from netrenorm.graphs import to_edges
from netrenorm.model import MultiscaleModel
from netrenorm.records.network import Network
from netrenorm.study.cuts import Cut
from netrenorm.study.levels import renormalize
from netrenorm.study.views.staging import Stage


def network_of(model, graph, names=None, **more):
    ids = np.array([f"n{k}" for k in range(len(model.fitness))])
    edges = to_edges(graph, directed=model.directed)
    names = ids if names is None else np.array(names)
    return Network(ids, names, model.fitness, edges, directed=model.directed, **more)


def staged(nodes, counts, *, degree=8, directed=False, seed=0, named=False, **more):
    """The levels and the atlas. Node k lies in block k % count, and node 0 is the fittest."""
    rng = np.random.default_rng(seed)
    fitness = np.sort(rng.lognormal(0, 1, nodes))[::-1]
    incoming = rng.lognormal(0, 1, nodes) if directed else None
    model = MultiscaleModel(fitness, degree / fitness.mean() / fitness.sum(), in_fitness=incoming)
    graph = model.sample(rng)
    network = network_of(model, graph, **more)
    cuts = [
        Cut(np.arange(nodes) % n, f"<i>by {n}", np.array([f"g{k}" for k in range(n)]))
        if named
        else Cut(np.arange(nodes) % n)
        for n in counts
    ]
    levels, stage = renormalize(network, cuts, model, graph), Stage(network, cuts)
    for level in levels:
        stage.add_level(level)
    return network, levels, stage.atlas(weighted=False)
