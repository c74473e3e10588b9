"""Graphs and their statistics, against NetworkX and dense matrices."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from model.oracles import merged, symmetric
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

from netrenorm import coarse_grain, from_networkx, graph_statistics, node_statistics, to_networkx
from netrenorm.graphs import count_links, from_edges, to_edges
from netrenorm.numerics.adjacency import from_edge_lists
from netrenorm.statistics import local_properties, packed_properties

pytestmark = [pytest.mark.usefixtures("either_path"), pytest.mark.filterwarnings("error")]
with_fixture = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


def random_graph(nodes, density, seed=0):
    return symmetric(np.random.default_rng(seed).random((nodes, nodes)) < density).astype(int)


matrices = st.builds(random_graph, st.integers(1, 70), st.floats(0, 1), st.integers(0, 2**32))


def assert_matches_networkx(graph):
    adjacency = from_networkx(graph)
    table, overall = node_statistics(adjacency), graph_statistics(adjacency)
    assert overall["links"] == graph.number_of_edges()
    graph = graph.copy()
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    degree = np.array([graph.degree[node] for node in graph])
    knn = np.array(list(nx.average_neighbor_degree(graph).values()))
    triangles = np.array(list(nx.triangles(graph).values()))
    clustering = np.array(list(nx.clustering(graph).values()))
    assert_array_equal(table["degree"], degree)
    assert_array_equal(local_properties(adjacency).triangles, triangles)
    assert_allclose(table["knn"], np.where(degree > 0, knn, np.nan), rtol=1e-14)
    assert_allclose(table["clustering"], np.where(degree > 1, clustering, np.nan), rtol=1e-14)
    assert_allclose(overall["clustering_with_zeros"], clustering.mean())
    if degree.max() > 1:
        assert_allclose(overall["reduced_degree"], nx.density(graph))
        assert_allclose(overall["knn"], knn[degree > 0].mean() / (len(graph) - 1))
        assert_allclose(overall["clustering"], clustering[degree > 1].mean())
        assert_allclose(overall["global_clustering"], nx.transitivity(graph))
    else:
        assert np.isnan([overall["clustering"], overall["global_clustering"]]).all()


@pytest.mark.slow
@with_fixture
@given(matrices)
def test_statistics_of_random_graphs(matrix):
    assert_matches_networkx(nx.from_numpy_array(matrix))


@with_fixture
@given(matrices, st.integers(1, 9), st.integers(0, 2**32))
def test_distinct_links_in_any_order_give_the_rows_that_scipy_gives(matrix, pieces, seed):
    rng = np.random.default_rng(seed)
    edges = rng.permuted(rng.permutation(np.argwhere(np.triu(matrix))), axis=1).astype(np.int32)
    graph = from_edge_lists(np.array_split(edges, pieces), len(matrix), distinct=True)
    expected = sparse.csr_array(matrix)
    assert_array_equal(graph.indptr, expected.indptr)
    assert_array_equal(graph.indices, expected.indices)


@with_fixture
@given(matrices, st.booleans(), st.integers(0, 2**32))
def test_half_of_a_graph_is_its_upper_triangle(matrix, distinct, seed):
    rng, listed = np.random.default_rng(seed), np.argwhere(np.triu(matrix)).astype(np.int32)
    edges = rng.permuted(rng.permutation(np.tile(listed, (2 - distinct, 1))), axis=1)
    half = from_edge_lists(np.array_split(edges, 3), len(matrix), distinct, half=True)
    expected = sparse.csr_array(np.triu(matrix))
    assert_array_equal(half.indptr, expected.indptr)
    assert_array_equal(half.indices, expected.indices)


@with_fixture
@given(matrices, st.sampled_from(["in order", "repeated", "reversed", "swapped"]))
def test_links_that_are_in_order_or_nearly_so_give_sorted_rows(matrix, flaw):
    edges = np.argwhere(np.triu(matrix))
    edges = {
        "in order": edges,
        "repeated": np.concatenate([edges, edges[-1:]]),
        "reversed": np.concatenate([edges[:-1], edges[-1:, ::-1]]),
        "swapped": np.concatenate([edges[:-2], edges[-2:][::-1]]),
    }[flaw]
    graph, expected = from_edges(edges, len(matrix)), sparse.csr_array(matrix)
    assert_array_equal(graph.indptr, expected.indptr)
    assert_array_equal(graph.indices, expected.indices)


@pytest.mark.slow
@pytest.mark.parametrize(
    "make",
    [
        nx.karate_club_graph,
        lambda: nx.empty_graph(300),
        lambda: nx.wheel_graph(1500),
        lambda: nx.windmill_graph(200, 5),
        lambda: nx.watts_strogatz_graph(1500, 6, 0.1, seed=0),
        lambda: nx.powerlaw_cluster_graph(2000, 4, 0.7, seed=0),
    ],
    ids=["karate", "empty", "wheel", "windmill", "ring", "hubs"],
)
def test_statistics_of_named_graphs(make):
    graph = nx.Graph(make().edges) if make().size() else make()
    graph.add_edges_from((node, node) for node in list(graph)[::3])
    assert_matches_networkx(graph)


@pytest.mark.slow
@pytest.mark.parametrize("density", [0.02, 0.5, 0.999])
def test_triangles_of_dense_graphs_are_the_diagonal_of_the_cube(density):
    matrix = random_graph(1100, density)
    a = np.where(np.eye(1100), 0.0, matrix)
    assert_array_equal(local_properties(matrix).triangles, (a @ a * a).sum(axis=1) / 2)


@pytest.mark.slow
@pytest.mark.parametrize("nodes", [1, 2, 3, 63, 64, 65, 128, 129, 200, 300])
def test_packed_graphs_have_the_properties_of_unpacked_ones(nodes):
    graphs = np.array([random_graph(nodes, density) for density in (0, 0.03, 0.5, 0.97, 1)])
    i, j = np.triu_indices(nodes)
    packed = packed_properties(np.packbits(graphs[:, i, j], axis=1), nodes)
    for row, graph in enumerate(graphs):
        for found, expected in zip(packed, local_properties(graph), strict=True):
            assert_array_equal(None if found is None else found[row], expected)


def test_no_graphs_and_no_nodes():
    assert packed_properties(np.empty((0, 2), dtype=np.uint8), 4).knn.shape == (0, 4)
    assert node_statistics(np.empty((0, 0))).shape == (0, 3)
    assert coarse_grain(np.empty((0, 0)), []).shape == (0, 0)


@pytest.mark.slow
@with_fixture
@given(matrices, st.integers(1, 70))
def test_blocks_are_linked_if_any_members_are(matrix, blocks):
    labels = np.random.default_rng(blocks).integers(blocks, size=len(matrix)) * 3
    for named in (labels, labels - 5, labels / 7, [f"block {label:03}" for label in labels]):
        coarse = coarse_grain(matrix, named)
        assert_array_equal(coarse.toarray(), merged(matrix, labels))
        assert_array_equal(coarse.indices, np.nonzero(merged(matrix, labels))[1])


@pytest.mark.slow
@with_fixture
@given(matrices)
def test_edges_round_trip_in_any_order_and_with_repeats(matrix):
    edges = to_edges(matrix)
    assert_array_equal(edges, np.argwhere(np.triu(matrix)))
    assert count_links(matrix) == len(edges)
    shuffled = np.random.default_rng(0).permutation(np.vstack([edges[:, ::-1], edges[::2]]))
    graph = from_edges(shuffled, len(matrix))
    assert_array_equal(graph.toarray(), matrix)
    assert_array_equal(graph.indices, np.nonzero(matrix)[1])


def untidy(matrix):
    """Rows in reverse order, with each entry twice, and stored zeros."""
    columns = np.tile(np.arange(len(matrix))[::-1], 2)
    starts = np.arange(len(matrix) + 1) * len(columns)
    data = (128 * matrix[:, columns]).astype(np.uint8).ravel()
    return sparse.csr_array((data, np.tile(columns, len(matrix)), starts))


def read_only(matrix):
    graph = sparse.csr_array(matrix)
    for part in (graph.data, graph.indices, graph.indptr):
        part.flags.writeable = False
    return graph


@pytest.mark.parametrize(
    "form",
    [
        *(np.ndarray.tolist, np.asfortranarray, untidy, read_only),
        *(sparse.csr_matrix, sparse.csc_array, sparse.coo_array, sparse.lil_array),
        lambda matrix: matrix.astype(bool),
        lambda matrix: matrix * np.linspace(0.001, 9, len(matrix)),
    ],
)
def test_every_form_of_matrix_is_the_same_graph_and_is_left_unchanged(form):
    matrix = random_graph(40, 0.3)
    given_ = form(matrix)
    before = given_.indices.copy() if hasattr(given_, "indices") else None
    assert_array_equal(to_edges(given_), np.argwhere(np.triu(matrix)))
    assert graph_statistics(given_) == graph_statistics(matrix)
    assert_array_equal(coarse_grain(given_, np.arange(40)).toarray(), matrix)
    if before is not None:
        assert_array_equal(given_.indices, before)


@with_fixture
@given(matrices.filter(lambda matrix: len(matrix) > 2))
def test_a_directed_cycle_is_not_taken_for_symmetric(matrix):
    matrix[[0, 1, 2], [1, 2, 0]], matrix[[1, 2, 0], [0, 1, 2]] = 1, 0
    with pytest.raises(ValueError, match="links 0 to 1 and not 1 to 0"):
        count_links(matrix)


def test_networkx_round_trip_keeps_names_loops_and_lone_nodes():
    graph = nx.Graph([("b", "a"), ("a", "a"), (("x", 1), "b")])
    graph.add_node(7)
    order = [7, "a", ("x", 1), "b"]
    back = to_networkx(from_networkx(graph, order), order)
    assert nx.utils.graphs_equal(back, graph)
    assert list(back) == order
    assert from_networkx(nx.MultiGraph([(0, 1), (0, 1)])).toarray().tolist() == [[0, 1], [1, 0]]
