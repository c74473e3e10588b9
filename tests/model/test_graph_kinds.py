"""Directed and weighted graphs, against NetworkX and plain matrix products."""

import networkx as nx
import numpy as np
import pytest
from model.oracles import symmetric
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from scipy import sparse

from netrenorm import coarse_grain, from_networkx, graph_statistics, node_statistics, to_networkx
from netrenorm.graphs import as_graph, count_links, edge_weights, from_edges, to_edges

pytestmark = [
    pytest.mark.usefixtures("either_path"),
    pytest.mark.parametrize("directed", [False, True], ids=["undirected", "directed"]),
]


@pytest.fixture
def matrix(directed):
    rng = np.random.default_rng(0)
    weights = rng.lognormal(0, 2, (25, 25)) * (rng.random((25, 25)) < 0.3)
    weights[3] = weights[:, 3] = 0
    return weights if directed else symmetric(weights)


def test_merging_adds_each_links_weight_once(matrix, directed):
    labels = np.arange(25) % 7
    members = np.eye(7)[labels]
    expected = members.T @ matrix @ members
    if not directed:
        np.fill_diagonal(expected, (members.T @ np.triu(matrix) @ members).diagonal())
    merged = coarse_grain(matrix, labels, directed=directed, weighted=True)
    assert_allclose(merged.toarray(), expected, rtol=1e-14)
    assert directed or (merged != merged.T).nnz == 0
    assert_array_equal(coarse_grain(matrix, labels, directed=directed).toarray(), expected > 0)


def test_edges_and_weights_give_the_graph_back(matrix, directed):
    edges, weights = to_edges(matrix, directed=directed), edge_weights(matrix, directed=directed)
    assert_array_equal(edges, np.argwhere(matrix if directed else np.triu(matrix)))
    assert count_links(matrix, directed=directed) == len(edges)
    repeated = np.vstack([edges[::-1], edges if directed else edges[:, ::-1], [(3, 4)]])
    halves = np.concatenate([weights[::-1] / 2, weights / 2, [0]])
    graph = from_edges(repeated, 25, directed=directed, weights=halves)
    assert_array_equal(graph.toarray(), matrix)
    assert graph.nnz == np.count_nonzero(matrix)
    assert_array_equal(from_edges(repeated[:-1], 25, directed=directed).toarray(), matrix > 0)


def test_untidy_rows_are_put_in_order_in_a_copy(directed):
    untidy = sparse.csr_array((np.int8([100, 0, 100, 100, 100]), [1, 0, 1, 0, 0], [0, 3, 5]))
    graph = as_graph(untidy, directed=directed, weighted=True)
    assert (graph.data.tolist(), graph.indices.tolist()) == ([200, 200], [1, 0])
    assert untidy.indices.tolist() == [1, 0, 1, 0, 0]


def test_networkx_keeps_direction_and_weights(matrix, directed):
    kind = {"directed": directed, "weighted": True, "weight": "flow"}
    graph = to_networkx(matrix, **kind)
    assert_array_equal(nx.to_numpy_array(graph, weight="flow"), matrix)
    assert_array_equal(from_networkx(graph, **kind).toarray(), matrix)
    parallel = (nx.MultiDiGraph if directed else nx.MultiGraph)(graph)
    parallel.add_edges_from(graph.edges(data=True))
    assert_array_equal(from_networkx(parallel, **kind).toarray(), 2 * matrix)


@pytest.mark.slow
def test_statistics_are_those_of_networkx(matrix, directed):
    kind = {"directed": directed, "weighted": True}
    nodes, overall = node_statistics(matrix, **kind), graph_statistics(matrix, **kind)
    graph = nx.from_numpy_array(matrix, create_using=nx.DiGraph if directed else nx.Graph)
    assert_allclose([overall["links"], overall["weight"]], [graph.size(), graph.size("weight")])
    assert_allclose(overall["density"], graph.size() / (625 if directed else 325))
    assert_frame_equal(nodes[["degree", "knn", "clustering"]], node_statistics(matrix + matrix.T))
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    for side in ["out_", "in_"] if directed else [""]:
        degree = getattr(graph, f"{side}degree")
        assert nodes[f"{side}degree"].tolist() == [k for _, k in degree]
        assert_allclose(nodes[f"{side}strength"], [s for _, s in degree(weight="weight")])
        assert_allclose(overall["strength"], nodes[f"{side}strength"].mean())
    if directed:
        assert_allclose(overall["reciprocity"], nx.overall_reciprocity(graph))
        assert_allclose(nodes.reciprocity, np.float64([*nx.reciprocity(graph, graph).values()]))


def test_a_graph_without_links_has_every_statistic(directed):
    empty = from_edges([], 3, directed=directed, weights=[])
    found = graph_statistics(empty, directed=directed, weighted=True)
    assert found["weight"] == found["strength"] == found["links"] == 0
    assert coarse_grain(empty, [0, 0, 1], directed=directed, weighted=True).shape == (2, 2)
