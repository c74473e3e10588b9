"""Whatever holds a network, `analyze` reads the same one, and keeps its labels."""

import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netrenorm
from netrenorm.errors import InputError
from netrenorm.notebook.given_network import read_given
from netrenorm.notebook.reporting import reporting

LINKS = [(10, 2), (2, 3), (3, 10), (3, 4), (4, 5), (5, 6), (6, 4), (6, 7)]
NODES = [10, 2, 3, 4, 5, 6, 7]
SIDES = [{10, 2, 3}, {4, 5, 6, 7}]
SIDE = {node: "left" if node in SIDES[0] else "right" for node in NODES}


def read(graph, nodes=None, **keys):
    return read_given(graph, nodes, None, keys)


def links_of(found):
    pairs = [tuple(found.labels[list(edge)]) for edge in found.network.edges]
    return set(pairs) if found.network.directed else set(map(frozenset, pairs))


def blocks_of(found, name):
    labels = found.network.groups[name]
    return {frozenset(found.labels[labels == label]) for label in labels}


def as_igraph(graph):
    return pytest.importorskip("igraph").Graph.TupleList(graph.edges, directed=graph.is_directed())


def edge_frame(graph):
    return pd.DataFrame(list(graph.edges), columns=["source", "target"])


HOLDERS = {
    "networkx": lambda graph: graph,
    "igraph": as_igraph,
    "frame": edge_frame,
    "counts": lambda graph: edge_frame(graph).value_counts(),
    "labelled matrix": lambda graph: nx.to_pandas_adjacency(graph).iloc[::-1],
    "our matrix": lambda graph: netrenorm.from_networkx(graph, directed=graph.is_directed()),
}


@pytest.mark.parametrize("holder", HOLDERS)
@pytest.mark.parametrize("relabel", [int, str, lambda node: (node % 2, f"<{node}>")])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_links_direction_and_labels_are_kept(holder, relabel, kind):
    graph = kind((relabel(u), relabel(v)) for u, v in LINKS)
    if holder == "labelled matrix" and isinstance(relabel(1), tuple):
        labels = pd.Index(list(graph), tupleize_cols=False)
        held = pd.DataFrame(nx.to_numpy_array(graph), labels, labels)
    else:
        held = HOLDERS[holder](graph)
    told = {"directed": True} if kind is nx.DiGraph and holder in ("frame", "counts") else {}
    found = read(held, **told)
    assert found.network.directed == graph.is_directed()
    assert links_of(found) == set(
        graph.edges if kind is nx.DiGraph else map(frozenset, graph.edges)
    )


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.lists(st.integers() | st.tuples(st.integers(), st.text()), min_size=3, unique=True))
def test_any_labels_come_back(labels):
    assert read(nx.path_graph(labels), levels=[2]).labels.tolist() == labels


@pytest.mark.parametrize("form", [nx.to_numpy_array, nx.to_scipy_sparse_array])
def test_a_bare_matrix_is_numbered_or_takes_the_node_table_s_index(form):
    matrix = form(nx.Graph(LINKS))
    assert read(matrix).labels.tolist() == list(range(7))
    found = read(matrix, pd.DataFrame({"side": SIDE}))
    assert links_of(found) == set(map(frozenset, LINKS))
    assert blocks_of(found, "side") == set(map(frozenset, SIDES))


def test_a_weight_does_not_pass_for_a_label():
    links = edge_frame(nx.Graph(LINKS)).astype(str).assign(weight=[2, 3, 4, 5, 6, 7, 2, 3])
    found = read(links[["weight", "source", "target"]], weighted=True)
    assert set(found.labels) == set(map(str, NODES))
    assert found.network.weights.sum() == 32


@pytest.mark.parametrize(
    "groups",
    [
        "side",
        ["side"],
        SIDE,
        pd.Series(SIDE).sort_index(),
        pd.DataFrame({"camp": SIDE}),
        SIDES,
        tuple(map(frozenset, SIDES)),
        [list(side) for side in SIDES],
        [SIDES],
        list(SIDE.values()),
        np.array(list(SIDE.values())),
        [np.array([0, 0, 0, 1, 1, 1, 1])],
    ],
)
def test_every_form_of_a_grouping(groups):
    graph = nx.Graph(LINKS)
    nx.set_node_attributes(graph, SIDE, "side")
    found = read(graph, groups=groups)
    [name] = found.study.settings["groups"]
    assert blocks_of(found, name) == set(map(frozenset, SIDES))


def test_several_groupings_and_a_clustering_of_igraph():
    igraph = pytest.importorskip("igraph")
    graph = as_igraph(nx.Graph(LINKS))
    clustering = igraph.VertexClustering(graph, [SIDE[n] == "left" for n in graph.vs["name"]])
    finer = [{10, 2}, {3}, {4, 5}, {6, 7}]
    found = read(graph, groups=[finer, clustering])
    assert blocks_of(found, "group") == set(map(frozenset, finer))
    assert blocks_of(found, "group_2") == set(map(frozenset, SIDES))


def test_fitness_and_coordinates_by_attribute_dict_or_series():
    graph, size = nx.Graph(LINKS), {node: node / 7 for node in sorted(NODES)}
    place = {node: (node / 3, -node) for node in sorted(NODES)}
    nx.set_node_attributes(graph, size, "size")
    nx.set_node_attributes(graph, place, "pos")
    frame = pd.DataFrame(place, index=["lon", "lat"]).T
    for fitness, coordinates in [("size", "pos"), (size, place), (pd.Series(size), frame)]:
        network = read(graph, fitness=fitness, coordinates=coordinates).network
        assert network.fitness.tolist() == [size[node] for node in NODES]
        assert network.coordinates.tolist() == [list(place[node]) for node in NODES]
    assert read(graph, fitness=graph.degree).network.fitness.tolist() == [2, 2, 3, 3, 2, 3, 1]


def test_every_form_of_distances():
    graph, x = nx.Graph(LINKS), np.array(NODES, float)
    matrix = abs(x[:, None] - x)
    frame = pd.DataFrame(matrix, NODES, NODES).sort_index()
    pairs = frame.stack().rename_axis(["source", "target"]).to_frame("distance")
    points = netrenorm.Coordinates(pd.DataFrame({"x": x}, NODES).sort_index(), sphere=False)
    for distances in matrix, frame, pairs, points:
        found = np.asarray(read(graph, distances=distances).network.distances)
        np.testing.assert_allclose(found - np.diag(found.diagonal()), matrix)


def test_levels_are_learned_only_where_nothing_groups_the_nodes():
    graph = nx.Graph(LINKS)
    assert read(graph).study.settings["hierarchy"] == "learned"
    assert read(graph, pd.Series(SIDE)).study.settings["hierarchy"] == "auto"


def test_what_is_dropped_is_a_warning_at_the_caller_s_line():
    graph = nx.MultiGraph([*LINKS, (2, 10)])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with reporting(False):
            read(graph, groups=SIDE | {99: "left"}, linkage="ward")
    said = " ".join(str(warning.message) for warning in caught)
    assert "merged: 1" in said
    assert "belong to no node: 1, such as '99'" in said
    assert "`linkage` has no effect" in said
    assert {warning.filename for warning in caught} == {__file__}


@pytest.mark.parametrize(
    ("graph", "keys", "message"),
    [
        (nx.Graph(LINKS), {"grups": "side"}, "Did you mean `groups`"),
        (nx.Graph(LINKS), {"rng": 1}, "Did you mean `seed`"),
        (nx.Graph(LINKS), {"seed": -1}, "^`seed`: -1 is less"),
        (nx.Graph(LINKS), {"mixing": "yes"}, "^`mixing`: 'yes' is not one of"),
        (nx.Graph(LINKS), {"fit": "strengths"}, "needs `weighted: true`"),
        (nx.Graph(LINKS), {"groups": "side"}, "has no grouping column 'side'"),
        (nx.Graph(LINKS), {"groups": [{10, 2}, {2, 3}]}, "lists the node 2 twice"),
        (nx.Graph(LINKS), {"groups": {"a": 1, "b": 2}}, "Give them by node"),
        (nx.Graph(LINKS), {"fitness": {10: 1, 2: 1, 3: 1}}, "Give each node a fitness"),
        (nx.Graph(LINKS), {"fitness": [1, 2, 3]}, "has 3 values, and the graph 7 nodes"),
        (edge_frame(nx.Graph(LINKS)), {"fitness": np.ones(7)}, "no order here"),
        (nx.Graph(LINKS), {"coordinates": 3}, "Name columns"),
        (nx.Graph(LINKS), {"name": "example"}, "^`name`: that name is taken"),
        (nx.Graph(LINKS), {"name": "a b"}, "a b` is not a usable name"),
        (nx.Graph([(1, "1")]), {}, "both written '1'"),
        (nx.empty_graph(3), {}, "has no links"),
        (np.array(LINKS), {}, "no square matrix"),
        (LINKS, {}, "is of the type list"),
        ("absent.csv", {}, "absent.csv does not exist"),
    ],
)
def test_bad_input_is_refused_with_a_remedy(graph, keys, message):
    with pytest.raises(InputError, match=message):
        netrenorm.analyze(graph, **keys)
