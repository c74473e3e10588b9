"""Every member of the family, against sums over every graph."""

import numpy as np
import pytest
from hypothesis import given
from model.members import (
    KINDS,
    copies,
    diagonal_blocks,
    digraph_number,
    every_digraph,
    law_of,
    member,
    members,
)
from model.oracles import merged
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

from netrenorm import MultiscaleModel, coarse_grain
from netrenorm.numerics.terms import likeliest_scale, pair_rates, scaled

every_kind = pytest.mark.parametrize("kind", KINDS)
either_loops = pytest.mark.parametrize("loops", [True, False], ids=["loops", "loop-free"])


def coarse_numbers(labels):
    return digraph_number(merged(every_digraph(len(labels)), labels))


def assert_invariant(model, labels):
    induced = np.bincount(coarse_numbers(labels), law_of(model))
    assert_allclose(law_of(model.coarse_grain(labels)), induced, rtol=1e-10)


@every_kind
@either_loops
@pytest.mark.parametrize("dyadic", [False, True])
def test_coarse_grained_graphs_follow_the_renormalized_member(kind, loops, dyadic):
    model = member(kind, 4, np.random.default_rng(0), dyadic=dyadic, loops=loops)
    assert_invariant(model, [0, 1, 0, 1])


@given(members(most_nodes=3, decades=8))
def test_so_do_those_of_any_member_and_partition(drawn):
    assert_invariant(*drawn)


def test_the_enumeration_tells_blocks_that_forget_their_members_had_no_loops():
    model = MultiscaleModel([1, 2, 1], 0.2)
    induced = np.bincount(coarse_numbers([0, 0, 1]), law_of(model.without_self_loops()))
    blocks = model.coarse_grain([0, 0, 1])
    for wrong in blocks, blocks.without_self_loops():
        assert np.abs(law_of(wrong) - induced).max() > 0.05


@given(members(most_nodes=30, decades=30))
def test_two_steps_equal_one_and_keep_the_expected_events(drawn):
    model, labels = drawn
    twice = model.coarse_grain(labels).coarse_grain(np.unique(labels) % 3)
    assert_allclose(twice.probabilities(), model.coarse_grain(labels % 3).probabilities(), 1e-12)
    assert_allclose(twice.log_partition_function(), model.log_partition_function(), rtol=1e-12)


@pytest.mark.parametrize("in_fitness", [None, [1e30, 1, 2]])
def test_a_dominant_member_does_not_cancel_its_blocks_self_loop(in_fitness):
    model = MultiscaleModel([1e30, 1, 2], 1e-31, in_fitness=in_fitness).without_self_loops()
    block = model.coarse_grain([0, 0, 0])
    assert block.dyadic is None
    assert_allclose(block.log_partition_function(), 0.6 if in_fitness else 0.3, rtol=1e-14)


@pytest.mark.slow
@pytest.mark.usefixtures("either_path")
@every_kind
@either_loops
def test_expectations_and_scores_describe_the_law(kind, loops):
    rng = np.random.default_rng(1)
    model = member(kind, 3, rng, loops=loops)
    graphs, law = every_digraph(3), law_of(model)
    p, apart = np.tensordot(law, graphs, 1), 1 - np.eye(3)
    assert_allclose(model.probabilities(), p, rtol=1e-12)
    assert_allclose(-np.expm1(-pair_rates(model.terms, *np.indices((3, 3)))), p, rtol=1e-12)
    assert_allclose(model.expected_links(), (p if model.directed else np.triu(p)).sum(), 1e-10)
    assert_allclose(model.expected_degrees(), (p * apart).sum(axis=1), rtol=1e-10)
    assert_allclose(model.expected_degrees(incoming=True), (p * apart).sum(axis=0), rtol=1e-10)
    assert_allclose(model.partition_function(), 1 / law[0], rtol=1e-12)
    if model.directed:
        both = np.tensordot(law, graphs * graphs.transpose(0, 2, 1), 1)
        assert_allclose(model.expected_reciprocity(), (both * apart).sum() / (p * apart).sum())
    for number in rng.permutation(np.flatnonzero(law))[:12]:
        assert_allclose(model.log_likelihood(graphs[number]), np.log(law[number]), rtol=1e-12)
        assert_allclose(model.hamiltonian(graphs[number]), np.log(law[0] / law[number]), 1e-11)
        alike = ((graphs - graphs[number]) * apart == 0).all(axis=(1, 2))
        assert_allclose(model.log_likelihood(graphs[number], False), np.log(law[alike].sum()))
    assert (model.log_likelihood(np.eye(3)) == -np.inf) == (not loops)


@pytest.mark.slow
@given(members(most_nodes=3, decades=1))
def test_conditional_probabilities_are_those_of_bayes_rule(drawn):
    model, labels = drawn
    law, numbers = law_of(model), coarse_numbers(labels)
    for number in np.unique(numbers[law > 0])[:16]:
        given = law * (numbers == number)
        coarse = every_digraph(len(set(labels)))[number]
        expected = np.tensordot(given / given.sum(), every_digraph(len(labels)), 1)
        assert_allclose(model.probabilities_given(coarse, labels), expected, rtol=1e-9)


def p_value(graphs, law):
    found = np.bincount(digraph_number(graphs), minlength=len(law))
    assert not found[law == 0].any()
    expected = law / law.sum() * found.sum()
    rare = expected < 5
    pooled = [np.append(counts[~rare], counts[rare].sum()) for counts in (found, expected)]
    return stats.chisquare(*(counts[pooled[1] > 0] for counts in pooled)).pvalue


@pytest.mark.slow
@pytest.mark.parametrize("count", [80, 100], ids=["visited", "skipped"])
@every_kind
@either_loops
def test_draws_follow_the_law_and_not_that_of_a_larger_delta(kind, loops, count):
    model = member(kind, 3, np.random.default_rng(2), loops=loops, delta=0.2)
    many = copies(model, count)
    graphs = np.concatenate([diagonal_blocks(many.sample(seed), 3) for seed in range(25)])
    assert p_value(graphs, law_of(model)) > 1e-4
    assert p_value(graphs, law_of(MultiscaleModel.from_terms(scaled(model.terms, 1.4)))) < 1e-4


@pytest.mark.slow
@pytest.mark.parametrize("count", [60, 100], ids=["visited", "skipped"])
@every_kind
@either_loops
def test_conditioned_draws_follow_bayes_rule(kind, loops, count):
    model, labels = member(kind, 4, np.random.default_rng(3), loops=loops), np.array([0, 0, 0, 1])
    many, law, numbers = copies(model, count), law_of(model), coarse_numbers(labels)
    blocks = (labels + 2 * np.arange(count)[:, None]).ravel()
    for coarse in [[[1, 0], [0, 0]], [[0, 1], [1, 0]], [[0, 0], [1, 0]]][: 2 + model.directed]:
        tiled = np.kron(np.eye(count), coarse)
        draws = [many.sample_given(tiled, blocks, seed) for seed in range(15)]
        assert_array_equal(coarse_grain(draws[0], blocks, directed=True).toarray(), tiled)
        graphs = np.concatenate([diagonal_blocks(draw, 4) for draw in draws])
        assert p_value(graphs, law * (numbers == digraph_number(coarse))) > 1e-4


@pytest.mark.slow
@pytest.mark.usefixtures("either_path")
@every_kind
def test_the_likeliest_scale_is_where_the_likelihood_peaks(kind):
    model = member(kind, 12, np.random.default_rng(4), decades=1, delta=0.1)
    graph = model.sample(0)

    def loss(log_scale):
        terms = scaled(model.terms, np.exp(log_scale))
        return -MultiscaleModel.from_terms(terms).log_likelihood(graph)

    best = optimize.minimize_scalar(loss, (-1, 1)).x
    assert np.log(likeliest_scale(model.terms, graph, True)) == pytest.approx(best, abs=1e-6)
