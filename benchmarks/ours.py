"""netrenorm's side of each benchmark, through the functions that a user calls."""

from importlib import import_module
from typing import Any

import numpy as np

import netrenorm
from benchmarks.worker import Task


def _load_kernels() -> None:
    """Compile, or read from the cache, before the clock starts."""
    graph = netrenorm.MultiscaleModel(np.ones(600), 1).sample(0)
    netrenorm.node_statistics(netrenorm.coarse_grain(graph, np.arange(600) // 2))


def sample(fitness: str, delta: float) -> Task:
    _load_kernels()
    x = np.load(fitness)
    return Task(
        lambda: netrenorm.MultiscaleModel(x, delta).sample(0),
        lambda graph: np.diff(graph.indptr) - graph.diagonal(),
    )


def clustering(edges: str, nodes: int) -> Task:
    from netrenorm.graphs import from_edges

    _load_kernels()
    graph = from_edges(np.load(edges), nodes)
    return Task(
        lambda: netrenorm.node_statistics(graph), lambda table: table["clustering"].fillna(0)
    )


def fit(fitness: str, links: int) -> Task:
    x, model = np.load(fitness), netrenorm.MultiscaleModel
    return Task(lambda: model.fit(x, links, self_loops=False).delta)


def fit_and_degrees(fitness: str, links: int) -> Task:
    x, model = np.load(fitness), netrenorm.MultiscaleModel
    return Task(lambda: model.fit(x, links, self_loops=False).expected_degrees(), np.sum)


def fit_directed(fitness: str, links: int) -> Task:
    (x, y), model = np.load(fitness), netrenorm.MultiscaleModel
    return Task(lambda: model.fit(x, links, self_loops=False, in_fitness=y).delta)


def sample_directed(fitness: str, delta: float) -> Task:
    x, y = np.load(fitness)

    def run() -> Any:
        return netrenorm.MultiscaleModel(x, delta, in_fitness=y).without_self_loops().sample(0)

    run()
    return Task(run, lambda graph: [graph.sum(axis=1), graph.sum(axis=0)])


def fit_weights(graph: str) -> Task:
    from scipy import sparse

    weights = sparse.load_npz(graph)
    x, y = weights.sum(axis=1), weights.sum(axis=0)

    def run() -> Any:
        model = netrenorm.MultiscaleModel.fit(x, weights.nnz, in_fitness=y).with_weights(weights)
        return np.r_[model.delta, model.expected_degrees(), model.expected_strengths()]

    run()
    return Task(run)


def fit_nodes(graph: str, directed: bool) -> Task:
    from scipy import sparse

    _load_kernels()
    links, model = sparse.load_npz(graph), netrenorm.MultiscaleModel
    model.fit_graph(1 - np.eye(3), directed=directed)
    return Task(
        lambda: model.fit_graph(links, directed=directed),
        lambda fit: [fit.expected_degrees(incoming=side) for side in [False, True][: 1 + directed]],
    )


def read_trade(archive: str, year: int) -> Task:
    try:
        trade = import_module("netrenorm.inputs.trade.flows")
    except ModuleNotFoundError:  # where release 0.1.0 has it
        trade = import_module("netrenorm.readers.trade")

    def totals(found: Any) -> Any:
        flows = found.flows.astype({"exporter": int, "importer": int})
        return flows.sort_values(["exporter", "importer"])[["exporter", "importer", "value"]]

    return Task(lambda: trade.read_trade(archive, year), totals)


def whole_flow(fitness: str, delta: float) -> Task:
    _load_kernels()
    x = np.load(fitness)

    def run() -> list[float]:
        graph = netrenorm.MultiscaleModel(x, delta).sample(0)
        coarse = netrenorm.coarse_grain(graph, np.arange(len(x)) // 2)
        return [netrenorm.graph_statistics(level)["links"] for level in (graph, coarse)]

    return Task(run)


def with_distances(places: str, links: int, blocks: int) -> Task:
    from benchmarks.places import load_places

    _load_kernels()
    fitness, dyadic, labels = load_places(places, blocks)

    def run() -> Any:
        model = netrenorm.MultiscaleModel.fit(fitness, links, dyadic)
        return model.delta, model.coarse_grain(labels).dyadic, model.sample(0)

    def answer(result: Any) -> Any:
        delta, coarse, graph = result
        return np.r_[(graph.nnz + graph.diagonal().sum()) / 2, delta, coarse.ravel()]

    return Task(run, answer)


def packed(bits: str, nodes: int) -> Task:
    from netrenorm.statistics import packed_properties

    graphs = np.load(bits)
    packed_properties(graphs[:1], nodes)
    return Task(lambda: packed_properties(graphs, nodes), lambda local: local.triangles)
