"""The paper's exact results, against sums over every graph."""

import numpy as np
import pytest
from hypothesis import given
from model.oracles import every_graph, graph_law, merged, number_of, parameters
from numpy.testing import assert_allclose, assert_array_equal

from netrenorm import MultiscaleModel, coarse_grain

pytestmark = pytest.mark.filterwarnings("ignore:dyadic is infinite on its diagonal")


def induced_law(model, labels):
    numbers = number_of(merged(every_graph(len(labels)), labels))
    return np.bincount(numbers, graph_law(model.probabilities()))


@pytest.mark.slow
@given(parameters(most_nodes=5, decades=0.5))
def test_coarse_grained_graphs_follow_the_renormalized_model(drawn):
    *arguments, labels = drawn
    model = MultiscaleModel(*arguments)
    direct = graph_law(model.coarse_grain(labels).probabilities())
    assert_allclose(direct, induced_law(model, labels), rtol=1e-10, atol=1e-15)


def test_the_enumeration_tells_a_plain_mean_of_f_from_the_weighted_one():
    dyadic = np.array([[1.0, 2, 3], [2, 1, 1], [3, 1, 1]])
    model = MultiscaleModel([1, 2, 1], 0.2, dyadic)
    wrong = MultiscaleModel([3, 1], 0.2, [[1.5, 2], [2, 1]])
    assert np.abs(graph_law(wrong.probabilities()) - induced_law(model, [0, 0, 1])).max() > 0.01


@given(parameters(most_nodes=30, decades=20))
def test_two_steps_equal_one_and_keep_the_partition_function(drawn):
    *arguments, labels = drawn
    model = MultiscaleModel(*arguments)
    middle = np.unique(labels)
    twice, once = (
        model.coarse_grain(labels).coarse_grain(middle % 3),
        model.coarse_grain(labels % 3),
    )
    assert twice.delta == model.delta
    assert_allclose(twice.probabilities(), once.probabilities(), rtol=1e-12)
    assert_allclose(twice.log_partition_function(), model.log_partition_function(), rtol=1e-12)


@pytest.mark.usefixtures("either_path")
@pytest.mark.parametrize("dyadic", [None, [[1, 0, 2], [0, 3, 0.5], [2, 0.5, 0]]])
def test_likelihood_hamiltonian_and_partition_function_describe_one_law(dyadic):
    model = MultiscaleModel([0.5, 1, 2], 0.4, dyadic)
    law = graph_law(model.probabilities())
    weights = np.exp([-model.hamiltonian(graph) for graph in every_graph(3)])
    assert_allclose(weights.sum(), model.partition_function(), rtol=1e-13)
    assert_allclose(weights / weights.sum(), law, rtol=1e-12)
    assert_allclose(np.exp([model.log_likelihood(g) for g in every_graph(3)]), law, rtol=1e-12)


@given(parameters(most_nodes=4, decades=0.3))
def test_conditional_probabilities_are_those_of_bayes_rule(drawn):
    *arguments, labels = drawn
    model = MultiscaleModel(*arguments)
    coarse = coarse_grain(model.sample(0), labels).toarray()
    graphs = every_graph(len(labels))
    law = graph_law(model.probabilities()) * (merged(graphs, labels) == coarse).all(axis=(1, 2))
    expected = np.tensordot(law / law.sum(), graphs, 1)
    assert_allclose(model.probabilities_given(coarse, labels), expected, rtol=1e-9)


@pytest.mark.usefixtures("either_path")
def test_a_lattice_renormalizes_to_the_lattice_of_twice_the_spacing():
    def lattice(side):
        row, column = np.divmod(np.arange(side**2), side)
        return abs(row[:, None] - row) + abs(column[:, None] - column) <= 1

    model = MultiscaleModel(np.ones(64), 1, np.where(lattice(8), np.inf, 0))
    row, column = np.divmod(np.arange(64), 8)
    labels = row // 2 * 4 + column // 2
    assert_array_equal(model.sample(0).toarray(), lattice(8))
    assert_array_equal(model.coarse_grain(labels).probabilities(), lattice(4))
    assert_array_equal(model.sample_given(lattice(4), labels, 0).toarray(), lattice(8))
    assert model.log_likelihood(lattice(8)) == 0
    assert model.log_likelihood(np.eye(64)) == -np.inf
    assert model.hamiltonian(np.ones((64, 64))) == np.inf


def test_an_infinite_factor_does_not_spread_from_a_node_without_fitness():
    dyadic = [[np.inf, np.inf, np.inf], [np.inf, 1, 2], [np.inf, 2, 1]]
    model = MultiscaleModel([0, 1, 1], 1, dyadic)
    assert_array_equal(model.probabilities()[0], 0)
    assert_array_equal(model.coarse_grain([0, 0, 1]).dyadic, [[1, 2], [2, 1]])
    assert_array_equal(model.coarse_grain([0, 1, 1]).probabilities()[0], 0)


def test_an_infinite_factor_spreads_from_the_least_share_of_fitness():
    model = MultiscaleModel([1e-300, 1e300, 1], 1e-300, [[0, 0, np.inf], [0, 0, 0], [np.inf, 0, 0]])
    assert_array_equal(model.coarse_grain([0, 0, 1]).probabilities(), [[0, 1], [1, 0]])
