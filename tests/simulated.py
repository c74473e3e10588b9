"""Networks drawn straight from the model's formula, without the library's sampler."""

import numpy as np

from netrenorm import MultiscaleModel
from netrenorm.graphs import from_edges
from netrenorm.records.network import Network
from netrenorm.study.cuts import random_cuts
from netrenorm.study.levels import renormalize

DELTA = 0.05


def simulated_network(nodes, seed, distances=True, form=lambda z: -np.expm1(-z), delta=DELTA):
    rng = np.random.default_rng(seed)
    fitness = rng.lognormal(0, 1, nodes)
    place = rng.random((nodes, 2))
    apart = np.linalg.norm(place[:, None] - place, axis=2) + 0.1 if distances else None
    chances = form(delta * np.outer(fitness, fitness) / (apart if distances else 1))
    edges = np.argwhere(np.triu(rng.random((nodes, nodes)) < chances, 1))
    ids = np.array([f"n{k}" for k in range(nodes)])
    return Network(ids, ids, fitness, edges, apart)


def levels_of(network, counts, delta=DELTA):
    cuts = random_cuts(len(network), counts, np.random.default_rng(0))
    model = MultiscaleModel(network.fitness, delta, network.dyadic(1))
    return renormalize(network, cuts, model, from_edges(network.edges, len(network)))
