"""Arguments that name their nodes give one answer, in whatever order they come."""

import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import netrenorm
from netrenorm import Dendrogram, MultiscaleModel, annealed, coarse_grain, from_networkx, stable

pytestmark = pytest.mark.filterwarnings("error")

N = 12
IDS = [f"n{number}" for number in range(N)]
X, Y = np.random.default_rng(0).lognormal(size=(2, N))
PLACES = np.random.default_rng(1).random(N)
D = abs(PLACES[:, None] - PLACES)
F = 1 / (D + 1)
GROUPS = np.array(list("cab" * 4))
PLAIN = MultiscaleModel(X, 0.5, F)
W = MultiscaleModel.from_terms(PLAIN.terms, (2, 1)).sample(0).toarray()
COARSE = np.array([[1, 1, 0], [1, 0, 0], [0, 0, 1]])
TUTORIAL = Path(__file__).parents[2] / "docs" / "tutorial"


def model(first):
    return MultiscaleModel(first(X), 0.5, first(F))


# Each takes what dresses its first argument, and what dresses the others.
CALLS = {
    "model": lambda a, b: MultiscaleModel(a(X), 1, b(F), in_fitness=b(Y)).probabilities(),
    "fit": lambda a, b: MultiscaleModel.fit(a(X), 20, b(F), distances=b(D)).probabilities(),
    "fit_likelihood": lambda a, b: MultiscaleModel.fit_likelihood(a(X), b(W), b(F)).delta,
    "fit_graph": lambda a, b: MultiscaleModel.fit_graph(
        a(W), directed=True, size=(b(X), b(Y)), distances=b(D + 1), distance_exponent=1
    ).probabilities(),
    "with_weights": lambda a, b: model(a).with_weights(b(W)).marks,
    "blocks": lambda a, b: model(a).without_self_loops().coarse_grain(b(GROUPS)).probabilities(),
    "log_likelihood": lambda a, b: (model(a) + model(a)).log_likelihood(b(W)),
    "hamiltonian": lambda a, b: model(a).hamiltonian(b(W)),
    "probabilities_given": lambda a, b: model(a).probabilities_given(COARSE, b(GROUPS)),
    "sample_given": lambda a, b: model(a).sample_given(COARSE, b(GROUPS), 0).toarray(),
    "sample": lambda a, b: coarse_grain(model(a).sample(0), b(np.array(IDS))).toarray(),
    "coarse_grain": lambda a, b: coarse_grain(a(W), b(GROUPS), weighted=True).toarray(),
    "heights": lambda a, b: Dendrogram.from_distances(a(D)).cut_at_heights(b(X / 10)),
    "cities": lambda a, b: netrenorm.head_mayer_distances(a(X), b(Y), b(X), b(GROUPS)),
    "gamma": lambda a, b: stable.renormalized_gamma(0.5, a(X), b(GROUPS)),
    "split": lambda a, b: stable.split(a(X), 0.5, b(np.column_stack([X, Y])), 0),
    "fine_grain": lambda a, b: annealed.fine_grain(a(W), b(X), 0.5, b(F[:, :2]), 1, 0).fitness,
    "flows": lambda a, b: netrenorm.reconstruct_from_flows(
        COARSE, a(GROUPS), b(X), 15, b(F)
    ).probabilities(),
}


def labelled(values, ids=IDS):
    if values.ndim == 1:
        return pd.Series(values, ids)
    return pd.DataFrame(values, ids, ids if values.shape[1] == N else None)


def shuffled(values):
    rng = np.random.default_rng(int(1000 * values.sum()) if values.dtype == float else 0)
    table = labelled(values).iloc[rng.permutation(N)]
    return table.iloc[:, rng.permutation(N)] if values.shape == (N, N) else table


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_shuffled_arguments_give_the_answer_of_arrays_in_order(call):
    assert_allclose(call(labelled, shuffled), call(np.asarray, np.asarray), rtol=1e-9)


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_labels_that_differ_are_named(call):
    with pytest.raises(ValueError, match=r"only in .*'n0'.*only in .*'other'"):
        call(labelled, lambda values: labelled(values, ["other", *IDS[1:]]))


@given(st.permutations(range(N)), st.permutations(range(N)))
def test_a_table_s_columns_follow_its_rows(rows, columns):
    found = netrenorm.node_statistics(labelled(W).iloc[rows, columns], directed=True, weighted=True)
    assert_allclose(found.in_strength, (W.sum(axis=0) - W.diagonal())[rows])


def test_ids_match_their_text_and_repeats_are_refused():
    numbers = list(range(5, 5 + N))
    table = pd.DataFrame(W, numbers, list(map(str, numbers))).iloc[:, ::-1]
    assert netrenorm.graph_statistics(table) == netrenorm.graph_statistics(W)
    with pytest.raises(ValueError, match="repeated in labels: 'n1'"):
        coarse_grain(labelled(W), labelled(GROUPS, ["n1", *IDS[1:]]))


def test_blocks_are_matched_by_their_names():
    table = pd.DataFrame(COARSE, list("abc"), list("abc")).iloc[[2, 0, 1], [1, 0, 2]]
    assert_array_equal(*(PLAIN.probabilities_given(one, GROUPS) for one in (table, COARSE)))
    parents = pd.Series({"c": 0, "a": 1, "b": 1})
    assert_allclose(
        PLAIN.coarse_grain(GROUPS).coarse_grain(parents).fitness,
        [X[GROUPS == "c"].sum(), X[GROUPS != "c"].sum()],
    )


def test_layers_in_two_orders_are_refused():
    with pytest.raises(ValueError, match="node 0 is 'n0' in one and 'n11'"):
        MultiscaleModel(labelled(X), 1) + MultiscaleModel(labelled(X)[::-1], 1)


def test_position_stands_in_for_labels_with_a_warning():
    expected = coarse_grain(W, pd.Series(GROUPS), weighted=True).toarray()
    for graph, groups in (W, labelled(GROUPS)), (labelled(W), pd.Series(GROUPS)):
        with pytest.warns(UserWarning, match="by position") as caught:
            assert_array_equal(coarse_grain(graph, groups, weighted=True).toarray(), expected)
        assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="by position"):
        PLAIN.coarse_grain(labelled(GROUPS))


def test_row_numbers_are_never_taken_for_ids_in_silence():
    graph = nx.Graph([(2, 0), (0, 1)])
    by_label, by_position = [[1, 1], [1, 0]], [[0, 1], [1, 0]]
    groups = pd.Series(["a", "b", "a"])
    for matrix, labels, expected in [
        (from_networkx(graph), groups.rename_axis("id"), by_label),
        (from_networkx(graph, [2, 0, 1]), groups, by_position),
    ]:
        assert coarse_grain(matrix, labels).toarray().tolist() == expected
    with pytest.warns(UserWarning, match="by position"):
        assert coarse_grain(from_networkx(graph), groups).toarray().tolist() == by_position
    with pytest.warns(UserWarning, match="taken as ids"):
        assert coarse_grain(nx.to_pandas_adjacency(graph), groups).toarray().tolist() == by_label


@pytest.mark.slow
def test_the_tutorial_s_data_through_pandas_and_networkx():
    nodes = pd.read_csv(TUTORIAL / "simulated_nodes.csv", index_col="id")
    graph = nx.from_pandas_edgelist(pd.read_csv(TUTORIAL / "simulated_edges.csv"))

    def verdict(matrix, table):
        levels = table[["town", "county"]]
        return netrenorm.check_scale_invariance(matrix, levels, table.fitness, draws=39).verdict

    with pytest.raises(ValueError, match="only in fitness: 'firm"):
        verdict(from_networkx(graph), nodes)
    graph.add_nodes_from(nodes.index)
    assert verdict(from_networkx(graph), nodes) == "consistent"
    assert verdict(nx.to_pandas_adjacency(graph), nodes) == "consistent"
    for pair in (nx.to_numpy_array(graph), nodes), (from_networkx(graph), nodes.reset_index()):
        with pytest.warns(UserWarning, match="by position"):
            verdict(*pair)


@pytest.mark.slow
def test_the_model_loads_without_pandas():
    code = "import sys, netrenorm; netrenorm.MultiscaleModel([1], 1); print(*sys.modules)"
    assert "pandas" not in subprocess.check_output([sys.executable, "-c", code], text=True).split()


def test_naming_an_attribute_asks_for_weights():
    graph = netrenorm.to_networkx(W, weight="flow")
    assert_array_equal(nx.to_numpy_array(graph, weight="flow"), W)
    assert_array_equal(from_networkx(graph, weight="flow").toarray(), W)


def test_an_infinite_diagonal_gets_a_warning():
    with pytest.warns(UserWarning, match="certain self-loops .12"), np.errstate(divide="ignore"):
        MultiscaleModel.fit(X, 20, 1 / D)


def test_a_distance_of_zero_counts_as_half_that_to_the_nearest_place():
    distances = [[0, 0, 4, 6], [0, 0, 4, 6], [4, 4, 0, 2], [6, 6, 2, 3]]
    floored = np.array([[2, 2, 4, 6], [2, 2, 4, 6], [4, 4, 1, 2], [6, 6, 2, 3]])
    with pytest.warns(UserWarning, match="at distance 0: 1"):
        found = MultiscaleModel.fit(X[:4], 3, F[:4, :4], distances=distances, distance_exponent=2)
    assert_allclose(found.dyadic, F[:4, :4] / floored**2)
    assert found.expected_links() == pytest.approx(3)
    with pytest.raises(ValueError, match="between node 0 and node 1, which are not equally far"):
        MultiscaleModel.fit(X[:3], 3, distances=[[0, 0, 1], [0, 0, 9], [1, 9, 0]])
    with pytest.raises(ValueError, match="needs distances"):
        MultiscaleModel.fit(X, 3, distance_exponent=2)
