"""The fits to world trade in 2011, against values from an independent implementation."""

from functools import cache

import numpy as np
import pytest
from inputs.trade.real_networks import real_trade

from netrenorm import MultiscaleModel
from netrenorm.graphs import from_edges
from netrenorm.numerics.graph_fit.losses import LOGIT
from netrenorm.numerics.graph_fit.solve import fit_graph

pytestmark = pytest.mark.slow
APART = ~np.eye(183, dtype=bool)


@cache
def trade(folder, directed):
    network = real_trade(folder, directed=directed, weighted=True)
    return network, from_edges(network.edges, 183, directed=directed, weights=network.weights)


def rates_of(fit):
    targets = fit.fitness if fit.in_fitness is None else fit.in_fitness
    return fit.delta * np.outer(fit.fitness, targets) * (1 if fit.dyadic is None else fit.dyadic)


def brier(chances, graph):
    return round(np.mean((chances - (graph.toarray() > 0))[APART] ** 2), 4)


@pytest.mark.parametrize(
    ("directed", "delta", "exponents", "chance", "gamma", "briers"),
    [
        (False, 4.21730e-17, (0.347205, 0.371758), 0.934225, 0.816324, (1289, 1164, 748, 678, 748)),
        (True, 1.75169e-17, (0.373606, 0.415464), 0.672601, 0.902557, (1447, 1307, 889, 801, 890)),
    ],
)
def test_the_fits_to_links(reference_data, directed, delta, exponents, chance, gamma, briers):
    network, graph = trade(reference_data, directed)
    gdp, distances = {"size": network.fitness}, {"distances": network.distances}
    held = {"size_exponent": 1, "distance_exponent": 1}
    fits = paper, gravity, degrees, both = [
        fit_graph(graph, directed=directed, match="degrees", **given)
        for given in (gdp | distances | held, gdp | distances, {}, distances)
    ]
    assert paper.delta / delta == pytest.approx(1, abs=3e-6)
    assert (gravity.size_exponent, gravity.distance_exponent) == pytest.approx(exponents, abs=5e-7)
    assert both.distance_exponent == pytest.approx(gamma, abs=5e-7)
    chances = [-np.expm1(-rates_of(fit)) for fit in fits]
    pair = tuple(network.ids.tolist().index(code) for code in ("ALB", "BOL"))
    assert chances[2][pair] == pytest.approx(chance, abs=5e-7)
    odds = rates_of(fit_graph(graph, directed=directed, match=LOGIT))
    assert [brier(p, graph) for p in [*chances, odds / (1 + odds)]] == [b / 1e4 for b in briers]

    linked = graph.toarray() > 0
    complete = np.flatnonzero(np.maximum(linked.sum(axis=0), linked.sum(axis=1)) == 182)
    assert degrees.infinite.tolist() == complete.tolist()
    assert len(complete) == (9 if directed else 12)


def test_the_likeliest_exponent_of_distance_is_negative(reference_data):
    network, graph = trade(reference_data, False)
    given = {"size": network.fitness, "size_exponent": 1, "distances": network.distances}
    fit = fit_graph(graph, directed=False, match="likelihood", **given)
    assert round(fit.distance_exponent, 2) == -0.07


def test_the_fit_to_strengths(reference_data):
    network, graph = trade(reference_data, True)
    given = {"directed": True, "match": "strengths"}
    model = MultiscaleModel.fit_graph(graph, distances=network.distances, **given)
    assert model.fitted.distance_exponent == pytest.approx(0.876249, abs=5e-7)
    assert model.marks.mean == pytest.approx(2633.02, abs=0.005)
    assert model.marks.shape == pytest.approx(7.267e-4, abs=5e-8)
    assert brier(model.probabilities(), graph) == 0.1466
    misplaced = [
        np.abs(each.expected_weights() - graph).sum() / (2 * graph.sum())
        for each in (model, MultiscaleModel.fit_graph(graph, **given))
    ]
    assert np.round(misplaced, 2).tolist() == [0.24, 0.39]


def test_a_fit_with_infinite_fitness_can_be_merged_and_sampled(reference_data):
    _, graph = trade(reference_data, False)
    model, labels = MultiscaleModel.fit_graph(graph), np.arange(183) // 3
    assert (np.diff(model.sample(0).indptr)[model.fitted.infinite] == 182).all()
    blocks = model.coarse_grain(labels).expected_degrees()
    np.testing.assert_allclose(blocks[labels[model.fitted.infinite]], 60)
