import numpy as np
import pytest
from scipy.stats import mannwhitneyu
from simulated import levels_of, simulated_network

from netrenorm.study.rivals.configuration import ConfigurationForm
from netrenorm.study.rivals.contest import rivals_table
from netrenorm.study.scores import pair_rates, pairs_to_score, sampled_pairs, score


def test_each_score_follows_its_definition():
    network = simulated_network(30, seed=0)
    table = rivals_table(levels_of(network, []), self_loops=False, identity=[0])
    upper = np.triu_indices(30, 1)
    linked = np.zeros((30, 30), dtype=bool)
    linked[tuple(network.edges.T)] = True
    degrees = (linked | linked.T).sum(axis=1)
    products = np.outer(network.fitness, network.fitness)
    forms = {
        "multiscale": lambda delta: 1 - np.exp(-delta * products / network.distances),
        "no_distances": lambda delta: 1 - np.exp(-delta * products),
        "configuration": lambda delta: 1 / (1 + network.distances / (delta * products)),
        "erdos_renyi": lambda delta: np.full((30, 30), linked[upper].mean()),
    }
    assert set(table["model"]) == set(forms)
    for row in table.itertuples():
        matrix = forms[row.model](row.delta)
        p, a = matrix[upper], linked[upper]
        assert p.sum() == pytest.approx(a.sum())
        assert row.log_likelihood == pytest.approx(np.log(np.where(a, p, 1 - p)).sum())
        assert row.brier == pytest.approx(np.mean((p - a) ** 2))
        assert row.auc == pytest.approx(mannwhitneyu(p[a], p[~a])[0] / a.sum() / (~a).sum())
        expected = matrix.sum(axis=1) - matrix.diagonal()
        assert row.degree_error == pytest.approx(np.abs(expected - degrees).sum() / degrees.sum())


@pytest.mark.parametrize(
    ("source", "form"),
    [("multiscale", lambda z: -np.expm1(-z)), ("configuration", lambda z: z / (1 + z))],
)
def test_the_model_that_made_a_network_has_the_best_likelihood(source, form):
    network = simulated_network(200, seed=0, form=form, delta=0.5)
    table = rivals_table(levels_of(network, []), self_loops=False, identity=[0])
    assert table.loc[table["log_likelihood"].idxmax(), "model"] == source


def test_a_sample_of_pairs_estimates_the_exact_scores():
    [level] = levels_of(simulated_network(400, seed=0, distances=False), [])
    fitness, rng = level.model.fitness, np.random.default_rng(0)
    exact, sampled = (
        score(pairs, pair_rates(fitness, 0.05, None, pairs.i, pairs.j))
        for pairs in (
            choose(level.graph, fitness, rng) for choose in (pairs_to_score, sampled_pairs)
        )
    )
    assert sampled == pytest.approx(exact, rel=0.01)


def test_binning_a_large_network_leaves_the_configuration_form_s_degrees():
    fitness = np.random.default_rng(0).pareto(0.8, 3000)
    odds = 1e-4 * np.outer(fitness, fitness)
    np.fill_diagonal(odds, 0)
    degrees = ConfigurationForm(fitness, None).expected_degrees(1e-4)
    np.testing.assert_allclose(degrees, (odds / (1 + odds)).sum(axis=1), rtol=1e-3)
