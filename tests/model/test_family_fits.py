"""Fits of direction, reciprocity and a graph's own fitness, on simulated graphs and on trade."""

import numpy as np
import pytest
from inputs.trade.real_networks import real_trade
from numpy.testing import assert_allclose

from netrenorm import Dendrogram, MultiscaleModel, coarse_grain, graph_statistics, node_statistics
from netrenorm.graphs import edge_weights, from_edges, to_edges

X, Y = np.random.default_rng(0).lognormal(0, 2, (2, 30))
F = np.random.default_rng(1).lognormal(0, 1, (30, 30))


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.usefixtures("either_path")
@pytest.mark.parametrize("dyadic", [None, F], ids=["plain", "dyadic"])
@pytest.mark.parametrize("self_loops", [True, False])
@pytest.mark.parametrize("way", [1e-7, 0.5, 1 - 1e-7, 1])
def test_any_reciprocity_from_the_floor_to_one_is_reached(way, self_loops, dyadic):
    floor = MultiscaleModel.fit(X, 200, dyadic, self_loops, in_fitness=Y).expected_reciprocity()
    wanted = floor + way * (1 - floor)
    model = MultiscaleModel.fit(X, 200, dyadic, self_loops, in_fitness=Y, reciprocity=wanted)
    assert_allclose(model.expected_links(self_loops), 200, rtol=1e-10)
    assert_allclose(model.expected_reciprocity(), wanted, atol=1e-8)
    assert_allclose(model.terms[1].fitness, np.sqrt(X * Y))
    assert dyadic is None or np.allclose(model.terms[1].dyadic, np.sqrt(F * F.T))


def test_a_reciprocity_below_the_floor_is_fitted_at_the_floor_with_a_warning():
    plain = MultiscaleModel.fit(X, 200, in_fitness=Y)
    with pytest.warns(UserWarning, match=f"floor of {plain.expected_reciprocity():.6g}") as caught:
        model = MultiscaleModel.fit(X, 200, in_fitness=Y, reciprocity=0)
    assert caught[0].filename == __file__
    assert_allclose(model.probabilities(), plain.probabilities())


@pytest.mark.usefixtures("either_path")
def test_the_likeliest_directed_delta_has_its_closed_form():
    cycle = np.roll(np.eye(4), 1, axis=1)
    model = MultiscaleModel.fit_likelihood(np.ones(4), cycle, None, False, in_fitness=np.ones(4))
    assert_allclose(model.delta, np.log(3 / 2), rtol=1e-12)


@pytest.mark.parametrize("loops", [True, False])
def test_a_fit_to_the_graph_matches_its_degrees_and_has_loops_only_if_it_does(loops):
    source = MultiscaleModel.fit(X**0.3, 250, in_fitness=Y**0.3)
    graph = (source if loops else source.without_self_loops()).sample(0)
    model = MultiscaleModel.fit_graph(graph, directed=True)
    nodes = node_statistics(graph, directed=True)
    assert_allclose(model.expected_degrees(), nodes.out_degree, atol=1e-6)
    assert_allclose(model.expected_degrees(incoming=True), nodes.in_degree, atol=1e-6)
    assert model.probabilities().diagonal().any() == loops
    assert model.fitted.size_exponent is None


def test_a_self_loop_that_the_fit_cannot_give_is_told():
    ring = [(k, (k + 1) % 5) for k in range(5)]
    with pytest.warns(UserWarning, match="no chance to 1 .* node 5"):
        MultiscaleModel.fit_graph(from_edges([*ring, (0, 0), (5, 5)], 6))


def test_exponents_are_recovered_within_their_errors_or_held():
    rng = np.random.default_rng(0)
    out, into, distances = *rng.lognormal(0, 2, (2, 80)), rng.lognormal(0, 1, (80, 80))
    graph = MultiscaleModel.fit(out**0.5, 1500, distances**-0.7, in_fitness=into**0.5).sample(0)
    given = {"directed": True, "size": (out, into), "distances": distances}
    found = MultiscaleModel.fit_graph(graph, **given).fitted
    assert abs(found.size_exponent - 0.5) < 4 * found.size_exponent_error < 0.1
    assert abs(found.distance_exponent - 0.7) < 4 * found.distance_exponent_error < 0.2
    held = MultiscaleModel.fit_graph(graph, **given, distance_exponent=1).fitted
    assert (held.distance_exponent, held.distance_exponent_error) == (1, None)


def test_a_node_linked_to_all_is_named_and_gives_no_weights_at_any_level():
    wheel = from_edges([(0, k) for k in range(1, 7)] + [(k, k % 6 + 1) for k in range(1, 7)], 7)
    model = MultiscaleModel.fit_graph(wheel)
    assert model.fitted.infinite.tolist() == [0]
    for made in model, model.coarse_grain(range(7)), model + model, model.without_self_loops():
        with pytest.raises(ValueError, match="no finite fitness"):
            made.with_weights(wheel)


def trade_graph(network):
    return from_edges(network.edges, 183, directed=network.directed, weights=network.weights)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("directed", "delta", "brier"), [(False, 4.21730e-17, 0.1289), (True, 1.75169e-17, 0.1447)]
)
def test_gdp_and_distance_on_trade(reference_data, directed, delta, brier):
    trade = real_trade(reference_data, directed)
    gdp, graph = trade.fitness, trade_graph(trade).toarray()
    into = gdp if directed else None
    model = MultiscaleModel.fit(gdp, len(trade.edges), 1 / trade.distances, False, in_fitness=into)
    assert_allclose(model.delta, delta, rtol=3e-6)
    errors = (model.probabilities() - graph)[~np.eye(183, dtype=bool)]
    assert np.mean(errors**2) == pytest.approx(brier, abs=5e-5)


def test_trade_lies_below_the_floor_of_gdp_and_distance(reference_data):
    trade = real_trade(reference_data, directed=True)
    share = graph_statistics(trade_graph(trade), directed=True)["reciprocity"]
    gdp, dyadic = trade.fitness, 1 / trade.distances
    with pytest.warns(UserWarning, match=r"0\.880313 is below the floor of 0\.904416"):
        MultiscaleModel.fit(gdp, 21_949, dyadic, False, in_fitness=gdp, reciprocity=share)


@pytest.mark.slow
def test_the_weights_of_trade(reference_data):
    trade = real_trade(reference_data, directed=True, weighted=True)
    graph, kind = trade_graph(trade), {"directed": True}
    model = MultiscaleModel.fit_graph(graph, **kind, match="strengths", distances=trade.distances)
    assert model.fitted.distance_exponent == pytest.approx(0.876249, abs=1e-6)
    assert model.marks == pytest.approx((2633.02, 7.267e-4), rel=1e-4)
    misplaced = np.abs(model.expected_weights() - graph).sum() / graph.sum() / 2
    assert misplaced == pytest.approx(0.24, abs=0.005)
    for blocks, covered in {183: 0.82, 100: 0.82, 50: 0.83, 20: 0.78}.items():
        labels = Dendrogram.from_distances(trade.distances).cut(blocks)
        coarse = coarse_grain(graph, labels, **kind, weighted=True)
        low, high = model.coarse_grain(labels).weight_intervals(pairs=to_edges(coarse, **kind))
        weights = edge_weights(coarse, **kind)
        assert np.mean((low <= weights) & (weights <= high)) == pytest.approx(covered, abs=0.005)


@pytest.mark.parametrize("above", [1e-6, 1e-4, 2e-3])
def test_a_reciprocity_just_above_the_floor_of_a_dense_graph_is_reached(above):
    sizes = np.random.default_rng(0).lognormal(0, 2.5, 60)
    given = {"links": 2400, "self_loops": False, "in_fitness": sizes}
    wanted = MultiscaleModel.fit(sizes, **given).expected_reciprocity() + above
    model = MultiscaleModel.fit(sizes, reciprocity=wanted, **given)
    assert model.expected_reciprocity() == pytest.approx(wanted, abs=1e-8)
