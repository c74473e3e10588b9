"""Weights: their law, its invariance, the fit of the marks, and intervals."""

import numpy as np
import pytest
from hypothesis import given
from model.members import KINDS, copies, diagonal_blocks, member, members
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, special, stats

from netrenorm import MultiscaleModel, coarse_grain, node_statistics
from netrenorm.graphs import edge_weights, to_edges
from netrenorm.numerics.event_counts import misfit_moments
from netrenorm.numerics.terms import pair_rates


def weighted(model, mean=3.0, shape=0.5):
    return MultiscaleModel.from_terms(model.terms, (mean, shape))


def sum_of_marks(events, mean, shape):
    return stats.invgauss(1 / (events * shape), scale=events**2 * mean * shape)


def chance_below(weight, rate, mean, shape):
    """Given a link."""
    events = np.arange(max(1, int(rate - 12 * rate**0.5)), rate + 12 * rate**0.5 + 30)[:, None]
    chances = stats.poisson.pmf(events, rate) / -np.expm1(-rate)
    return (chances * sum_of_marks(events, mean, shape).cdf(weight)).sum(axis=0)


def equal_pairs(nodes, rate, mean, shape):
    return weighted(MultiscaleModel(np.ones(nodes), rate, in_fitness=np.ones(nodes)), mean, shape)


@pytest.mark.parametrize(("rate", "shape"), [(0.2, 1e-9), (1, 0.01), (4, 50), (300, 1e-3)])
def test_a_weight_is_a_poisson_sum_of_inverse_gaussian_marks(rate, shape):
    weights = equal_pairs(40, rate, 3, shape).sample(0).data
    assert stats.kstest(weights, lambda w: chance_below(w, rate, 3, shape)).pvalue > 1e-3
    assert stats.kstest(weights, lambda w: chance_below(w, rate * 2, 3, shape * 2)).pvalue < 1e-3


@pytest.mark.parametrize("rate", [1e12, 1e14, 1e20])
def test_vast_numbers_of_events_keep_their_mean_and_spread(rate):
    model = equal_pairs(50, rate, 3, 0.5)
    graph = model.sample(0)
    spread = 3 * np.sqrt(rate * (1 + 1 / 0.5))
    assert stats.kstest((graph.data - 3 * rate) / spread, "norm").pvalue > 1e-3
    assert model.with_weights(graph).marks == pytest.approx((3, 0.5), rel=0.2)
    ends = np.ravel(model.weight_intervals(0.9, pairs=[(0, 1)]))
    assert_allclose((ends - 3 * rate) / spread, stats.norm.ppf([0.05, 0.95]), rtol=1e-3)


def many_draws(model, count=100, times=20):
    many = copies(model, count)
    return np.concatenate([diagonal_blocks(many.sample(k), model.nodes) for k in range(times)])


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("loops", [True, False])
def test_merged_weights_follow_the_blocks_model_on_and_off_the_diagonal(kind, loops):
    model = weighted(member(kind, 4, np.random.default_rng(0), loops=loops))
    labels = (np.array([0, 0, 1, 1]) + 2 * np.arange(100)[:, None]).ravel()
    many, blocks = copies(model, 100), model.coarse_grain([0, 0, 1, 1])
    options = {"directed": model.directed, "weighted": True}
    merged = [coarse_grain(many.sample(100 + seed), labels, **options) for seed in range(10)]
    merged, direct = np.concatenate([diagonal_blocks(g, 2) for g in merged]), many_draws(blocks)
    for view in lambda w: w[:, 0, 0], lambda w: w[:, 0, 1], lambda w: w[:, 0, 1] - w[:, 1, 0]:
        assert stats.ks_2samp(view(merged), view(direct), method="asymp").pvalue > 1e-4
    found, right = (w[w[:, 0, 0] > 0, 0, 0] for w in (merged, direct))
    assert stats.ks_2samp(found, right).pvalue > 1e-4 > stats.ks_2samp(found, 2 * right).pvalue
    assert (np.abs(direct.mean(0) - blocks.expected_weights()) < 4 * stats.sem(direct)).all()


@given(members(most_nodes=20, decades=10))
def test_expected_weights_add_up_on_merging(drawn):
    model, labels = weighted(drawn[0]), drawn[1]
    fine = model.expected_weights()
    merged = coarse_grain(fine, labels, directed=model.directed, weighted=True).toarray()
    assert_allclose(model.coarse_grain(labels).expected_weights(), merged, rtol=1e-12)
    np.fill_diagonal(fine, 0)
    assert_allclose(model.expected_strengths(), fine.sum(axis=1), rtol=1e-12)
    assert_allclose(model.expected_strengths(incoming=True), fine.sum(axis=0), rtol=1e-12)


@pytest.mark.parametrize("count", [50, 100], ids=["visited", "skipped"])
def test_weights_given_a_coarse_link_have_the_mean_of_bayes_rule(count):
    model = weighted(member("layers", 3, np.random.default_rng(0), loops=False))
    many, labels = copies(model, count), np.repeat(np.arange(count), 3)
    draws = [many.sample_given(np.eye(count), labels, seed) for seed in range(20)]
    weights = np.concatenate([diagonal_blocks(draw, 3) for draw in draws])
    expected = model.expected_weights() / model.coarse_grain([0, 0, 0]).expected_links()
    assert (np.abs(weights.mean(axis=0) - expected) <= 4 * stats.sem(weights)).all()


@pytest.mark.parametrize("shape", [1e-6, 0.02, 1, 30, 1e4])
def test_the_misfits_moments_are_those_of_the_full_sum(shape):
    events = np.arange(1.0, 20_000)
    for rate in 1e-8, 0.5, 11, 23, 25, 60, 3000:
        for z in (1 + rate) * np.array([1e-3, 0.3, 1.01, 2.7]):
            misfit = (z - events) ** 2 / z
            chances = special.softmax(stats.poisson.logpmf(events - 1, rate) - shape * misfit / 2)
            mean = (chances * misfit).sum()
            found = misfit_moments(np.array([rate]), np.array([z]), shape)
            assert_allclose(found[0], mean, rtol=1e-4, err_msg=f"{rate} {z}")
            spread = (chances * (misfit - mean) ** 2).sum()
            assert_allclose(found[1], spread, rtol=0.02, atol=1e-5 * mean**2)


@pytest.mark.parametrize("kind", ["paper's", "directed"])
@pytest.mark.parametrize("shape", [1e-3, 0.3, 20])
def test_the_marks_match_the_total_weight_and_maximize_the_likelihood(kind, shape):
    model = member(kind, 16, np.random.default_rng(0), decades=1)
    graph = weighted(model, 3, shape).sample(0)
    fitted = model.with_weights(graph)
    weights = edge_weights(graph, directed=model.directed)
    expected = edge_weights(fitted.expected_weights(), directed=model.directed)
    assert_allclose(expected.sum(), weights.sum(), rtol=1e-12)
    rates = pair_rates(model.terms, *to_edges(graph, directed=model.directed).T)
    events = np.arange(1, 150)[:, None]
    counts = stats.poisson.logpmf(events, rates)

    def loss(log_shape):
        marks = sum_of_marks(events, fitted.marks.mean, np.exp(log_shape))
        return -special.logsumexp(counts + marks.logpdf(weights), axis=0).sum()

    best = optimize.minimize_scalar(loss, np.log([shape / 2, shape])).x
    assert_allclose(fitted.marks.shape, np.exp(best), rtol=1e-4)


@pytest.mark.parametrize("nodes", [5, 30], ids=["solved", "interpolated"])
@pytest.mark.parametrize("shape", [1e-4, 0.5, 200])
def test_intervals_end_at_the_quantiles(shape, nodes):
    model = weighted(member("directed", nodes, np.random.default_rng(0), decades=2), 3, shape)
    low, high = model.weight_intervals(0.8)
    rates = model.expected_weights() / 3
    for pair in np.argsort(rates, axis=None)[:: nodes**2 // 12]:
        for end, level in (low.flat[pair], 0.1), (high.flat[pair], 0.9):
            below, above = chance_below(
                end * np.array([0.9995, 1.0005]), rates.flat[pair], 3, shape
            )
            assert below < level < above
    pairs = np.array([(0, 1), (2, 2)])
    assert_allclose(model.weight_intervals(0.8, pairs=pairs)[1], high[*pairs.T], rtol=5e-4)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["paper's", "reciprocity"])
def test_intervals_cover_their_share_of_links_and_of_self_loops(kind):
    model = weighted(member(kind, 3, np.random.default_rng(0), decades=0.6, delta=2))
    weights = many_draws(model)

    def covered(model):
        low, high = model.weight_intervals(0.9)
        return ((low <= weights) & (weights <= high)).sum(axis=0)

    links = (weights > 0).sum(axis=0)
    assert (np.abs(covered(model) - 0.9 * links) < 4 * np.sqrt(0.09 * links)).all()
    assert covered(weighted(model, shape=5)).sum() < 0.8 * links.sum()


def test_a_pair_that_is_never_linked_has_no_weight():
    model = weighted(MultiscaleModel([1, 0, 2], 1).without_self_loops())
    assert_array_equal(model.weight_intervals()[1] > 0, model.probabilities() > 0)
    assert weighted(MultiscaleModel([0, 0], 1)).sample(0).nnz == 0


@pytest.mark.parametrize("directed", [False, True])
def test_a_fit_to_strengths_gives_them_back_with_the_number_of_links(directed):
    kind = "directed" if directed else "paper's"
    graph = weighted(member(kind, 30, np.random.default_rng(0), loops=False)).sample(0)
    model = MultiscaleModel.fit_graph(graph, directed=directed, match="strengths")
    nodes = node_statistics(graph, directed=directed, weighted=True)
    strengths = nodes["in_strength" if directed else "strength"]
    assert_allclose(model.expected_strengths(incoming=True), strengths, rtol=1e-7)
    assert_allclose(model.expected_links(), len(to_edges(graph, directed=directed)), rtol=1e-10)
