"""The paper's formulas, written out in the plainest way and independently of the library."""

from itertools import combinations_with_replacement, product

import mpmath
import numpy as np
from hypothesis import strategies as st


def exact_rates(fitness, delta, dyadic=None, self_loops=True):
    """Each pair's rate, as an mpmath number: these neither overflow nor underflow."""
    rates = {}
    for i, j in combinations_with_replacement(range(len(fitness)), 2):
        if i != j or self_loops:
            rate = mpmath.mpf(delta) * float(fitness[i]) * float(fitness[j]) / (1 + (i == j))
            rates[i, j] = rate * float(dyadic[i][j]) if rate and dyadic is not None else rate
    return rates


def exact_chance(rate):
    return mpmath.mpf(1) if rate > 1e4 else -mpmath.expm1(-rate)


def plain_probabilities(fitness, delta, dyadic=None):
    rates = delta * np.outer(fitness, fitness) * (1 if dyadic is None else dyadic)
    return -np.expm1(-rates / (1 + np.eye(len(fitness))))


def every_graph(nodes):
    """All adjacency matrices with self-loops, stacked."""
    i, j = np.triu_indices(nodes)
    graphs = np.zeros((2 ** len(i), nodes, nodes), dtype=int)
    graphs[:, i, j] = graphs[:, j, i] = list(product([0, 1], repeat=len(i)))
    return graphs


def number_of(graphs):
    """The position in `every_graph`."""
    i, j = np.triu_indices(graphs.shape[-1])
    return graphs[..., i, j] @ (1 << np.arange(len(i)))[::-1]


def graph_law(p):
    i, j = np.triu_indices(len(p))
    return np.where(every_graph(len(p))[:, i, j], p[i, j], 1 - p[i, j]).prod(axis=1)


def merged(graphs, labels):
    members = (np.asarray(labels)[:, None] == np.unique(labels)).astype(int)
    return (members.T @ graphs @ members > 0).astype(int)


def symmetric(matrix):
    return np.triu(matrix) + np.triu(matrix, 1).T


@st.composite
def parameters(draw, most_nodes, decades):
    """Fitness with zeros, δ, a dyadic factor with 0 and +inf or else None, and labels."""
    nodes = draw(st.integers(1, most_nodes))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    fitness = 10 ** rng.uniform(-decades, decades, nodes) * (rng.random(nodes) > 0.15)
    dyadic = None
    if draw(st.booleans()):
        kinds = rng.choice([0, 1, np.inf], (nodes, nodes), p=[0.15, 0.75, 0.1])
        dyadic = symmetric(kinds * rng.lognormal(0, 1, (nodes, nodes)))
    labels = rng.integers(draw(st.integers(1, nodes)), size=nodes) * 7 - 3
    return fitness, 10 ** rng.uniform(-decades, decades), dyadic, labels
