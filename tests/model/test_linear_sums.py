"""With f = 1 no sum visits every pair. Each is checked against one that does."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from model.members import KINDS, member, term_rates
from numpy.testing import assert_allclose

from netrenorm import MultiscaleModel, coarse_grain, graph_statistics
from netrenorm.numerics.terms import scale_for_links, scaled

NODES = 300


def assert_sums_match(model):
    rates = [term_rates(term) for term in model.terms]
    p, apart = -np.expm1(-sum(rates)), 1 - np.eye(model.nodes)
    counted = p if model.directed else np.triu(p)
    assert_allclose(model.expected_links(), counted.sum(), rtol=1e-10)
    assert_allclose(model.expected_links(False), (counted * apart).sum(), rtol=1e-10)
    assert_allclose(model.expected_degrees(), (p * apart).sum(axis=1), rtol=1e-10)
    assert_allclose(model.expected_degrees(incoming=True), (p * apart).sum(axis=0), rtol=1e-10)
    if model.directed:
        m = sum(r for r, term in zip(rates, model.terms, strict=True) if term.in_fitness is None)
        c = -np.expm1(-sum(r for r, t in zip(rates, model.terms, strict=True) if t.one_way))
        both = (-np.expm1(-m) + np.exp(-m) * c * c.T) * apart
        assert_allclose(model.expected_reciprocity(), both.sum() / (p * apart).sum(), atol=1e-10)


@pytest.mark.slow
@given(
    st.sampled_from(list(KINDS)),
    st.sampled_from([0, 0.3, 2, 12]),
    st.floats(-1, 1),
    st.integers(0, 2**32),
)
def test_sums_match_the_plain_ones(kind, decades, tilt, seed):
    rng = np.random.default_rng(seed)
    options = {"loops": rng.random() < 0.5, "zeros": rng.choice([0, 0.3]), "decades": decades}
    model = member(kind, NODES + 60, rng, delta=10 ** (tilt * (2 + 2 * decades)), **options)
    assert_sums_match(model.coarse_grain(np.arange(NODES + 60) % NODES))


@pytest.mark.parametrize("layers", [1, 2])
@pytest.mark.parametrize("delta", [1e-60, 1e-40, 1e-25])
def test_one_dominant_node_does_not_swamp_the_pairs(layers, delta):
    x, y = np.random.default_rng(0).lognormal(size=(2, NODES))
    x[7] = y[7] = 1e20
    model = MultiscaleModel(x, delta, in_fitness=y)
    assert_sums_match(model if layers == 1 else model + MultiscaleModel(y, delta))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("share", [1e-9, 0.02, 0.9999])
def test_one_factor_on_all_terms_matches_the_links(kind, share):
    terms = member(kind, NODES, np.random.default_rng(0), decades=3).terms
    pairs = NODES * (NODES - 1) / (1 if any(KINDS[kind]) else 2)
    fitted = scaled(terms, scale_for_links(terms, share * pairs, False))
    p = -np.expm1(-sum(map(term_rates, fitted)))
    assert_allclose(p[~np.eye(NODES, dtype=bool)].mean(), share, rtol=1e-10)


@pytest.mark.parametrize("kind", KINDS)
def test_the_likelihood_by_gaps_is_that_by_pairs(kind):
    model = member(kind, NODES, np.random.default_rng(0), decades=15, zeros=0.1, loops=False)
    ones = 1 - np.eye(NODES)
    dense = MultiscaleModel.from_terms(
        type(term)(term.fitness, term.delta, ones, term.in_fitness) for term in model.terms
    )
    graph = model.sample(0)
    assert_allclose(model.log_likelihood(graph), dense.log_likelihood(graph), rtol=1e-11)


@pytest.mark.slow
def test_the_widest_member_needs_no_matrix():
    nodes = 30_000
    x, y = np.random.default_rng(0).standard_normal((2, nodes)) ** -2.0
    labels = np.arange(nodes) // 2
    tracemalloc.start()
    links = MultiscaleModel.fit(x, 4 * nodes, None, False, in_fitness=y, reciprocity=0.3)
    model = MultiscaleModel.from_terms(links.without_self_loops().terms, marks=(2, 0.5))
    graph = model.sample(0)
    coarse = coarse_grain(graph, labels, directed=True, weighted=True)
    again = model.sample_given(coarse, labels, 0)
    found = graph_statistics(again, directed=True, weighted=True)
    assert model.with_weights(again).marks == pytest.approx((2, 0.5), rel=0.05)
    assert found["links"] == pytest.approx(model.expected_degrees().sum(), rel=0.02)
    assert found["reciprocity"] == pytest.approx(0.3, abs=0.01)
    assert coarse.nnz == pytest.approx(model.coarse_grain(labels).expected_links(), rel=0.02)
    assert -np.inf < model.log_likelihood(again) < 0
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < nodes**2 / 4
