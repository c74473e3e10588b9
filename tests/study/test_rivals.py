from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from inputs.trade.real_networks import real_trade
from scipy import sparse
from scipy.optimize import minimize
from scipy.special import expit
from scipy.stats import mannwhitneyu
from simulated import levels_of, simulated_network

from netrenorm.hierarchy import Dendrogram
from netrenorm.numerics.rates import Term
from netrenorm.numerics.terms import pair_rates
from netrenorm.study.cuts import block_counts, dendrogram_cuts, random_cuts
from netrenorm.study.estimator import Estimator
from netrenorm.study.levels import renormalize
from netrenorm.study.model_options import ModelOptions
from netrenorm.study.rivals.carried import Carried
from netrenorm.study.rivals.configuration import ConfigurationForm
from netrenorm.study.rivals.contest import rivals_table
from netrenorm.study.scores import Pairs, pairs_to_score, sampled_pairs, score


def contest(network, cuts=(), **choices):
    estimator = Estimator.chosen(network, ModelOptions(**{"self_loops": False} | choices))
    levels = renormalize(network, cuts, estimator.fit(estimator.graph).model, estimator.graph)
    return rivals_table(levels, estimator, identity=[0]), levels


def logistic_regression(covariates, linked):
    """The chances under SciPy's minimum of the loss. `covariates` has a matrix a parameter."""
    apart = ~np.eye(len(linked), dtype=bool)
    design, observed = np.array(covariates)[:, apart].T, linked[apart]

    def loss(beta):
        logs = design @ beta
        return (np.logaddexp(0, logs) - observed * logs).sum(), design.T @ (expit(logs) - observed)

    best = minimize(loss, np.zeros(len(covariates)), jac=True, options={"gtol": 1e-8}).x
    return expit(np.tensordot(best, covariates, 1))


def one_way(network, seed, returned=0.0):
    """The network with each link given a direction, or both, and a weight."""
    rng = np.random.default_rng(seed)
    kinds = rng.random(len(network.edges))
    ways = [network.edges[kinds < 0.5 + returned / 2], network.edges[kinds > 0.5 - returned / 2]]
    edges = np.unique(np.vstack([ways[0], ways[1][:, ::-1]]), axis=0)
    return replace(network, edges=edges, directed=True, weights=rng.lognormal(0, 1, len(edges)))


def test_each_score_follows_its_definition():
    network = simulated_network(30, seed=0)
    table, _ = contest(network)
    upper = np.triu_indices(30, 1)
    linked = np.zeros((30, 30), dtype=bool)
    linked[tuple(network.edges.T)] = True
    degrees = (linked | linked.T).sum(axis=1)
    products = np.outer(network.fitness, network.fitness)
    ones, mirrored = np.ones((30, 30)), linked | linked.T
    ends = [np.add.outer(own, own) for own in np.eye(30)]
    gravity = [ones, np.log(products), np.log(network.distances)]
    forms = {
        "multiscale": lambda delta: 1 - np.exp(-delta * products / network.distances),
        "no_distances": lambda delta: 1 - np.exp(-delta * products),
        "configuration": lambda delta: 1 / (1 + network.distances / (delta * products)),
        "erdos_renyi": lambda delta: np.full((30, 30), linked[upper].mean()),
        "configuration_carried": lambda delta: 1 / (1 + network.distances / (delta * products)),
        "configuration_model": lambda _: logistic_regression(ends, mirrored),
        "gravity": lambda _: logistic_regression(gravity, mirrored),
    }
    assert set(table["model"]) == set(forms)
    for row in table.itertuples():
        matrix = forms[row.model](row.delta)
        # Nodes of equal degree tie exactly in our fit, and only nearly in SciPy's.
        p, a = matrix[upper], linked[upper]
        ranked = p.round(6) if row.model == "configuration_model" else p
        assert p.sum() == pytest.approx(a.sum())
        assert row.log_likelihood == pytest.approx(np.log(np.where(a, p, 1 - p)).sum())
        assert row.brier == pytest.approx(np.mean((p - a) ** 2))
        assert row.auc == pytest.approx(
            mannwhitneyu(ranked[a], ranked[~a])[0] / a.sum() / (~a).sum()
        )
        expected = matrix.sum(axis=1) - matrix.diagonal()
        error = np.abs(expected - degrees).sum() / degrees.sum()
        assert row.degree_error == pytest.approx(error, abs=1e-7)
    parameters = table.groupby("model")["parameters"].first()
    assert parameters[["multiscale", "gravity", "configuration_model"]].tolist() == [
        1, 3, np.count_nonzero(degrees)
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("source", "form"),
    [("multiscale", lambda z: -np.expm1(-z)), ("configuration", lambda z: z / (1 + z))],
)
def test_the_model_that_made_a_network_has_the_best_likelihood(source, form):
    network = simulated_network(200, seed=0, form=form, delta=0.5)
    table, _ = contest(network)
    table = table[table["parameters"] == 1]
    assert table.loc[table["log_likelihood"].idxmax(), "model"] == source


def test_a_sample_of_pairs_estimates_the_exact_scores():
    [level] = levels_of(simulated_network(400, seed=0, distances=False), [])
    fitness, rng = level.model.fitness, np.random.default_rng(0)
    exact, sampled = (
        score(pairs, pair_rates([Term(fitness, 0.05)], pairs.i, pairs.j))
        for pairs in (
            choose(level.graph, fitness, rng) for choose in (pairs_to_score, sampled_pairs)
        )
    )
    assert sampled == pytest.approx(exact, rel=0.01)


def test_a_sample_of_ordered_pairs_estimates_the_exact_scores():
    rng = np.random.default_rng(0)
    term = Term(rng.lognormal(0, 1, 400), 0.05, None, rng.lognormal(0, 1, 400))
    graph = sparse.csr_array(rng.random((400, 400)) < -np.expm1(-term.strip(slice(0, 400), 0)))
    exact, sampled = (
        choose(graph, term.fitness, rng, directed=True)
        for choose in (pairs_to_score, sampled_pairs)
    )
    assert len(exact.i) == 400 * 399 == pytest.approx(sampled.weight.sum(), rel=0.01)
    assert score(sampled, pair_rates([term], sampled.i, sampled.j)) == pytest.approx(
        score(exact, pair_rates([term], exact.i, exact.j)), rel=0.01
    )


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("nodes", [40, 1000])
def test_the_configuration_form_s_sums_are_those_over_all_pairs(directed, nodes):
    x, y = np.random.default_rng(0).pareto(0.8, (2, nodes)) * (np.arange(nodes) != [[0], [1]])
    form = ConfigurationForm(x, None, y if directed else None)
    delta = form.fit(5 * nodes, self_loops=True)
    odds = delta * np.outer(x, y if directed else x) / (1 + np.eye(nodes) * (not directed))
    chances = odds / (1 + odds)
    assert (chances if directed else np.triu(chances)).sum() == pytest.approx(5 * nodes, rel=1e-9)
    np.fill_diagonal(chances, 0)
    np.testing.assert_allclose(form.expected_degrees(delta), chances.sum(axis=1), rtol=1e-9)
    np.testing.assert_allclose(form.expected_degrees(delta, True), chances.sum(axis=0), rtol=1e-9)


@given(
    seed=st.integers(0, 10**6), spread=st.floats(0, 12), shift=st.floats(-10, 3), f=st.booleans()
)
def test_carrying_up_multiplies_the_chances_of_no_link(seed, spread, shift, f):
    rng = np.random.default_rng(seed)
    x, y = rng.lognormal(shift, spread, (2, 60)) * (np.arange(60) != [[0], [1]])
    dyadic = rng.lognormal(0, 1, (60, 60)) if f else None
    labels = rng.permutation(60) % 20
    members = np.eye(20)[labels]
    rates = members.T @ np.log1p(2 * np.outer(x, y) * (dyadic if f else 1)) @ members
    chances = -np.expm1(-rates) * (1 - np.eye(20))
    i, j = np.nonzero(1 - np.eye(20))
    for most, tolerance, exact in [(60, 1e-12, True), (0, 3e-4, True), (0, 3e-4, False)]:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("netrenorm.study.rivals.carried._MOST_VISITED_NODES", most)
            pairs = Pairs(i, j, i > j, np.ones(len(i)), exact)
            found, degrees = Carried(Term(x, 2, dyadic, y)).predict(labels, pairs)
        np.testing.assert_allclose(found, rates[i, j], rtol=tolerance)
        if exact or f:
            np.testing.assert_allclose(degrees, [chances.sum(1), chances.sum(0)], rtol=tolerance)


def test_a_directed_weighted_level_follows_the_definitions():
    network = one_way(simulated_network(40, seed=1, delta=0.1), seed=0, returned=0.8)
    cuts = random_cuts(40, [20], np.random.default_rng(0))
    table, (nodes, blocks) = contest(network, cuts, reciprocity=True)
    rows = table.query("level == 1 and fitted_at == 'level 0'").set_index("model")
    apart, weights = ~np.eye(20, dtype=bool), blocks.graph.toarray()
    linked, ours = weights[apart] > 0, rows.loc["multiscale"]
    assert (len(nodes.model.terms), ours["parameters"], ours["pairs"]) == (2, 2, 380)
    assert ours["brier"] == pytest.approx(
        np.mean((blocks.model.probabilities()[apart] - linked) ** 2)
    )
    assert ours["log_likelihood"] == pytest.approx(blocks.model.log_likelihood(weights, False))
    missed = np.abs(blocks.model.expected_weights() - weights)[apart].sum()
    assert ours["weight_misplaced"] == pytest.approx(missed / 2 / weights[apart].sum())

    ends = [np.outer(own, np.ones(40)) for own in np.eye(40)]
    fine = logistic_regression(ends + [end.T for end in ends], nodes.graph.toarray() > 0)
    members = np.eye(20)[blocks.labels]
    chances = -np.expm1(members.T @ np.log1p(-fine * (1 - np.eye(40))) @ members)
    rival = rows.loc["configuration_model"]
    assert rival["brier"] == pytest.approx(np.mean((chances[apart] - linked) ** 2), rel=1e-5)
    errors = [np.abs(((chances - (weights > 0)) * apart).sum(axis)).sum() for axis in (0, 1)]
    assert rival["degree_error"] == pytest.approx(sum(errors) / 2 / linked.sum(), rel=1e-5)
    assert 0 < rows.loc["poisson_gravity", "weight_misplaced"] < 1


def test_a_network_without_fitness_meets_the_rivals_that_need_none():
    network = replace(simulated_network(40, seed=2), fitness=None)
    table, _ = contest(network, random_cuts(40, [15, 2, 1], np.random.default_rng(0)))
    assert "gravity" not in set(table["model"])
    nodes = table.query("level == 0").groupby("model").first()
    matched = ["multiscale", "no_distances", "configuration_model", "gravity_fixed_effects"]
    assert (nodes.loc[matched, "degree_error"] < 1e-8).all()
    complete = table.query("nodes == 2").set_index(["fitted_at", "model"])["brier"]
    assert np.isnan(complete["this level", "multiscale"])
    assert complete["level 0", "multiscale"] < 1e-6


@pytest.mark.slow
def test_on_trade_the_rivals_that_are_carried_up_exactly_beat_the_paper_s_model(reference_data):
    network = real_trade(reference_data)
    tree = Dendrogram.from_distances(network.distances, "single")
    cuts = dendrogram_cuts(tree, block_counts(len(network), "auto", by_tens=True))
    table, _ = contest(network, cuts, self_loops=True)
    brier = table.query("fitted_at == 'level 0'").pivot(index="level", columns="model")["brier"]
    models = ["multiscale", "no_distances", "configuration", "configuration_model", "gravity"]
    assert brier.loc[0, models].round(3).tolist() == [0.130, 0.136, 0.121, 0.075, 0.115]
    assert len(brier) == 18
    assert (brier["configuration_carried"] < brier["multiscale"]).all()
