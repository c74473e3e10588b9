"""Sizes at which the work is cut into pieces, and at which N² would not fit in memory."""

import numpy as np
import pytest
from model.oracles import plain_probabilities, symmetric
from numpy.testing import assert_allclose

from netrenorm import MultiscaleModel, coarse_grain, graph_statistics, stable

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("alpha", [0.1, 0.5, 0.95])
@pytest.mark.parametrize("density", [1e-3, 0.5, 0.999])
def test_sums_for_stable_fitness_match_those_over_all_pairs(alpha, density):
    fitness = stable.sample(alpha, 1, 1000, np.random.default_rng(0))
    links = density * 1000 * 999 / 2
    model = MultiscaleModel.fit(fitness, links, self_loops=False)
    p = plain_probabilities(fitness, model.delta)
    assert_allclose(model.expected_links(), np.triu(p).sum(), rtol=1e-13)
    np.fill_diagonal(p, 0)
    assert_allclose(p.sum() / 2, links, rtol=1e-13)
    assert_allclose(model.expected_degrees(), p.sum(axis=1), rtol=1e-13)


@pytest.mark.slow
def test_a_matrix_of_many_strips_matches_plain_numpy():
    rng = np.random.default_rng(0)
    fitness, dyadic = rng.lognormal(0, 2, 2600), symmetric(rng.random((2600, 2600)))
    model = MultiscaleModel.fit(fitness, 50_000, dyadic)
    p = plain_probabilities(fitness, model.delta, dyadic)
    assert_allclose(np.triu(p).sum(), 50_000, rtol=1e-12)
    assert_allclose(model.expected_degrees(), p.sum(axis=1) - p.diagonal(), rtol=1e-12)
    labels = np.arange(2600) % 300
    members = (labels[:, None] == np.arange(300)) * fitness[:, None]
    members /= members.sum(axis=0)
    assert_allclose(model.coarse_grain(labels).dyadic, members.T @ dyadic @ members, rtol=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("absent", [0.9, 0.5, 1e-3, 1e-6])
@pytest.mark.parametrize("fitness", [1.0, 1.4, 1.99])
def test_equal_fitness_gives_the_closed_form(fitness, absent):
    nodes = 200_000
    pairs = nodes * (nodes - 1) // 2
    links = pairs - round(absent * pairs)
    model = MultiscaleModel.fit(np.full(nodes, fitness), links, self_loops=False)
    assert_allclose(model.delta * fitness**2, -np.log((pairs - links) / pairs), rtol=1e-10)
    assert_allclose(model.expected_degrees(), 2 * links / nodes, rtol=1e-12)


def test_the_likelihood_of_equal_fitness_has_the_closed_form():
    nodes, rate = 100_000, 3e-5
    model = MultiscaleModel(np.full(nodes, 0.1), rate / 0.1**2)
    graph = model.sample(0)
    links, pairs = (graph.nnz - graph.diagonal().sum()) / 2, nodes * (nodes - 1) / 2
    exact = links * np.log(-np.expm1(-rate)) - (pairs - links) * rate
    assert_allclose(model.log_likelihood(graph, self_loops=False), exact, rtol=1e-12)
    fitted = MultiscaleModel.fit_likelihood(model.fitness, graph, self_loops=False)
    assert_allclose(fitted.delta * 0.1**2, -np.log1p(-links / pairs), rtol=1e-11)


@pytest.mark.slow
def test_a_million_nodes_go_through_every_sparse_method():
    nodes = links = 10**6
    fitness = stable.sample(0.5, 1, nodes, np.random.default_rng(0))
    model = MultiscaleModel.fit(fitness, links)
    assert_allclose(model.expected_degrees().sum() / 2, model.expected_links(False), rtol=1e-12)
    graph = model.sample(0)
    fitted = MultiscaleModel.fit_likelihood(fitness, graph)
    assert_allclose(fitted.delta, model.delta, rtol=0.01)
    assert fitted.log_likelihood(graph) > model.log_likelihood(graph) > -np.inf
    # Few huge blocks would show any cost in proportion to the pairs under a coarse link.
    for labels in (np.arange(nodes) // 2, np.arange(nodes) % 3):
        coarse = coarse_grain(graph, labels)
        fine = model.sample_given(coarse, labels, 1)
        assert (coarse_grain(fine, labels) != coarse).nnz == 0
        assert abs(graph_statistics(fine)["links"] - links) < 5 * links**0.5
