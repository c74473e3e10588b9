"""The peers' side of each benchmark. Nothing here imports netrenorm.

Building a peer's own graph object, and compiling its code, are not timed.
"""

import io
import zipfile
from contextlib import redirect_stdout
from typing import Any

import numpy as np

from benchmarks.places import load_places
from benchmarks.worker import Task


def igraph_sample(fitness: str, sign: int) -> Task:
    import igraph

    # igraph's own generator is quicker than its default, which calls back into Python.
    igraph.set_random_number_generator(None)
    x = np.load(fitness)
    order = np.argsort(sign * x)
    weights = x[order].tolist()
    return Task(
        lambda: igraph.Graph.Chung_Lu(weights, loops=True, variant="nr"),
        lambda graph: np.array(graph.degree(loops=False))[np.argsort(order)],
    )


def igraph_clustering(edges: str, nodes: int) -> Task:
    import igraph

    graph = igraph.Graph(nodes, np.load(edges))
    return Task(lambda: graph.transitivity_local_undirected(mode="zero"))


def networkit_clustering(edges: str, nodes: int) -> Task:
    import networkit

    i, j = np.load(edges).T.astype(np.uint64, order="C")
    graph = networkit.Graph(nodes)
    graph.addEdges((i, j))
    measure = networkit.centrality.LocalClusteringCoefficient
    return Task(lambda: measure(graph, turbo=True).run().scores())


def wmsm_fit(fitness: str, links: int) -> Task:
    from wmsm import fit_delta_from_strengths

    # Its directed mode is compiled, and is quicker than its undirected one on the same problem.
    def fit(x: Any, count: int) -> float:
        return fit_delta_from_strengths(x, x, 2 * count, include_diagonal=False, tol=1e-10)

    fit(np.ones(10), 10)
    x = np.load(fitness)
    return Task(lambda: fit(x, links))


def wmsm_weights(graph: str, unit: float, moments: bool) -> Task:
    """With `moments`, its whole fit, which makes dense matrices. Without, δ alone."""
    import wmsm
    from scipy import sparse

    def fit(x: Any, y: Any, count: int) -> Any:
        x, y = x * unit, y * unit
        if not moments:
            return [wmsm.fit_delta_from_strengths(x, y, count, tol=1e-10) * unit**2]
        found = wmsm.WMSMModel(x, y, L_obs=count, total_weight=x.sum() * unit).fit(tol=1e-10)
        degrees = found.expected_out_degrees - found.P.diagonal()
        strengths = found.expected_out_strengths - found.expected_weights.diagonal()
        return np.r_[found.delta * unit**2, degrees, strengths]

    fit(np.full(10, 100.0), np.full(10, 100.0), 10)
    weights = sparse.load_npz(graph)
    x, y = weights.sum(axis=1), weights.sum(axis=0)
    return Task(lambda: fit(x, y, weights.nnz))


def graph_ensembles_fit(fitness: str, links: int) -> Task:
    """`fitness` has a row for each direction, or one for both. `links` counts ordered pairs."""
    from graph_ensembles.sparse import ScaleInvariantModel

    def fit(x: Any, y: Any, count: int) -> float:
        model = ScaleInvariantModel(
            num_vertices=len(x), prop_out=x, prop_in=y, num_edges=count, selfloops=False
        )
        model.fit(rtol=1e-10)
        return model.param[0]

    fit(np.ones(10), np.ones(10), 20)
    rows = np.atleast_2d(np.load(fitness))
    return Task(lambda: fit(rows[0], rows[-1], links))


def graph_ensembles_sample(fitness: str, delta: float) -> Task:
    from graph_ensembles.sparse import ScaleInvariantModel

    def sample(x: Any, y: Any) -> Any:
        given = {"prop_out": x, "prop_in": y, "param": np.array([delta]), "selfloops": False}
        return ScaleInvariantModel(num_vertices=len(x), **given).sample().adj

    x, y = np.load(fitness)
    sample(x[:100], y[:100])
    return Task(lambda: sample(x, y), lambda graph: [graph.sum(axis=1), graph.sum(axis=0)])


def graph_ensembles_both(totals: str, links: int) -> Task:
    """A fit and one sample. It takes the totals as fitness, and does not meet them exactly."""
    from graph_ensembles.sparse import ScaleInvariantModel

    def sample(x: Any, y: Any, count: int) -> Any:
        model = ScaleInvariantModel(
            num_vertices=len(x), prop_out=x, prop_in=y, num_edges=count, selfloops=False
        )
        model.fit(rtol=1e-10)
        return model.sample().adj

    sample(np.ones(10), np.ones(10), 20)
    x, y = np.load(totals)
    return Task(lambda: sample(x, y, links), lambda graph: graph.sum())


def nemtropy_fit(degrees: str, settings: list[Any]) -> Task:
    """`degrees` has one row, or out- and in-degrees. `settings` are those of its solve_tool."""
    from NEMtropy import DirectedGraph, UndirectedGraph

    rows = np.load(degrees).astype(float)
    model, method, guess, search = settings

    def fit(sequences: Any) -> Any:
        kind = DirectedGraph if len(sequences) == 2 else UndirectedGraph
        graph = kind(degree_sequence=sequences.ravel())
        with redirect_stdout(io.StringIO()):
            graph.solve_tool(model, method, guess, linsearch=search)
        return graph

    def expected(graph: Any) -> Any:
        x = graph.x
        y = graph.y if len(rows) == 2 else x
        own = x * y / (1 + x * y)
        sums = [
            [(a * other / (1 + a * other)).sum() for a in one] for one, other in [(x, y), (y, x)]
        ]
        return (sums - own)[: len(rows)]

    fit(np.tile(2.0 + np.arange(20) % 4, (len(rows), 1)))
    return Task(lambda: fit(rows), expected)


def pandas_trade(archive: str, year: int) -> Task:
    import pandas as pd

    def run() -> Any:
        with zipfile.ZipFile(archive) as folder:
            (name,) = (name for name in folder.namelist() if f"_Y{year}_" in name)
            with folder.open(name) as file:
                rows = pd.read_csv(file, usecols=["i", "j", "v"])
        return rows.groupby(["i", "j"], as_index=False)["v"].sum()

    return Task(run)


def numpy_with_distances(places: str, links: int, blocks: int) -> Task:
    from scipy.optimize import brentq

    fitness, dyadic, labels = load_places(places, blocks)

    def run() -> Any:
        weights = np.outer(fitness, fitness) * dyadic
        members = np.eye(blocks)[labels]
        totals = fitness @ members
        coarse = members.T @ weights @ members / np.outer(totals, totals)

        weights[np.diag_indices(len(fitness))] /= 2
        pairs = weights[np.triu(np.ones(weights.shape, dtype=bool))]
        # 1 − exp(−r) < r gives a lower limit, and this input's δ is within e⁵ of it.
        low = np.log(links / pairs.sum())
        root = brentq(
            lambda t: -np.expm1(-np.exp(t) * pairs).sum() - links, low, low + 5, xtol=1e-10
        )
        chances = -np.expm1(-np.exp(root) * weights)
        upper = np.triu(np.random.default_rng(0).random(chances.shape) < chances)
        return np.exp(root), coarse, upper | upper.T

    def answer(result: Any) -> Any:
        delta, coarse, graph = result
        return np.r_[(graph.sum() + graph.trace()) / 2, delta, coarse.ravel()]

    return Task(run, answer)


def numpy_packed(bits: str, nodes: int) -> Task:
    graphs = np.load(bits)
    upper = np.triu(np.ones((nodes, nodes), dtype=bool))

    def triangles(row: Any) -> Any:
        a = np.zeros((nodes, nodes), dtype=np.float32)
        a[upper] = np.unpackbits(row, count=nodes * (nodes + 1) // 2)
        np.fill_diagonal(a, 0)
        a = a + a.T
        return ((a @ a) * a).sum(axis=1) / 2

    return Task(lambda: [triangles(row) for row in graphs])
