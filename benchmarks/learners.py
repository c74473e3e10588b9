"""netrenorm's side of the benchmarks of mixing. Each first compiles its kernels, untimed."""

from typing import Any

import numpy as np

import netrenorm
from benchmarks.held_out import splits
from benchmarks.worker import Task
from netrenorm.graphs import from_edges
from netrenorm.numerics.mixing.seen_pairs import seen_pairs
from netrenorm.numerics.mixing.trees import fit_trees


def learned_levels(edges: list[str], nodes: int) -> Task:
    """The five finest levels of each graph. One block stands for those that it lacks."""
    netrenorm.learn_levels(np.kron(np.eye(4), np.ones((12, 12))))
    graphs = [from_edges(np.load(file), nodes) for file in edges]
    return Task(
        lambda: [netrenorm.learn_levels(graph) for graph in graphs],
        lambda found: [[*levels, *np.zeros((5, nodes), int)][:5] for levels in found],
    )


def learned_model(edges: str, nodes: int, directed: bool, folds: list[int]) -> Task:
    """The chances of the held-out pairs. With no `folds`, the model sees the whole graph."""

    def fit(graph: Any, held: Any) -> Any:
        model = netrenorm.MultiscaleModel
        return model.fit_graph(graph, directed=directed, mixing="learned", missing=held)

    fit(np.kron(np.eye(4), np.ones((12, 12))), [(0, 1)])
    graph = from_edges(np.load(edges), nodes, directed=directed)
    if not folds:
        return Task(lambda: fit(graph, None), lambda model: len(model.terms))
    held = [part.held for part in splits(edges, nodes, directed, folds)]
    return Task(
        lambda: [fit(graph, pairs) for pairs in held],
        lambda found: np.hstack([m.probabilities(p) for m, p in zip(found, held, strict=True)]),
    )


def learned_trees(trees: int, **given: Any) -> Task:
    """The rates of the held-out pairs, from fewer trees than a user gets."""

    def fit(nodes: int, links: Any, held: Any) -> Any:
        seen = seen_pairs(nodes, links, given["directed"], held)
        return fit_trees(seen, np.random.default_rng(0), trees)

    def rates(terms: Any, i: Any, j: Any) -> Any:
        return sum(x[i] * (x if y is None else y)[j] * f[b[i], b[j]] for x, y, b, f in terms)

    fit(30, np.argwhere(np.tri(30)), None)
    parts = list(splits(**given))
    return Task(
        lambda: [fit(given["nodes"], part.links, part.held) for part in parts],
        lambda found: np.hstack([rates(t, *p.held.T) for t, p in zip(found, parts, strict=True)]),
    )
