"""A factor on pairs of groups, against the same model written out as a matrix."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from netrenorm import MultiscaleModel
from netrenorm.numerics import pair_sums, rates
from netrenorm.numerics.factors.grouped import Grouped, GroupShares
from netrenorm.numerics.rates import Term
from netrenorm.numerics.sampled_sums import SampledSums
from netrenorm.numerics.terms import as_one_matrix, scale_for_links
from netrenorm.study.levels import load_model, save_model

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True, scope="module")
def never_as_a_matrix():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rates, "MOST_VISITED_NODES", 0)
        yield


def grouped(rng, nodes, groups, directed, loops=True, terms=1, spread=1.5, delta=0.02):
    """The model, and its rates written out."""
    parts, total = [], np.zeros((nodes, nodes))
    for _ in range(terms):
        x, y = rng.lognormal(0, spread, (2, nodes)) * (rng.random((2, nodes)) > 0.1)
        table = rng.lognormal(0, 1.5, (groups, groups)) * (rng.random((groups, groups)) > 0.2)
        if not directed:
            y, table = x, np.triu(table) + np.triu(table, 1).T
        labels = rng.integers(groups, size=nodes)
        own = delta / terms * np.outer(x, y) * table[np.ix_(labels, labels)]
        own[np.diag_indices(nodes)] *= loops * (1 if directed else 0.5)
        total += own
        parts.append(Term(x, delta / terms, Grouped.of(labels, table), y if directed else None))
    model = MultiscaleModel.from_terms(parts)
    return model if loops else model.without_self_loops(), total


def merged_rates(total, labels, directed):
    """A pair of blocks has the events of all the pairs under it."""
    members = np.eye(labels.max() + 1)[labels]
    if directed:
        return members.T @ total @ members
    once = members.T @ np.triu(total) @ members
    return once + once.T - np.diag(once.diagonal())


def crossing(rng, nodes, blocks):
    return rng.permutation(np.append(np.arange(blocks), rng.integers(blocks, size=nodes - blocks)))


def assert_has_rates(model, total, rng):
    p, directed = -np.expm1(-total), model.directed
    apart = ~np.eye(len(p), dtype=bool)
    counted = np.ones_like(apart) if directed else np.triu(np.ones_like(apart))
    close = {"rel": 1e-10, "abs": 1e-13}
    np.testing.assert_allclose(model.probabilities(), p, rtol=1e-11)
    pairs = rng.integers(len(p), size=(50, 2))
    np.testing.assert_allclose(model.probabilities(pairs), p[tuple(pairs.T)], rtol=1e-11)
    assert model.expected_links() == pytest.approx(p[counted].sum(), **close)
    assert model.expected_links(False) == pytest.approx(p[counted & apart].sum(), **close)
    assert model.expected_degrees() == pytest.approx((p * apart).sum(1), **close)
    assert model.expected_degrees(incoming=True) == pytest.approx((p * apart).sum(0), **close)
    assert model.log_partition_function() == pytest.approx(total[counted].sum(), **close)
    graph = model.sample(rng)
    linked = graph.toarray() > 0
    exact = np.log(p[linked & counted]).sum() - total[~linked & counted].sum()
    assert model.log_likelihood(graph) == pytest.approx(exact, rel=1e-8, abs=1e-9)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(0, 2**32), st.booleans(), st.booleans(), st.sampled_from([1, 3]))
def test_merging_across_the_groups_is_exact_twice_over(seed, directed, loops, terms):
    rng = np.random.default_rng(seed)
    model, total = grouped(rng, 70, rng.integers(1, 8), directed, loops, terms, rng.uniform(0, 5))
    assert_has_rates(model, total, rng)
    for blocks in (rng.integers(30, 70), rng.integers(1, 30)):
        labels = crossing(rng, model.nodes, blocks)
        model, total = model.coarse_grain(labels), merged_rates(total, labels, directed)
        assert_has_rates(model, total, rng)


def test_no_level_takes_more_numbers_than_nodes_and_pairs_of_groups():
    rng = np.random.default_rng(0)
    model, _ = grouped(rng, 600, 10, False)
    for blocks in (400, 100, 30, 5):
        model = model.coarse_grain(crossing(rng, model.nodes, blocks))
        assert sum(a.size for a in model.terms[0].factor.arrays().values()) <= 3 * 600 + 100


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("blocks", [30, 16])
def test_samples_link_pairs_independently_with_the_matrix_s_chances(directed, blocks):
    rng = np.random.default_rng(1)
    model, total = grouped(rng, 30, 3, directed, terms=2, delta=0.3)
    labels = crossing(rng, 30, blocks)
    model, p = model.coarse_grain(labels), -np.expm1(-merged_rates(total, labels, directed))
    assert isinstance(model.dyadic, Grouped if blocks == 30 else GroupShares)
    pairs = np.nonzero(np.ones_like(p) if directed else np.triu(np.ones_like(p)))
    draws, p = np.array([model.sample(rng).toarray()[pairs] for _ in range(1500)]), p[pairs]
    assert draws.max() == 1
    assert not draws[:, p == 0].any()

    def p_value(chances):
        usual = (chances > 0.01) & (chances < 0.99)
        gaps = (draws.mean(0) - chances)[usual] ** 2 / (chances * (1 - chances))[usual]
        return stats.chi2.sf(len(draws) * gaps.sum(), usual.sum())

    assert p_value(p) > 1e-3
    assert p_value(1 - (1 - p) ** 1.1) < 1e-3
    assert draws.sum(1).var() == pytest.approx((p * (1 - p)).sum(), rel=4 * np.sqrt(2 / 1500))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("delta", [1e-4, 1e-2, 1])
def test_sums_of_many_terms_are_within_their_stated_error(directed, delta):
    model, total = grouped(np.random.default_rng(2), 700, 12, directed, False, 4, delta=delta)
    degrees, sums = -np.expm1(-total).sum(1), SampledSums(model.terms, False)
    links = degrees.sum() / (1 if directed else 2)
    assert abs(sums.links() - links) < 4 * 0.071 * np.sqrt(links)
    assert np.sqrt(np.mean((sums.degrees() - degrees) ** 2 / (degrees + 1e-9))) < 0.071


def test_a_pair_adds_at_most_the_stated_variance():
    r = np.geomspace(1e-6, 50, 10_000)
    p, drawn = -np.expm1(-r), -np.expm1(-4 * r)
    assert np.sqrt(((r - p) ** 2 * (1 - drawn) / drawn / p).max()) == pytest.approx(0.071, abs=1e-3)


@pytest.mark.parametrize("spread", [1, 6])
def test_delta_for_many_terms_needs_no_visit_of_all_pairs(monkeypatch, spread):
    model, total = grouped(np.random.default_rng(3), 900, 12, False, False, 4, spread)
    monkeypatch.setattr(pair_sums, "_MOST_VISITED_ENTRIES", 0)
    monkeypatch.setattr(Term, "strip", None)
    found = -np.expm1(-scale_for_links(model.terms, 5000, False) * total).sum() / 2
    assert abs(found - 5000) < 0.5 * np.sqrt(5000)


@pytest.mark.parametrize("directed", [False, True])
def test_the_likelihood_keeps_its_digits_where_linked_hubs_hold_the_rate(directed):
    model, _ = grouped(np.random.default_rng(4), 60, 3, directed)
    [term] = model.terms
    x = np.append([1e30, 1e15], term.fitness[2:])
    term = replace(term, fitness=x, in_fitness=x if directed else None)
    model, dense = (MultiscaleModel.from_terms([t]) for t in (term, as_one_matrix([term])))
    graph = dense.sample(0)
    assert model.log_likelihood(graph) == pytest.approx(dense.log_likelihood(graph), rel=1e-9)


def test_threads_change_no_byte(monkeypatch):
    rng, found = np.random.default_rng(5), []
    x, table = rng.lognormal(0, 1, 20_000), rng.random((40, 40))
    terms = [Term(x, 5e-5, Grouped.of(rng.integers(40, size=len(x)), table), x) for _ in range(2)]
    for threads in "13":
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        models = [MultiscaleModel.from_terms(terms[:count]) for count in (1, 2)]
        arrays = [a for m in models for a in (m.sample(0).indices, m.expected_degrees())]
        found.append([array.tobytes() for array in arrays])
    assert found[0] == found[1]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("blocks", [80, 50])
def test_it_is_stored_as_format_3(tmp_path, directed, blocks):
    rng = np.random.default_rng(6)
    model = grouped(rng, 80, 4, directed, False, 2)[0].coarse_grain(crossing(rng, 80, blocks))
    save_model(tmp_path / "model.npz", model)
    assert np.load(tmp_path / "model.npz")["format_version"] == 3
    assert np.array_equal(load_model(tmp_path / "model.npz").probabilities(), model.probabilities())


@pytest.mark.parametrize("directed", [False, True])
def test_it_conditions_on_a_coarse_graph_as_the_matrix_does(directed):
    rng = np.random.default_rng(7)
    model, _ = grouped(rng, 40, 3, directed, False, 2)
    dense, labels = MultiscaleModel.from_terms([as_one_matrix(model.terms)]), crossing(rng, 40, 25)
    coarse = model.coarse_grain(labels).sample(rng)
    expected = dense.probabilities_given(coarse, labels)
    np.testing.assert_allclose(model.probabilities_given(coarse, labels), expected, rtol=1e-9)
    fine = model.sample_given(coarse, labels, rng).toarray()
    assert np.array_equal(merged_rates(fine, labels, True) > 0, coarse.toarray() > 0)


def test_a_table_that_cannot_serve_is_refused():
    with pytest.raises(ValueError, match="symmetric"):
        MultiscaleModel([1, 1], 1, Grouped.of([0, 1], [[1, 2], [3, 1]]))
    with pytest.raises(ValueError, match="of 2 nodes, but there are 3"):
        MultiscaleModel([1, 1, 1], 1, Grouped.of([0, 0], [[1]]))
    with pytest.raises(ValueError, match="must number the rows"):
        Grouped.of([0, 1], [[1]])
