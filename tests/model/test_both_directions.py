"""A level of the annealed model is its fitness law and its links given the fitness.

Each test accepts the true law at four standard errors, and rejects a rate that is off by 1%.
"""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from netrenorm import annealed, stable
from netrenorm.graphs import coarse_grain
from netrenorm.model import MultiscaleModel


def link_score(linked, rates):
    """The standard score for the rate of independent links with p = 1 − exp(−rate)."""
    rates = np.minimum(rates, 700)
    p = -np.expm1(-rates)
    return abs(np.sum((linked - p) * rates / p)) / np.sqrt(np.sum(rates**2 * np.exp(-rates) / p))


def assert_links_follow_the_model(graph, fitness, delta):
    i, j = np.triu_indices(len(fitness))
    linked = graph.toarray()[i, j]
    rates = delta * fitness[i] * fitness[j] / np.where(i == j, 2, 1)
    for kind in (i == j, j == i + 1, rates < 0.1, rates > 1):
        assert link_score(linked[kind], rates[kind]) < 4
    wrong = min(link_score(linked, 0.99 * rates), link_score(linked, 1.01 * rates))
    assert link_score(linked, rates) < 4 < wrong


@pytest.mark.slow
@pytest.mark.parametrize("alpha", [0.5, 0.8])
def test_summed_fitness_gives_the_link_chance_of_directly_drawn_blocks(alpha):
    rng = np.random.default_rng(10)
    members = np.array([1.0, 3.0])
    gamma = stable.renormalized_gamma(alpha, members, [0, 0])[0]
    delta = annealed.delta_for_density(alpha, gamma, 0.6)
    summed = stable.sample(alpha, members, (2_000_000, 2), rng).sum(axis=1)
    direct = stable.sample(alpha, gamma, 2_000_000, rng)
    for fitness in (summed, direct):
        chances = annealed.reduced_degree(fitness, alpha, gamma, delta)
        expected = annealed.expected_density(alpha, gamma, delta * np.array([1, 0.99, 1.01]))
        scores = np.abs(chances.mean() - expected) / chances.std() * np.sqrt(len(chances))
        assert scores[0] < 4 < scores[1:].min()


@pytest.mark.slow
@pytest.mark.parametrize("alpha", [0.5, 0.8])
def test_coarse_grained_and_directly_drawn_graphs_have_the_same_law(alpha):
    rng = np.random.default_rng(11)
    labels = np.arange(5000) // 2
    delta = annealed.delta_for_density(alpha, 2 ** (1 / alpha), 0.5)
    fine = MultiscaleModel(stable.sample(alpha, 1.0, len(labels), rng), delta)
    coarse = fine.coarse_grain(labels)
    assert_links_follow_the_model(coarse_grain(fine.sample(rng), labels), coarse.fitness, delta)
    assert_links_follow_the_model(coarse.sample(rng), coarse.fitness, delta)


@pytest.mark.slow
@pytest.mark.parametrize("alpha", [0.5, 0.8])
def test_a_fine_grained_graph_is_a_draw_from_the_finer_model(alpha):
    rng = np.random.default_rng(12)
    gammas = np.array([1.0, 0.5, 2.0])
    gamma = stable.renormalized_gamma(alpha, gammas, [0, 0, 0])[0]
    delta = annealed.delta_for_density(alpha, 1.0, 0.3)
    fitness = stable.sample(alpha, gamma, 900, rng)
    graph = MultiscaleModel(fitness, delta).sample(rng)
    fine = annealed.fine_grain(graph, fitness, alpha, gammas, delta, rng)
    assert_links_follow_the_model(fine.adjacency, fine.fitness, delta)
    ranks = stable.cdf(fine.fitness.reshape(-1, 3), alpha, gammas)
    assert np.abs(ranks.mean(axis=0) - 0.5).max() < 4 / np.sqrt(12 * len(ranks))


@pytest.mark.slow
@given(
    st.floats(0.1, 0.95),
    st.lists(st.floats(0.01, 100), min_size=1, max_size=12),
    st.integers(1, 30),
    st.floats(1e-3, 0.99),
)
def test_coarse_graining_undoes_fine_graining_exactly(alpha, gammas, nodes, density):
    rng = np.random.default_rng(13)
    gamma = stable.renormalized_gamma(alpha, gammas, [0] * len(gammas))[0]
    delta = annealed.delta_for_density(alpha, gamma, density)
    fitness = stable.sample(alpha, gamma, nodes, rng)
    graph = MultiscaleModel(fitness, delta).sample(rng)
    fine = annealed.fine_grain(graph, fitness, alpha, gammas, delta, rng)
    assert (coarse_grain(fine.adjacency, fine.labels) != graph).nnz == 0
    blocks = MultiscaleModel(fine.fitness, delta).coarse_grain(fine.labels)
    assert np.array_equal(blocks.fitness, fitness)
